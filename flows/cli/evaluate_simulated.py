"""`rtflow evaluate` on simulated outbreaks."""

import secrets

import pandas as pd

from flows.cli.terminal import tell
from rtcore.errors import InputError
from rtcore.evaluation.known_rt import RECENT_DAYS, SETTLING_DAYS, score_methods
from rtcore.evaluation.linked import score_pooling
from rtcore.evaluation.newest import SITUATIONS, score_situation
from rtcore.evaluation.scenarios import SCENARIOS, simulate_scenario
from rtcore.evaluation.signals import SIGNAL_SCENARIOS, score_signal
from rtcore.methods import method_named
from rtcore.settings.base import suggest
from rtcore.settings.dataset import Dataset

_GROUPS = {"known-rt": list(SCENARIOS)[:6], "newest-day": list(SITUATIONS), "signals": list(SIGNAL_SCENARIOS)}


def score_simulated(
    settings: Dataset, scenarios: tuple[str, ...], outbreaks: int | None, seed: int | None
) -> list[pd.DataFrame]:
    """A table for each kind of scenario that was asked for."""
    names = list(dict.fromkeys(name for given in scenarios or _GROUPS for name in _GROUPS.get(given, [given])))
    for name in set(names) - (known := {*SCENARIOS, *SITUATIONS, *SIGNAL_SCENARIOS, "linked"}):
        raise InputError(f"There is no scenario '{name}'. {suggest(name, [*known, *_GROUPS])}")
    seed, trials = secrets.randbelow(10**6) if seed is None else seed, outbreaks or 20
    tell(f"Simulating outbreaks. To repeat them: --seed {seed}")
    tell_assumptions(settings)
    known_rt, newest, signals, tables = {}, [], [], []
    for name in names:
        tell(f"Scoring: {name}")
        if name in SCENARIOS:
            # These outbreaks have nothing to do with each other.
            known_rt[name] = score_methods(
                *simulate_scenario(name, settings, trials, seed), settings.changed(pool=False)
            )
        elif name in SITUATIONS:
            newest.append(score_situation(name, trials, seed))
        elif name in SIGNAL_SCENARIOS:
            signals.append(score_signal(name, trials, seed))
    if known_rt:
        tell_how_to_read()
        table = pd.concat(known_rt, names=["scenario"]).reset_index(level=0)
        tables.append(table.sort_values("span", ascending=False, kind="stable"))
    if newest:
        tell("The newest day is read by renewal, with each scenario's own disease, without and with its setting.")
        tables.append(pd.concat(newest))
    if signals:
        tell("Each signal is read by renewal. Its ratios are to a plainer way of using the same measurements.")
        tables.append(pd.concat(signals))
    if "linked" in names:
        tables.append(score_pooling(settings, outbreaks or 6, seed))
    return tables


def tell_assumptions(settings: Dataset) -> None:
    for name in settings.methods:
        tell(f"{name} assumes {method_named(name).assumptions(settings)}.")


def tell_how_to_read() -> None:
    tell(
        f"Lower scores are better. The past leaves out the first {SETTLING_DAYS} days and the last "
        f"{RECENT_DAYS}; there, methods dated by report are moved back by the shift that suits them best."
    )
