"""Gather a table's cells into reports."""

import re

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest import limits
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.date_columns import other_days
from rtcore.ingest.table.dates import Dates, every_date
from rtcore.ingest.table.imported import read_imported
from rtcore.ingest.table.keys import find_key
from rtcore.ingest.table.line_lists import report_days
from rtcore.ingest.table.numbers import Numbers, read_signal
from rtcore.ingest.table.questions import Question
from rtcore.ingest.table.sheet import Mask, Sheet, combined, listed
from rtcore.ingest.table.signals import possible_reports, signal_columns
from rtcore.ingest.table.vocabulary import Hint
from rtcore.settings.reading import ReadSettings

PARTIAL_SUMS = "Warning: the sums lack"

_FRACTION = r".*[.,](\d*[1-9]\d*)|.*%"


def gather(table: Table, read: ReadSettings) -> pd.DataFrame:
    """A row for each filled cell: `region` (a code), `day`, `count`, its `row` in the sheet, and extras."""
    sheet, layout, dates, places = table.sheet, table.layout, table.dates, table.places
    days = dates.days.astype(np.int64)
    _check_size(len(places.regions), dates)
    width = max(len(layout.counts), 1)
    row = np.tile(np.arange(len(sheet)), width)
    column = np.repeat(np.arange(width), len(sheet))
    values: dict[str, object] = {
        "region": places.codes[column if layout.shape == "wide-by-region" else row],
        "day": days[column if layout.shape == "wide-by-date" else row],
        "row": row,
    }
    count = np.ones(len(sheet))
    if layout.counts:
        found = signal_columns(sheet.cells(*layout.counts), _numbers(table, read), layout.sides, read)
        count = _without_code(found["count"], sheet)
        values |= found
    if layout.imported is not None:
        cells, is_list = sheet.cells(layout.imported), layout.shape == "line-list"
        values["imported"] = imported = read_imported(cells, count, is_list, not layout.counts_are_local, read)
        count = count + imported if layout.counts_are_local else count
    if layout.vintage is not None:
        if layout.additive:
            written = other_days(sheet, layout.vintage, dates.settled(read))
            vintages = report_days(sheet, layout.vintage, written, dates.days, 7 if dates.end_weeks else 1)
        else:
            vintages = every_date(sheet.cells(layout.vintage), read.date_order)
        values["vintage"] = vintages.astype(np.int64)[row]
    reports = pd.DataFrame(values | {"count": count}, copy=False)
    if (blank := reports["count"].isna()).any():
        sheet.notes.append(f"Cells with no number ({blank.sum():,}) are read as no report.")
        if read.repeats == "sum":
            _warn_of_partial_sums(reports, blank.to_numpy(), sheet)
        reports = reports[~blank]
    if layout.counts:
        reports = possible_reports(reports, table, read)
    if reports.empty:
        raise InputError(f"it holds no counts: every cell under {sheet.label(*layout.counts)} is empty.")
    return reports


def _warn_of_partial_sums(reports: pd.DataFrame, blank: Mask, sheet: Sheet) -> None:
    groups = [reports[key] for key in ("vintage", "region", "day") if key in reports]
    partial = blank & ~pd.Series(blank, reports.index).groupby(groups).transform("all").to_numpy()
    if partial.any():
        last = np.datetime64(int(reports["day"][partial].max()), "D")
        sheet.notes.append(f"{PARTIAL_SUMS} {partial.sum():,} blank cell(s), the last on {last}, so may be too low.")


def _check_size(regions: int, dates: Dates) -> None:
    first, last = dates.days.min(), dates.days.max()
    try:
        limits.check_region_days(regions, int((last - first).astype(int)) + 1)
    except InputError as error:
        since = last - np.timedelta64(limits.MOST_REGION_DAYS // regions - 1, "D")
        raise InputError(f"{error} Choose regions with --where, or a period with --since, from {since} on.") from None


def _numbers(table: Table, read: ReadSettings) -> Numbers:
    cells = table.sheet.cells(*table.layout.counts)
    try:
        numbers = read_signal(cells, read)
    except InputError:
        _check_one_kind(table, cells.by_row(cells.matching(_FRACTION if read.are_people else r".*\d")), read)
        raise
    for misfits, _ in () if read.are_people else read.kind.impossible(numbers.values, None):
        _check_one_kind(table, cells.by_row(misfits), read)
    return numbers


def _check_one_kind(table: Table, misfits: Mask, read: ReadSettings) -> None:
    """Cells that the signal cannot hold may be in rows of another kind, such as tests among percentages."""
    sheet, layout, key = table.sheet, table.layout, table.layout.key
    if layout.shape == "wide-by-date" or not misfits.any():
        return
    if read.region_column and layout.shape == "long":
        groups = combined([table.places.codes, table.dates.days.astype(np.int64)])
        key = find_key(sheet, table.unused, groups, np.arange(len(sheet)))
    for column in (each for each in key.columns if each.hint is not Hint.PLACE and not each.is_trait):
        labels = sheet.cells(column.index)
        shares = np.bincount(labels.codes, misfits) / np.bincount(labels.codes)
        # A few such cells here and there are something else.
        if not shares.all() and (shares.max() > 0.3 or column.lists_kinds_of_count):
            raise Question(
                f"'{column.name}' tells apart rows of different kinds: those of "
                f"{listed(labels.texts.filter(shares > 0).to_pylist())} cannot be the signal '{read.signal}'.",
                [{"where": {column.name: [label]}} for label in sorted(labels.texts.filter(shares == 0).to_pylist())],
            )


def _without_code(count: Floats, sheet: Sheet) -> Floats:
    """Corrections vary. A -99 or -999 that is the only negative number, and recurs, stands for no report."""
    negative = count[count < 0]
    if len(negative) < 2 or np.ptp(negative) or not re.fullmatch(r"-9{2,}", f"{negative[0]:.0f}"):
        return count
    sheet.notes.append(f"Warning: {negative[0]:.0f} is taken as a code for no report, and not as a correction.")
    return np.where(count < 0, np.nan, count)
