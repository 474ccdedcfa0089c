"""Prefect flows and the command line. Thin: order, no logic.

The names in `__all__` are public. Each is imported when first used, so that `hazscreen --help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import orchestration  # noqa: F401

if TYPE_CHECKING:
    from ..transforms.store.folder import Published
    from ..transforms.study.issues import InputRefusedError
    from .screening import screen

__all__ = ["InputRefusedError", "Published", "screen"]

_HOMES = {
    "InputRefusedError": "..transforms.study.issues",
    "Published": "..transforms.store.folder",
    "screen": ".screening",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
