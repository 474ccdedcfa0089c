"""A run's jobs on this machine's cores."""

import threading
from collections.abc import Sequence
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from .parcels import Handed
from .processes import new_pool, room_for_processes
from .workers import FEWEST_SITES, Elsewhere, Errand, Job, Workers, perform

T = TypeVar("T")
_BYTES_A_SITE, _TRIES = 100, 3


class Cores(Workers):
    """A process for each core, as far as the study and the memory go. A small study stays in this one."""

    def __init__(self) -> None:
        self._hands = Workers()

    def get_ready(self, table_bytes: int) -> None:
        self._start(table_bytes // _BYTES_A_SITE)

    def count_for(self, sites: int, aside: Path) -> int:
        return self._start(sites)

    def _start(self, sites: int) -> int:
        count, ready = _worth_starting(sites), self._hands
        if isinstance(ready, _Processes) and not ready.closed and 1 < count <= ready.count:
            ready.count = count
        else:
            ready.close()
            self._hands = _Processes(count) if count > 1 else Workers()
        return count

    def hand(self, value: T, file: Path, *, lasting: bool = False) -> Handed[T]:
        return self._hands.hand(value, file, lasting=lasting)

    def each(self, jobs: Sequence[Job], out: Path, *, in_threads: bool = False) -> list[Any]:
        return self._hands.each(jobs, out, in_threads=in_threads)

    def close(self) -> None:
        self._hands.close()


class _Processes(Elsewhere):
    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._pool, self._lock = new_pool(count, _load), threading.Lock()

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
                        self._pool.shutdown(kill_workers=True)
                        self._pool = new_pool(self.count, _load)
        raise ServerError(
            f'A worker was killed {_TRIES} times during "{job.name}", perhaps for want of memory. Nothing was'
            " published. Set LOKY_MAX_CPU_COUNT to a smaller number of workers, or to 1 for none."
        )

    def close(self) -> None:
        with self._lock:
            self.closed = True
            self._pool.shutdown(kill_workers=True)


def in_its_own_process(job: Job, out: Path) -> Any:
    """Python keeps some of the memory that millions of small objects took, until its process ends."""
    with closing(_Processes(1) if room_for_processes() > 1 else Workers()) as one:
        return one.each([job], out)[0]


def _worth_starting(sites: int) -> int:
    return min(sites // FEWEST_SITES, room_for_processes()) if sites >= 2 * FEWEST_SITES else 1


def _load() -> None:
    import_module("..run", __package__)
    code_digest()
