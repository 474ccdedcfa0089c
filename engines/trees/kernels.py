"""Loops that Python runs for a small tree, which is done before Numba could be loaded, and Numba for a large.

Both give the same results: no integer passes 63 bits, and no kernel calls another function.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

SMALL = 30_000
"""The steps that Python takes in about a tenth of a second."""
_LOADED: dict[Callable[..., Any], Callable[..., Any]] = {}


def run(kernel: Callable[..., Any], steps: int, *arguments: Any) -> Any:
    """`steps` is about the work of the stage, up to the end of this call."""
    if steps > SMALL and kernel not in _LOADED:
        from ..compiled import compiled

        _LOADED[kernel] = compiled(kernel)
    if kernel in _LOADED:
        return _LOADED[kernel](*arguments)
    # A view gives Python's own numbers, which are quicker than numpy's and do not overflow.
    return kernel(*(each.data if isinstance(each, np.ndarray) else each for each in arguments))
