"""Steps that the built-in parsers share.

A wide frame has a row for each date and a column for each region.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rtcore.data.counts import Counts
from rtcore.errors import InputError
from rtcore.ingest.table.dates import every_date
from rtcore.ingest.table.numbers import read_counts
from rtcore.ingest.table.reader import read_table
from rtcore.ingest.table.sheet import Sheet
from rtcore.settings.reading import NO_COLUMN, ReadSettings


def read_known_layout(sheet: Sheet, read: ReadSettings, **layout: Any) -> Counts:
    """The general reader's counts for a long table with nothing to infer. The user's settings still apply."""
    for name in (layout["date_column"], layout["count_column"], *layout.get("where", ())):
        sheet.find(name)
    for name in layout["region_column"]:
        if name != NO_COLUMN:
            sheet.find(name)
    given = read.model_dump(exclude_defaults=True)
    filters = {"where": layout.get("where", {}) | read.where}
    settings = ReadSettings(**({"imported_column": NO_COLUMN} | layout | given | filters)).of_signal(read.signal)
    return replace(read_table(sheet, settings), notes=())


def dates_across(sheet: Sheet, first_column: int) -> pd.DataFrame:
    """The wide frame of a sheet whose columns, from this one on, are dates with the month first."""
    columns = range(first_column, len(sheet.names))
    if not columns:
        raise InputError("its layout is not the expected one: it has no columns of dates.")
    days = every_date(sheet.header_cells(columns), "mdy")
    return _by_date(pd.DataFrame(read_counts(sheet.cells(*columns)).reshape(len(days), -1), index=days))


def dates_down(sheet: Sheet, date_column: int, columns: Sequence[int], ids: Sequence[str]) -> pd.DataFrame:
    """The wide frame of a sheet that has these columns of counts."""
    counts = read_counts(sheet.cells(*columns)).reshape(len(columns), -1).T
    return _by_date(pd.DataFrame(counts, index=every_date(sheet.cells(date_column)), columns=list(ids)))


def _by_date(wide: pd.DataFrame) -> pd.DataFrame:
    if wide.index.has_duplicates:
        raise InputError(f"it has the date {wide.index[wide.index.duplicated()][0]:%Y-%m-%d} twice.")
    return wide.sort_index()


def sum_of_totals(cumulative: pd.DataFrame) -> "pd.Series[float]":
    """The sum of running totals, on each day when any is reported. A blank keeps its last earlier value."""
    return cumulative.ffill().sum(axis=1).where(cumulative.notna().any(axis=1))


def to_table(wide: pd.DataFrame) -> pd.DataFrame:
    """A wide frame as the `table` of Counts."""
    counts = wide.to_numpy(dtype=float).T
    region, day = np.nonzero(~np.isnan(counts))
    return pd.DataFrame(
        {
            "region": pd.Categorical.from_codes(region, wide.columns),
            "date": wide.index.to_numpy().astype("datetime64[s]")[day],
            "count": counts[region, day],
        }
    )
