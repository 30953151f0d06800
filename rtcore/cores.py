"""How regions share the machine's cores."""

import os
from contextlib import AbstractContextManager

from threadpoolctl import threadpool_limits


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def one_blas_thread() -> AbstractContextManager[object]:
    """Regions already fill the cores; BLAS threads on top of them would only compete."""
    limits: AbstractContextManager[object] = threadpool_limits(1, user_api="blas")
    return limits
