"""Keep a large run's peak memory down."""

import ctypes
import sys

import pyarrow as pa


def give_back_memory() -> None:
    """Return what is freed to the system. Arrow and each thread keep their own, which the next stage cannot use."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
