"""A region's reports, and the days that each one covers."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np

from rtcore.arrays import Bools, Floats, Ints
from rtcore.series import Finding, Kind

# A total over more days than this says too little about any one of them to estimate from.
LONGEST_REPORT_DAYS = 21


@dataclass(frozen=True)
class Spans:
    """One entry for each report, in date order."""

    last: Ints
    days: Ints
    total: Floats

    @property
    def first(self) -> Ints:
        return self.last - self.days + 1

    @property
    def rate(self) -> Floats:
        return self.total / self.days

    def __len__(self) -> int:
        return len(self.last)

    def covered_days(self) -> Ints:
        """Every covered day, in order; `np.repeat(x, self.days)` lines up with it."""
        before = np.cumsum(self.days) - self.days
        return np.repeat(self.first - before, self.days) + np.arange(self.days.sum())


@dataclass
class Reports:
    """The repairs' working state. Arrays have one entry a day."""

    start: dt.date
    amount: Floats
    """New cases as reported; 0 on a day with no report."""
    covered: Bools
    closes: Bools
    """True on the last day of each report. Clearing it merges that report into the next."""
    distrusted: Bools
    """True on the last day of a report that does not measure its own days: a backlog or a correction."""
    findings: list[Finding] = field(default_factory=list)

    def spans(self) -> Spans:
        last = np.flatnonzero(self.closes)
        days = np.diff(np.cumsum(self.covered)[last], prepend=0)
        if not len(last):
            return Spans(last, days, np.zeros(0))
        return Spans(last, days, np.add.reduceat(np.where(self.covered, self.amount, 0.0), last - days + 1))

    def uncover(self, first: int, last: int) -> None:
        """Make these days unknown."""
        for flags in (self.covered, self.closes, self.distrusted):
            flags[first : last + 1] = False

    def date(self, day: int) -> dt.date:
        return self.start + dt.timedelta(days=int(day))

    def note(self, day: int, kind: Kind, detail: str) -> None:
        self.findings.append(Finding(self.date(day), kind, detail))


def window_mean(values: Floats, counted: Bools, begin: Ints, end: Ints) -> Floats:
    """The mean of the counted values in each `[begin, end)`, cut to the array; NaN where there are none."""
    sums = np.concatenate(([0.0], np.cumsum(np.where(counted, values, 0.0))))
    sizes = np.concatenate(([0], np.cumsum(counted)))
    begin, end = (np.minimum(np.maximum(edge, 0), len(values)) for edge in (begin, end))
    size = sizes[end] - sizes[begin]
    return np.where(size > 0, (sums[end] - sums[begin]) / np.maximum(size, 1), np.nan)


def daily_rates(spans: Spans, length: int) -> Floats:
    """Each report shared evenly among its days; NaN on days that none covers."""
    rates = np.full(length, np.nan)
    rates[spans.covered_days()] = np.repeat(spans.rate, spans.days)
    return rates
