"""A run's jobs on this machine's cores."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from ...engines.threads import cores
from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from .memory import SETTINGS
from .parcels import Handed
from .workers import FEWEST_SITES, Elsewhere, Errand, Job, Workers, perform

T = TypeVar("T")
_BYTES_A_SITE, _BYTES_A_WORKER, _MOST_WORKERS = 100, 1.5e9, 32
_TRIES = 3


class Cores(Elsewhere):
    """A process for each core, as far as the study and the memory go. A small study stays in this one."""

    def __init__(self) -> None:
        super().__init__()
        self._pool: Any = None
        self._lock = threading.Lock()

    def get_ready(self, table_bytes: int) -> None:
        self._start(table_bytes // _BYTES_A_SITE)

    def count_for(self, sites: int, aside: Path) -> int:
        self.closed = False
        self._start(sites)
        return self.count

    def _start(self, sites: int) -> None:
        if (count := _worth_starting(sites)) > self.count or count == 1:
            self._stop()
        self.count = count
        if count > 1 and not self._pool:
            self._pool = _new_pool(count)

    def hand(self, value: T, file: Path, *, lasting: bool = False) -> Handed[T]:
        return (Elsewhere if self.count > 1 else Workers).hand(self, value, file, lasting=lasting)

    def each(self, jobs: Sequence[Job], out: Path, *, in_threads: bool = False) -> list[Any]:
        return (Elsewhere if self.count > 1 else Workers).each(self, jobs, out, in_threads=in_threads)

    def do(self, errand: Errand, job: Job) -> Any:
        from loky import BrokenProcessPool

        for _ in range(_TRIES):
            pool = None
            try:
                with self._lock:
                    begun = (pool := self._pool).submit(perform, errand, job)
                return begun.result()
            except BrokenProcessPool:
                # One death ends the whole pool, and each job that it held is done again.
                with self._lock:
                    if self.closed:
                        raise
                    if self._pool is pool:
                        self._stop()
                        self._pool = _new_pool(self.count)
        raise ServerError(
            f'A worker was killed {_TRIES} times during "{job.name}", perhaps for want of memory. Nothing was'
            " published. Set LOKY_MAX_CPU_COUNT to a smaller number of workers, or to 1 for none."
        )

    def _stop(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None

    def close(self) -> None:
        with self._lock:
            self.closed = True
            self._stop()


def in_its_own_process(job: Job, out: Path) -> Any:
    """Python keeps some of the memory that millions of small objects took, until its process ends."""
    if _worth_starting(_MOST_WORKERS * FEWEST_SITES) == 1:
        return Workers().each([job], out)[0]
    with closing(Cores()) as one:
        one._pool = _new_pool(1)
        return Elsewhere.each(one, [job], out)[0]


def _worth_starting(sites: int) -> int:
    if min(cores(), sites // FEWEST_SITES) < 2 or multiprocessing.current_process().daemon:
        return 1
    import loky
    import psutil

    room = int(psutil.virtual_memory().total // _BYTES_A_WORKER) - 1
    return max(1, min(cores(), loky.cpu_count(), sites // FEWEST_SITES, room, _MOST_WORKERS))


def _new_pool(count: int) -> Any:
    """Unlike the standard library's, it does not run the user's script again in each process."""
    from loky import ProcessPoolExecutor

    # It would take a worker's layers for a leak, and start it again.
    settings = SETTINGS | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
    pool = ProcessPoolExecutor(count, initializer=_begin, initargs=(os.getpid(),), env=settings)
    for _ in range(count):
        pool.submit(_load)
    return pool


def _begin(parent: int) -> None:
    """Ctrl-C is the run's to answer, and a run that is killed leaves no worker behind."""
    import psutil

    def watch(run: psutil.Process) -> None:
        while run.is_running() and (os.name == "nt" or os.getppid() == parent):
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)
    threading.Thread(target=watch, args=(psutil.Process(parent),), daemon=True).start()


def _load() -> None:
    import_module("..run", __package__)
    code_digest()
    gc.freeze()
