"""Past results, each made again from what was known then."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from rtcore.data.counts import Counts
from rtcore.evaluation.parallel import each
from rtcore.pipeline import compute
from rtcore.settings.dataset import Dataset
from rtcore.settings.signals import MAIN

Replays = Mapping[pd.Timestamp, Mapping[str, pd.DataFrame]]
"""Tables by name, for each date of a newest report."""

_KEPT = ("standings", "forecasts", "nowcasts", "trajectories")


def replay(
    counts: Counts, dataset: Dataset, dates: Sequence[pd.Timestamp], on_date: Callable[[pd.Timestamp], None]
) -> Replays:
    """For each of these dates that the counts have."""
    held = set(counts.table["date"].unique())
    dates = [date for date in dates if date in held]
    return dict(zip(dates, each(partial(_tables, counts, dataset), dates, on_date), strict=True))


def first_known(counts: Counts, date: pd.Timestamp) -> tuple[Counts, dt.date]:
    """The counts as they first stood with this date in them, and no later one; and the day when that was."""
    table = counts.table
    day = table.loc[table["date"] == date, "vintage"].min() if "vintage" in table else date
    others = {name: _until(own, date, day) for name, own in counts.others.items()}
    return replace(_until(counts, date, day), others=others), day.date()


def _until(counts: Counts, date: pd.Timestamp, day: pd.Timestamp) -> Counts:
    table = counts.table[counts.table["date"] <= date]
    if "vintage" in table:
        # A signal whose vintages begin later is taken as its first one has it.
        table = table[table["vintage"] <= max(day, table["vintage"].min())]
        table = table.assign(vintage=table["vintage"].mask(table["vintage"] > day, day))
    return replace(counts, table=table)


def _tables(counts: Counts, dataset: Dataset, date: pd.Timestamp) -> dict[str, pd.DataFrame]:
    known, day = first_known(counts, date)
    tables = compute(known, dataset, as_of=day).tables
    seen = tables["observations"]
    last_year = seen[(seen["signal"] == MAIN) & (seen["date"] > date - pd.Timedelta(days=366))]
    return {name: tables[name] for name in _KEPT} | {"observations": last_year}
