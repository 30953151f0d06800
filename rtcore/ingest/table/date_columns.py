"""Decide which column dates the counts, and what any other dates are."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rtcore.arrays import Days, Floats
from rtcore.errors import InputError
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.assembly import possible_weeks
from rtcore.ingest.table.dates import NOT_A_DATE, Dates, read_dates
from rtcore.ingest.table.header import several_tables
from rtcore.ingest.table.months import labels_days, monthly, names_months, refuse_longer_periods
from rtcore.ingest.table.questions import Question
from rtcore.ingest.table.sheet import Sheet, combined, listed
from rtcore.ingest.table.spellings import is_date
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint, fold, is_outcome_date, is_report_date
from rtcore.settings.reading import ReadSettings

_MOST_DATES_COMPARED = 30


@dataclass(frozen=True)
class DateColumns:
    date: int
    dates: Dates
    vintage: int | None = None
    """Given by the user, or seen to date whole copies of the table."""
    report: int | None = None
    """When each row was reported, if the table proves to be a line list."""
    start: int | None = None
    """The first day of the period that `date` ends."""
    unless_line_list: Question | None = None
    """What must be asked if the table proves not to be one."""


def find_dates(sheet: Sheet, columns: list[Column], read: ReadSettings) -> DateColumns:
    dated = [each for each in columns if each.content is Content.DATES]
    doubt = None
    if read.date_column:
        date = sheet.find(read.date_column, "date_column")
    else:
        date, doubt = _choose(sheet, columns, dated, read)
    header = sheet.names[date] + (" date" if read.date_column else "")
    dates = read_dates(sheet.cells(date), read.date_order, header, read.weeks)
    if np.isnat(dates.days).all():
        refuse_longer_periods([columns[date]])
    others = [each for each in dated if each.index != date]
    read = read.model_copy(update={"date_order": read.date_order or dates.order})
    starts = (each for each in others[:_MOST_DATES_COMPARED] if _starts(sheet, each, columns[date], dates.days, read))
    start = next((each.index for each in starts), None)
    found = DateColumns(date, dates, start=start, unless_line_list=doubt)
    if read.vintage_column:
        return replace(found, vintage=sheet.chosen(read.vintage_column, "vintage_column"))
    for each in others:
        if fold(each.name) in vocabulary.VINTAGE and _repeats_dates(sheet, each.index, date):
            return replace(found, vintage=each.index)
    reports = [each for each in others if is_report_date(each.name) and not is_report_date(sheet.names[date])]
    later = [each.index for each in reports if _follows(other_days(sheet, each.index, read), dates.days)]
    return replace(found, report=later[0] if len(later) == 1 else None)


def other_days(sheet: Sheet, column: int, read: ReadSettings) -> Days:
    """A column's dates, with no notes on how they are written."""
    cells = replace(sheet.cells(column), sheet=replace(sheet, notes=[]))
    return read_dates(cells, read.date_order, f"{sheet.names[column]} date", read.weeks).days


def _choose(
    sheet: Sheet, columns: list[Column], dated: list[Column], read: ReadSettings
) -> tuple[int, Question | None]:
    if read.vintage_column:
        dated = [each for each in dated if each.index not in sheet.matching(read.vintage_column)]
    if not dated:
        raise _no_dates(sheet, columns)
    periods = [each for each in columns if each.says(vocabulary.PERIOD)]
    if all(each.dates_the_file or each.says(vocabulary.STORED) or each in periods for each in dated):
        if not any(each in periods for each in dated):
            refuse_longer_periods([each for each in periods if not labels_days(sheet, each, columns)])
        dated = [each for each in dated if each in periods] or dated
    dated = _days_or_weeks(sheet, [each for each in dated if not each.dates_the_file] or dated, read)
    if len(dated) == 2 and any(each.says(vocabulary.START) for each in dated):
        dated = [each for each in dated if each.says(vocabulary.END)] or dated
    dated = [each for each in dated if fold(each.name) == "date"] or dated
    if len(dated) == 1:
        return dated[0].index, None
    question = Question(
        f"{listed(each.name for each in dated)} all hold dates.", [each.offered_as("date_column") for each in dated]
    )
    if len(dated) > _MOST_DATES_COMPARED:
        raise question
    days = {each.index: other_days(sheet, each.index, read) for each in dated}
    first, *others = days.values()
    if all(np.array_equal(first, other, equal_nan=True) for other in others):
        return dated[0].index, None
    for end, start in (tuple(days), tuple(days)[::-1]) if len(days) == 2 else ():
        if _spans_weeks(days[start], days[end]):
            return end, None
    # The likeliest is well filled, and the earliest in a case's course.
    dated.sort(key=lambda each: (is_outcome_date(each.name), _is_patchy(days[each.index]), _usual(days[each.index])))
    rest = [each for each in dated[1:] if not is_outcome_date(each.name)]
    is_onset = not is_report_date(dated[0].name) and not _is_patchy(days[dated[0].index])
    if is_onset and rest and all(is_report_date(each.name) for each in rest):
        return dated[0].index, question
    raise question


