"""Reports of a signal: each a total over one or more days, or a sample on one."""

from dataclasses import dataclass, fields, replace

import numpy as np

from rtcore.arrays import Bools, Floats, Ints

# A report with less of its cases in is no guide to a rough level or a weekday's effect.
_TELLING_SHARE = 0.3


@dataclass(frozen=True)
class Reports:
    """One entry for each report, in order. Two cover the same days only if they come from different sites."""

    day: Ints
    """The last day that it covers."""
    covers: Ints
    value: Floats
    share: Floats
    """What it is expected to hold of its final value: under 1 on a holiday, or while it is still filling in."""
    share_variance: Floats
    """Of the log of `share`, apart from any that the next report inherits."""
    effort: Floats
    """A known factor on its value: the effort behind it, or its site's level."""
    tests: Floats | None = None
    limit: Floats | None = None
    """Of detection, or the most that a hidden count may be."""
    site: Ints | None = None
    least: Floats | None = None
    """A censored report lies between this and its `limit`; NaN for any other. A non-detect has the value 0."""

    @classmethod
    def whole(cls, day: Ints, covers: Ints, value: Floats | None = None) -> "Reports":
        zeros, ones = np.zeros(len(day)), np.ones(len(day))
        return cls(day, covers, zeros if value is None else value, ones, zeros, ones)

    @classmethod
    def from_daily(cls, values: Floats, covers: Ints) -> "Reports":
        day = np.flatnonzero(values >= 0)
        return cls.whole(day, np.clip(covers[day], 1, np.append(covers[day[:1]], np.diff(day))), values[day])

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, which: slice | Bools | Ints) -> "Reports":
        return Reports(**{name: column[which] for name, column in vars(self).items() if column is not None})

    def hidden(self, less: Floats, more: Floats) -> "Reports":
        """Each value may be so much less or more than it is given as."""
        is_hidden = less + more > 0
        if not is_hidden.any():
            return self
        return replace(
            self, least=np.where(is_hidden, np.maximum(self.value - less, 0), np.nan), limit=self.value + more
        )

    @property
    def censored(self) -> Bools:
        return np.zeros(len(self), bool) if self.least is None else ~np.isnan(self.least)

    @property
    def guesses(self) -> Floats:
        """Each value, with a non-detect at half its limit, or of the usual limit if that is lower."""
        if self.limit is None or not (unseen := self.censored & (self.value == 0)).any():
            return self.value
        return np.where(unseen, np.minimum(self.limit, np.median(self.limit)) / 2, self.value)

    @property
    def first_day(self) -> Ints:
        return self.day - self.covers + 1

    @property
    def middle(self) -> Floats:
        return self.day - (self.covers - 1) / 2

    @property
    def rate(self) -> Floats:
        """The value a day, allowing for `share` and `effort`."""
        latest_telling = np.maximum.accumulate(np.arange(len(self)) * (self.share >= _TELLING_SHARE))
        return (self.value / (self.covers * self.share * self.effort))[latest_telling]

    def then(self, later: "Reports") -> "Reports":
        pairs = ((getattr(self, field.name), getattr(later, field.name)) for field in fields(self))
        return Reports(*(None if a is None or b is None else np.append(a, b) for a, b in pairs))  # type: ignore[arg-type]

    def moved(self, days: int) -> "Reports":
        return replace(self, day=self.day + days)

    def on_last_days(self, days: int) -> Floats:
        """Each at even effort, and NaN on other days. Samples of one day are averaged in logs."""
        daily, values = np.full(days, np.nan), self.guesses / self.effort
        day, which = np.unique(self.day, return_inverse=True)
        daily[day] = (
            values if len(day) == len(self) else np.exp(np.bincount(which, np.log(values)) / np.bincount(which))
        )
        return daily

    def by_day(self, values: Floats, days: int) -> Floats:
        """Each report's entry in `values` on every day that it covers; NaN on other days."""
        day = np.arange(days)
        covering = np.minimum(np.searchsorted(self.day, day), len(self) - 1)
        covered = (day >= self.first_day[covering]) & (day <= self.day[covering])
        return np.where(covered, values[..., covering], np.nan)


def odds_of(positives: Floats, tests: Floats) -> Floats:
    """With half a negative added, so that they are finite where every test is positive."""
    return positives / (tests - positives + 0.5)


def weekly_means(daily: Floats) -> Floats:
    """The mean of the known values among the seven days centred on each day."""
    known = ~np.isnan(daily)
    sums, counts = (np.convolve(each, np.ones(7))[3:-3] for each in (np.where(known, daily, 0), known))
    return np.asarray(sums / np.maximum(counts, 1))
