"""Who does a run's jobs: this process, or others. A job is given paths, and is one step of the flow."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextvars import copy_context
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...engines.threads import cores, each_at_once, on_threads
from ...transforms.publish.products import writing
from ...transforms.store.digests import code_digest
from ...transforms.study.errors import ServerError
from ...transforms.study.language import language, speaking
from .memory import give_back_memory
from .parcels import AtHand, Handed, Parcel, hold_only
from .steps import step

T = TypeVar("T")
SAME = "Install on every worker the same hazscreen, libraries and Python as here."
FEWEST_SITES = 2_500
"""A block of fewer is mostly fixed costs."""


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
        # The other cores have jobs of their own.
        with speaking(errand.language), writing(errand.out), on_threads(1 if job.is_block else cores() // 2):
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

    def __init__(self, count: int = 1) -> None:
        self.count, self.closed = count, False

    def count_for(self, sites: int, aside: Path) -> int:
        return self.count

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
