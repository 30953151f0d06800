"""Counts by the month or another long period, which are refused as such however it is written."""

import re

import numpy as np

from rtcore.arrays import Days
from rtcore.errors import InputError
from rtcore.ingest.table.sheet import Sheet
from rtcore.ingest.table.spellings import month_number, read_spelling
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import MONTH, Hint, fold

_YEAR, _MONTH = r"(?:19|20)\d\d", r"(?:0?[1-9]|1[0-2])"
LONGER_PERIOD = re.compile(rf"(?i){_YEAR}[- ]?(BiW\d\d?|(Nov)?Q[1-4]|(April|Nov)S[12]|\d\dB|April|July|Oct|Nov)")
"""Fortnights, quarters and the like, as DHIS2 and others write them."""


def refuse_longer_periods(columns: list[Column]) -> None:
    for column in (each for each in columns if each.sample):
        if (column.says(MONTH) and column.hint is Hint.BACKGROUND) or names_months(column.sample):
            raise monthly(f"'{column.name}' holds {column.examples}")
        if all(map(LONGER_PERIOD.fullmatch, column.sample)):
            raise InputError(
                f"each of its counts covers a fortnight or more ('{column.name}' holds {column.examples}). "
                "Rt needs daily or weekly counts."
            )


def labels_days(sheet: Sheet, column: Column, columns: list[Column]) -> bool:
    """Whether it only gives, on every row, the month or quarter of a date beside it."""
    periods = sheet.cells(column.index).to_numpy()
    dates = (sheet.cells(each.index).to_numpy() for each in columns if each.content is Content.DATES)
    return any(all(map(_falls_in, days, periods)) for days in dates)


def _falls_in(date: str, period: str) -> bool:
    spelling, found = read_spelling(date, "date"), re.fullmatch(rf"({_YEAR})[-/ ]?([MQ]?)(\d\d?)", period)
    if not spelling or not found:
        return False
    months = 3 if found[2] == "Q" else 1
    days = filter(None, (spelling.dmy, spelling.mdy, spelling.ymd))
    return any((day.year, (day.month - 1) // months + 1) == (int(found[1]), int(found[3])) for day in days)


def monthly(where: str) -> InputError:
    return InputError(f"its counts are monthly ({where}). Rt needs daily or weekly counts.")


def names_months(texts: list[str]) -> bool:
    """Whether nearly all are like 2022-01, 202201, 2022M01, 01/2022 or Jan 2022."""
    distinct = set(texts)
    return len(distinct) > 1 and sum(map(_is_month, distinct)) >= 0.8 * len(distinct)


def _is_month(text: str) -> bool:
    if re.fullmatch(rf"{_YEAR}([-/ M年]|(?=\d\d)){_MONTH}月?|{_MONTH}[-/.]{_YEAR}", text):
        return True
    named = re.fullmatch(rf"(?:{_YEAR} ?)?([^\W\d]+)(?: de)? ?({_YEAR}|\d\d)?", fold(text))
    return named is not None and month_number(named[1]) is not None


def fall_monthly(days: Days) -> bool:
    """Whether the dates are a month apart, and never closer."""
    steps = np.diff(np.unique(days[~np.isnat(days)])).astype(int)
    return len(steps) > 1 and steps.min() >= 28 and 30 <= np.median(steps) <= 31
