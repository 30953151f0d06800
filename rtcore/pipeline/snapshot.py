"""A dataset as of one date, cut and prepared."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from rtcore.errors import InputError
from rtcore.prepare import prepare
from rtcore.series import RegionSeries
from rtcore.settings.base import suggest
from rtcore.settings.model import ModelSettings
from rtcore.sources.counts import Counts


@dataclass(frozen=True)
class Snapshot:
    as_of: dt.date
    last_report: dt.date
    series: Mapping[str, RegionSeries]

    def only(self, regions: Iterable[str]) -> "Snapshot":
        return replace(self, series={region: self.series[region] for region in regions})


def cut(counts: Counts, as_of: dt.date | None) -> Counts:
    """What was known on the as-of date. A region that first reports later does not exist yet."""
    known = counts.as_of(as_of)
    if counts.table.empty:
        raise InputError("There are no counts to estimate from.")
    if known.table.empty:
        raise InputError(f"No counts are dated on or before {as_of}: they begin on {counts.table['date'].min():%F}.")
    not_yet = set(counts.table["region"].unique()) - set(known.table["region"].unique())
    return replace(known, regions={key: region for key, region in known.regions.items() if key not in not_yet})


def check_regions(counts: Counts, wanted: Iterable[str | None], setting: str) -> None:
    for region in wanted:
        if region is not None and region not in counts.regions:
            named = [known.id for known in counts.regions.values() if known.name.casefold() == region.casefold()]
            hint = f"Did you mean its id, '{named[0]}'?" if named else suggest(region, counts.regions)
            raise InputError(f"{setting}: there is no region '{region}'. {hint}")


def take_snapshot(known: Counts, as_of: dt.date | None, settings: ModelSettings) -> Snapshot:
    """Repair and smooth counts that `cut` has already cut."""
    series = {one.region: one for one in prepare(known, settings)}
    last_day = known.table["date"].max().date()
    reporting = [one.date_at(days[-1]) for one in series.values() if len(days := np.flatnonzero(one.covers))]
    return Snapshot(as_of or last_day, max(reporting, default=last_day), series)
