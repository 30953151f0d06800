"""Work on many past dates, a process for each core. Threads would wait on each other for the interpreter."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from rtcore.cores import keep_to_one_core, usable_cores

Item = TypeVar("Item")
Found = TypeVar("Found")

# Fewer do not repay the start of a process.
_FEWEST_ITEMS = 6
_work: list[Callable[[Any], Any]] = []


def each(work: Callable[[Item], Found], items: Sequence[Item], on_item: Callable[[Item], None]) -> Iterator[Found]:
    """`work` must pickle. It is sent to each process once, with whatever it holds."""
    if len(items) < _FEWEST_ITEMS or usable_cores() == 1:
        for item in items:
            on_item(item)
            yield work(item)
        return
    pool = ProcessPoolExecutor(usable_cores(), multiprocessing.get_context("spawn"), _keep, (work,))
    try:
        for item, found in zip(items, pool.map(_run, items), strict=True):
            on_item(item)
            yield found
    finally:
        pool.shutdown(cancel_futures=True)


def _keep(work: Callable[[Any], Any]) -> None:
    _work.append(work)
    # Each process has one core to itself: threads would only wait for each other.
    keep_to_one_core()


def _run(item: Any) -> Any:
    return _work[0](item)
