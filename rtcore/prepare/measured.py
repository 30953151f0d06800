"""Rates, shares, positivity, wastewater and occupancy, put on the scale of equivalent counts and nowcast."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtcore.arrays import Bools, Floats
from rtcore.data.counts import Counts, Region
from rtcore.data.series import Finding, Kind, RegionSeries
from rtcore.data.unit import Unit
from rtcore.models.observation.positivity import odds_of
from rtcore.models.reports import Reports
from rtcore.models.scales import counts_per_unit, resolution
from rtcore.prepare.axis import Axis
from rtcore.prepare.nowcast import LateReports, nowcast
from rtcore.prepare.shares import with_late_reports
from rtcore.prepare.wastewater import as_samples, with_site_changes
from rtcore.settings.model import ModelSettings

# Wastewater's noise does not depend on its level, so its usual sample is simply taken for many counts a day.
_WASTEWATER_COUNTS = 1000.0
_LONGEST_GAP_DAYS = 28


def prepare_measured(counts: Counts, settings: ModelSettings) -> list[RegionSeries]:
    axis, period = Axis(counts), counts.period_days
    table = counts.table.assign(day=axis.day)
    rows = {key: table.iloc[axis.rows(key)].sort_values("day", kind="stable") for key in counts.regions}
    units = {key: _unit(own, counts, settings) for key, own in rows.items()}
    reports = {key: _reports(own, units[key], period, settings) for key, own in rows.items()}
    daily = np.array([_daily(own, len(axis.dates)) for own in reports.values()])
    late = {} if "site" in table else nowcast(_on_model_scale(counts, units), daily, axis.dates, settings)
    found = []
    for (key, region), reported in zip(counts.regions.items(), daily, strict=True):
        left_out = _left_out(reports[key], key, axis, settings, has_nowcast=key in late)
        series = _series(region, axis, reports[key][~left_out], reported, units[key], late.get(key))
        if left_out.any():
            detail = f"The settings leave out {left_out.sum():,} report(s), from this one on."
            series = series.noting([Finding(series.date_at(reports[key].day[left_out][0]), Kind.EXCLUDED, detail)])
        sites = tuple(table["site"].cat.categories) if "site" in table else ()
        found.append(with_site_changes(replace(series, sites=sites)))
    return found


def _unit(rows: pd.DataFrame, counts: Counts, settings: ModelSettings) -> Unit:
    values, period = rows["count"].to_numpy(float), counts.period_days
    unit = Unit(settings.signal, whole=counts.whole if settings.signal in ("share", "positivity") else np.inf)
    if not values.any() or unit.kind == "occupancy":
        return replace(unit, scale=1 / period)
    if unit.kind == "wastewater":
        return replace(unit, scale=_WASTEWATER_COUNTS / float(np.median(values[values > 0])))
    if "denominator" in rows:
        return replace(unit, scale=max(float(np.median(rows["denominator"] - values)), 1) / period)
    unit = replace(unit, scale=counts_per_unit(unit.to_model(values, period)))
    return replace(unit, resolution=float(unit.to_model(np.array(resolution(values)), period)))


def _values(rows: pd.DataFrame, unit: Unit, period: int) -> Floats:
    values = rows["count"].to_numpy(float)
    if "denominator" in rows:
        return odds_of(values, rows["denominator"].to_numpy(float)) * unit.scale * period
    return unit.to_model(values, period)


def _reports(rows: pd.DataFrame, unit: Unit, period: int, settings: ModelSettings) -> Reports:
    day = rows["day"].to_numpy(np.int64)
    reports = Reports.whole(day, np.full(len(day), period), _values(rows, unit, period))
    if unit.kind == "wastewater":
        return as_samples(reports, rows, unit, settings.detection_limit) if len(rows) else reports
    # A holiday may move a weekly report by a day or two.
    covers = np.minimum(period, np.diff(day, prepend=day[:1] - period))
    tests = rows["denominator"].to_numpy(float) if "denominator" in rows else None
    return replace(reports, covers=covers, value=reports.value * covers / period, tests=tests)


def _daily(reports: Reports, days: int) -> Floats:
    """On each report's last day. Samples of one day are averaged in logs, with a non-detect at half its limit."""
    daily = np.full(days, np.nan)
    if reports.limit is None:
        daily[reports.day] = reports.value
        return daily
    logs = np.log(np.where(reports.value > 0, reports.value, reports.limit / 2) / reports.effort)
    day, which = np.unique(reports.day, return_inverse=True)
    daily[day] = np.exp(np.bincount(which, logs) / np.bincount(which))
    return daily


def _on_model_scale(counts: Counts, units: dict[str, Unit]) -> Counts:
    if counts.vintages is None:
        return counts
    values = np.zeros(len(counts.vintages))
    for key, rows in counts.vintages.groupby("region", observed=True).indices.items():
        if key in units:
            values[rows] = _values(counts.vintages.iloc[rows], units[str(key)], counts.period_days)
    return replace(counts, vintages=counts.vintages.assign(count=values))


def _left_out(reports: Reports, region: str, axis: Axis, settings: ModelSettings, has_nowcast: bool) -> Bools:
    left_out = reports.day >= len(axis.dates) - settings.incomplete_days * (not has_nowcast)
    for rule in (rule for rule in settings.exclude if rule.region in (None, region)):
        first, last = ((date - axis.start).days for date in (rule.start, rule.end or rule.start))
        left_out |= (reports.day >= first) & (reports.first_day <= last)
    return left_out


def _series(
    region: Region, axis: Axis, reports: Reports, reported: Floats, unit: Unit, late: LateReports | None
) -> RegionSeries:
    days = len(axis.dates)
    covers, unknown = np.zeros(days, np.int64), np.full(days, np.nan)
    covers[reports.day] = reports.covers
    values = _daily(reports, days)
    to_come = np.maximum(late.expected, -np.nan_to_num(values)) * (covers > 0) if late else np.zeros(days)
    values = values + to_come
    has_details = reports.tests is not None or reports.limit is not None
    series = RegionSeries(
        region.id, region.name, region.is_total, axis.start, reported, unknown, _by_day(values, covers), unknown,
        values, covers, unit=unit, samples=reports if has_details else None, stratum_of=region.stratum_of,
    )  # fmt: skip
    return with_late_reports(series, replace(late, expected=to_come)) if late else series


def _by_day(values: Floats, covers: np.ndarray) -> Floats:
    """Each report's value a day on the days that it covers, and a line in logs across short gaps between samples."""
    reports, day = Reports.from_daily(values, covers), np.arange(len(values))
    if not len(reports):
        return values
    covered = reports.by_day(reports.rate, len(values))
    following = np.searchsorted(reports.day, day).clip(1, len(reports) - 1) if len(reports) > 1 else day * 0
    gap = reports.first_day[following] - reports.day[following - 1]
    between = (day > reports.day[0]) & (day < reports.day[-1]) & (gap <= _LONGEST_GAP_DAYS)
    line = np.expm1(np.interp(day, reports.middle, np.log1p(reports.rate)))
    return np.where(np.isnan(covered) & between, line, covered)
