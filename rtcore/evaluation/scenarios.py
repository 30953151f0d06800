"""Simulated outbreaks to score the methods on, most of which break an assumption of theirs."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.data.counts import Counts, Region
from rtcore.data.kernels import delay_pmf, generation_pmf
from rtcore.errors import InputError
from rtcore.models.discretise import gamma_pmf, mean_lag, shifted_gamma_pmf
from rtcore.models.simulate import NO_WEEKDAY_EFFECT, Outbreak, Reporting, Transmission, simulate
from rtcore.models.simulate_faults import held_over, with_backlog, with_dump
from rtcore.models.simulate_rt import random_rt
from rtcore.settings.model import ModelSettings

DATES = pd.date_range("2024-01-01", periods=203)
_FIRST_CASES = (15, 500)
_CASES_RANGE = (1, 1e7)
_MOST_TRIES = 200
_GRADUAL, _ABRUPT = ("waves", "walk", "ramps"), ("steps", "lockdowns")

Fault = Callable[[Floats, np.random.Generator], Floats]


def _dumps(reports: Floats, rng: np.random.Generator) -> Floats:
    """Two dumps of old cases, a week's backlog, and a holiday's false zero."""
    first, second, backlog, holiday = rng.choice(np.arange(20, len(reports)), 4, replace=False)
    for day in (first, second):
        reports = with_dump(reports, day, days_worth=rng.uniform(3, 15))
    reports = with_backlog(reports, backlog, days_held=7, share=rng.uniform(0.3, 0.7))
    reports[holiday] = 0
    return reports


def _drifting(reports: Floats, rng: np.random.Generator) -> Floats:
    """The share reported swings between a half and the whole, over months."""
    swing = np.sin(2 * np.pi * (np.arange(len(reports)) / rng.uniform(120, 400) + rng.random()))
    return np.asarray(rng.binomial(reports.astype(np.int64), 0.75 + swing / 4), dtype=float)


def _weekend_zeros(reports: Floats, _rng: np.random.Generator) -> Floats:
    return np.nan_to_num(held_over(reports, np.asarray(DATES.day_of_week >= 5)))


def _weekly_totals(reports: Floats, _rng: np.random.Generator) -> Floats:
    return held_over(reports, np.asarray(DATES.day_of_week != 6))


@dataclass(frozen=True)
class Scenario:
    shapes: tuple[str, ...] = _GRADUAL + _ABRUPT
    fault: Fault | None = None
    extra_delay_days: float = 0
    generation_error_days: float = 0
    """The most by which the true mean generation interval is off, either way."""
    period_days: int = 1
    first_cases: tuple[float, ...] = _FIRST_CASES
    noisy: tuple[bool, ...] = (False, True)


SCENARIOS = {
    "gradual changes": Scenario(_GRADUAL),
    "abrupt changes": Scenario(_ABRUPT),
    "wrong delay": Scenario(extra_delay_days=3),
    "dumps": Scenario(fault=_dumps),
    "weekend gaps": Scenario(fault=_weekend_zeros),
    "weekly totals": Scenario(fault=_weekly_totals, period_days=7),
    "quick waves": Scenario(("quick_waves",), first_cases=(100,), noisy=(False,)),
    "clean endings": Scenario(noisy=(False,)),
    "level waves": Scenario(("level_waves",), first_cases=(100,), noisy=(False,)),
    "wrong generation": Scenario(generation_error_days=1),
    "drifting ascertainment": Scenario(fault=_drifting),
}


def simulate_scenario(name: str, settings: ModelSettings, outbreaks: int, seed: int) -> tuple[Counts, pd.DataFrame]:
    """The counts, with a region for each outbreak, and the truth: `region`, `date` and `true_rt`."""
    scenario, delay = SCENARIOS[name], delay_pmf(settings.delay)
    if scenario.extra_delay_days:
        delay = np.convolve(delay, gamma_pmf(scenario.extra_delay_days, scenario.extra_delay_days))
    kinds, tables = list(product(scenario.first_cases, scenario.noisy)), []
    for number in range(outbreaks):
        rng = np.random.default_rng([seed, list(SCENARIOS).index(name), number])
        shape, (first_cases, noisy) = (
            scenario.shapes[number % len(scenario.shapes)],
            kinds[number // len(scenario.shapes) % len(kinds)],
        )
        generation = generation_pmf(settings.generation)
        if off := scenario.generation_error_days:
            mean, sd = settings.generation.moments()
            generation = shifted_gamma_pmf(max(mean + rng.uniform(-off, off), 1.5), sd)
        outbreak = _outbreak(shape, first_cases, noisy, generation, delay, rng)
        reports = scenario.fault(outbreak.reports, rng) if scenario.fault else outbreak.reports
        region = f"{shape}-{number + 1}"
        tables.append(pd.DataFrame({"region": region, "date": DATES, "count": reports, "true_rt": outbreak.rt}))
    table = pd.concat(tables, ignore_index=True)
    regions = {region: Region(region, region) for region in table["region"].unique()}
    counts = Counts(table[["region", "date", "count"]].dropna(), regions, period_days=scenario.period_days)
    return counts, table[["region", "date", "true_rt"]]


def _outbreak(
    shape: str, first_cases: float, noisy: bool, generation: Floats, delay: Floats, rng: np.random.Generator
) -> Outbreak:
    """A noisy one has weekday effects, overdispersed reports, unreported cases and superspreading."""
    ascertained, offspring_size, size = (0.3, 0.5, rng.uniform(8, 40)) if noisy else (1.0, np.inf, np.inf)
    weekdays = tuple(rng.lognormal(0, 0.25, 7)) if noisy else NO_WEEKDAY_EFFECT
    transmission = Transmission(generation, first_cases / ascertained, offspring_size)
    for _ in range(_MOST_TRIES):
        # Keeps the growth rates the same whatever the generation interval.
        rt = random_rt(shape, len(DATES), rng) ** min(mean_lag(generation) / 4.7, 1)
        outbreak = simulate(rt, transmission, Reporting(delay, weekdays, size, ascertained), rng)
        weekly = np.convolve(outbreak.infections * ascertained, np.ones(7) / 7, mode="valid")
        if _CASES_RANGE[0] <= weekly.min() and weekly.max() <= _CASES_RANGE[1]:
            return outbreak
    raise InputError("Every simulated outbreak died out or exploded: try another --generation.")
