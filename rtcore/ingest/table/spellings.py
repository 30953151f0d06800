"""The ways in which people write one date."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.vocabulary import fold, has, word_set
from rtcore.ingest.table.weeks import SYSTEMS, YearWeek, last_day

# In the syntax that Python and Arrow share.
TIME_OF_DAY = (
    r"(?i)(?:T|[\s,_]+(?:at )?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?|[πμ]\.?μ\.?)?"
    r" ?(?:Z|[A-Z]{3,4}\b)? ?(?:[+-]\d\d(?::?\d\d)?)?(?: ?[(\[].*)?|T\d{6}Z?$"
)

_MONTH_NAMES = [
    word_set(names)
    for names in (
        "january januar jänner janvier enero gennaio janeiro januari ιανουαρίου ιανουάριος",
        "february februar février febrero febbraio fevereiro februari φεβρουαρίου φεβρουάριος",
        "march märz mrz mars marzo março maart mrt μαρτίου μάρτιος",
        "april avril abril aprile απριλίου απρίλιος",
        "may mai mayo maggio maio mei μαΐου μάιος",
        "june juni juin junio giugno junho ιουνίου ιούνιος",
        "july juli juillet julio luglio julho ιουλίου ιούλιος",
        "august août agosto augustus αυγούστου αύγουστος",
        "september septembre septiembre settembre setembro σεπτεμβρίου σεπτέμβριος",
        "october oktober octobre octubre ottobre outubro οκτωβρίου οκτώβριος",
        "november novembre noviembre novembro νοεμβρίου νοέμβριος",
        "december dezember décembre diciembre dicembre dezembro δεκεμβρίου δεκέμβριος",
    )
]
_FILLERS = word_set(
    "st nd rd th of the de er x mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday "
    "thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag sonntag lundi "
    "mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado domingo "
    "δευτέρα τρίτη τετάρτη πέμπτη παρασκευή σάββατο κυριακή 年 月 日 년 월 일"
)
_WEEK = re.compile(r"(\d{4}) ?(?:w|wk|week|kw) ?(\d\d?)|(?:w|wk|week|kw) ?(\d\d?) (\d{4})")
EXCEL_EPOCH = dt.date(1899, 12, 30)
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_SIX_DAYS = dt.timedelta(days=6)
_YEARS = range(1700, 2250)


@dataclass(frozen=True)
class Spelling:
    """The day that a text means under each order of day, month and year; None where it is no real day."""

    dmy: dt.date | None
    mdy: dt.date | None
    ymd: dt.date | None
    form: str = "date"
    week: YearWeek | None = None
    """Set for a numbered week, whose last day depends on the system of weeks."""
    is_range: bool = False
    """Whether it is a week whose text shows its days."""
    seconds: int | None = None
    """Set for a Unix time."""


def _plain(day: dt.date | None, form: str = "date") -> Spelling:
    return Spelling(day, day, day, form)


@lru_cache(maxsize=2**15)
def read_spelling(text: str, header: str = "") -> Spelling | None:
    """None for what is not shaped like a date. Bare numbers are dates only under a `header` that says so."""
    if not 4 < len(text) < 80:
        return None
    if iso := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", text):
        return _plain(_day(*iso.groups()))
    if odata := re.fullmatch(r"\\?/Date\((-?\d{1,13})([+-]\d{1,4})?\)\\?/", text):
        return _unix(int(odata[1]) // 1000)
    if dhis2 := re.fullmatch(rf"((?:19|20)\d\d)({'|'.join(_WEEKDAYS)})W(\d\d?)", text):
        return _week_from(_WEEKDAYS.index(dhis2[2]), int(dhis2[1]), int(dhis2[3]))
    text = re.sub(TIME_OF_DAY, " ", text).strip()
    if week := _week(text, header):
        return week
    if number := re.fullmatch(r"(\d+)(?:[.,]\d+)?", text):
        return _serial(number[1], header)
    if found := re.fullmatch(r"(\d{4})-?W(\d\d)-?([1-7])", text):
        sunday = last_day((int(found[1]), int(found[2])), "iso") if int(found[1]) in _YEARS else None
        return _plain(sunday and sunday - dt.timedelta(days=7 - int(found[3])))
    if re.fullmatch(r"[+-]?\d{1,3}([., ]\d{2,3})*[., ]\d{3}([.,]\d+)?", text):
        return None
    parts = re.findall(r"\d+|[^\W\d]+", fold(text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal() and part not in _FILLERS]
    if len(numbers) == 3 and not words:
        return _numeric(numbers[0], numbers[1], numbers[2], dotted="." in text)
    if len(numbers) == 2 and len(words) == 1 and (month := month_number(words[0])):
        return _named(month, *numbers)
    return _week_range(text, words) if 2 <= len(numbers) <= 6 else None


def _week_range(text: str, words: list[str]) -> Spelling | None:
    """The last of seven days, as in 2025-01-27/2025-02-02, 27.01.-02.02.2025 or Jan 5-11, 2025."""
    for dash in re.finditer(r"[-–—/~_]| (?:to|bis|au|al?) ", text):
        left, right = text[: dash.start()].strip(), text[dash.end() :].strip()
        end = read_spelling(right, "date") or (read_spelling(f"{words[0]} {right}") if len(words) == 1 else None)
        if end is None or end.is_range or end.week:
            continue
        lasts = {order: getattr(end, order) for order in ("dmy", "mdy", "ymd")}
        days = [last if last and _spells(left, last - _SIX_DAYS, order) else None for order, last in lasts.items()]
        if any(days):
            return Spelling(days[0], days[1], days[2], end.form, is_range=True)
    return None


def _spells(text: str, day: dt.date, order: str) -> bool:
    """Whether the text is this day, perhaps without its year or month."""
    if whole := read_spelling(text, "date"):
        return bool(getattr(whole, order) == day)
    parts = [part for part in re.findall(r"\d+|[^\W\d]+", fold(text)) if part not in _FILLERS]
    numbers = [int(part) if part.isdecimal() else month_number(part) for part in parts]
    return numbers in ([day.day], [day.day, day.month], [day.month, day.day])


def is_date(text: str, header: str = "") -> bool:
    spelling = read_spelling(text, header)
    return spelling is not None and any((spelling.dmy, spelling.mdy, spelling.ymd))


def is_run_of_serials(header: list[str]) -> bool:
    """Whether a header holds a spreadsheet's numbers for successive days or weeks, and no column of dates."""
    serials = [int(name) for name in header if re.fullmatch(r"[34]\d{4}", name)]
    steps = {abs(later - earlier) for earlier, later in pairwise(serials)}
    has_dates = any(is_date(name) or has(name, vocabulary.DATE | vocabulary.WEEK) for name in header)
    return len(serials) > 3 and steps in ({1}, {7}) and not has_dates


