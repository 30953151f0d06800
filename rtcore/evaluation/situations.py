"""Simulated outbreaks in the situations that mislead on the newest day: holidays, late reports, few cases."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from rtcore.arrays import Floats
from rtcore.data.counts import Counts, Region
from rtcore.models.discretise import gamma_pmf, shifted_gamma_pmf
from rtcore.models.simulate import Reporting, Transmission, simulate

_MONDAY_TO_SUNDAY = np.array([1.2, 1.15, 1.1, 1.1, 1.05, 0.75, 0.65])
_A_WEDNESDAY = dt.date(2026, 3, 18)
_COVID, _FLU, _MEASLES, _EBOLA = (4.7, 2.9), (3.0, 1.5), (11.7, 2.0), (15.3, 9.3)


@dataclass(frozen=True)
class Trial:
    counts: Counts
    rt: Floats
    """The truth, on each day up to the last."""
    final_week: float = np.nan
    """What the newest week's count will come to, where it is still filling in."""
    next_fortnight: float = np.nan
    """The count of the 14 days to come, where the forecast is scored."""


@dataclass(frozen=True)
class Situation:
    make: Callable[[Generator], Trial]
    remedy: Mapping[str, Any] = field(default_factory=dict)
    """The settings that tell rtflow of it."""
    disease: Mapping[str, Any] = field(default_factory=dict)
    """The settings that it is always run with."""


def _reports(
    rt: Floats, first: float, rng: Generator, end: dt.date = _A_WEDNESDAY, generation: tuple[float, float] = _COVID,
    delay: Floats | None = None, k: float = np.inf,
) -> Floats:  # fmt: skip
    """With weekday effects and overdispersion."""
    weekdays = _MONDAY_TO_SUNDAY[pd.date_range(end=end, periods=len(rt)).day_of_week[:7]]
    reporting = Reporting(np.ones(1) if delay is None else delay, tuple(weekdays), size=60)
    return simulate(rt, Transmission(shifted_gamma_pmf(*generation), first, k), reporting, rng).reports


def _trial(reports: Floats, rt: Floats, end: dt.date = _A_WEDNESDAY, period: int = 1, **columns: Floats) -> Trial:
    dates = pd.date_range(end=end, periods=len(reports), freq=f"{period}D")
    table = pd.DataFrame({"region": "all", "date": dates, "count": np.rint(reports), **columns})
    return Trial(Counts(table, {"all": Region("all", "all")}, period_days=period), rt)


def _steady(rt: float, rng: Generator, end: dt.date = _A_WEDNESDAY) -> tuple[Floats, Floats]:
    path = np.full(70, rt)
    return _reports(path, 50 if rt > 1 else 4500, rng, end), path


def _scaled(rt: float, newest_last: list[float]) -> Callable[[Generator], Trial]:
    def make(rng: Generator) -> Trial:
        reports, path = _steady(rt, rng)
        return _trial(reports * np.append(np.ones(len(path) - len(newest_last)), newest_last), path)

    return make


def _holiday(rt: float, end: dt.date, shares: list[float], days_after: int) -> Callable[[Generator], Trial]:
    """The days of a dip, and then any days that make up for it."""

    def make(rng: Generator) -> Trial:
        reports, path = _steady(rt, rng, end)
        dip = slice(len(path) - days_after - len(shares), len(path) - days_after)
        held = reports[dip] * (1 - np.array(shares))
        reports[dip] -= held
        reports[dip.stop :] += held.sum() / max(days_after, 1)
        return _trial(reports, path, end)

    return make


def _arrivals(reports: Floats, delays: list[Floats], rng: Generator) -> pd.DataFrame:
    """Each day's cases by the day on which they arrive, up to the last day."""
    dates = pd.date_range(end=_A_WEDNESDAY, periods=len(reports))
    rows = [
        (date, float(count), date + pd.Timedelta(days=lag))
        for date, cases, delay in zip(dates, reports, delays, strict=True)
        for lag, count in enumerate(rng.multinomial(int(cases), delay / delay.sum()))
        if count
    ]
    table = pd.DataFrame(rows, columns=["date", "count", "vintage"]).assign(region="all")
    return table[table["vintage"] <= dates[-1]]


def _line_list(rng: Generator) -> Trial:
    rt = np.full(44, 1.4)
    table = _arrivals(_reports(rt, 5, rng), [gamma_pmf(4, 2.5)] * len(rt), rng)
    return Trial(Counts(table, {"all": Region("all", "all")}, additive=True), rt)


def _slower_vintages(rng: Generator) -> Trial:
    """A copy a week, and a delay that doubled 12 days ago."""
    reports, rt = _steady(1.2, rng)
    arrivals = Counts(
        _arrivals(reports, [gamma_pmf(2, 1.5)] * 58 + [gamma_pmf(4, 3)] * 12, rng),
        {"all": Region("all", "all")},
        additive=True,
    )
    days = pd.date_range(end=_A_WEDNESDAY, periods=7, freq="7D")
    table = pd.concat([arrivals.as_of(day.date()).table.assign(vintage=day) for day in days])
    return Trial(replace(arrivals, table=table, additive=False), rt)


def _weekly(rt: Floats, first: float, newest_share: float = 1) -> Callable[[Generator], Trial]:
    def make(rng: Generator) -> Trial:
        weeks = _reports(rt, first, rng, generation=_FLU).reshape(-1, 7).sum(axis=1)
        weeks[-1] *= newest_share
        return _trial(weeks, rt, period=7)

    return make


