"""Dates that no single cell shows to be one: parts in several columns, and weeks written as 202309."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.months import LONGER_PERIOD, labels_days, refuse_longer_periods
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Sheet, matches
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint, hint, is_report_date, names_weeks, word_set, words
from rtcore.ingest.table.weeks import own_years
from rtcore.settings.reading import ReadSettings, option

_YEAR, _SMALL = r"(1[7-9]|20)\d\d(\.0)?", r"\d\d?(\.0)?"
_YEAR_AND_NUMBER = r"^((?:19|20)\d\d)[^\d.,]{0,4}(\d\d?)$"
_QUALIFIERS = vocabulary.EPI_WEEK | word_set("iso number num no nr of the report reporting calendar")
_MOST_UNNAMED_PARTS = 5


def with_assembled_dates(sheet: Sheet, columns: list[Column], read: ReadSettings) -> Sheet:
    """The sheet with such dates spelt out in its first column; or the same sheet, if it has none or needs none."""
    named = sheet.matching(read.date_column) if read.date_column else []
    if read.date_column and not named and "+" in read.date_column:
        return _joined(sheet, _named_parts(sheet, columns, read.date_column))
    dated = [each for each in columns if each.content is Content.DATES and not each.dates_the_file]
    dated = [each for each in dated if each.index in named or not each.says(vocabulary.STORED)]
    if any(each.index in named or not named for each in dated):
        # A week, or a date of report, may only stand beside the day that counts.
        beside = not named and all(each.holds_week_numbers or is_report_date(each.name) for each in dated)
        return _joined(sheet, day) if beside and (day := _named_day(columns)) else sheet
    parts = _parts(sheet, columns, read)
    # A date column that the user names may be one of the parts, such as the week's number.
    if parts and (not named or named[0] in parts):
        return _joined(sheet, parts)
    for column in columns:
        if (column.index in named or not named) and _holds_weeks(sheet, column, columns, read):
            cells = sheet.cells(column.index)
            weeks = pc.replace_substring_regex(cells.texts, _YEAR_AND_NUMBER, r"\1-W\2").take(cells.codes)
            return _replaced(sheet, [column.index], weeks)
    return sheet


def possible_weeks(sheet: Sheet, columns: list[Column]) -> list[Answer]:
    """Pairs of columns that could be a year and its weeks, though nothing shows that they are."""
    year = _year(columns)
    return [
        Answer({"date_column": f"{sheet.names[year]} + {sheet.names[index]}"}, "they are a year and its weeks")
        for index in _small(columns)
        if year is not None and _are_weeks(sheet.cells(year).numbers(), sheet.cells(index).numbers(), evenly=False)
    ]


def _named_parts(sheet: Sheet, columns: list[Column], names: str) -> list[int]:
    parts = [sheet.find(name.strip(), "date_column") for name in names.split("+")]
    if len(parts) > 3 or not _is_like(columns[parts[0]], _YEAR):
        raise InputError(f"{option('date_column')}: name the parts as 'YEAR + WEEK' or as 'YEAR + MONTH + DAY'.")
    if len(parts) == 2:
        refuse_longer_periods([columns[parts[1]]])
    return parts


def _may_hold_time(column: Column) -> bool:
    """By its name alone: one series' weeks run on just as row numbers do."""
    return bool(column.name) and hint(column.name) in (Hint.NOTHING, Hint.BACKGROUND)


def _is_like(column: Column, pattern: str) -> bool:
    return bool(matches(pa.array(column.sample, pa.string()), pattern).sum() * 2 > len(column.sample))


def _named(columns: list[Column], kind: frozenset[str], like: str, within: frozenset[str] = frozenset()) -> int | None:
    fitting = (each for each in columns if each.says(kind) and words(each.name) <= kind | within | _QUALIFIERS)
    return next((each.index for each in fitting if _is_like(each, like)), None)


def _year(columns: list[Column]) -> int | None:
    if (year := _named(columns, vocabulary.YEAR, r"\d{4}(\.0)?")) is not None:
        return year
    # Counts can look like years too, but they vary more.
    alike = [each for each in columns if _may_hold_time(each) and _is_like(each, _YEAR)]
    return min(alike, key=lambda each: len(set(each.sample))).index if alike else None


def _small(columns: list[Column]) -> list[int]:
    return [each.index for each in columns if _may_hold_time(each) and _is_like(each, _SMALL)][:_MOST_UNNAMED_PARTS]


def _named_day(columns: list[Column]) -> list[int]:
    """The columns that are named as year, month and day."""
    year, month = _year(columns), _named(columns, vocabulary.MONTH, rf"{_SMALL}|\pL+")
    # 'day' goes with them before 'onset' or 'date' does.
    plainest_first = sorted(columns, key=lambda each: not words(each.name) <= vocabulary.DAY)
    day = _named(plainest_first, vocabulary.DAY | vocabulary.DATE, _SMALL, vocabulary.MONTH)
    return [] if year is None or month is None or day is None else [year, month, day]


