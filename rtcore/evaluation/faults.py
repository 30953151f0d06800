"""Simulated outbreaks whose newest reports or vintages are faulty, each in a way that real sources have been."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from rtcore.arrays import Floats
from rtcore.data.counts import Counts, Region
from rtcore.evaluation.situations import Situation, Trial
from rtcore.ingest.table import from_frame
from rtcore.models.discretise import gamma_pmf, shifted_gamma_pmf
from rtcore.models.simulate import Reporting, Transmission, simulate
from rtcore.settings.reading import ReadSettings

_DISEASE = {"generation": (4.7, 2.9), "delay": (5, 2.5)}
_GENERATION, _DELAY, _TO_REPORT = shifted_gamma_pmf(4.7, 2.9), gamma_pmf(5, 2.5), gamma_pmf(3, 2.5)
_A_SUNDAY, _EASTER_MONDAY = dt.date(2026, 3, 15), dt.date(2026, 4, 6)
_DAYS, _WEEKS, _VINTAGES = 70, 16, 35
_PEOPLE = 3000


def _daily(rt: float, first: float, rng: Generator, days: int = _DAYS) -> Floats:
    return simulate(np.full(days, rt), Transmission(_GENERATION, first), Reporting(_DELAY, size=100), rng).reports


def _weekly(rt: float, first: float, rng: Generator) -> Floats:
    return np.asarray(_daily(rt, first, rng, 7 * _WEEKS).reshape(-1, 7).sum(axis=1))


def _trial(rt: float, regions: Mapping[str, Floats], period: int = 1, cumulative: bool = False) -> Trial:
    """The first region is the one that is read."""
    wide = pd.DataFrame(
        regions, pd.date_range(end=_A_SUNDAY, periods=len(next(iter(regions.values()))), freq=f"{period}D")
    )
    table = wide.round().rename_axis(index="date", columns="region").unstack().rename("count").reset_index()  # type: ignore[call-overload]
    named = {name: Region(name, name, name == "Nation") for name in regions}
    return Trial(Counts(table, named, cumulative, period), np.array([rt]))


def _unassigned(rng: Generator) -> Trial:
    parts = {name: _weekly(1.12, first, rng) for name, first in zip("ABCDE", (8, 12, 16, 20, 10), strict=True)}
    share = np.append(np.full(_WEEKS - 1, 0.03), 0.01)
    return _trial(1.12, {"Nation": sum(parts.values()) * (1 + share), **parts}, 7)


def _outage(rng: Generator) -> Trial:
    reports = _daily(0.85, 5000, rng)
    reports[-5:] += reports[-10:-5].mean()
    reports[-10:-5] = 0
    return _trial(0.85, {"all": reports})


def _counted_twice(rng: Generator) -> Trial:
    weeks = _weekly(1.1, 15, rng)
    running = weeks.cumsum()
    running[-2] += weeks[-2]
    return _trial(1.1, {"all": running}, 7, cumulative=True)


def _one_short(rng: Generator) -> Trial:
    regions = {name: _weekly(1.12, rng.uniform(6, 15), rng) for name in "ABCDEFGH"}
    regions["A"][-1] *= 0.4
    return _trial(1.12, regions, 7)


def _all_short(rng: Generator) -> Trial:
    regions = {name: _weekly(1.12, rng.uniform(6, 15), rng) for name in "ABCDEFGH"}
    return _trial(1.12, {name: weeks * np.append(np.ones(_WEEKS - 1), 0.5) for name, weeks in regions.items()}, 7)


def _over(rng: Generator) -> Trial:
    rt = np.append(np.full(30, 1.7), np.zeros(24))
    reports = simulate(rt, Transmission(_GENERATION, 3), Reporting(_DELAY), rng).reports
    return _trial(0, {"all": reports.cumsum()}, cumulative=True)


def _cases(rt: float, first: float, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each case's day, and the day on which it is reported."""
    day = np.repeat(np.arange(_DAYS), _daily(rt, first, rng).astype(int))
    return day, day + rng.choice(len(_TO_REPORT), len(day), p=_TO_REPORT / _TO_REPORT.sum())


