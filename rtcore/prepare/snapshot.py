"""A dataset as of one date, cut and prepared."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rtcore.data.series import Finding, RegionSeries
from rtcore.ingest.inputs import Inputs
from rtcore.prepare import prepare, with_other_series
from rtcore.prepare.breaks import abrupt_changes


@dataclass(frozen=True)
class Snapshot:
    as_of: dt.date
    last_report: dt.date
    series: Mapping[str, RegionSeries]
    shared_step: Finding | None = None
    """An abrupt change that most regions show at once."""

    def only(self, regions: Iterable[str]) -> "Snapshot":
        return replace(self, series={region: self.series[region] for region in regions})


def take_snapshot(inputs: Inputs) -> Snapshot:
    """Repair and smooth every region's counts."""
    regions = prepare(inputs.known, inputs.dataset)
    regions = with_other_series(regions, inputs.known, inputs.dataset)
    breaks = {}
    if inputs.dataset.signal == "count":
        breaks = abrupt_changes(regions, inputs.known.period_days, bool(inputs.dataset.completeness))
    series = {one.region: one.noting([breaks[one.region]]) if one.region in breaks else one for one in regions}
    reporting = [one.date_at(days[-1]) for one in series.values() if len(days := np.flatnonzero(one.covers))]
    return Snapshot(inputs.as_of, max(reporting, default=inputs.coverage.last_date), series, breaks.get(None))
