"""The seasons of a weekly series, in either hemisphere, and the levels of activity that they set."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats

WEEKS_A_YEAR = 52.18
FEWEST_SEASONS = 2
_MOST_SEASONS = 4
_WEEKS = 52
# Once this much of it has gone, a season has shown its peak, and counts as an earlier one.
_OVER_AFTER_WEEKS = 46
# Chosen to match the US CDC's levels of emergency visits before August 2025.
_SHARE_OF_WEEKS_VERY_LOW = 0.4
# A season that peaks below this share of the usual peak did not come, as influenza's did not in 2020/21.
_LEAST_PEAK = 0.1


@dataclass(frozen=True)
class Seasons:
    """A season is a year that begins at the quietest time of the year. It may hold several waves."""

    starts: tuple[int, ...]
    """The first week of each, up to the current one. The first may lie before the series."""

    @property
    def next_start(self) -> int:
        return self.starts[-1] + _WEEKS

    def of(self, weekly: Floats) -> Floats:
        """One region's values, by season and week of the season. NaN outside the series."""
        weeks = np.array(self.starts)[:, None] + np.arange(_WEEKS)
        return np.where((weeks >= 0) & (weeks < len(weekly)), weekly[weeks.clip(0, len(weekly) - 1)], np.nan)

    def earlier(self, weekly: Floats) -> Floats:
        """The latest seasons that are over, and of which half is known."""
        seasons = self.of(weekly)[: None if len(weekly) - self.starts[-1] >= _OVER_AFTER_WEEKS else -1]
        seasons = seasons[(~np.isnan(seasons)).sum(axis=1) >= _WEEKS / 2]
        if len(seasons):
            peaks = np.nanmax(seasons, axis=1)
            seasons = seasons[peaks > _LEAST_PEAK * np.median(peaks)]
        return np.asarray(seasons[-_MOST_SEASONS:])


def find_seasons(weekly: Floats) -> Seasons | None:
    """`weekly` is by region and week. None with under a year of it."""
    known, weeks = ~np.isnan(weekly), weekly.shape[1]
    if known.any(axis=0).sum() < _WEEKS:
        return None
    size = np.nansum(weekly, axis=1, keepdims=True) / np.maximum(known.sum(axis=1, keepdims=True), 1)
    course = np.nansum(weekly, axis=0) / np.maximum((known * size).sum(axis=0), 1e-300)
    seen = known.any(axis=0)
    phase = ((np.arange(weeks) % WEEKS_A_YEAR) / WEEKS_A_YEAR * _WEEKS).astype(int)[seen]
    usual = (np.bincount(phase, course[seen], _WEEKS) + course[seen].mean()) / (
        np.bincount(phase, minlength=_WEEKS) + 1
    )
    quarter = np.arange(_WEEKS // 4) - _WEEKS // 8
    quietest = usual[(np.arange(len(usual))[:, None] + quarter) % len(usual)].sum(axis=1).argmin()
    starts = np.rint(quietest + WEEKS_A_YEAR * np.arange(-1, weeks / WEEKS_A_YEAR)).astype(int)
    return Seasons(tuple(starts[starts < weeks].tolist()))


def level_thresholds(seasons: Floats) -> Floats | None:
    """Where low, moderate, high and very high begin: in even steps from a quiet week to the mean peak.

    None with too few seasons, or where they are flat.
    """
    if len(seasons) < FEWEST_SEASONS or not (seasons > 0).any():
        return None
    low = max(np.nanquantile(seasons, _SHARE_OF_WEEKS_VERY_LOW), seasons[seasons > 0].min())
    peak = np.nanmax(seasons, axis=1).mean()
    return np.linspace(low, peak, 4) if peak > low else None


def onset(season: Floats, low: float) -> int | None:
    """The first of two weeks in a row at `low` or above, after a week below it."""
    above = season >= low
    began = np.flatnonzero((season[:-2] < low) & above[1:-1] & above[2:])
    return int(began[0]) + 1 if len(began) else None
