"""Work that lets go of Python's lock, shared among the cores. The answer never depends on their number."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_PARTS_A_CORE = 4
_MOST: ContextVar[int | None] = ContextVar("most", default=None)


@contextmanager
def on_threads(most: int) -> Iterator[None]:
    """For work that shares the cores with other processes."""
    token = _MOST.set(max(most, 1))
    try:
        yield
    finally:
        _MOST.reset(token)


def cores() -> int:
    """Those that this process may use."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, _MOST.get() or allowed)


def each_at_once(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    items = list(items)
    if min(len(items), cores()) < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(cores()) as threads:
        # Each goes on in the caller's context, which holds the language.
        return list(
            threads.map(lambda context, item: context.run(work, item), [copy_context() for _ in items], items)
        )


def in_parts(work: Callable[[int, int], R], count: int, fewest: int = 1_000) -> list[R]:
    """Call `work` with the start and end of each stretch of `count` things.

    >>> sum(in_parts(lambda start, end: sum(range(start, end)), 10_000))
    49995000
    """
    parts = max(1, min(count // fewest, _PARTS_A_CORE * cores()))
    return each_at_once(lambda part: work(count * part // parts, count * (part + 1) // parts), range(parts))
