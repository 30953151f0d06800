"""Allow for what is still to arrive in the newest reports. Taken as complete, they would read as a decline."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np

from rtcore.arrays import Days, Floats
from rtcore.data.counts import Counts
from rtcore.data.series import LEVELS, Quantiles
from rtcore.models.nowcast.development import Development, given_development, learn_development
from rtcore.models.nowcast.totals import remainder
from rtcore.models.nowcast.weekly import WeeklyPrior, learn_weekly_development
from rtcore.prepare.triangle import triangle
from rtcore.settings.model import ModelSettings

# A count with less than this still to change is complete.
_SETTLED = 0.005
_PUBLISHED_DAYS = 56


@dataclass(frozen=True)
class LateReports:
    """One region's nowcast. The arrays have an entry for each day of its series."""

    completeness: Floats
    sd: Floats
    """Of the log of `completeness`."""
    expected: Floats
    """What is still to come."""
    quantiles: Quantiles


def nowcast(counts: Counts, reported: Floats, dates: Days, settings: ModelSettings) -> dict[str, LateReports]:
    """By region. `reported` is new cases by region and day. Empty where counts come complete, or nothing tells."""
    period, development = counts.period_days, _development(counts, reported, dates[-1], settings)
    if development is None:
        return {}
    week, ages = 7 // period or 1, development.completeness.shape[1]
    days = len(dates) - 1 - period * np.arange(ages + 2 * week + 7)
    arrived = np.where(days >= 0, reported[:, np.maximum(days, 0)], np.nan)
    to_come = remainder(arrived, development, week)

    shown = min(ages, _PUBLISHED_DAYS // period)
    blocks = [(period, arrived[:, :shown], to_come)]
    if period == 1:
        weeks = np.lib.stride_tricks.sliding_window_view(arrived, 7, axis=1)[:, :shown]
        blocks.append((7, np.where(np.isnan(weeks[..., 0]), np.nan, np.nansum(weeks, axis=2)), to_come.over(7)))
    least = -np.inf if development.may_fall else 0
    values = np.hstack(
        [so_far[..., None] + np.maximum(rest.youngest(shown).quantiles(LEVELS), least) for _, so_far, rest in blocks]
    )
    covers, ends = np.repeat([block[0] for block in blocks], shown), np.tile(days[:shown], len(blocks))
    order = np.lexsort((ends, covers))
    values, covers, ends = np.maximum(values[:, order], 0), covers[order], ends[order]

    def by_day(by_age: Floats, otherwise: float) -> Floats:
        daily, within = np.full(reported.shape, otherwise), days[:ages] >= 0
        daily[:, days[:ages][within]] = by_age[:, within]
        return daily

    share = np.maximum(development.completeness, 1e-4)
    columns = by_day(share, 1.0), by_day(np.log1p(development.sd / share), 0.0), by_day(to_come.expected, 0.0)
    late = {}
    for index, region in enumerate(counts.regions):
        known = ~np.isnan(values[index, :, 0])
        quantiles = Quantiles(dates[ends[known]], covers[known], values[index, known])
        late[region] = LateReports(columns[0][index], columns[1][index], columns[2][index], quantiles)
    return late


def _development(
    counts: Counts, reported: Floats, last_date: np.datetime64, settings: ModelSettings
) -> Development | None:
    """From the age of the newest count on, for as long as any region's still change."""
    if settings.completeness:
        shares = _stated_completeness(counts, reported, last_date.astype(dt.date), settings.completeness)
        return given_development(shares, len(counts.regions)) if len(shares) else None
    if not settings.clean or not (found := triangle(counts)):
        return None
    in_pool = np.array([not region.is_total for region in counts.regions.values()], float)
    in_pool += not in_pool.any()
    if counts.period_days == 1:
        learned = learn_development(found[0], in_pool)
    else:
        learned = learn_weekly_development(found[0], in_pool, WeeklyPrior())
    first = max(int((found[1] - last_date).astype(int)) // counts.period_days, 0)
    changing = np.flatnonzero((learned.churn > _SETTLED).any(axis=0))
    if not len(changing) or changing[-1] < first:
        return None
    ages = slice(first, changing[-1] + 1)
    return Development(learned.completeness[:, ages], learned.sd[:, ages], learned.churn[:, ages], learned.may_fall)


def _stated_completeness(counts: Counts, reported: Floats, last_date: dt.date, shares: tuple[float, ...]) -> Floats:
    """By age. The shares are for the file's newest reports, so they skip the weekdays on which it has none."""
    later = ((counts.uncut_last_date or last_date) - last_date).days // counts.period_days
    is_report: Any = np.ones(7, bool)
    if counts.period_days == 1 and reported.shape[1] > 21:
        # The newest week is no guide: its counts may be 0 for want of time.
        is_report = (reported[:, -8:-22:-1] > 0).reshape(-1, 7).any(axis=0) | ~(reported[:, -21:] > 7).any()
    # From the file's last day back.
    is_report = np.resize(np.roll(is_report, later), 7 * len(shares))
    number = np.maximum(np.cumsum(is_report) - 1, 0)
    return np.asarray(np.array(shares)[number[number < len(shares)]][later:])
