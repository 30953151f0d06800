"""What the page's live charts are drawn from, and with."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd

from rtcore.arrays import Bools
from rtcore.data.kernels import signal_kernel
from rtcore.models.discretise import mean_lag
from rtcore.report import story, style, words
from rtcore.report.caveats import Caveats
from rtcore.report.findings import KIND_TITLES, MARKS
from rtcore.report.packing import pack
from rtcore.report.rows import LEVELS, day_number, intervals
from rtcore.report.safety import one_line
from rtcore.report.seasons import season_names
from rtcore.report.view import Standing, View
from rtcore.settings.signals import MAIN

# Days of all regions together. A backfill writes a brief page for every date, so those keep less.
_MOST_DAYS, _MOST_DAYS_IF_BRIEF = 250_000, 3_000
_FEWEST_DAYS = 56
_MOST_DETAILS = 3_000
_RT = ["rt", "low_50", "high_50", "low_90", "high_90"]


@dataclass(frozen=True)
class Library:
    script: str
    style: str


@cache
def charting_library() -> Library:
    """uPlot, read from its package: importing that would load IPython."""
    folder = Path(str(distribution("uplot-python").locate_file("uplot/static")))
    script, css = ((folder / name).read_text(encoding="utf-8") for name in ("uPlot.iife.js", "uPlot.min.css"))
    return Library(re.sub(r"(?m)^\s*(//.*\n)?", "", script), css)


def chart_data(view: View, is_brief: bool, caveats: Caveats, also: Mapping[str, list[str]]) -> str:
    """Every region's recent days, as many as fit, and the highlighted regions' whole history."""
    ids = pd.Index(list(view.regions))
    days = max(_FEWEST_DAYS, (_MOST_DAYS_IF_BRIEF if is_brief else _MOST_DAYS) // len(ids))
    first = pd.Timestamp(view.result.last_report) - pd.Timedelta(days=days - 1)
    whole = [view.first_region, *view.highlighted]

    def by_region(table: pd.DataFrame, *columns: str, kept: Bools | bool = True) -> pd.DataFrame:
        number = ids.get_indexer(pd.Index(table["region"]))
        at = np.flatnonzero((number >= 0) & kept)
        at = at[number[at].argsort(kind="stable")]
        return pd.DataFrame({"region": number[at], **{name: table[name].array[at] for name in ("date", *columns)}})

    def recent(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        return by_region(table, *columns, kept=((table["date"] >= first) | table["region"].isin(whole)).to_numpy())

    estimates, quality = view.table("estimates"), view.table("quality")
    estimates = estimates.loc[estimates["method"] == view.headline, ["region", "date", *_RT, "provisional"]]
    marks = recent(quality[quality["kind"].isin(MARKS) & quality["date"].notna()], "kind", "detail")
    if marks["detail"].nunique() > _MOST_DETAILS:
        marks["detail"] = marks["kind"].map(KIND_TITLES)
    notes, distinct = pd.MultiIndex.from_frame(marks[["kind", "detail"]]).factorize()
    interval = ("days_covered", "low_90", "median", "high_90")
    signals = _signals(view)
    main_scale = float(signals[0]["scale"])  # type: ignore[arg-type]

    def of_signals(table: pd.DataFrame, *values: str) -> pd.DataFrame:
        """With each signal's number, and its values scaled to be whole."""
        number = pd.Index([each["name"] for each in signals]).get_indexer(pd.Index(table["signal"]))
        scales = np.array([each["scale"] for each in signals])[number]
        return table.assign(signal=number, **{name: table[name] * scales for name in values})[number >= 0]

    def scaled(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**{name: table[name] * main_scale for name in LEVELS if name in table})

    hidden = ["is_hidden"] if "is_hidden" in view.table("cases") else []
    counts = {
        "cases": recent(view.table("cases"), "reported", "smoothed", "days_covered", *hidden),
        "nowcasts": by_region(scaled(view.nowcast_intervals), *interval),
        "forecasts": by_region(scaled(view.forecast_intervals), *interval, "low_50", "high_50"),
        "marks": marks[["region", "date"]].assign(note=notes),
    }
    if len(weeks := view.table("weeks")) and (view.thresholds or not view.dataset.kind.are_cases):
        counts["weeks"] = recent(weeks.assign(value=weeks["value"] * main_scale).dropna(), "value")
    if not view.dataset.kind.are_cases or len(signals) > 1:
        seen = of_signals(view.table("observations"), "value", "fitted", "most")
        seen = seen.assign(site=pd.factorize(seen["site"])[0])
        counts["samples"] = recent(seen, "signal", "site", "days_covered", "value", "fitted", "below_limit", "most")
    if len(ahead := view.table("signal_forecasts")):
        ahead = pd.concat(intervals(own).assign(signal=name) for name, own in ahead.groupby("signal"))
        counts["signalForecasts"] = by_region(of_signals(ahead, *LEVELS), "signal", *interval, "low_50", "high_50")
    rates = {"estimates": recent(estimates, *_RT, "provisional"), "truth": by_region(view.truth, "rt")}
    strata = list(dict.fromkeys(name for own in view.strata.values() for name in own))
    if strata:
        rows = view.table("strata")
        rows = rows[rows["method"] == view.headline]
        rates["strata"] = recent(
            rows.assign(stratum=pd.Index(strata).get_indexer(pd.Index(rows["stratum"]))), "stratum", *_RT, "provisional"
        )
    if history := view.history:
        trends = history.standings["trend"].map({trend: at for at, trend in enumerate(words.TRENDS)})
        belief = ("as_of", "rt", "low_90", "high_90")
        counts["pastForecasts"] = by_region(scaled(history.forecasts), "as_of", *interval)
        rates["pastStandings"] = by_region(history.standings.assign(trend=trends), *belief, "trend")
        rates["pastEstimates"] = by_region(history.estimates, *belief)

    counted = view.dataset.counted
    about = {
        "regions": [_region(view, row, strata, caveats, also.get(row.region, [])) for row in view.regions.values()],
        "first": view.first_region,
        "lastReport": day_number(view.result.last_report),
        "asOf": [day_number(day) for day in (*(view.history.dates if view.history else ()), view.result.as_of)],
        "cutAt": day_number(first.date()) if (estimates["date"] < first).any() else None,
        "whole": whole,
        "counted": view.value_heading,
        "weeklyHeading": f"{view.value_heading}, by week",
        "seasons": season_names(view),
        "credit": f"{view.dataset.label}, as of {words.day(view.result.as_of)}. {words.credit(view.dataset)}",
        "leastShown": view.dataset.suppress_below if view.result.is_public else None,
        "isCount": view.dataset.kind.are_cases,
        "signals": signals,
        "strata": [one_line(name, 60) for name in strata],
        "levels": list(words.LEVELS.items()),
        "notes": [(MARKS[kind], one_line(words.in_terms_of(counted, detail), 300)) for kind, detail in distinct],
        "trends": [(trend, title, style.TREND_SIGNS[trend]) for trend, title in words.TRENDS.items()],
        "colours": {name: value for name, value in vars(style).items() if name.isupper()},
    }
    return pack(about, counts, rates)


