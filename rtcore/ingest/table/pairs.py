"""Pairs of dates from a line list: two of its columns, or each case's date and that of its infector."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Days
from rtcore.errors import InputError
from rtcore.ingest.table.dates import read_dates
from rtcore.ingest.table.numbers import NO_REPORT
from rtcore.ingest.table.rows import filtered
from rtcore.ingest.table.sheet import Sheet, listed, rows_listed
from rtcore.ingest.table.spellings import is_date
from rtcore.settings.base import suggest
from rtcore.settings.lags import LONGEST_LAG_DAYS
from rtcore.settings.reading import ReadSettings


@dataclass(frozen=True)
class Pairs:
    start: Days
    end: Days
    as_of: np.datetime64
    notes: list[str]


def read_pairs(sheet: Sheet, read: ReadSettings, start: str, end: str, as_of: dt.date | None, ids: str | None) -> Pairs:
    """`start` is a column of dates, or of infectors' ids. With no `as_of`, the table is as of its latest date."""
    chosen = np.isin(sheet.rows, filtered(sheet, read).rows)
    first, second = _column(sheet, start), _column(sheet, end)
    if first == second:
        raise InputError("Give two different columns. For a serial interval, the first holds the infectors' ids.")
    own_ids = _column(sheet, ids) if ids else _ids_for(sheet, first, second)
    if own_ids is None:
        starts, ends = _dates(sheet, read, first, second).reshape(2, -1)
    else:
        ends = _dates(sheet, read, second)
        starts = _of_infectors(sheet, first, own_ids, ends)
    notes, known = list(dict.fromkeys(sheet.notes)), chosen & ~np.isnat(starts) & ~np.isnat(ends)
    if not known.any():
        raise InputError(f"No row has both '{start}' and '{end}'.")
    # A mistyped year is left out of the fit, so it must not say how far the table goes.
    plausible = known & (np.abs(ends - starts) <= np.timedelta64(3 * LONGEST_LAG_DAYS, "D"))
    last = np.datetime64(as_of, "D") if as_of else ends[plausible if plausible.any() else known].max()
    negative, later = known & (ends < starts), known & (ends > last)
    for left_out, why in (
        (chosen & ~known, "lack a date"),
        (negative, "have a negative interval"),
        (later, f"end after {last}"),
    ):
        if left_out.any():
            notes.append(f"{left_out.sum():,} row(s) {why}, and are left out: {rows_listed(sheet.rows[left_out])}.")
    if not as_of:
        notes.append(f"The table is taken as complete up to its latest date, {last} (--as-of).")
    kept = known & ~negative & ~later
    return Pairs(starts[kept], ends[kept], last, notes)


def _column(sheet: Sheet, name: str) -> int:
    if not sheet.matching(name):
        raise InputError(f"There is no column '{name}'. {suggest(name, sheet.names)}")
    return sheet.find(name)


def _filled(sheet: Sheet, column: int) -> set[str]:
    cells = sheet.cells(column)
    return set(cells.to_numpy()[~cells.matching(NO_REPORT)])


def _dates(sheet: Sheet, read: ReadSettings, *columns: int) -> Days:
    cells = sheet.cells(*columns)
    dates = read_dates(cells, read.date_order, sheet.names[columns[-1]], read.weeks)
    if dates.end_weeks:
        raise InputError(f"{sheet.label(*columns)}: an interval needs dates that are known to the day, not weeks.")
    cells.refuse(np.isnat(dates.days) & ~cells.matching(NO_REPORT), "is not a date. Correct it, or leave it empty.")
    return dates.days


def _ids_for(sheet: Sheet, infectors: int, end: int) -> int | None:
    """The column of the cases' own ids, where `infectors` holds ids and not dates."""
    named = _filled(sheet, infectors)
    if not named or np.mean([is_date(text, "date") and not text.isdigit() for text in named]) > 0.5:
        return None
    found = []
    for column in set(range(len(sheet.names))) - {infectors, end}:
        own = _filled(sheet, column)
        if len(own) > 0.9 * len(sheet) and len(named & own) >= len(named) / 2:
            found.append(column)
    if len(found) > 1:
        raise InputError(f"{sheet.label(*sorted(found))} could each hold the cases' own ids. Name one with --id.")
    return found[0] if found else None


def _of_infectors(sheet: Sheet, infectors: int, ids: int, dates: Days) -> Days:
    has_id = ~sheet.cells(ids).matching(NO_REPORT)
    own, named = sheet.cells(ids).to_numpy()[has_id], sheet.cells(infectors).to_numpy()
    values, times = np.unique(own, return_counts=True)
    if (times > 1).any():
        raise InputError(f"Under {sheet.label(ids)}, several cases have the id {listed(values[times > 1])}.")
    date_of = dict(zip(own, dates[has_id], strict=True))
    if unknown := sorted(_filled(sheet, infectors) - date_of.keys()):
        sheet.notes.append(f"{len(unknown):,} infector(s) are not among the cases: {listed(unknown)}.")
    sheet.notes.append(f"Each case's infector is looked up under {sheet.label(ids)} (--id).")
    is_own = named == sheet.cells(ids).to_numpy()
    return np.array(
        [None if same else date_of.get(name) for name, same in zip(named, is_own, strict=True)], dtype="datetime64[D]"
    )
