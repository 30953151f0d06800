"""Weekly histories, each with the weeks that followed, from the hubs' dates that may choose a model.

Each source is also cut to half a year's history and to single regions, as a user's may be.
"""

import datetime as dt
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks.scoreboard import DATA, FOR_CHOOSING, Hub
from rtcore.arrays import Bools, Floats
from rtcore.data.result import Basis, Provenance
from rtcore.evaluation.hubs.folder import read_scores
from rtcore.evaluation.hubs.forecasts import newest_weeks
from rtcore.evaluation.replay import first_known
from rtcore.evaluation.scores import HELD_OUT_FROM
from rtcore.ingest.copies import Copies, Copy
from rtcore.ingest.inputs import Inputs, inputs_as_of
from rtcore.ingest.other_signals import copy_with_other_signals
from rtcore.lake.writer import Writer
from rtcore.methods.forecast.weekly import as_weighed, weekly_history
from rtcore.models.forecast.history import History, split_history
from rtcore.prepare.snapshot import take_snapshot
from rtcore.settings.config import load_config

HORIZONS = 4
# The US hubs' other series. They have no early vintages, so their newest weeks are truer than in life, and count less.
_REVISED = ("us-rsv", "us-flu-visits", "us-covid-visits", "us-rsv-visits")
_WEIGHT_OF_REVISED, _WEIGHT_OF_LESS_DATA = 0.5, 0.1


@dataclass(frozen=True)
class Case:
    """One date's forecast. Arrays are by region, and then by week."""

    counts: Floats
    others: list[tuple[float, Floats]]
    in_pool: Bools
    truth: Floats

    def history(self) -> History:
        others = tuple(replace(split_history(own, self.in_pool), lead=lead) for lead, own in self.others)
        return replace(split_history(self.counts, self.in_pool), others=others)

    def of(self, regions: Bools, weeks: slice = slice(None)) -> "Case":
        others = [(lead, own[regions, weeks]) for lead, own in self.others]
        return Case(self.counts[regions, weeks], others, self.in_pool[regions], self.truth[regions])

    def reporting(self) -> "Case":
        return self.of(~np.isnan(self.counts[:, -HORIZONS:]).all(axis=1))


def _weeks(inputs: Inputs) -> tuple[list[str], Case]:
    regions = [as_weighed(region, None) for region in take_snapshot(inputs).regions.values()]
    table, others = weekly_history(regions, max(region.main.newest_report for region in regions))
    in_pool = np.array([not region.is_total for region in regions])
    return [region.id for region in regions], Case(table, others, in_pool, np.full((len(table), HORIZONS), np.nan))


def _of_hub(hub: Hub) -> Iterator[Case]:
    folder, (counts, dataset) = DATA / "hubs" / hub.folder, hub.inputs(DATA)
    observed = read_scores(folder, "location", "observed").groupby(["reference_date", "location", "horizon"]).first()
    for week in hub.dates(pd.Series(newest_weeks(folder, 7))):
        if (counts.table["date"] == week).any():
            known, day = first_known(counts, week)
            regions, case = _weeks(inputs_as_of(dataset, Copy(known, Provenance("", "", Basis.GIVEN)), day))
            truth = observed["observed"].unstack().loc[week + pd.Timedelta(weeks=1)]
            yield replace(case, truth=truth.reindex(index=regions, columns=range(HORIZONS)).to_numpy(float))


def _of_revised(name: str) -> Iterator[Case]:
    """Every second week, once there is a year to learn from."""
    dataset, day = load_config().dataset(name), HELD_OUT_FROM.date() - dt.timedelta(days=1)
    with tempfile.TemporaryDirectory() as folder, Writer(folder) as lake:
        copies = Copies(dataset, lake.raw(name), str(DATA / "mirror"))
        _, whole = _weeks(inputs_as_of(dataset, copy_with_other_signals(copies, day, False), day))
    for end in range(whole.counts.shape[1] - HORIZONS, 52, -2):
        yield replace(whole, truth=whole.counts[:, end : end + HORIZONS]).of(whole.in_pool, slice(end))


def sets_of_cases() -> Iterator[tuple[str, float, list[Case]]]:
    """Each with its name and its weight."""
    hubs = [(name, 1.0, _of_hub(hub)) for name, hub in FOR_CHOOSING.items() if isinstance(hub, Hub)]
    for name, weight, found in hubs + [(name, _WEIGHT_OF_REVISED, _of_revised(name)) for name in _REVISED]:
        cases = [case.reporting() for case in found]
        yield name, weight, [replace(own, truth=np.where(own.in_pool[:, None], own.truth, np.nan)) for own in cases]
        alone = [replace(case.of(case.in_pool), others=[]) for case in cases]
        yield (
            f"{name}, half a year",
            weight * _WEIGHT_OF_LESS_DATA,
            [own.of(own.in_pool, slice(-26, None)) for own in alone],
        )
        singles = [own.of(np.arange(len(own.counts)) == at % len(own.counts)) for at, own in enumerate(alone * 2)]
        yield f"{name}, one region", weight * _WEIGHT_OF_LESS_DATA, singles
