"""Memory that one stage has finished with is kept by its allocator, which the next stage may not use."""

import ctypes
import gc
import sys

import pyarrow as pa


def give_back_memory() -> None:
    gc.collect()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
