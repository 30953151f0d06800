"""A dataset's earlier forecasts and trends, scored against what has since been reported."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rtcore.report import reported
from rtcore.report.reported import KEYS
from rtcore.report.view import View

_COMPLETE_SHARE = 0.95
_TREND_DAYS = 14
_CALLS = {"growing": 1, "likely_growing": 1, "not_changing": 0, "likely_declining": -1, "declining": -1}
_CALL_NAMES = {1: "Growing or likely growing", 0: "Neither", -1: "Declining or likely declining"}
# Errors are shared between regions and between days, so only a gross shortfall says more than chance.
_RECENT_DAYS = 28
_FEWEST_RECENT_FORECASTS = 10
_LOWEST_COVERAGE_90 = 2 / 3


@dataclass(frozen=True)
class ForecastScore:
    weeks_ahead: int
    forecasts: int
    within_50: float
    within_90: float
    error: float | None
    """The medians' absolute errors, as a share of all that was reported."""
    baseline_error: float | None


@dataclass(frozen=True)
class TrendScore:
    call: str
    times: int
    rose: float


@dataclass(frozen=True)
class Comparison:
    """rtflow's score and the baseline's, on the same cases."""

    times: int
    own: float
    baseline: float


@dataclass(frozen=True)
class Scores:
    real_time: bool
    results: int
    first: dt.date
    last: dt.date
    forecasts: list[ForecastScore]
    trends: list[TrendScore]
    right: Comparison | None
    """The share of trends with a direction that proved right."""
    brier: Comparison | None


@dataclass(frozen=True)
class TrackRecord:
    groups: list[Scores] = field(default_factory=list)
    """Of the results published in real time, then of the backfilled ones."""
    warnings: list[str] = field(default_factory=list)


def score(view: View) -> TrackRecord:
    if view.history is None or view.history.predictions.empty:
        return TrackRecord()
    # Results from the same reports would count one prediction twice, and so would a total and its parts.
    made = view.history.predictions.drop_duplicates(["real_time", "kind", "newest", *KEYS], keep="last")
    is_total = made["region"].isin([row.region for row in view.ranked if row.is_total])
    made = made if is_total.all() else made[~is_total]
    signal = view.dataset.signal
    reports = _settled_reports(view, signal, since=made["newest"].min() - pd.Timedelta(days=7))
    forecasts = _judged_forecasts(made[made["kind"] == "forecast"], reports)
    trends = _judged_trends(made[made["kind"] == "trend"], reports, signal)
    groups = [
        _scores(real_time, *(rows[rows["real_time"] == real_time] for rows in (forecasts, trends)))
        for real_time in (True, False)
    ]
    return TrackRecord([group for group in groups if group], _warnings(forecasts, view.result.last_report))


def _settled_reports(view: View, signal: str, since: pd.Timestamp) -> pd.DataFrame:
    """Without those that are still filling in, against which every forecast would look too high."""
    table = view.table(reported.table_for(signal)[0])
    reports = reported.usable(table[table["date"] >= since], signal)[[*KEYS, "value"]]
    nowcasts, quality = view.table("nowcasts"), view.table("quality")
    unsettled = [quality.loc[quality["kind"].isin(["incomplete", "late_reports"]), ["region", "date"]]]
    if len(nowcasts):
        medians = nowcasts[nowcasts["quantile"].round(3) == 0.5]
        expected = medians[KEYS].assign(expected=medians["cases" if signal == "count" else "value"])
        both = reports.merge(expected, on=KEYS)
        unsettled.append(both.loc[both["value"] < _COMPLETE_SHARE * both["expected"], ["region", "date"]])
    days = pd.MultiIndex.from_frame(reports[["region", "date"]])
    return reports[~days.isin(pd.MultiIndex.from_frame(pd.concat(unsettled)))]


