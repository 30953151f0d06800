"""The one way in which inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile on first use, to code that releases the GIL and divides by zero as NumPy does.

    The code is cached beside the source or, failing that, in the user's cache folder. Numba checks only the
    caller's own file for changes, so compiled functions that call each other belong in one module.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        # No folder is writable, so each process compiles for itself.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def compiled_part(function: Function) -> Function:
    """For a function that only compiled code calls, and that allocates nothing.

    It compiles sooner, with no Python entry point and no reference counts, and may reorder additions, which
    lets sums use vector instructions.
    """
    options = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False, "fastmath": {"reassoc", "contract"}}
    return cast(Function, numba.njit(**options)(function))
