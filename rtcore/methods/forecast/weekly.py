"""The prepared series as weekly counts, as far back as any of their signals tells of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.series import RegionSignals, Series
from rtcore.methods.base import Newest
from rtcore.models.discretise import mean_lag
from rtcore.models.forecast.history import OFFSET
from rtcore.settings.signals import MAIN

_LONGEST_HISTORY_WEEKS = 520
_FEWEST_DAYS_KNOWN = 4
_FEWEST_WEEKS_TOGETHER = 2
# A signal that is still running does not show none where it is expected to show more than this.
_MOST_CASES_MISSED = 5


def as_if_sound(region: RegionSignals, newest: Newest | None) -> RegionSignals:
    """With the fit's likelier reading of its newest reports in `modelled`."""
    return as_weighed(region, replace(newest, fault_probability=round(newest.fault_probability))) if newest else region


def as_weighed(region: RegionSignals, newest: Newest | None) -> RegionSignals:
    """With its doubted reports in `modelled` at their mean in logs over both readings.

    With no fit to judge it, a wild newest report is taken as it came: an outbreak may begin so.
    """
    series = region.main
    reports = series.undecided if not newest or newest.last_report == series.newest_report else None
    if newest and newest.doubted and newest.sound:
        fault = newest.fault_probability
        seen, sound = (np.log(each.value + OFFSET) for each in (newest.doubted, newest.sound))
        reports = replace(newest.doubted, value=np.exp(seen + fault * (sound - seen)) - OFFSET) if fault else reports
    if not reports:
        return region
    rates = reports.by_day(reports.rate, series.days)
    return region.with_main(replace(series, modelled=np.where(np.isnan(rates), series.modelled, rates)))


def weekly_history(regions: Sequence[RegionSignals], last_day: int) -> tuple[Floats, list[tuple[float, Floats]]]:
    """The main signal by region and week, and each other signal that is no later, with the weeks by which it leads.

    They are on the main one's scale. Where one began earlier, it stands in for the main one until that begins.
    """
    lags = {name: mean_lag(own.kernel) for region in regions for name, own in region.signals.items()}
    counts, others = weekly_table(regions, last_day), []
    for name in sorted(lags.keys() - {MAIN}):
        if (lead := (lags[MAIN] - lags[name]) / 7) < -0.5:
            continue
        other = on_the_scale_of(counts, weekly_table(regions, last_day, name))
        others += [(lead, other)] * bool(not np.isnan(other).all())
    for _, other in others:
        counts = np.where(np.isnan(counts).cumprod(axis=1), other, counts)
    first = int(np.argmax(~np.isnan(counts).all(axis=0)))
    return counts[:, first:], [(lead, other[:, first:]) for lead, other in others]


def on_the_scale_of(counts: Floats, other: Floats) -> Floats:
    """Both are by region and week. A signal that has stopped is often written as zeros, which say nothing."""
    is_zero = other < 0.5
    both = ~np.isnan(other + counts) & ~is_zero
    ours, theirs = (np.sum(each, axis=1, where=both, keepdims=True) for each in (counts, other))
    is_known = (both.sum(axis=1, keepdims=True) >= _FEWEST_WEEKS_TOGETHER) & (ours > 0)
    scale = np.where(is_known, ours / np.maximum(theirs, 0.5), np.nan)
    return np.where(is_zero & (counts > _MOST_CASES_MISSED * scale), np.nan, other * scale)


def weekly_table(regions: Sequence[RegionSignals], last_day: int, name: str = MAIN) -> Floats:
    """By region and week, of the main signal or a named one."""
    table = np.full((len(regions), _LONGEST_HISTORY_WEEKS), np.nan)
    for row, region in zip(table, regions, strict=True):
        own = region.signals.get(name)
        if own and (day := last_day + (region.main.start - own.start).days) >= 0:
            weeks = weekly_counts(own, day)[-len(row) :]
            row[-len(weeks) :] = weeks
    return table


def weekly_counts(series: Series, last_day: int) -> Floats:
    """Of the weeks up to the one that ends on `last_day`, all on the scale of the newest."""
    daily = series.modelled[: last_day + 1]
    if series.shares:
        daily = daily / np.where(series.covers == 1, series.shares.holiday, 1)[: last_day + 1]
    weeks = np.pad(daily, (-(last_day + 1) % 7, last_day + 1 - len(daily)), constant_values=np.nan).reshape(-1, 7)
    known = (~np.isnan(weeks)).sum(axis=1)
    counts = np.where(known >= _FEWEST_DAYS_KNOWN, np.nansum(weeks, axis=1) * 7 / np.maximum(known, 1), np.nan)
    # Weeks from before a change in reporting are put on the new scale, as if growth had gone on through it.
    for day in reporting_changes(series):
        after = len(counts) - 1 - (last_day - day - 6) // 7
        before = len(counts) - 2 - (last_day - day) // 7
        if before >= 1 and after < len(counts):
            logs = np.log(counts[[before - 1, before, after]] + OFFSET)
            step = logs[2] - logs[1] - (logs[1] - logs[0]) * (after - before)
            counts[: before + 1] *= np.exp(np.nan_to_num(step))
            counts[before + 1 : after] = np.nan
    return counts


def reporting_changes(series: Series) -> list[int]:
    """The first day of each declared change in reporting."""
    return [day - max(int(series.covers[day]) - 1, 0) for day in series.changes]
