"""The daily axis that all regions share, and each region's rows on it."""

import datetime as dt

import numpy as np
import pandas as pd

from rtcore.arrays import Floats, Ints
from rtcore.data.counts import Counts


class Axis:
    def __init__(self, counts: Counts) -> None:
        dates = counts.table["date"].to_numpy().astype("datetime64[D]")
        first = dates.min() - np.timedelta64(counts.period_days - 1, "D")
        self.start: dt.date = first.item()
        self.day: Ints = (dates - first).astype(np.int64)
        """Of each row of the table."""
        self.dates = first + np.arange(self.day.max() + 1)
        codes, ids = pd.factorize(counts.table["region"])
        order = np.argsort(codes, kind="stable")
        self._rows = dict(zip(ids, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True))

    def rows(self, region: str) -> Ints:
        return self._rows.get(region, self.day[:0])

    def by_day(self, column: Floats, region: str) -> Floats:
        """NaN on days with no row."""
        daily, rows = np.full(len(self.dates), np.nan), self.rows(region)
        daily[self.day[rows]] = column[rows]
        return daily
