"""Great Expectations takes seconds to load, so another core loads it while this one reads the study."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .processes import new_pool, room_for_processes
from .steps import using

_pools: list[Any] = []


@contextmanager
def checking_aside() -> Iterator[None]:
    """For a process that does one command. The suites run in another, or here once that has ended."""
    _pools.extend([new_pool(1, _load)] if room_for_processes() > 1 else [])
    try:
        from ...expectations.suites import RUNS_SUITES

        with using(RUNS_SUITES, _run_aside):
            yield
    finally:
        stop_checking_aside()


def stop_checking_aside() -> None:
    while _pools:
        _pools.pop().shutdown(kill_workers=True)


def _run_aside(*given: Any) -> Any:
    from loky import BrokenProcessPool

    from ...expectations.suites import run_suite

    try:
        return _pools[0].submit(run_suite, *given).result() if _pools else run_suite(*given)
    except BrokenProcessPool:
        return run_suite(*given)


def _load() -> None:
    from ...expectations.suites import great_expectations

    great_expectations()
