"""Who does a run's jobs: this process, or a process for each core. A job is given paths, and is one step."""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...engines.threads import cores, each_at_once, on_one_thread
from ...transforms.publish.products import writing
from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from ...transforms.study.language import language, speaking
from .memory import SETTINGS, give_back_memory
from .parcels import AtHand, Handed, Parcel, hold_only
from .steps import step

T = TypeVar("T")
SAME = "Install on every worker the same hazscreen, libraries and Python as here."
FEWEST_SITES = 2_000
"""A block of fewer is mostly fixed costs."""
_BYTES_A_SITE, _BYTES_A_WORKER, _MOST_WORKERS = 100, 1.5e9, 32
_VERY_LARGE_BYTES, _TRIES = 1e8, 3


class Job(NamedTuple):
    name: str
    work: Callable[..., Any]
    given: tuple[Any, ...]
    is_block: bool = False
    """It is given two parcels and a folder to write to, and needs no other file."""


class Errand(NamedTuple):
    """What a worker must know besides a job."""

    code: str
    language: str
    out: Path


def perform(errand: Errand, job: Job) -> Any:
    """On a worker."""
    if errand.code != code_digest():
        raise ServerError(f"A worker has another version. {SAME}")
    if hold_only(job.given):
        give_back_memory()
    try:
        # The other cores have blocks of their own.
        with speaking(errand.language), writing(errand.out), on_one_thread(job.is_block):
            return job.work(*job.given)
    finally:
        give_back_memory()


class Workers:
    """This process alone."""

    def get_ready(self, table_bytes: int) -> None:
        """While tables of that size are read."""

    def count_for(self, sites: int, aside: Path) -> int:
        """Settles how many will work on a study of so many sites, in that folder."""
        return 1

    def hand(self, value: T, file: Path, *, lasting: bool = False) -> Handed[T]:
        return AtHand(value)

    def each(self, jobs: Sequence[Job], out: Path, *, in_threads: bool = False) -> list[Any]:
        """Their results, in order. They start in that order too. `in_threads` they may share a process."""

        def one(job: Job) -> Any:
            with writing(out):
                return step(job.name, job.work, *job.given)

        return each_at_once(one, jobs) if in_threads else list(map(one, jobs))

    def close(self) -> None:
        pass


class Elsewhere(Workers):
    """Other processes. Each job is a step of this one, which waits for it in a thread."""

    count = 1
    closed = False

    def hand(self, value: T, file: Path, *, lasting: bool = False) -> Handed[T]:
        return Parcel.of(value, file, lasting=lasting)

    def each(self, jobs: Sequence[Job], out: Path, *, in_threads: bool = False) -> list[Any]:
        errand = Errand(code_digest(), language(), out)
        with ThreadPoolExecutor(self.count) as threads:
            begun = [threads.submit(copy_context().run, step, job.name, self.do, errand, job) for job in jobs]
            try:
                for each in wait(begun, return_when=FIRST_EXCEPTION).done:
                    each.result()
                return [each.result() for each in begun]
            except BaseException:
                threads.shutdown(wait=False, cancel_futures=True)
                self.close()
                raise

    def do(self, errand: Errand, job: Job) -> Any:
        raise NotImplementedError


class Cores(Elsewhere):
    """A process for each core, as far as the study and the memory go. A small study stays in this one."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._lock = threading.Lock()

    def get_ready(self, table_bytes: int) -> None:
        # For a very large study their start is nothing, and their memory is wanted for its tables.
        if table_bytes < _VERY_LARGE_BYTES:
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
            pool = self._pool
            try:
                return pool.submit(perform, errand, job).result()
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


@contextmanager
def working(cluster: str | None) -> Iterator[Workers]:
    """`cluster` is "local" or a Dask scheduler's address."""
    workers = import_module(".cluster", __package__).Cluster(cluster) if cluster else Cores()
    try:
        yield workers
    finally:
        workers.close()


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