def _day(year: str, month: str | int, day: str) -> dt.date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) > 68 else 2000)
    try:
        return dt.date(full_year, int(month), int(day)) if full_year in _YEARS else None
    except (ValueError, OverflowError):
        return None


def _numeric(first: str, second: str, third: str, dotted: bool) -> Spelling:
    if len(first) > 2:
        return _plain(_day(first, second, third))
    readings = _day(third, second, first), _day(third, first, second), _day(first, second, third)
    return Spelling(*readings, form="dotted" if dotted else "numeric")


def _named(month: int, first: str, second: str) -> Spelling:
    if len(first) > 2:
        return _plain(_day(first, month, second))
    usual = _day(second, month, first)
    return Spelling(usual, usual, _day(first, month, second) if len(second) <= 2 else usual)


def month_number(word: str) -> int | None:
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names)]
    return months[0] if len(months) == 1 and len(word) >= 3 else None


def _serial(digits: str, header: str) -> Spelling | None:
    if len(digits) in (8, 14) and digits.startswith(("19", "20")):
        return _plain(_day(digits[:4], digits[4:6], digits[6:8]))
    if not has(header, vocabulary.DATE | vocabulary.WEEK):
        return None
    if 20_000 <= int(digits) <= 80_000:
        return _plain(EXCEL_EPOCH + dt.timedelta(days=int(digits)), "excel")
    if len(digits) in (10, 13, 16, 19):
        return _unix(int(digits[:10]))
    return None


def _unix(seconds: int) -> Spelling:
    return replace(_plain(dt.date(1970, 1, 1) + dt.timedelta(seconds=seconds), "unix"), seconds=seconds)


def _week_from(weekday: int, year: int, number: int) -> Spelling:
    """One of DHIS2's weeks that start on another day than Monday. As in ISO's, 4 January is in the first."""
    fourth = dt.date(year, 1, 4)
    last = fourth + dt.timedelta(weeks=number - 1, days=6 - (fourth.weekday() - weekday) % 7)
    return replace(_plain(last if fourth <= last < dt.date(year + 1, 1, 4) else None), is_range=True)


def _week(text: str, header: str) -> Spelling | None:
    """A numbered week, as its last day."""
    found = _WEEK.fullmatch(fold(text))
    if not found and has(header, vocabulary.WEEK):
        found = re.fullmatch(r"(\d{4})(?:[-/_ ]|(?=\d\d))(\d\d?)|(\d\d?)[-/_ ](\d{4})", text)
    if not found:
        return None
    week, year = (int(part) for part in sorted(filter(None, found.groups()), key=len))
    # A week 53 may be written with the year in which it ends.
    years = [each for each in ([year, year - 1] if week == 53 else [year]) if each in _YEARS]
    day = next(filter(None, (last_day((each, week), system) for each in years for system in SYSTEMS)), None)
    return Spelling(day, day, day, "week", (year, week) if day else None)
