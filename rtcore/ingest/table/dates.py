"""Read a column of dates, in one order of day and month throughout."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from rtcore.arrays import Days
from rtcore.ingest import limits
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Cells, Mask, Sheet, rows_listed
from rtcore.ingest.table.spellings import EXCEL_EPOCH, TIME_OF_DAY, Spelling, read_spelling
from rtcore.ingest.table.weeks import SYSTEMS, infer_system, last_day, own_years
from rtcore.settings.reading import DateOrder, ReadSettings, WeekSystem

NOT_A_DATE = "is not a date. Write dates as 2026-04-26, or weeks as 2026-W17."

_ODD_DAYS = 60
_STRAY_DAYS = 240
_LONGEST_BREAK_DAYS = 5 * 365
_FEWEST_DATES_FOR_STRAYS = 6
_FEWEST_STEPS_OF_DAYS = 3
_ORDERS: dict[DateOrder, str] = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
# Smaller day numbers are of before 1982 in a spreadsheet, and of this century in Stata, SAS and R.
_DOUBTFUL_BEFORE = np.datetime64(EXCEL_EPOCH + dt.timedelta(days=30_000))
_DAY, _HOUR = 86_400, 3600


@dataclass(frozen=True)
class Dates:
    days: Days
    """One for each cell; NaT where it holds no date."""
    order: DateOrder | None = None
    """Set where the order of day and month matters."""
    weeks: WeekSystem | None = None
    """Set where they are numbered weeks."""
    end_weeks: bool = False
    """Whether each cell names a whole week, by its number or its range, and `days` has that week's last."""

    def settled(self, read: ReadSettings) -> ReadSettings:
        """The settings by which to read the table's other dates in the same way."""
        return read.model_copy(update={"date_order": read.date_order or self.order, "weeks": read.weeks or self.weeks})


def read_dates(
    cells: Cells, order: DateOrder | None = None, header: str = "", weeks: WeekSystem | None = None
) -> Dates:
    notes = cells.sheet.notes
    untimed = pc.replace_substring_regex(cells.texts, TIME_OF_DAY, " ")
    if not untimed.equals(cells.texts):
        notes.append("Times of day and their zones are ignored: each date is taken as written.")
    bare = cells.with_texts(untimed)
    spellings = [read_spelling(text.strip(), header) or Spelling(None, None, None) for text in bare.labels]
    readings = {name: np.array([getattr(each, name) for each in spellings], dtype="datetime64[D]") for name in _ORDERS}
    forms = {each.form for each in spellings}
    if order is None:
        order = _infer_order(bare, readings, dotted="numeric" not in forms)
        if forms & {"numeric", "dotted"} or order == "ymd":
            notes.append(f"Dates are read as {_ORDERS[order]} (--date-order).")
    if "excel" in forms:
        readings[order] += np.timedelta64(_to_own_epoch(readings[order], cells.sheet), "D")
    if "unix" in forms:
        readings[order] += _to_local_days(spellings, notes).astype("timedelta64[D]")
    other_order = np.isnat(readings[order]) & ~(np.isnat(readings["dmy"]) & np.isnat(readings["mdy"]))
    if other_order.any():
        reason = f"is not a date in the order {_ORDERS[order]}. Correct it."
        others = [name for name, days in readings.items() if not np.isnat(days[other_order]).any()]
        raise Question(cells.fault(other_order[bare.codes], reason), [{"date_order": name} for name in others])
    ordered = bool(forms & {"numeric", "dotted"}) or order == "ymd"
    dates = Dates(readings[order][bare.codes], order if ordered else None)
    if any(each.week for each in spellings):
        dates = _with_weeks_dated(dates, bare, spellings, header, weeks)
    is_week = np.array([each.is_range or each.week is not None for each in spellings])[bare.codes]
    if not is_week.any():
        return dates
    steps = np.diff(np.unique(dates.days[~is_week & ~np.isnat(dates.days)])).astype(int)
    if (steps < 4).sum() < _FEWEST_STEPS_OF_DAYS:
        return replace(dates, end_weeks=True)
    rows = rows_listed(np.unique(cells.sheet.rows[np.flatnonzero(is_week) % len(cells.sheet)]))
    notes.append(f"Warning: among dates that are days, a whole week is counted on its last day. Its rows: {rows}.")
    return dates


def _with_weeks_dated(
    dates: Dates, cells: Cells, spellings: list[Spelling], header: str, weeks: WeekSystem | None
) -> Dates:
    notes = cells.sheet.notes
    written = np.array([each.week or (0, 0) for each in spellings])[cells.codes]
    rows = np.flatnonzero(written[:, 0])
    years = own_years(written[rows, 0], written[rows, 1])
    if (years != written[rows, 0]).any():
        notes.append("A week at the turn of the year is written with the calendar year, and is read by its place.")
    codes, distinct = pd.factorize(years * 100 + written[rows, 1])
    numbered = [divmod(int(each), 100) for each in distinct]
    weeks = weeks or infer_system(numbered, header, notes)
    dates.days[rows] = np.array([last_day(week, weeks) for week in numbered], dtype="datetime64[D]")[codes]
    if (lacking := np.isnat(dates.days) & (written[:, 0] > 0)).any():
        fault = cells.fault(lacking, f"is not a date: that year has no such {weeks.upper()} week.")
        raise Question(fault, [{"weeks": each} for each in SYSTEMS if all(last_day(week, each) for week in numbered)])
    return replace(dates, weeks=weeks)