def _days_or_weeks(sheet: Sheet, dated: list[Column], read: ReadSettings) -> list[Column]:
    """Weeks only label the days beside them, unless those come after the week, as when its row was stored."""
    weeks = [each for each in dated if each.holds_week_numbers]
    days = [each for each in dated if each not in weeks]
    if not weeks or not 0 < len(days) <= _MOST_DATES_COMPARED or any(fold(each.name) == "date" for each in days):
        return days or weeks
    try:
        ends = other_days(sheet, weeks[0].index, read)
        lags = [_lags(other_days(sheet, each.index, read), ends) for each in days]
    except InputError:
        return days
    # An MMWR week that is taken for ISO's can hold days up to six after its end.
    if any(not len(lag) or np.median(lag) <= 0 or (lag.min() <= 0 and np.ptp(lag) <= 6) for lag in lags):
        return days
    if all(each.says(vocabulary.STORED) for each in days):
        return weeks
    return dated if all(np.ptp(lag) for lag in lags) else days


def _is_patchy(days: Days) -> bool:
    return bool(np.isnat(days).mean() > 0.5)


def _usual(days: Days) -> float:
    known = days[~np.isnat(days)].astype(float)
    # Without the extremes, where mistyped years lie.
    return float(np.clip(known, *np.quantile(known, [0.05, 0.95])).mean()) if len(known) else np.inf


def _lags(later: Days, earlier: Days) -> Floats:
    lags = later - earlier
    return np.asarray(lags[~np.isnat(lags)].astype(float))


def _spans_weeks(starts: Days, ends: Days) -> bool:
    lags = _lags(ends, starts)
    return len(lags) > 0 and bool((lags == 6).mean() >= 0.5 and lags.min() >= 0 and (lags < 6).mean() < 0.1)


def _starts(sheet: Sheet, column: Column, date: Column, ends: Days, read: ReadSettings) -> bool:
    try:
        starts = other_days(sheet, column.index, read)
    except InputError:
        return False
    # A running total's start stays the same.
    moves = len(sheet.cells(column.index).texts) * 2 >= len(sheet.cells(date.index).texts)
    return moves and ((column.says(vocabulary.START) and date.says(vocabulary.END)) or _spans_weeks(starts, ends))


def _follows(reported: Days, days: Days) -> bool:
    lags = _lags(reported, days)
    varies = len(np.unique(reported[~np.isnat(reported)])) > 1
    if not varies or len(lags) * 2 < (~np.isnat(days)).sum():
        return False
    return bool((lags > 0).sum() > 2 * (lags < 0).sum())


def _repeats_dates(sheet: Sheet, vintage: int, date: int) -> bool:
    days = sheet.cells(date)
    return int(combined([sheet.cells(vintage).codes, days.codes]).max()) + 1 > len(days.texts)


def _no_dates(sheet: Sheet, columns: list[Column]) -> InputError:
    timed = [each for each in columns if each.says(vocabulary.DAY | vocabulary.WEEK) and each.hint is Hint.BACKGROUND]
    if all(names_months(each.sample) for each in timed):
        refuse_longer_periods(columns)
    if names_months(sheet.names[len(sheet.names) // 4 + 1 :]):
        return monthly("its header holds months")
    if several := several_tables(sheet.grid):
        return InputError(f"no column holds dates.{several}")
    pairs = possible_weeks(sheet, columns)
    for column in () if pairs else columns:
        if column.says(vocabulary.DATE | vocabulary.WEEK) and column.sample:
            cells = sheet.cells(column.index)
            if (bad := ~cells.passing(partial(is_date, header=column.name))).any():
                return cells.fault(bad, NOT_A_DATE)
    # Bare numbers are dates only under a header that says so, or on the user's word.
    serials = [each for each in columns if each.sample and all(is_date(text, "date") for text in each.sample)]
    return Question(
        f"no column holds dates such as 2026-04-26 or 2026-W17; the columns are {listed(sheet.names)}. "
        "If those names look wrong, check --header-row and --delimiter. "
        "Name a date's parts with --date-column 'YEAR + WEEK' or 'YEAR + MONTH + DAY'.",
        [*pairs, *(each.offered_as("date_column") for each in serials if each.name and len(set(each.sample)) > 1)],
    )
