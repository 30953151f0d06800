"""A history of series as one list of daily steps, in which the days that they share appear once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats, Ints

# Bounds the memory of a backfill whose source revised its whole past on every date.
_MOST_STEPS_PER_DAY = 4


@dataclass(frozen=True)
class Steps:
    series: Sequence[Floats]
    shared: Sequence[int]
    """How many leading days each series has in common with the one before."""

    @property
    def days(self) -> Ints:
        """Each step's day. Where it falls back, the next series branches off."""
        return self.flatten([np.arange(len(counts)) for counts in self.series]).astype(np.int64)

    def flatten(self, daily: Sequence[Floats | Ints]) -> Floats:
        """From a value for each day of each series, to one for each step."""
        parts = [values[shared:] for values, shared in zip(daily, self.shared, strict=True)]
        return np.concatenate(parts, dtype=np.float64)

    def unflatten(self, values: Floats) -> Iterator[Floats]:
        """From a row for each step, to a row for each day of each series."""
        daily, used = values[:0], 0
        for counts, shared in zip(self.series, self.shared, strict=True):
            new = len(counts) - shared
            daily = np.concatenate([daily[:shared], values[used : used + new]])
            used += new
            yield daily


def batches(history: Sequence[Floats]) -> Iterator[Steps]:
    """The history in order: as one `Steps`, unless its series share too little."""
    most = _MOST_STEPS_PER_DAY * max((len(counts) for counts in history), default=0) + 1000
    series: list[Floats] = []
    shared: list[int] = []
    steps = 0
    for counts in history:
        common = _common_days(series[-1], counts) if series else 0
        if steps + len(counts) - common > most:
            yield Steps(series, shared)
            series, shared, steps, common = [], [], 0, 0
        series.append(counts)
        shared.append(common)
        steps += len(counts) - common
    if series:
        yield Steps(series, shared)


def _common_days(first: Floats, second: Floats) -> int:
    days = min(len(first), len(second))
    first, second = first[:days], second[:days]
    differs = (first != second) & ~(np.isnan(first) & np.isnan(second))
    return int(differs.argmax()) if differs.any() else days