def _to_own_epoch(days: Days, sheet: Sheet) -> int:
    """How many days later the day numbers fall than a spreadsheet's would."""
    if (days >= _DOUBTFUL_BEFORE).any():
        sheet.notes.append("Dates are a spreadsheet's day numbers.")
    elif sheet.day_zero:
        sheet.notes.append(f"Dates are numbers of days since {sheet.day_zero}.")
        return (sheet.day_zero - EXCEL_EPOCH).days
    else:
        sheet.notes.append(
            f"Warning: dates are read as a spreadsheet's day numbers, and so end on {days[~np.isnat(days)].max()}. "
            "If they are Stata's, SAS's or R's, which count from 1960 or 1970, save them as dates."
        )
    return 0


def _to_local_days(spellings: list[Spelling], notes: list[str]) -> Mask:
    """Which Unix times are a day early in UTC. ArcGIS writes a date as its local midnight."""
    ahead = np.array([-1 if each.seconds is None else -each.seconds % _DAY for each in spellings])
    zones = np.unique(ahead[ahead >= 0])
    # Summer time moves midnight by an hour.
    are_midnights = 0 < zones.max() <= 14 * _HOUR and np.ptp(zones) <= _HOUR and not (zones % 900).any()
    # Noon in UTC is a common way to write a date too, and is then meant as that day.
    if not are_midnights or zones.tolist() == [12 * _HOUR]:
        doubt = " They are all at noon: if that is midnight at UTC+12, each is a day early." * bool(are_midnights)
        notes.append(f"{'Warning: d' if doubt else 'D'}ates are Unix times, read in UTC.{doubt}")
        return np.zeros(len(ahead), dtype=bool)
    notes.append(f"Dates are Unix times, read as local midnights {zones.max() / _HOUR:g} hours ahead of UTC.")
    return np.asarray(ahead > 0)


def every_date(cells: Cells, order: DateOrder | None = None) -> Days:
    """The dates of cells that must all hold one."""
    days = read_dates(cells, order, "date").days
    cells.refuse(np.isnat(days), NOT_A_DATE)
    check_span(cells, days)
    return days


def check_span(cells: Cells, days: Days, strays: bool = False) -> None:
    """Refuse a long span with a long break and, with `strays`, a lone date that another year would put in line."""
    known = np.sort(pd.unique(days[~np.isnat(days)].astype(np.int64))).astype("datetime64[D]")
    if _span(known) > limits.MOST_YEARS * 365.25 and np.diff(known).max().astype(int) > _LONGEST_BREAK_DAYS:
        farthest = known[np.argmax(np.abs(known - known[len(known) // 2]))]
        breaks = np.diff(known).astype(int)
        resumes = known[np.argmax(breaks) + 1]
        apart = days >= resumes if farthest >= resumes else days < resumes
        is_lone = len(np.unique(days[apart])) < min(len(known) / 2, _FEWEST_DATES_FOR_STRAYS)
        fault = cells.fault(
            days == farthest,
            f"makes the dates run from {known[0]} to {known[-1]}, beyond the limit of "
            f"{limits.MOST_YEARS} years for dates with a long break.{' Is its year mistyped?' * is_lone}",
        )
        starts = dict.fromkeys((known[np.flatnonzero(breaks > _STRAY_DAYS)[-1] + 1], resumes))
        since = [Answer({"since": str(each)}, f"{(days < each).sum():,} row(s) are left out") for each in starts]
        raise Question(fault, (cells.dropping(apart, "are left out") if is_lone else []) or since)
    if len(known) < _FEWEST_DATES_FOR_STRAYS:
        return
    for lone, rest in ((known[0], known[1:]), (known[-1], known[:-1])):
        away = int(np.abs(rest - lone).min().astype(int))
        if away < _ODD_DAYS:
            continue
        in_other_years = lone.astype(int) + np.round(np.arange(-20, 21) * 365.25)
        fits = (in_other_years >= rest[0].astype(int) - 8) & (in_other_years <= rest[-1].astype(int) + 8)
        if strays and away >= _STRAY_DAYS and fits.any():
            fault = cells.fault(days == lone, f"is {away:,} days from every other date. Correct its year.")
            raise Question(fault, cells.dropping(days == lone, "are left out"))
        cells.sheet.notes.append(f"{lone} is {away:,} days from every other date. Is it mistyped?")


def _span(days: Days) -> int:
    known = days[~np.isnat(days)]
    return int((known.max() - known.min()).astype(int)) if len(known) else 0


def _infer_order(cells: Cells, readings: Mapping[Any, Days], dotted: bool) -> DateOrder:
    valid = {order: int((~np.isnat(days)).sum()) for order, days in readings.items()}
    usual: DateOrder = "mdy" if valid["mdy"] > valid["dmy"] else "dmy"
    # Read the wrong way round, 21-03-14 and its neighbours fall in as many years as there are days.
    if valid["ymd"] >= valid[usual] and _span(readings["ymd"]) * 4 < _span(readings[usual]):
        return "ymd"
    day_first, month_first = readings["dmy"], readings["mdy"]
    differ = (day_first != month_first) & ~np.isnat(day_first) & ~np.isnat(month_first)
    if valid["dmy"] != valid["mdy"] or not differ.any():
        return usual
    # Those who write dots put the day first.
    if dotted and _span(day_first) < _span(month_first):
        return "dmy"
    first = np.argmax(differ)
    fault = cells.fault(cells.codes == first, f"could be {day_first[first]} or {month_first[first]}.")
    spans = {each: readings[each][~np.isnat(readings[each])] for each in ("dmy", "mdy")}
    raise Question(fault, [Answer({"date_order": o}, f"{days.min()} to {days.max()}") for o, days in spans.items()])
