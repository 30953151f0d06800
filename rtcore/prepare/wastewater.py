"""Samples of wastewater: their limits of detection, their dilution by flow, and their sites' levels."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtcore.data.series import Finding, Kind, RegionSeries
from rtcore.data.unit import Unit
from rtcore.models.reports import Reports
from rtcore.models.scales import site_levels
from rtcore.prepare.shares import with_steps


def as_samples(reports: Reports, rows: pd.DataFrame, unit: Unit, detection_limit: float | None) -> Reports:
    """`rows` are the table's own, one for each report."""
    site = np.asarray(rows["site"].cat.codes if "site" in rows else np.zeros(len(rows)), np.int64)
    values = rows["count"]
    limit = rows.get("limit", values * np.nan).where(lambda given: given > 0)
    limit = limit.fillna(detection_limit or limit.groupby(site).transform("median"))
    # With no limit stated, a non-detect is under the least that its site has detected.
    detected = values.where(values > 0)
    limit = limit.fillna(detected.groupby(site).transform("min")).fillna(detected.min()).fillna(1)
    flow = rows.get("flow", values * np.nan).where(lambda given: given > 0)
    dilution = (flow.groupby(site).transform("median") / flow).fillna(1).to_numpy()
    value = np.where(values < limit, 0, reports.value)
    limits = unit.to_model(limit.to_numpy(float), reports.covers)
    if not site.any():
        return replace(reports, value=value, effort=dilution, limit=limits, site=site if "site" in rows else None)
    levels = site_levels(np.log(np.where(value > 0, value, limits / 2) / dilution), site, reports.day // 7)
    return replace(reports, value=value, effort=dilution * np.exp(levels[site]), limit=limits, site=site)


def with_site_changes(series: RegionSeries) -> RegionSeries:
    """Where new sites take over with no overlap, as at a change of laboratory, the step in level is fitted."""
    samples = series.samples
    if not samples or samples.site is None:
        return series
    spans = pd.Series(samples.day).groupby(samples.site).agg(["min", "max"]).sort_values("min")
    days = spans["min"][spans["min"] > spans["max"].cummax().shift()].to_numpy()
    if not len(days):
        return series
    detail = "New sites take over here, with no overlap. `renewal` fits the step, and does not read it as spread."
    findings = [Finding(series.date_at(day), Kind.REPORTING_CHANGE, detail) for day in days]
    return with_steps(series, days - samples.covers[0] + 1).noting(findings)
