"""Numbered weeks: ISO's run from Monday to Sunday, and MMWR's from Sunday to Saturday."""

import datetime as dt
import re
from collections.abc import Collection

import numpy as np
from epiweeks import Week

from rtcore.arrays import Days, Floats
from rtcore.ingest.table.sheet import Cells
from rtcore.ingest.table.vocabulary import EPI_WEEK, has, word_set
from rtcore.settings.reading import WeekSystem

YearWeek = tuple[int, int]

SYSTEMS: tuple[WeekSystem, ...] = ("iso", "mmwr")
_DESCRIBED = {"iso": "ISO weeks, each dated by its Sunday", "mmwr": "MMWR weeks, each dated by its Saturday"}


def last_day(week: YearWeek, system: WeekSystem) -> dt.date | None:
    """None for a week that the year lacks."""
    try:
        day: dt.date = Week(*week, system="iso" if system == "iso" else "cdc").enddate()
    except ValueError:
        return None
    return day


def own_years(years: Floats, weeks: Floats) -> Floats:
    """The year that each week belongs to, where one that straddles New Year is written with the calendar's."""
    starts = np.flatnonzero(np.diff(years * 100 + weeks, prepend=0))
    year, week = years[starts], weeks[starts]
    for way in (1, -1):
        if len(starts) > 2 and (np.diff(week) == way).mean() >= 0.8:
            gained, before, after = year - np.roll(year, way), np.roll(week, way), np.roll(week, -way)
            late = (week >= 52) & (gained == 1) & ((before == week - 1) | (before == week) & (after == 1))
            early = (week == 1) & (gained == 0) & (before >= 52) & (np.roll(year, -way) == year + 1) & (after <= 2)
            late[0 if way == 1 else -1] = False
            return np.repeat(year - late + early, np.diff(starts, append=len(years)))
    return years


def start_their_weeks(days: Days, numbers: Cells) -> bool:
    """Whether each date is the first day of the week whose number is beside it, and not the last by another system."""
    dates, rows = np.unique(days, return_index=True)
    found = [re.search(r"(\d\d?)(?:\.0)?$", text) for text in numbers.texts.take(numbers.codes[rows]).to_pylist()]
    pairs = [(day, int(each[1])) for day, each in zip(dates.tolist(), found, strict=True) if each]
    edges = []
    for system in ("iso", "cdc"):
        weeks = [(day, number, Week.fromdate(day, system)) for day, number in pairs]
        if sum(week.week == number for _, number, week in weeks) > 0.8 * len(weeks):
            edges.append({(day - week.startdate()).days for day, _, week in weeks})
    return {0} in edges and {6} not in edges


def infer_system(weeks: Collection[YearWeek], header: str, notes: list[str]) -> WeekSystem:
    system, reason = _by_evidence(weeks, header)
    doubt = ". If they are MMWR weeks, as the US CDC's are, give --weeks mmwr."
    notes.append(f"Weeks are {_DESCRIBED[system]}" + (f", as {reason} (--weeks)." if reason else doubt))
    return system


def _by_evidence(weeks: Collection[YearWeek], header: str) -> tuple[WeekSystem, str]:
    """The two differ in which years have a week 53."""
    if has(header, word_set("iso isoweek isoyear")):
        return "iso", "the header says"
    long_years = {year for year, number in weeks if number == 53}
    having = [each for each in SYSTEMS if all(last_day((year, 53), each) for year in long_years)]
    if len(having) == 1:
        return having[0], "only they have that week 53"
    if has(header, EPI_WEEK):
        return "mmwr", "the header says"
    short_years = {year for year, number in weeks if number == 52 and (year + 1, 1) in weeks} - long_years
    lacking = [each for each in SYSTEMS if not any(last_day((year, 53), each) for year in short_years)]
    return (lacking[0], "only they go from that week 52 to week 1") if len(lacking) == 1 else ("iso", "")