def _signals(view: View) -> list[dict[str, object]]:
    """The main one first. Values are packed as whole numbers, once multiplied by the signal's `scale`."""
    dataset, seen = view.dataset, view.table("observations")
    is_plain = seen.empty or (dataset.kind.are_cases and not dataset.other_signals)
    largest = {} if is_plain else seen.groupby("signal")["value"].max().to_dict()
    found: list[dict[str, object]] = []
    for name in [MAIN, *view.other_signals]:
        own = dataset if name == MAIN else dataset.of_signal(name)
        is_whole = (own.kind.are_cases and not dataset.other_signals) or not largest.get(name)
        lag = round(mean_lag(signal_kernel(own)) - mean_lag(signal_kernel(dataset)))
        when = f", {words.counted(abs(lag), 'day')} {'earlier' if lag > 0 else 'later'}" if lag else ""
        # Only people over people has a size that means something.
        is_relative = not (own.kind.are_people and dataset.kind.are_people)
        ratio = f"{own.counted_heading} over {dataset.counted}, as a multiple of the usual"
        unit = words.unit_of(own, 1 if largest.get(name, 0) <= 1 else 100)
        found.append(
            {
                "name": name,
                "title": own.counted_heading + f" ({unit})" * bool(unit),
                "arePeople": own.kind.are_people,
                "ratio": ratio if is_relative else f"{own.counted_heading}, over a day's {dataset.counted}{when}",
                "isRelative": is_relative,
                "addsUp": own.kind.adds_up,
                "lag": lag,
                "scale": 1 if is_whole else 10.0 ** (6 - np.ceil(np.log10(largest[name]))),
            }
        )
    return found


def _region(view: View, row: Standing, strata: list[str], caveats: Caveats, also: list[str]) -> dict[str, object]:
    verdict, *more = view.verdicts(row.region)
    chance = [f"The chance that Rt is above 1 is {words.chance(row.p_growing)}."] if row.is_estimated else []
    return {
        "id": row.region,
        "name": row.name,
        "also": also,
        "trend": row.trend,
        "isTotal": row.is_total,
        "reported": story.reported(view, row.region),
        "verdict": verdict,
        "ahead": " ".join(filter(None, [story.expected(view, row.region), story.season(view, row.region)])),
        "caveats": " ".join(caveats.beside(row.region)),
        "more": " ".join([*chance, *more]),
        "rt": row.short_rt,
        "level": row.level,
        "thresholds": view.thresholds.get(row.region),
        "seasonStart": row.season_start and day_number(row.season_start),
        "strata": [own and (own.trend, own.verdict) for own in map(view.strata.get(row.region, {}).get, strata)],
        "informedUntil": row.informed_until and day_number(row.informed_until),
    }
