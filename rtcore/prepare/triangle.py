"""A source's vintages, as a reporting triangle."""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats, Ints
from rtcore.data.counts import Counts
from rtcore.models.nowcast.sparse import filled_between

_LONGEST_DELAY_DAYS = 150
_HISTORY_DAYS = {1: 150, 7: 365}
_MOST_CELLS = 8_000_000
_FEWEST_PAIRS = 3
# Within a week, the weekday of a vintage explains a pause in publishing. A longer one is filled in, if it is the rule.
_LONGEST_PAUSE_DAYS = 7


def triangle(counts: Counts) -> tuple[Floats, np.datetime64] | None:
    """New cases by region, vintage and age, and the date that has age 0 in the newest vintage.

    Vintages and ages step by the counts' period. None where there are too few vintages to learn from.
    """
    rows, period = counts.vintages, counts.period_days
    if rows is None:
        return None
    date, published = (rows[name].to_numpy("datetime64[D]").astype(np.int64) for name in ("date", "vintage"))
    vintage, kept = _vintage_of_rows(date, published, counts)
    newest, history = int(vintage.max()), _HISTORY_DAYS.get(period, 365) // period
    # Thousands of regions tell as much in fewer days, and would not fit in memory with more.
    most = int(np.sqrt(_MOST_CELLS / len(counts.regions)))
    vintages = min((newest - int(vintage.min())) // period + 1, history, most)
    ages = min((newest - int(date.min())) // period + 1, _LONGEST_DELAY_DAYS // period, most)
    dates = vintages + ages
    column, row = dates - 1 - (newest - date) // period, vintages - 1 - (newest - vintage) // period
    if counts.additive:
        row = np.maximum(row, 0)
    kept &= (column >= 0) & (column < dates) & (row >= 0)
    region = pd.Index(list(counts.regions)).get_indexer(pd.Index(rows["region"]))
    kept &= region >= 0
    cells, values = (region[kept], row[kept], column[kept]), rows["count"].to_numpy(float)[kept]
    issued = np.unique(row[kept])
    if len(issued) <= _FEWEST_PAIRS or ages < 2:
        return None

    by_date = np.full((len(counts.regions), vintages, dates), 0.0 if counts.additive else np.nan)
    if counts.additive:
        np.add.at(by_date, cells, values)
        by_date = by_date.cumsum(axis=1)
    else:
        by_date[cells] = values
        if np.median(np.diff(issued)) > _LONGEST_PAUSE_DAYS // period:
            by_date = filled_between(by_date, issued, ages)
        else:
            by_date = _carried_forward(by_date, issued, _LONGEST_PAUSE_DAYS // period)
    if counts.cumulative:
        by_date = np.diff(by_date, axis=2, prepend=np.nan)
    each = np.arange(vintages)[:, None]
    return by_date[:, each, each + ages - np.arange(ages)], np.datetime64(newest, "D")


def _vintage_of_rows(date: Ints, published: Ints, counts: Counts) -> tuple[Ints, np.ndarray]:
    """Each row's vintage as a day, and whether to use the row.

    A weekly source publishes on no fixed weekday, so its vintages are dated by their newest week. Of several with the
    same newest week, the first is used, or the very newest.
    """
    period = counts.period_days
    if period == 1 or counts.additive:
        return published - (published - date) % period, np.ones(len(date), bool)
    days, which = np.unique(published, return_inverse=True)
    newest_week = np.zeros(len(days), np.int64)
    np.maximum.at(newest_week, which, date)
    used = np.append(True, np.diff(newest_week) > 0) & (newest_week < newest_week[-1])
    used[-1] = True
    return np.minimum(newest_week, newest_week[-1])[which], used[which]


def _carried_forward(by_date: Floats, issued: Ints, longest_pause: int) -> Floats:
    """On a day with no vintage, the source stood as it did the day before."""
    latest = issued[np.maximum(np.searchsorted(issued, np.arange(by_date.shape[1]), side="right") - 1, 0)]
    pause = np.append(np.diff(issued), 1)[np.searchsorted(issued, latest)]
    usable = (latest == np.arange(len(latest))) | ((pause <= longest_pause) & (latest < np.arange(len(latest))))
    return np.where(usable[:, None], by_date[:, latest], np.nan)
