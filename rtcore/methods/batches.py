"""Regions dealt into the batches that the sweep and the estimate are mapped over."""

import datetime as dt
import heapq
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rtcore.data.series import RegionSignals
from rtcore.ingest.inputs import Inputs
from rtcore.prepare.snapshot import Snapshot

# A Prefect server records only some tens of tasks a second, so past this, regions share tasks.
MOST_SINGLE_REGION_TASKS = 100
_SHARED_BATCHES = 48
_REGION_DAYS_IN_MEMORY = 2_500_000
_REGION_DAYS_REFITTED = 300_000


class Key(NamedTuple):
    as_of: dt.date
    method: str
    region: str


class Batch:
    """Whole regions, each as of one or more dates, so that a method can share work between the dates.

    Not a dataclass: Prefect and Dask would both walk through every field of one, in search of futures.
    """

    def __init__(self, label: str, histories: Mapping[str, Mapping[dt.date, RegionSignals]]) -> None:
        self.label, self.histories = label, histories
        self.shared: dict[Key, Any] = {}
        """What the pool shared for these regions' estimates."""


class RegionFailure(Exception):
    """A bug met while working on one region. Not an RtflowError: it must be seen with its traceback."""


def make_batches(snapshots: Sequence[Snapshot]) -> list[Batch]:
    histories: dict[str, dict[dt.date, RegionSignals]] = {}
    for snapshot in snapshots:
        for region, signals in snapshot.regions.items():
            histories.setdefault(region, {})[snapshot.as_of] = signals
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


def region_days(inputs: Inputs) -> int:
    return len(inputs.known.regions) * ((inputs.coverage.last_date - inputs.coverage.first_date).days + 1)


def backfill_load(inputs: Inputs) -> float:
    """The share of one group of dates that this date takes up.

    Large groups share the most work, but are held in memory, and publish nothing until they are done.
    """
    limits = (_REGION_DAYS_REFITTED if name == "renewal" else _REGION_DAYS_IN_MEMORY for name in inputs.dataset.methods)
    return sum(region_days(inputs) / limit for limit in limits)


def _days_with_cases(region: RegionSignals) -> int:
    return int(np.count_nonzero(region.main.modelled > 0.5))