def _lockdown(rng: Generator) -> Trial:
    rt = np.append(np.full(35, 2.0), np.full(7, 0.7))
    return _trial(_reports(rt, 5, rng, delay=gamma_pmf(8, 4)), rt)


def _new_outbreak(rt: float, days: int, generation: tuple[float, float]) -> Callable[[Generator], Trial]:
    """From a few index cases. One that has not reached 10 cases, or has passed 100, is drawn again."""

    def make(rng: Generator) -> Trial:
        path = np.full(days, rt)
        while True:
            transmission = Transmission(shifted_gamma_pmf(*generation), int(rng.integers(2, 6)), from_index_cases=True)
            outbreak = simulate(path, transmission, Reporting(np.ones(1)), rng)
            # Every case is found in half of them; in the others, reports are noisy too.
            reports = outbreak.infections if rng.random() < 0.5 else outbreak.reports
            if reports[0] and 10 <= reports.sum() < 100:
                return _trial(reports, path)

    return make


def _superspreading(rt: float, first: float) -> Callable[[Generator], Trial]:
    def make(rng: Generator) -> Trial:
        path = np.full(60, rt)
        while (reports := _reports(path, first, rng, k=0.1))[-7:].sum() < 10:
            pass
        return _trial(reports, path)

    return make


def _uncertain_generation(rng: Generator) -> Trial:
    rt = np.full(40, 1.6)
    return _trial(_reports(rt, 20, rng, generation=(rng.uniform(3.7, 5.7), 2.9)), rt)


def _imports(rng: Generator) -> Trial:
    imported, generation = rng.poisson(3 * np.exp(0.035 * np.arange(70))).astype(float), shifted_gamma_pmf(*_COVID)
    cases = imported.copy()
    for day in range(1, len(cases)):
        cases[day] += rng.poisson(0.6 * np.convolve(cases[:day], generation)[day])
    return _trial(cases, np.full(70, 0.6), imported=imported)


def _unlabelled_imports(rng: Generator) -> Trial:
    trial = _imports(rng)
    return replace(trial, counts=replace(trial.counts, table=trial.counts.table.drop(columns="imported")))


def _shortening_generation(rng: Generator) -> Trial:
    rt = np.full(30, 1.4)
    before = _reports(rt, 10, rng, _A_WEDNESDAY - dt.timedelta(30))
    return _trial(np.append(before, _reports(rt, before[-7:].mean() * 1.35, rng, generation=(3.2, 2))), np.tile(rt, 2))


_GERMANY, _STEP = {"holidays": "DE"}, {"reporting_changes": ["2026-03-14"]}
_CHRISTMAS, _EASTER = [0.7, 0.35, 0.5], [0.6, 0.8, 0.7, 0.45]

SITUATIONS = {
    "clean_growth": Situation(_scaled(1.2, [])),
    "clean_decline": Situation(_scaled(0.85, [])),
    "clean_weekly": Situation(_weekly(np.full(126, 1.12), 25), disease={"generation": _FLU}),
    "christmas_26": Situation(_holiday(1.2, dt.date(2025, 12, 26), _CHRISTMAS, 0), _GERMANY),
    "easter_monday": Situation(_holiday(1.2, dt.date(2026, 4, 6), _EASTER, 0), _GERMANY),
    "christmas_catchup": Situation(_holiday(0.85, dt.date(2025, 12, 31), [*_CHRISTMAS, 0.8, 0.8], 3), _GERMANY),
    "easter_catchup": Situation(_holiday(0.85, dt.date(2026, 4, 9), _EASTER, 3), _GERMANY),
    "linelist_onsets": Situation(_line_list),
    "editions_slower": Situation(_slower_vintages),
    "truncated": Situation(_scaled(1.2, [0.95, 0.8, 0.45, 0.2]), {"completeness": [0.2, 0.45, 0.8, 0.95]}),
    "flu_half_week": Situation(_weekly(np.full(126, 1.12), 25, 0.5), {"completeness": [0.5]}, {"generation": _FLU}),
    "fault_zero": Situation(_scaled(1.2, [0, 1])),
    "testing_doubles_5": Situation(_scaled(0.85, [2] * 5), _STEP),
    "testing_halves_5": Situation(_scaled(1.2, [0.5] * 5), _STEP),
    "lockdown_delay_7": Situation(_lockdown, {"breakpoints": ["2026-03-12"]}, {"delay": (8, 4)}),
    "surge_weekly_3": Situation(_weekly(np.append(np.ones(74), np.full(10, 3.0)), 100), disease={"generation": _FLU}),
    "small_covid_14d": Situation(_new_outbreak(2, 14, _COVID)),
    "measles_30d": Situation(_new_outbreak(3, 30, _MEASLES), disease={"generation": _MEASLES}),
    "measles_r6": Situation(_new_outbreak(6, 28, _MEASLES), disease={"generation": _MEASLES}),
    "ebola_40d": Situation(_new_outbreak(2, 40, _EBOLA), disease={"generation": _EBOLA}),
    "superspread_flat": Situation(_superspreading(1, 60), {"offspring_dispersion": 0.1}),
    "superspread_up": Situation(_superspreading(1.15, 20), {"offspring_dispersion": 0.1}),
    "uncertain_gi": Situation(_uncertain_generation, {"generation": (*_COVID, 0.6)}),
    "imports_labelled": Situation(_imports),
    "imports_unlabelled": Situation(_unlabelled_imports),
    "gi_shortens": Situation(_shortening_generation),
}
