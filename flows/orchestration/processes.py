"""Processes of a run's own. This imports little, so that one can start before the libraries are loaded."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from ...engines.threads import cores
from .memory import SETTINGS

_BYTES_A_PROCESS, _MOST_PROCESSES = 1.5e9, 32


def room_for_processes() -> int:
    """How many can work at once, by this machine's cores and memory."""
    if cores() < 2 or multiprocessing.current_process().daemon:
        return 1
    import loky
    import psutil

    room = int(psutil.virtual_memory().total // _BYTES_A_PROCESS) - 1
    return max(1, min(cores(), loky.cpu_count(), room, _MOST_PROCESSES))


def new_pool(count: int, load: Callable[[], object]) -> Any:
    """Unlike the standard library's, it does not run the user's script again in each process."""
    from loky import ProcessPoolExecutor

    # It would take a worker's layers for a leak, and start it again.
    settings = SETTINGS | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
    pool = ProcessPoolExecutor(count, initializer=_begin, initargs=(os.getpid(),), env=settings)
    for _ in range(count):
        pool.submit(_load, load)
    return pool


def _begin(parent: int) -> None:
    """Ctrl-C is the run's to answer, and a run that is killed leaves no process behind."""
    import psutil

    def watch(run: psutil.Process) -> None:
        while run.is_running() and (os.name == "nt" or os.getppid() == parent):
            time.sleep(0.2)
        os._exit(1)

    with suppress(ImportError):
        # Great Expectations would have it make a semaphore, which a killed process leaves with a warning.
        import_module("tqdm").tqdm.set_lock(threading.RLock())
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)
    threading.Thread(target=watch, args=(psutil.Process(parent),), daemon=True).start()


def _load(load: Callable[[], object]) -> None:
    load()
    gc.freeze()
