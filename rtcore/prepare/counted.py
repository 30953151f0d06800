"""Counts, nowcast and repaired."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.counts import Counts, Region
from rtcore.data.series import RegionSeries
from rtcore.prepare.axis import Axis
from rtcore.prepare.coverage import new_cases
from rtcore.prepare.nowcast import nowcast
from rtcore.prepare.region import prepare_region
from rtcore.prepare.shares import with_effort
from rtcore.settings.model import ModelSettings
from rtcore.workers import across_workers


def prepare_counts(counts: Counts, settings: ModelSettings) -> list[RegionSeries]:
    table, axis = counts.table, Axis(counts)
    values = table["count"].to_numpy(float)
    imported, denominators = (
        table[name].to_numpy(float) if name in table else None for name in ("imported", "denominator")
    )
    reported = np.array([new_cases(axis.by_day(values, key), counts.cumulative) for key in counts.regions])
    late = nowcast(_at_even_effort(counts), reported, axis.dates, settings)
    if late and (counts.from_kept_copies or settings.completeness):
        # They were only to be left out for want of knowing how complete they are.
        settings = settings.model_copy(update={"incomplete_days": 0})

    # The rows stay here, since a worker needs only to know what kind of counts they are.
    kind = Counts(table.iloc[:0], {}, counts.cumulative, counts.period_days, counts.gaps_carry_over)

    def arguments(region: Region, parts: Sequence[RegionSeries] = ()) -> tuple[Any, ...]:
        from_abroad = None if imported is None else axis.by_day(imported, region.id)
        own = axis.by_day(values, region.id)
        return region, axis.start, own, from_abroad, kind, settings, parts, late.get(region.id)

    parts = across_workers(prepare_region, [arguments(one) for one in counts.regions.values() if not one.is_total])
    places = {series.region: series for series in parts}
    regions = [places.get(key) or prepare_region(*arguments(one, parts)) for key, one in counts.regions.items()]
    if denominators is None:
        return regions
    return [with_effort(one, _effort(axis.by_day(denominators, one.region), counts.cumulative)) for one in regions]


def _effort(denominators: Floats, cumulative: bool) -> Floats:
    """Beside running totals, a denominator that nearly always rises is one too."""
    steps = np.diff(denominators[~np.isnan(denominators)])
    return new_cases(denominators, cumulative and len(steps) > 0 and bool(np.mean(steps > 0) > 0.8))


def _at_even_effort(counts: Counts) -> Counts:
    """A count that grows only as more hospitals report must not be raised twice: for its effort, and as late."""
    if counts.vintages is None or "denominator" not in counts.vintages or counts.cumulative:
        return counts
    effort = counts.vintages["denominator"].where(counts.vintages["denominator"] > 0)
    effort = effort / effort.groupby(counts.vintages["region"], observed=True).transform("median")
    return replace(counts, vintages=counts.vintages.assign(count=counts.vintages["count"] / effort.fillna(1)))
