"""What the spacing of each region's dates tells: the period of a report, and what a missing row means.

Each function takes reports sorted by vintage, region and day.
"""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest import limits
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.months import monthly
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Mask
from rtcore.ingest.table.vocabulary import fold, has
from rtcore.settings.reading import ReadSettings, option

_LONGEST_CARRIED_DAYS = 21
_SMALL_COUNT = 3


def steps_of(reports: pd.DataFrame, column: str) -> Floats:
    """The change from each region's previous report; NaN at its first."""
    steps = np.diff(reports[column].to_numpy(dtype=float), prepend=np.nan)
    for series in (key for key in ("region", "site", "vintage") if key in reports):
        steps[1:][np.diff(reports[series].to_numpy()) != 0] = np.nan
    return steps


def period_days(reports: pd.DataFrame, whole_weeks: bool, cumulative: bool, read: ReadSettings) -> int:
    """7 where each count covers a week, and otherwise 1."""
    steps = steps_of(reports, "day")
    steps = steps[~np.isnan(steps)]
    if read.cadence == "weekly" and (steps < 4).any():
        raise InputError(f"{option('cadence')} is weekly, but some dates are {steps.min():.0f} days apart.")
    if read.cadence or whole_weeks or not len(steps):
        return 7 if read.cadence == "weekly" or (whole_weeks and not read.cadence) else 1
    usual = np.quantile(steps, 0.5, method="lower")
    # A holiday moves a weekly report by a day or two.
    if (usual == 7 and steps.min() >= 4) or (steps.min() == 7 and not (steps % 7).any()):
        return 7
    if steps.min() > 7 and not cumulative and not read.missing_days:
        raise too_far_apart(reports)
    return 1


def too_far_apart(reports: pd.DataFrame) -> InputError:
    usual = np.nanmedian(steps_of(reports, "day"))
    if 30 <= usual <= 31:
        return monthly("its dates are a month apart")
    carried = Answer({"missing_days": "carried"}, "each count covers the days since the last")
    cause = f"its dates are about {usual:.0f} days apart, and rtflow reads daily or weekly counts."
    return Question(cause, [carried] if usual <= _LONGEST_CARRIED_DAYS else [])


def cover_longer_periods(reports: pd.DataFrame) -> Mask:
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


def days_to_week_end(reports: pd.DataFrame, header: str, first_days: bool, read: ReadSettings, notes: list[str]) -> int:
    """How far a weekly count's date is from the last day of its week."""
    if read.week_date:
        return 6 if read.week_date == "start" else 0
    mondays = np.is_busday(reports["day"].to_numpy().astype("datetime64[D]"), weekmask="Mon").all()
    says_start = first_days or has(header, vocabulary.START) or fold(header).endswith("week of")
    starts = not has(header, vocabulary.END) and (says_start or (has(header, vocabulary.WEEK) and mondays))
    notes.append(f"Each date is taken as the {'first' if starts else 'last'} day of its week (--week-date).")
    return 6 if starts else 0


def count_missing(reports: pd.DataFrame, period_days: int) -> int:
    """How many reports are absent between each region's first and last."""
    return int(np.nansum(np.maximum(np.round(steps_of(reports, "day") / period_days) - 1, 0)))


def with_zeros(reports: pd.DataFrame, period_days: int, additive: bool = False) -> pd.DataFrame:
    """The reports, and a count of 0 for each region on every other date from the first to the last."""
    if "vintage" in reports and not additive:
        return pd.concat(
            [
                with_zeros(each.drop(columns="vintage"), period_days).assign(vintage=vintage)
                for vintage, each in reports.groupby("vintage")
            ]
        )
    last = reports["vintage" if additive else "day"].max()
    days = np.union1d(np.arange(reports["day"].min(), last + 1, period_days), reports["day"].unique())
    regions = np.sort(reports["region"].unique())
    limits.check_region_days(len(regions), len(days))
    zeros = pd.DataFrame({"region": regions.repeat(len(days)), "day": np.tile(days, len(regions))})
    # That a day has no cases so far is known on that day.
    return _with_rows(reports, zeros.assign(vintage=zeros["day"]) if additive else zeros)


def with_omitted_zeros(reports: pd.DataFrame, period_days: int) -> pd.DataFrame | None:
    """For a table that lists only the dates with cases: zeros where the counts round a gap are small.

    None for any other table. A region that falls silent at a high count has stopped reporting, and gets none.
    """
    count, day = reports["count"].to_numpy(), reports["day"].to_numpy()
    if "vintage" in reports or (count == 0).any() or (count == 1).sum() < 3:
        return None
    steps = steps_of(reports, "day")
    is_last = np.append(np.isnan(steps[1:]), True)
    until = np.where(is_last, day.max() + period_days, np.roll(day, -1))
    missing = np.maximum(np.round((until - day) / period_days).astype(int) - 1, 0)
    by_region = reports.groupby("region")["count"]
    recent = by_region.rolling(3, min_periods=1).median().to_numpy()
    small = np.where(is_last, np.minimum(count, recent), np.minimum(count, np.roll(count, -1))) <= _SMALL_COUNT
    small &= ~is_last | (recent <= 3 * _SMALL_COUNT)
    missing *= small | (by_region.transform("median").to_numpy() <= _SMALL_COUNT) & ~is_last
    if np.count_nonzero(missing) < 2:
        return None
    nth = np.arange(missing.sum()) - (np.cumsum(missing) - missing).repeat(missing) + 1
    zeros = {"region": reports["region"].to_numpy().repeat(missing), "day": day.repeat(missing) + nth * period_days}
    return _with_rows(reports, pd.DataFrame(zeros))


def _with_rows(reports: pd.DataFrame, zeros: pd.DataFrame) -> pd.DataFrame:
    keys = list(zeros.columns)
    every = pd.concat([reports, zeros.reindex(columns=reports.columns, fill_value=0)], ignore_index=True)
    return every.drop_duplicates(keys).sort_values(keys, ignore_index=True)
