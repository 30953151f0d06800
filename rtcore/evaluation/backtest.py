"""`renewal`'s forecasts from past dates, scored against the reports that followed."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from rtcore.cores import one_blas_thread, usable_cores
from rtcore.errors import InputError
from rtcore.evaluation.scores import LEVELS, scores
from rtcore.methods import method_named
from rtcore.methods.base import Forecast
from rtcore.pipeline.snapshot import check_regions, cut, take_snapshot
from rtcore.series import RegionSeries
from rtcore.settings.dataset import Dataset
from rtcore.sources.counts import Counts

FIRST_DAYS = 56
_BASELINE_WEEKS = 2
_QUANTILES = [f"q{level:g}" for level in LEVELS]
_COLUMNS = ["region", "weeks_ahead", "reported", "baseline", *_QUANTILES]


def as_of_dates(counts: Counts, every_days: int) -> list[dt.date]:
    """From eight weeks into the counts, and no earlier than the source's own history where it keeps one."""
    first, last = counts.table["date"].min() + pd.Timedelta(days=FIRST_DAYS), counts.table["date"].max()
    if "vintage" in counts.table:
        first = max(first, counts.table["vintage"].min())
    return [day.date() for day in pd.date_range(first, last - pd.Timedelta(days=1), freq=f"{every_days}D")]


def backtest(
    counts: Counts,
    dataset: Dataset,
    dates: Sequence[dt.date],
    regions: Sequence[str] = (),
    on_date: Callable[[dt.date], None] = lambda _day: None,
) -> pd.DataFrame:
    """A row for each forecast report that later arrived, covering the same days, and had a baseline."""
    check_regions(counts, regions, "--region")
    final = take_snapshot(replace(cut(counts, None), shares_reported={}), None, dataset).series
    renewal = method_named("renewal")

    def pairs(series: RegionSeries) -> list[list[object]]:
        forecast = renewal.estimate([series], dataset, [None])[0].forecast
        return list(_pairs(series, forecast, final[series.region])) if forecast else []

    rows: list[list[object]] = []
    with ThreadPoolExecutor(usable_cores()) as pool, one_blas_thread():
        for day in dates:
            on_date(day)
            then = take_snapshot(cut(counts, day), day, dataset).series
            wanted = [series for region, series in then.items() if region in (regions or final)]
            rows += [row for found in pool.map(pairs, wanted) for row in found]
    if not rows:
        raise InputError(f"No forecast met a later report: a backtest needs over {FIRST_DAYS} days of cases.")
    return pd.DataFrame(rows, columns=_COLUMNS)


def summarise(pairs: pd.DataFrame) -> pd.DataFrame:
    """By weeks ahead. Scores and errors are in log(1 + cases), so that every region counts alike."""
    rows = []
    for weeks, group in pairs.groupby("weeks_ahead"):
        reported = group["reported"]
        misses = group[["q0.5", "baseline"]].sub(reported, axis=0).abs().sum()
        rows.append(
            {"weeks_ahead": weeks, "reports": len(group)}
            | scores(np.log1p(group[_QUANTILES].to_numpy(float)), np.log1p(reported.to_numpy(float)))
            | {
                "baseline_error": float(np.mean(np.abs(np.log1p(group["baseline"]) - np.log1p(reported)))),
                "cases_missed_vs_baseline": misses["q0.5"] / misses["baseline"] if misses["baseline"] else np.nan,
            }
        )
    return pd.DataFrame(rows)


def _pairs(then: RegionSeries, forecast: Forecast, final: RegionSeries) -> Iterator[list[object]]:
    levels = np.searchsorted(forecast.levels, LEVELS)
    for date, covers, values in zip(forecast.dates, forecast.covers, forecast.values, strict=True):
        day, final_day = ((date.item() - series.start).days for series in (then, final))
        weeks_ahead = (day - then.days) // 7 + 1
        # "Same as last week": the newest like report on that weekday.
        alike = [day - 7 * (weeks_ahead + back) for back in range(_BASELINE_WEEKS)]
        baselines = [then.reports[earlier] for earlier in alike if earlier >= 0 and then.covers[earlier] == covers]
        if baselines and final_day < final.days and final.covers[final_day] == covers:
            yield [then.region, weeks_ahead, final.reports[final_day], baselines[0], *values[levels]]
