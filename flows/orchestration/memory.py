"""Memory that one stage has finished with is kept by its allocator, which the next stage may not use."""

import ctypes
import gc
import sys

SETTINGS = {"OPENBLAS_NUM_THREADS": "1"} | (
    {"ARROW_DEFAULT_MEMORY_POOL": "system"} if sys.platform == "linux" else {}
)
"""For a process of our own, before it loads its libraries. The matrices are too small to share out, and with
one allocator, what numpy frees Arrow can use."""


def give_back_memory() -> None:
    import pyarrow as pa

    gc.collect()
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
