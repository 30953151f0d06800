"""The one way in which inner loops are compiled."""

import gc
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_log = logging.getLogger("rtflow.compiling")


class _Watcher(event.Listener):  # type: ignore[misc]
    """Hears when our own functions are compiled, which is never if the cache has them."""

    def __init__(self) -> None:
        self.functions: set[object] = set()
        self.cached, self._announced = True, False
        self._collecting: list[bool] = []

    def announce(self) -> None:
        if not self._announced:
            self._announced = True
            once = "This happens once after an install."
            always = "Set NUMBA_CACHE_DIR to a writable folder, and it will happen only once."
            _log.info("Compiling the estimators, which takes some seconds. %s", once if self.cached else always)

    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] in self.functions:
            self.announce()
            # The collector's searches through the compiler's many objects take an eighth of its time.
            self._collecting.append(gc.isenabled())
            gc.disable()

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] in self.functions and self._collecting.pop():
            gc.enable()


_watcher = _Watcher()
event.register("numba:compile", _watcher)
announce_compiling = _watcher.announce


def compiled(function: Function) -> Function:
    """Compile on first use, to code that releases the GIL and divides by zero as NumPy does.

    It should allocate no arrays: loading code that does imports much of Numba's compiler.

    The code is cached beside the source or, failing that, in the user's cache folder. Numba checks only the
    caller's own file for changes, so compiled functions that call each other belong in one module.
    """
    try:
        made = numba.njit(cache=True, **_OPTIONS)(function)
        _load_without_the_compiler(made)
    except RuntimeError:
        # No folder is writable, so each process compiles for itself.
        made, _watcher.cached = numba.njit(**_OPTIONS)(function), False
    _watcher.functions.add(made)
    return cast(Function, made)


def _load_without_the_compiler(function: Any) -> None:
    """Before it reads its cache, Numba imports its whole compiler, which takes a sixth of a small run.

    Cached code needs only the runtime. A Numba whose cache is built otherwise is left as it is.
    """
    cache = getattr(function, "_cache", None)
    if cache is None or not hasattr(cache, "_load_overload"):
        return
    with_the_compiler = cache.load_overload

    def load(signature: Any, context: Any) -> Any:
        with suppress(Exception):
            rtsys.initialize(context)
            if found := cache._load_overload(signature, context):
                return found
        return with_the_compiler(signature, context)

    cache.load_overload = load


def awaits_caching(function: Any) -> bool:
    """Whether a compiled function has a cache, with nothing in it as new as its source."""
    source, folder = Path(function.py_func.__code__.co_filename), function.stats.cache_path
    kept = Path(folder).glob(f"{source.stem}.{function.__name__}-*.nbi") if folder else ()
    return bool(folder) and not any(file.stat().st_mtime >= source.stat().st_mtime for file in kept)


def compiled_part(function: Function) -> Function:
    """For a function that only compiled code calls, and that allocates nothing.

    It compiles sooner, with no Python entry point and no reference counts, and may reorder additions, which
    lets sums use vector instructions.
    """
    options = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False, "fastmath": {"reassoc", "contract"}}
    return cast(Function, numba.njit(**options)(function))