def _judged_forecasts(forecasts: pd.DataFrame, reports: pd.DataFrame) -> pd.DataFrame:
    rows = forecasts.merge(reports, on=KEYS)
    return rows.assign(
        weeks_ahead=((rows["date"] - rows["newest"]).dt.days.clip(lower=1) + 6) // 7,
        within_50=rows["value"].between(rows["low_50"], rows["high_50"]),
        within_90=rows["value"].between(rows["low_90"], rows["high_90"]),
    )


def _judged_trends(trends: pd.DataFrame, reports: pd.DataFrame, signal: str) -> pd.DataFrame:
    """`outcome` is the sign of the change from the newest week to the one 14 days later. Ties are left out."""
    ends = trends[["region"]].assign(date=trends["newest"])
    then, later = (reported.weekly_mean(reports, ends, days, signal) for days in (0, _TREND_DAYS))
    last = trends[["region"]].merge(reports.groupby("region", as_index=False)["date"].max(), how="left")["date"]
    is_due = (trends["newest"] + pd.Timedelta(days=_TREND_DAYS)).to_numpy() <= last.to_numpy()
    rows = trends.assign(outcome=np.sign(later - then), call=trends["trend"].map(_CALLS).astype(float))
    return rows[is_due & (rows["outcome"].abs() == 1)]


def _scores(real_time: bool, forecasts: pd.DataFrame, trends: pd.DataFrame) -> Scores | None:
    dates = pd.concat([forecasts["as_of"], trends["as_of"]])
    if dates.empty:
        return None
    by_call = {name: trends.loc[trends["call"] == call, "outcome"] for call, name in _CALL_NAMES.items()}
    return Scores(
        real_time=real_time,
        results=dates.nunique(),
        first=dates.min().date(),
        last=dates.max().date(),
        forecasts=[_forecast_score(rows) for _, rows in forecasts.groupby("weeks_ahead")],
        trends=[TrendScore(name, len(came), (came > 0).mean()) for name, came in by_call.items() if len(came)],
        right=_share_right(trends[trends["call"].abs() == 1]),
        brier=_brier(trends[trends["p_rise"].notna()]),
    )


def _forecast_score(rows: pd.DataFrame) -> ForecastScore:
    total = rows["value"].sum()
    error, baseline_error = ((rows["value"] - rows[name]).abs().sum() for name in ("median", "baseline"))
    return ForecastScore(
        weeks_ahead=int(rows["weeks_ahead"].iloc[0]),
        forecasts=len(rows),
        within_50=rows["within_50"].mean(),
        within_90=rows["within_90"].mean(),
        error=error / total if total else None,
        baseline_error=baseline_error / total if total else None,
    )


def _share_right(trends: pd.DataFrame) -> Comparison | None:
    if trends.empty:
        return None
    # Where the baseline has no direction it tosses a coin, and is half right.
    baseline = (1 + trends["baseline"].fillna(0) * trends["outcome"]) / 2
    return Comparison(len(trends), (trends["call"] == trends["outcome"]).mean(), baseline.mean())


def _brier(trends: pd.DataFrame) -> Comparison | None:
    """The baseline always says 50%."""
    if trends.empty:
        return None
    return Comparison(len(trends), ((trends["p_rise"] - (trends["outcome"] > 0)) ** 2).mean(), 0.25)


def _warnings(forecasts: pd.DataFrame, last_report: dt.date) -> list[str]:
    """Real-time forecasts decide, where there are enough of them."""
    recent = forecasts[forecasts["date"] > pd.Timestamp(last_report) - pd.Timedelta(days=_RECENT_DAYS)]
    for real_time, which in ((True, "published"), (False, "backfilled")):
        held = recent.loc[recent["real_time"] == real_time, "within_90"]
        if len(held) < _FEWEST_RECENT_FORECASTS:
            continue
        if held.mean() >= _LOWEST_COVERAGE_90:
            return []
        return [
            f"Recent forecasts were too confident. The 90% interval held in only {held.mean():.0%} of the "
            f"{len(held):,} {which} forecasts for the last {_RECENT_DAYS // 7} weeks of reports, so today's intervals "
            "may be too narrow as well."
        ]
    return []
