"""Shorten the first run after an install, by compiling two methods' code on two cores."""

import multiprocessing
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from rtcore.cores import usable_cores

_MADE_UP_COUNTS = np.array([100.0, 110.0, 120.0, 130.0] * 8)


@contextmanager
def compiling_meanwhile(methods: Sequence[str]) -> Iterator[None]:
    """Around the imports and the reading. Enter it before any thread starts: on Linux it forks."""
    if "systrom" not in methods or usable_cores() == 1 or not _systrom_awaits_caching():
        yield
        return
    from rtcore.models.compiled import announce_compiling

    announce_compiling()
    context = multiprocessing.get_context("fork") if sys.platform == "linux" else multiprocessing.get_context("spawn")
    helper = context.Process(target=_compile_systrom, daemon=True)
    helper.start()
    yield
    if "renewal" in methods:
        warm_up_renewal()
    helper.join()


def _systrom_awaits_caching() -> bool:
    from rtcore.models.compiled import awaits_caching
    from rtcore.models.grid.recursion import run

    return awaits_caching(run)


def _compile_systrom() -> None:
    # Ctrl-C is the command's to handle, and this process ends with it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from rtcore.models.grid.model import Model
    from rtcore.models.grid.steps import Steps
    from rtcore.models.grid.summary import summarise
    from rtcore.models.grid.systrom import posteriors

    summarise(posteriors(Steps([_MADE_UP_COUNTS], [0]), Model(), sigma=0.25))


def warm_up_renewal() -> None:
    """Compile its code or load it from the cache, and import all that it needs."""
    import pandas as pd

    import rtcore

    dates = pd.date_range("2024-01-01", periods=len(_MADE_UP_COUNTS))
    rtcore.estimate(pd.DataFrame({"date": dates, "cases": _MADE_UP_COUNTS}), "renewal")
