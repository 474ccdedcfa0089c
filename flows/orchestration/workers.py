"""Who does a run's jobs: threads of this process for a small study, and a process a core for a large one."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextvars import copy_context
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, Self

import loky
import psutil

from ...engines.threads import cores, on_threads
from ...transforms.store.digests import code_digest
from ...transforms.store.packing import packed, unpacked
from ...transforms.study.errors import ServerError
from ...transforms.study.language import language, speaking
from . import ONE_BLAS_THREAD
from .steps import announce, step

FEWEST_SITES = 2_500
"""A block of fewer is mostly fixed costs."""
SAME_VERSION = "Install on every worker the same hazscreen, libraries and Python as here."
_MOST_PROCESSES, _TRIES = 32, 3
# The threads of a Dask worker would share its layers, and shapely's prepared shapes cannot be shared.
_ONE_JOB_AT_A_TIME = threading.Lock()


class Job(NamedTuple):
    """One step of a run. It may be done twice, so it overwrites whatever it writes."""

    name: str
    work: Callable[..., Any]
    arguments: tuple[Any, ...]


Submit = Callable[[Job], Future]


class Workers:
    """This machine. Until `start` finds a study large enough for processes, jobs run in threads."""

    def __init__(self) -> None:
        self.count = 1
        self._executor: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self, sites: int) -> None:
        """Processes load their libraries while the run goes on reading."""
        if not self._executor and (count := count_processes(sites)) > 1:
            self.count, self._executor = count, _new_processes(count)

    def stop(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
        self.count, self._executor = 1, None

    def do_blocks(self, jobs: Iterable[Job]) -> Iterator[Any]:
        """Jobs that touch no file. Their results are large, so only a few are begun ahead of the caller."""
        if self._executor:
            return self._in_order(jobs, lambda job: self._send(job, threads=1), ahead=self.count)
        return (step(job.name, job.work, *job.arguments) for job in jobs)

    def do_in_folder(self, jobs: Sequence[Job], folder: Path) -> list[Any]:
        """Jobs that read and write in the `folder`. They are begun in order."""
        if self._executor and self._can_see(folder):
            return list(self._in_order(jobs, self._send, ahead=len(jobs)))
        threads = ThreadPoolExecutor(cores())
        try:
            begun = [threads.submit(copy_context().run, job.work, *job.arguments) for job in jobs]
            return [step(job.name, future.result) for job, future in zip(jobs, begun, strict=True)]
        finally:
            threads.shutdown(cancel_futures=True)

    def _can_see(self, folder: Path) -> bool:
        return True

    def _in_order(self, jobs: Iterable[Job], submit: Submit, ahead: int) -> Iterator[Any]:
        begun: deque[tuple[Job, Future]] = deque()

        def oldest() -> Any:
            job, future = begun.popleft()
            return unpacked(step(job.name, self._result, job, future, submit))

        try:
            for job in jobs:
                begun.append((job, submit(job)))
                if len(begun) > ahead:
                    yield oldest()
            while begun:
                yield oldest()
        except BaseException:
            # No job may go on writing once the run has tidied up.
            self.stop()
            raise

    def _send(self, job: Job, threads: int | None = None) -> Future:
        # As bytes, so that nothing is unpickled by a Dask scheduler, or by a worker of another version.
        arguments = perform, code_digest(), language(), threads, packed(job)
        try:
            return self._executor.submit(*arguments)
        except loky.BrokenProcessPool:
            self._executor.shutdown(kill_workers=True)
            self._executor = _new_processes(self.count)
            return self._executor.submit(*arguments)

    def _result(self, job: Job, future: Future, submit: Submit) -> bytes:
        """One death ends the whole pool, and each job that it held is done again."""
        for tried in range(1, _TRIES + 1):
            if not isinstance(future.exception(), loky.BrokenProcessPool):
                return future.result()
            if tried < _TRIES:
                announce(f"try again to {job.name}")
                future = submit(job)
        raise ServerError(
            f'A worker was killed {_TRIES} times during "{job.name}", perhaps for want of memory. Nothing was'
            " published. Set LOKY_MAX_CPU_COUNT to a smaller number of workers, or to 1 for none."
        )


def perform(code: str, spoken: str, threads: int | None, job: bytes) -> bytes:
    """Do a job on a worker, with the run's version of the `code`, and in its language."""
    if code != code_digest():
        raise ServerError(f"A worker has another version. {SAME_VERSION}")
    with _ONE_JOB_AT_A_TIME, speaking(spoken), on_threads(threads or cores()):
        _, work, arguments = unpacked(job)
        return packed(work(*arguments))


def count_processes(sites: int) -> int:
    """1 means none but the run's own."""
    if sites < 2 * FEWEST_SITES or multiprocessing.current_process().daemon:
        return 1
    return min(sites // FEWEST_SITES, room_for_processes(sites))


def room_for_processes(sites: int) -> int:
    """By LOKY_MAX_CPU_COUNT, and by the cores and memory of the container or else the machine."""
    from distributed.system import memory_limit

    # As measured on generated regions. The run's own process holds the inputs, and a worker the layers.
    own_bytes, workers_bytes = 1e9 + 2_800 * sites, 1.3e9 + 1_700 * sites
    fitting = int((memory_limit() - own_bytes) // workers_bytes)
    return max(1, min(fitting, loky.cpu_count(), _MOST_PROCESSES))


def _new_processes(count: int) -> Executor:
    """Unlike the standard library's, loky's processes do not each run the user's script again."""
    # It would take a worker's layers for a leak, and start the worker again.
    settings = ONE_BLAS_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
    executor = loky.ProcessPoolExecutor(count, initializer=_begin, initargs=(os.getpid(),), env=settings)
    executor.submit(code_digest)  # The processes start with the first job.
    return executor


def _begin(parent: int) -> None:
    """Ctrl-C is the run's to answer, and a run that is killed leaves no process behind."""

    def end_with(run: psutil.Process) -> None:
        while run.is_running() and (os.name == "nt" or os.getppid() == parent):
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(200_000)
    threading.Thread(target=end_with, args=(psutil.Process(parent),), daemon=True).start()
    import_module("..run", __package__)
