"""Fit one scenario, and say what is doubtful about the result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtcore.models.sir import predict
from rtcore.models.sir.posterior import Posterior, Summary, fit
from rtcore.r0.scenario import Scenario

_DRAWS = 40_000
_POOR_NOISE = 0.5


@dataclass(frozen=True)
class Fit:
    scenario: Scenario
    summary: Summary
    draws: predict.Draws
    band: predict.Band
    course: predict.Course
    warnings: tuple[str, ...]


def fit_scenario(scenario: Scenario) -> Fit:
    seen, rng = scenario.seen, np.random.default_rng(0)
    posterior = fit(seen)
    draws = predict.draw(posterior, len(seen.times), _DRAWS, rng)
    warnings = [*scenario.warnings, *_doubts(posterior, draws)]
    if scenario.alternative:
        change, other = scenario.alternative
        warnings.append(f"With {change}, the same data give R0 {fit(other).summary.r0_mean:.1f}.")
    course = predict.course(posterior, seen.start, seen.times.max())
    return Fit(scenario, posterior.summary, draws, predict.band(draws, seen, rng), course, tuple(warnings))


def _doubts(posterior: Posterior, draws: predict.Draws) -> list[str]:
    noise = max(np.median(draws.noise_infected), np.median(draws.noise_removed))
    checks = {
        f"The SIR curve fits poorly, missing by a typical factor of {np.exp(noise):.2g}, so R0 is less "
        "certain than its interval suggests.": noise > _POOR_NOISE,
        "The posterior presses against R0 = 1, below which the prior allows nothing: R0 may well be lower.": (
            posterior.leans_on_one
        ),
        "The posterior touches the edge of the widest grid, so its summaries cannot be trusted.": (
            posterior.is_cut_off
        ),
        "The summaries were still moving on the finest grid, so they are approximate.": not posterior.settled,
    }
    return [doubt for doubt, applies in checks.items() if applies]


def warnings_of(fits: Sequence[Fit]) -> list[str]:
    return [f"{each.scenario.name}: {warning}" for each in fits for warning in each.warnings]


def summary_table(fits: Sequence[Fit]) -> pd.DataFrame:
    return pd.DataFrame([{"scenario": each.scenario.name, **each.summary._asdict()} for each in fits])


def full_table(fits: Sequence[Fit]) -> pd.DataFrame:
    """The summaries, with what follows from them and what they assume."""
    return summary_table(fits).assign(
        noise_infected=[each.draws.noise_infected.mean() for each in fits],
        noise_removed=[each.draws.noise_removed.mean() for each in fits],
        peak_time=[each.course.peak_time for each in fits],
        peak_share=[each.course.peak_share for each in fits],
        final_size=[each.course.final_size for each in fits],
        time_unit=[each.scenario.time_unit for each in fits],
        invented_rows=[each.scenario.invented_rows for each in fits],
        assumptions=[" ".join((each.scenario.assumptions, *each.warnings)) for each in fits],
    )


def inputs_table(fits: Sequence[Fit]) -> pd.DataFrame:
    """The rows that were fitted, after each scenario's starting state at time 0."""
    parts = []
    for scenario in (each.scenario for each in fits):
        seen = scenario.seen
        invented = np.zeros(len(seen.times), bool) if scenario.invented is None else scenario.invented
        columns = {
            "time": np.append(0, seen.times),
            "infected": np.append(seen.start.infected, seen.infected),
            "removed": np.append(seen.start.removed, seen.removed),
            "invented": np.append(scenario.invented is not None, invented),
        }
        parts.append(pd.DataFrame({"scenario": scenario.name, **columns}))
    return pd.concat(parts, ignore_index=True)
