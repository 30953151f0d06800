"""How regions share the machine's cores."""

import os
import threading
from contextlib import AbstractContextManager

from threadpoolctl import threadpool_limits

_is_one_of_many = threading.Event()
keep_to_one_core = _is_one_of_many.set
"""For a process that has a sibling on each of the other cores."""


def usable_cores() -> int:
    if _is_one_of_many.is_set():
        return 1
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def one_blas_thread() -> AbstractContextManager[object]:
    """Regions already fill the cores; BLAS threads on top of them would only compete."""
    limits: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limits
