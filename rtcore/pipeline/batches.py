"""The work that is mapped over regions: the sigma sweep and the estimates."""

import datetime as dt
import heapq
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from rtcore.methods import method_named
from rtcore.methods.base import RegionEstimate, Sweep
from rtcore.pipeline.snapshot import Snapshot
from rtcore.series import RegionSeries
from rtcore.settings.model import ModelSettings

# A Prefect server records only some tens of tasks a second, so past this, regions share tasks.
MOST_SINGLE_REGION_TASKS = 100
_SHARED_BATCHES = 48
_REGION_DAYS_IN_MEMORY = 2_500_000
_REGION_DAYS_REFITTED = 200_000


class Key(NamedTuple):
    as_of: dt.date
    method: str
    region: str


class Batch:
    """Whole regions, each as of one or more dates, so that a method can share work between the dates.

    Not a dataclass: Prefect and Dask would both walk through every field of one, in search of futures.
    """

    def __init__(self, label: str, histories: Mapping[str, Mapping[dt.date, RegionSeries]]) -> None:
        self.label, self.histories = label, histories


class RegionFailure(Exception):
    """A bug met while working on one region. Not an RtflowError: it must be seen with its traceback."""


def make_batches(snapshots: Sequence[Snapshot]) -> list[Batch]:
    histories: dict[str, dict[dt.date, RegionSeries]] = {}
    for snapshot in snapshots:
        for region, series in snapshot.series.items():
            histories.setdefault(region, {})[snapshot.as_of] = series
    if len(histories) <= MOST_SINGLE_REGION_TASKS:
        return [Batch(region, {region: history}) for region, history in histories.items()]

    cost = {region: sum(_days_with_cases(s) for s in history.values()) + 1 for region, history in histories.items()}
    loads: list[tuple[int, int, list[str]]] = [(0, number, []) for number in range(_SHARED_BATCHES)]
    for region in sorted(histories, key=cost.__getitem__, reverse=True):
        load, number, members = loads[0]
        members.append(region)
        heapq.heapreplace(loads, (load + cost[region], number, members))
    return [
        Batch(f"{members[0]}+{len(members) - 1}", {region: histories[region] for region in members})
        for _, _, members in sorted(loads, key=lambda entry: entry[1])
    ]


def backfill_load(snapshot: Snapshot, settings: ModelSettings) -> float:
    """The share of one group of dates that this date takes up.

    Large groups share the most work, but are held in memory, and publish nothing until they are done.
    """
    region_days = sum(series.days for series in snapshot.series.values())
    per_group = _REGION_DAYS_REFITTED if "renewal" in settings.methods else _REGION_DAYS_IN_MEMORY
    return region_days * len(settings.methods) / per_group


def swept_methods(settings: ModelSettings) -> list[str]:
    return [name for name in settings.methods if settings.sigma is None and method_named(name).pools_sigma]


def sweep_batch(batch: Batch, settings: ModelSettings) -> dict[Key, Sweep]:
    sweeps: dict[Key, Sweep] = {}
    for region, history in batch.histories.items():
        for name in swept_methods(settings):
            with _naming(region, f"{name} sweep"):
                results = method_named(name).sweep(list(history.values()), settings)
            sweeps |= {Key(day, name, region): one for day, one in zip(history, results, strict=True) if one}
    return sweeps


def estimate_batch(
    batch: Batch, settings: ModelSettings, sigmas: Mapping[tuple[dt.date, str], float]
) -> dict[Key, RegionEstimate]:
    estimates: dict[Key, RegionEstimate] = {}
    for region, history in batch.histories.items():
        for name in settings.methods:
            chosen = [sigmas.get((day, name)) for day in history]
            with _naming(region, f"{name} estimate"):
                results = method_named(name).estimate(list(history.values()), settings, chosen)
            estimates |= {Key(day, name, region): one for day, one in zip(history, results, strict=True)}
    return estimates


def _days_with_cases(series: RegionSeries) -> int:
    return int(np.count_nonzero(series.smoothed > 0))


@contextmanager
def _naming(region: str, work: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise RegionFailure(f"The {work} of region {region} failed: {type(error).__name__}: {error}") from error
