"""The one way in which inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, to code that releases the GIL and divides by zero as NumPy does.

    The code is cached beside the source or, failing that, in the user's cache folder. Numba checks only the
    caller's own file for changes, so compiled functions that call each other belong in one module.
    """
    return _compile(function)


def compiled_sums(function: Function) -> Function:
    """As `compiled`, but free to reorder additions, which lets sums use vector instructions."""
    return _compile(function, fastmath={"reassoc", "contract"})


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No folder is writable, so each process compiles for itself.
        return cast(Function, numba.njit(**options)(function))
