"""A source's values in, one series for each region out. Only counts are repaired."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rtcore.data.counts import Counts
from rtcore.data.kernels import signal_kernel
from rtcore.data.series import RegionSeries
from rtcore.errors import InputError
from rtcore.prepare.counted import prepare_counts
from rtcore.prepare.measured import prepare_measured
from rtcore.prepare.shares import with_holidays, with_reporting_changes
from rtcore.settings.dataset import Dataset
from rtcore.settings.model import ModelSettings


def prepare(counts: Counts, settings: ModelSettings) -> list[RegionSeries]:
    """Every region on one daily axis. Cut `counts` at the as-of date first: repairs look both ways."""
    if "vintage" in counts.table:
        counts = counts.as_of(None)
    if counts.table.empty:
        raise InputError("There are no counts to estimate from.")
    regions = (prepare_counts if settings.signal == "count" else prepare_measured)(counts, settings)
    regions = with_holidays(regions, settings, counts.period_days)
    regions = [with_reporting_changes(series, settings, counts.period_days) for series in regions]
    return _with_populations(regions, settings) if settings.population else regions


def with_other_series(regions: Sequence[RegionSeries], counts: Counts, dataset: Dataset) -> list[RegionSeries]:
    by_signal = {}
    for name in (name for name in dataset.other_signals if name in counts.others):
        own, settings = counts.others[name], dataset.of_signal(name)
        kernel = signal_kernel(settings)
        by_signal[name] = {
            one.region: replace(one, kernel=kernel) for one in prepare(own, settings) if one.covers.any()
        }
    return [
        replace(one, others={name: own[one.region] for name, own in by_signal.items() if one.region in own})
        for one in regions
    ]


def _with_populations(regions: Sequence[RegionSeries], settings: ModelSettings) -> list[RegionSeries]:
    given = settings.population
    people = dict(given) if isinstance(given, dict) else {series.region: given for series in regions}
    parts = [people.get(series.region) for series in regions if not series.is_total]
    found = []
    for series in regions:
        population = people.get(series.region) or (sum(filter(None, parts)) if series.is_total and all(parts) else None)
        susceptible = None if settings.immune is None or not population else population * (1 - settings.immune)
        if susceptible and np.nansum(series.cases) > susceptible:
            raise InputError(
                f"{series.name} has {np.nansum(series.cases):,.0f} cases, but `population` and `immune` leave only "
                f"{susceptible:,.0f} people to infect."
            )
        found.append(replace(series, population=population, susceptible=susceptible))
    return found
