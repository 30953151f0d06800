"""A table split into groups once, so that reading one region costs no pass over the others."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rtcore.arrays import Floats
from rtcore.dates import EPOCH
from rtcore.dates import day_number as day_number

Columns = dict[str, NDArray[Any]]
LEVELS = {"low_90": 0.05, "low_50": 0.25, "median": 0.5, "high_50": 0.75, "high_90": 0.95}


def date_of(number: float) -> dt.date:
    return EPOCH + dt.timedelta(days=round(number))


def day_numbers(dates: Any) -> Floats:
    """NaN where there is no date."""
    days = np.asarray(dates, dtype="datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(np.float64))


class Rows:
    """`rows[key]` holds that group's columns as arrays, in date order, with dates as day numbers."""

    def __init__(self, frame: pd.DataFrame, by: list[str], columns: list[str], order: str = "date") -> None:
        self._order = order
        self._groups: dict[Any, Any] = frame.groupby(by, sort=False, observed=True).indices if len(frame) else {}
        self._columns: Columns = {
            name: frame[name].to_numpy() if len(frame) else np.empty(0) for name in [order, *columns]
        }

    def __getitem__(self, key: str | tuple[str, ...]) -> Columns:
        at = np.asarray(self._groups.get(key, ()), dtype=np.intp)
        at = at[np.argsort(self._columns[self._order][at], kind="stable")]
        picked = {name: values[at] for name, values in self._columns.items()}
        return {name: day_numbers(values) if values.dtype.kind == "M" else values for name, values in picked.items()}


def intervals(table: pd.DataFrame) -> pd.DataFrame:
    """A table of forecasts or nowcasts with a row for each report, and a column for each of `LEVELS`."""
    keys = ["region", "date", "days_covered"]
    if table.empty:
        return pd.DataFrame(columns=[*keys, *LEVELS]).astype({"date": "datetime64[s]"} | dict.fromkeys(LEVELS, float))
    report = table.groupby(keys, sort=False, observed=True, dropna=False).ngroup().to_numpy()
    first = np.unique(report, return_index=True)[1]
    row, level = np.nonzero(table["quantile"].to_numpy().round(3)[:, None] == list(LEVELS.values()))
    values = np.full((len(LEVELS), len(first)), np.nan)
    values[level, report[row]] = table["value"].to_numpy(float)[row]
    return pd.DataFrame({key: table[key].array[first] for key in keys} | dict(zip(LEVELS, values, strict=True)))


def where(columns: Columns, keep: NDArray[np.bool_]) -> Columns:
    return {name: values[keep] for name, values in columns.items()}