def _parts(sheet: Sheet, columns: list[Column], read: ReadSettings) -> list[int]:
    """The columns of year, month and day, or of year and week: by their names, or else by how they run."""
    if (year := _year(columns)) is None:
        return []
    if named := _named_day(columns):
        return named
    small = _small(columns)
    for month_and_day in permutations(small, 2):
        numbers = {"year": sheet.cells(year).numbers()} | {
            part: sheet.cells(index).numbers() for part, index in zip(("month", "day"), month_and_day, strict=True)
        }
        days = pd.to_datetime(pd.DataFrame(numbers), errors="coerce")
        if days.notna().mean() > 0.98 and _runs_on(days.dropna().to_numpy("datetime64[D]").astype(float), 14):
            return [year, *month_and_day]
    week = _named(columns, vocabulary.WEEK, rf"[Ww]?{_SMALL}", vocabulary.YEAR)
    for index in small if week is None else ():
        weeks, is_named = sheet.cells(index).numbers(), names_weeks(sheet.names[index])
        is_told = is_named or np.nanmax(weeks) > 31 or _said_weekly(read)
        if is_told and _are_weeks(sheet.cells(year).numbers(), weeks, evenly=not is_named):
            week = index
    return [] if week is None else [year, week]


def _said_weekly(read: ReadSettings) -> bool:
    return read.cadence == "weekly" or read.weeks is not None


def _runs_on(periods: Floats, fewest: int, evenly: bool = True) -> bool:
    """Whether these numbers nearly always follow one another and, unlike counts, each has as many rows."""
    distinct, rows = np.unique(periods, return_counts=True)
    if len(distinct) < fewest:
        return False
    return bool((np.diff(distinct) <= 1).mean() >= 0.8 and (not evenly or (np.diff(rows) == 0).mean() >= 0.8))


def _are_weeks(years: Floats, weeks: Floats, evenly: bool) -> bool:
    known = ~np.isnan(years + weeks)
    years, weeks = years[known], weeks[known]
    if not len(weeks) or weeks.min() < 1 or weeks.max() > 53:
        return False
    # Months and days start again long before 52.
    finished = pd.Series(weeks).groupby(years).max().iloc[:-1]
    return bool((finished > 31).all()) and _runs_on(years * 52 + weeks, 2, evenly)


def _check_calendar_years(sheet: Sheet, year: int, week: int) -> None:
    years, weeks = sheet.cells(year).numbers(), sheet.cells(week).numbers()
    years = own_years(years, weeks)
    wraps = (weeks[:-1] >= 52) & (weeks[1:] == 1) & (years[:-1] == years[1:])
    in_order = np.isin(np.diff(weeks), (0, 1)).mean() > 0.8 if len(weeks) > 1 else False
    if wraps.any() and in_order and not (weeks[: np.argmax(wraps)][years[: np.argmax(wraps)] == years[0]] < 20).any():
        raise InputError(
            f"row {sheet.rows[np.argmax(wraps) + 1]} starts again at week 1, but {sheet.label(year)} stays the same. "
            "It seems to hold seasons: give each week its calendar year."
        )


def _holds_weeks(sheet: Sheet, column: Column, columns: list[Column], read: ReadSettings) -> bool:
    if not _may_hold_time(column) or column.says(vocabulary.MONTH) or not _is_like(column, _YEAR_AND_NUMBER):
        return False
    if LONGER_PERIOD.fullmatch(column.sample[0]) or labels_days(sheet, column, columns):
        return False
    cells = sheet.cells(column.index)
    years, weeks = cells.texts.to_pandas().str.extract(_YEAR_AND_NUMBER).astype(float).to_numpy().T
    if not _are_weeks(years, weeks, evenly=False):
        return False
    # 202309 could be September, and 200314 the 14th of March 2020.
    could_be_days = 12 < np.nanmax(weeks) <= 31 and 1 <= np.nanmax(years) % 100 <= 12
    if (np.nanmax(weeks) <= 12 or could_be_days) and not _said_weekly(read):
        refuse_longer_periods([each for each in columns if each.content is Content.TEXT])
        raise Question(
            f"'{column.name}' holds values such as '{column.sample[0]}', which could be weeks or "
            + ("days. Write days as 2026-04-26." if could_be_days else "months, and monthly counts give no Rt."),
            [Answer({"cadence": "weekly"}, "they are weeks")],
        )
    return True


def _joined(sheet: Sheet, parts: list[int]) -> Sheet:
    if len(parts) == 2:
        _check_calendar_years(sheet, *parts)
    cells = [sheet.cells(part) for part in parts]
    texts = [pc.replace_substring_regex(each.texts, r"^[Ww]|\.0$", "").take(each.codes) for each in cells]
    return _replaced(sheet, parts, pc.binary_join_element_wise(*texts, "-W" if len(parts) == 2 else "-"))


def _replaced(sheet: Sheet, parts: list[int], dates: pa.Array) -> Sheet:
    rest = [index for index in range(len(sheet.names)) if index not in parts]
    return replace(
        sheet,
        names=[" + ".join(sheet.names[index] for index in parts), *(sheet.names[index] for index in rest)],
        columns=[dates, *(sheet.columns[index] for index in rest)],
        assembled=True,
    )