def _copies(
    rt: float, day: np.ndarray, dated: Callable[[int], np.ndarray], end: dt.date = _A_SUNDAY, every: int = 1
) -> Trial:
    """`dated` gives the days of the cases that a vintage holds."""
    dates = pd.date_range(end=end, periods=_DAYS)
    table = pd.concat(
        pd.DataFrame({"region": "all", "date": dates[: last + 1], "vintage": dates[last]}).assign(
            count=np.bincount(dated(last), minlength=last + 1).astype(float)
        )
        for last in range(_DAYS - 1, _DAYS - 1 - _VINTAGES, -every)[::-1]
    )
    return Trial(
        Counts(table, {"all": Region("all", "all")}), np.array([rt]), final_week=float(np.sum(day >= _DAYS - 7))
    )


def _batch(share: float) -> Callable[[Generator], Trial]:
    def make(rng: Generator) -> Trial:
        day, reported = _cases(0.9, 1200, rng)
        sent = _DAYS - rng.integers(1, 8)
        held = (rng.random(len(day)) < share) & (reported >= sent - _VINTAGES) & (reported < sent)
        return _copies(0.9, day, lambda last: day[np.where(held, sent, reported) <= last])

    return make


def _restated(rng: Generator) -> Trial:
    day, reported = _cases(1.15, 35, rng)
    return _copies(1.15, day, lambda last: (day if last >= _DAYS - 5 else reported)[reported <= last])


def _long_weekend(rng: Generator) -> Trial:
    day, reported = _cases(1.15, 25, rng)
    dates = pd.date_range(end=_EASTER_MONDAY, periods=_DAYS)
    open_days = np.append(np.flatnonzero(dates[:-4].day_of_week < 5), _DAYS)
    entered = open_days[np.searchsorted(open_days, np.minimum(reported, _DAYS))]
    return _copies(1.15, day, lambda last: day[entered <= last], _EASTER_MONDAY)


def _blank_onsets(rng: Generator) -> Trial:
    day, reported = _cases(1.15, 12, rng)
    dates, known = pd.date_range(end=_A_SUNDAY, periods=_DAYS), reported < _DAYS
    blank = (rng.random(len(day)) < 0.7) & (reported + rng.exponential(7, len(day)) >= _DAYS)
    table = pd.DataFrame({"onset_date": dates[day[known]].where(~blank[known]), "report_date": dates[reported[known]]})
    counts = from_frame(table.rename_axis("id").reset_index(), ReadSettings())
    return Trial(counts, np.array([1.15]), final_week=float(np.sum(day >= _DAYS - 7)))


def _with_effort(rt: float, period: int, effort: Floats) -> Callable[[Generator], Trial]:
    def make(rng: Generator) -> Trial:
        trial = _trial(rt, {"all": (_weekly(rt, 15, rng) if period > 1 else _daily(rt, 900, rng)) * effort}, period)
        return replace(trial, counts=replace(trial.counts, table=trial.counts.table.assign(denominator=effort)))

    return make


def _closed_population(rng: Generator) -> Trial:
    """Read on the day when a third of the people have been infected."""
    outbreak = simulate(
        np.full(3 * _DAYS, 2.2), Transmission(_GENERATION, 2, people=_PEOPLE), Reporting(_DELAY, size=100), rng
    )
    days = int(np.searchsorted(outbreak.infections.cumsum(), _PEOPLE / 3)) + 1
    trial = _trial(outbreak.rt[days - 1], {"all": outbreak.reports[:days]})
    return replace(trial, next_fortnight=outbreak.reports[days : days + 14].sum())


FAULTS = {
    name: Situation(make, disease=_DISEASE)
    for name, make in {
        "total_with_unassigned_cases": _unassigned,
        "one_off_batch": _batch(1 / 3),
        "small_batch": _batch(0.1),
        "source_changes_its_dating": _restated,
        "onsets_still_blank": _blank_onsets,
        "outage_then_slow_catch_up": _outage,
        "week_counted_twice": _counted_twice,
        "one_state_short": _one_short,
        "all_states_short": _all_short,
        "outbreak_is_over": _over,
        "fewer_hospitals_report": _with_effort(1.1, 7, np.append(np.full(_WEEKS - 2, 0.95), [0.75, 0.55])),
        "tests_ramp_up": _with_effort(0.9, 1, 4 ** np.interp(np.arange(_DAYS), [_DAYS - 29, _DAYS - 1], [0, 1])),
    }.items()
} | {
    "closed_for_a_long_weekend": Situation(_long_weekend, disease=_DISEASE | {"holidays": "DE"}),
    "closed_population": Situation(_closed_population, {"population": _PEOPLE, "immune": 0}, _DISEASE),
}
