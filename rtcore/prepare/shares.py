"""Why a report may hold more or less than its days' cases: late reports, a holiday, or a change in reporting."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rtcore.arrays import Floats, Ints, span_sums
from rtcore.data.series import Finding, Kind, RegionSeries, Shares
from rtcore.lists import number
from rtcore.prepare.holidays import holiday_effects
from rtcore.prepare.nowcast import LateReports
from rtcore.prepare.smoothing import smooth
from rtcore.settings.calendar import dates_of_changes
from rtcore.settings.model import ModelSettings

# Of the log of the share reported, at a declared change: a halving or a doubling is no surprise.
_CHANGE_SD = 1.0
_WORTH_NOTING = 0.02


def with_late_reports(series: RegionSeries, late: LateReports) -> RegionSeries:
    """`series` was repaired with the expected late cases in its reports. This takes them out again."""
    last = np.flatnonzero(series.covers)
    first = last - series.covers[last] + 1

    def per_report(daily: Floats) -> Floats:
        return span_sums(daily, first, last)

    # A report's days count as they hold its cases: a weekend's may all be dated Monday, and be as new as Monday's.
    held = np.nan_to_num(np.maximum(series.reported + late.expected, 0) + 0.5)
    whole = np.maximum(per_report(held), 0.5)
    shares, reports = _whole(series.days), series.reports.copy()
    reports[last] = np.maximum(reports[last] - per_report(late.expected), 0)
    shares.completeness[last] = 1 - per_report((1 - late.completeness) * held) / whole
    # An error in how counts grow at some age is inherited by all younger counts.
    variance = (per_report(late.sd * held) / whole) ** 2
    inherited = np.minimum.accumulate(variance[::-1])[::-1]
    shares.step_variance[first], shares.variance[last] = np.diff(inherited, prepend=0), variance - inherited

    def own(values: Floats, day: int) -> str:
        return number(float(series.unit.to_own(values[day], series.covers[day])))

    findings = [
        Finding(
            series.date_at(day),
            Kind.LATE_REPORTS,
            f"About {min(shares.completeness[day], 1):.0%} of a report this new has arrived: "
            f"{own(reports, day)}{' cases are' if series.unit.kind == 'count' else ' is'} expected to come to "
            f"{own(series.reports, day)}.",
        )
        for day in last[-7:].tolist()
        if series.reports[day] - reports[day] > _WORTH_NOTING * series.reports[day]
    ]
    quantiles = late.quantiles
    nowcast = replace(quantiles, values=series.unit.to_own(quantiles.values, quantiles.covers[:, None]))
    return replace(series, reports=reports, shares=shares, nowcast=nowcast).noting(findings)


def with_holidays(regions: Sequence[RegionSeries], settings: ModelSettings, period: int) -> list[RegionSeries]:
    if not settings.holidays or not settings.clean:
        return list(regions)
    effects, changed = holiday_effects(regions, settings.holidays, period), []
    for series, log_share, variance in zip(regions, effects.log_share, effects.variance, strict=True):
        shares, reported = series.shares or _whole(series.days), np.flatnonzero(series.covers)
        findings = [
            Finding(
                series.date_at(day),
                Kind.HOLIDAY,
                f"{name}: its report is expected to hold about {np.exp(log_share[reported[at]]):.0%} of the usual, "
                "and it and those around it count for less.",
            )
            for (day, name), at in zip(effects.names.items(), reported.searchsorted(list(effects.names)), strict=True)
            if at < len(reported) and reported[at] - series.covers[reported[at]] < day and series.reports[reported[at]]
        ]
        shares = replace(shares, holiday=np.exp(log_share), variance=shares.variance + variance)
        changed.append(replace(series, shares=shares).noting(findings))
    return changed


def with_reporting_changes(series: RegionSeries, settings: ModelSettings, period: int) -> RegionSeries:
    dates = dates_of_changes(settings.reporting_changes, series.region, series.is_total)
    days = sorted(day for date in dates if 0 < (day := (date - series.start).days) < series.days)
    if not days:
        return series
    findings, steps = [], []
    for day in days:
        first, taken = day - (day - series.days) % period, "from this day on"
        steps.append(max(first, 0))
        if first < day:
            steps.append(first + period)
            taken = f"within the week to {series.date_at(first + period - 1)}, which may be on either scale or between"
        detail = (
            f"The settings say that reporting changed {taken}. `renewal` fits the step, and does not read it as spread."
        )
        findings.append(Finding(series.date_at(day), Kind.REPORTING_CHANGE, detail))
    return with_steps(series, np.array(steps)).noting(findings)


def with_steps(series: RegionSeries, days: Ints) -> RegionSeries:
    """With a step of unknown size in the share reported on each of these days."""
    shares = series.shares or _whole(series.days)
    variance = shares.change_variance + np.isin(np.arange(series.days), days) * _CHANGE_SD**2
    return replace(series, shares=replace(shares, change_variance=variance))


def with_effort(series: RegionSeries, denominators: Floats) -> RegionSeries:
    """`denominators` are on each report's last day. `modelled` becomes the counts that the newest week's would give."""
    known = np.flatnonzero(denominators > 0)
    if not len(known):
        return series
    reports, day = series.usable_reports(), np.arange(series.days)
    # The denominators of days that one report covers are averaged, which suits tests and shares of hospitals alike.
    daily = np.interp(day, known, denominators[known])
    listed = span_sums((denominators > 0).astype(float), reports.first_day.clip(0), reports.day)
    sums = span_sums(np.nan_to_num(denominators), reports.first_day.clip(0), reports.day)
    daily[reports.day] = np.where(listed > 0, sums / np.maximum(listed, 1), daily[reports.day])
    effort = daily / denominators[known[known > known[-1] - 7]].mean()
    modelled = series.modelled
    if len(reports):
        covering = reports.by_day(effort[reports.day], series.days)
        modelled = modelled / np.where(np.isnan(covering), effort, covering)
    shares = replace(series.shares or _whole(series.days), effort=effort)
    return replace(series, shares=shares, modelled=modelled, smoothed=smooth(modelled))


def _whole(days: int) -> Shares:
    return Shares(np.ones(days), np.ones(days), np.zeros(days), np.zeros(days), np.zeros(days), np.ones(days))
