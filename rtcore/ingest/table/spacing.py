"""Decide what period each report covers, and which of its days dates it.

Each function takes reports sorted by vintage, region and day.
"""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.date_columns import other_days
from rtcore.ingest.table.months import monthly
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Mask, listed
from rtcore.ingest.table.vintages import newest_of
from rtcore.ingest.table.vocabulary import fold, has
from rtcore.ingest.table.weeks import start_their_weeks
from rtcore.settings.reading import ReadSettings, option

_LONGEST_CARRIED_DAYS = 21


def steps_of(reports: pd.DataFrame, column: str) -> Floats:
    """The change from each region's previous report; NaN at its first."""
    steps = np.diff(reports[column].to_numpy(dtype=float), prepend=np.nan)
    for series in (key for key in ("region", "site", "vintage") if key in reports):
        steps[1:][np.diff(reports[series].to_numpy()) != 0] = np.nan
    return steps


def read_period(reports: pd.DataFrame, table: Table, cumulative: bool, read: ReadSettings) -> tuple[pd.DataFrame, int]:
    """The reports that cover a week at most, and 7 if each covers a week, or else 1."""
    if read.kind.is_sampled and not (read.cadence or table.dates.end_weeks):
        return reports, 1
    if not cumulative and table.layout.shape != "line-list" and read.missing_days != "carried":
        reports = _without(reports, _cover_longer_periods(reports), table)
    newest = newest_of(reports, table.layout.additive)
    steps = steps_of(newest, "day")
    steps = steps[~np.isnan(steps)]
    if read.cadence == "weekly" and (steps < 4).any():
        raise InputError(f"{option('cadence')} is weekly, but some dates are {steps.min():.0f} days apart.")
    if read.cadence:
        return reports, 7 if read.cadence == "weekly" else 1
    is_weekly = table.dates.end_weeks or _are_weeks_apart(newest, steps, cumulative, read)
    table.sheet.notes.append(f"Reports are {'weekly' if is_weekly else 'daily'} (--cadence).")
    return reports, 7 if is_weekly else 1


def _are_weeks_apart(reports: pd.DataFrame, steps: Floats, cumulative: bool, read: ReadSettings) -> bool:
    if not len(steps):
        return False
    if steps.min() > 7 and not cumulative and not read.missing_days:
        raise _too_far_apart(reports)
    # A few sporadic cases can fall a week apart by chance.
    is_sporadic = read.missing_days == "zero" and not cumulative
    if is_sporadic and (reports["day"].nunique() < 5 or (reports["day"] % 7).nunique() > 1):
        return False
    # A holiday moves a weekly report by a day or two.
    usual = np.quantile(steps, 0.5, method="lower")
    return bool((usual == 7 and steps.min() >= 4) or (steps.min() == 7 and not (steps % 7).any()))


def without_long_spans(reports: pd.DataFrame, table: Table, read: ReadSettings) -> pd.DataFrame:
    """Without the rows whose own first and last days show that they cover more than the others' week."""
    if table.layout.start is None or table.layout.shape == "line-list" or read.missing_days == "carried":
        return reports
    lengths = table.dates.days - other_days(table.sheet, table.layout.start, table.dates.settled(read))
    longer = (lengths > np.timedelta64(9, "D"))[reports["row"].to_numpy()]
    return reports if longer.all() else _without(reports, longer, table)


def _without(reports: pd.DataFrame, longer: Mask, table: Table) -> pd.DataFrame:
    if longer.all():
        raise _too_far_apart(reports)
    if longer.any():
        regions = listed(table.places.ids[code] for code in reports["region"][longer].unique())
        table.sheet.notes.append(
            f"Warning: {longer.sum():,} rows of {regions} are monthly, or otherwise cover more than a week. "
            "They are left out, as rtflow reads daily or weekly counts."
        )
    return reports[~longer]


def _too_far_apart(reports: pd.DataFrame) -> InputError:
    usual = np.nanmedian(steps_of(reports, "day"))
    if 30 <= usual <= 31:
        return monthly("its dates are a month apart")
    carried = Answer({"missing_days": "carried"}, "each count covers the days since the last")
    cause = f"its dates are about {usual:.0f} days apart, and rtflow reads daily or weekly counts."
    return Question(cause, [carried] if usual <= _LONGEST_CARRIED_DAYS else [])


def _cover_longer_periods(reports: pd.DataFrame) -> Mask:
    """The reports that go by the fortnight, month or year, whatever the others do."""
    steps, days = steps_of(reports, "day"), reports["day"].to_numpy()
    if not (steps > 7).any() and np.nanmedian(np.append(steps, 1)) < 7:
        return np.zeros(len(days), dtype=bool)
    series = np.cumsum(np.isnan(steps))
    of_month, next_of_month = (pd.DatetimeIndex((days + ahead).astype("datetime64[D]")).day for ahead in (0, 1))
    place = np.where(next_of_month == 1, 0, of_month)
    by_calendar = (steps >= 28) & (np.diff(place, prepend=-1) == 0)
    # Three steps running, or a whole series, are not chance.
    run = np.cumsum(~by_calendar)
    in_run = np.bincount(run)[run]
    is_whole = (in_run == np.bincount(series)[series]) & (in_run > 1) & (place <= 1)
    longer = (in_run > 3) | is_whole
    spans = pd.Series(steps).groupby(series).agg(["min", "max", "count"]).reindex(series)
    longer |= ((spans["min"] >= 13) & (spans["max"] - spans["min"] <= 3) & (spans["count"] >= 4)).to_numpy()
    # Monthly rows beside the same region's weekly ones.
    off_week = (days % 7 != np.argmax(np.bincount(days % 7))) & ~longer
    if 3 <= off_week.sum() < 0.3 * len(days) and len(set(place[off_week])) == 1 and place[off_week][0] <= 1:
        longer |= off_week
    return np.asarray(longer)


def read_week_date(reports: pd.DataFrame, table: Table, read: ReadSettings) -> str | None:
    """Whether a weekly count's date is its week's `start` or `end`. None where the table spells out its weeks."""
    if table.dates.end_weeks:
        return None
    if read.week_date or table.layout.start is not None:
        return read.week_date
    header = "" if table.layout.date is None else table.sheet.names[table.layout.date]
    days = newest_of(reports, table.layout.additive)["day"].to_numpy().astype("datetime64[D]")
    are_mondays = has(header, vocabulary.WEEK) and np.is_busday(days, weekmask="Mon").all()
    says_start = has(header, vocabulary.START) or fold(header).endswith("week of")
    starts = not has(header, vocabulary.END) and (says_start or are_mondays or _are_first_days(table))
    table.sheet.notes.append(
        f"Each date is taken as the {'first' if starts else 'last'} day of its week (--week-date)."
    )
    return "start" if starts else "end"


def _are_first_days(table: Table) -> bool:
    """Whether a column of week numbers shows that the dates start those weeks."""
    if table.layout.date is None:
        return False
    numbered = (each for each in table.columns if each.says(vocabulary.WEEK) and each.index not in table.layout.columns)
    return any(start_their_weeks(table.dates.days, table.sheet.cells(each.index)) for each in numbered)
