"""Steps: how each is run, and who is told that it begins. Both are set around a flow, and not passed in."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

LISTENER: ContextVar[Callable[[str], object]] = ContextVar("listener", default=lambda name: None)
RUNNER: ContextVar[Callable[..., Any]] = ContextVar(
    "runner", default=lambda name, work, /, *args, **kwargs: work(*args, **kwargs)
)


def step(name: str, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    announce(name)
    return RUNNER.get()(name, work, *args, **kwargs)


def announce(name: str) -> None:
    LISTENER.get()(name)


@contextmanager
def using(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
