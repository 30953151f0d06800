"""How the newest day reads in each of the `SITUATIONS`, without and with the settings that tell of it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtcore.evaluation import situations
from rtcore.evaluation.faults import FAULTS
from rtcore.evaluation.situations import Trial
from rtcore.pipeline import compute
from rtcore.settings.dataset import Dataset

SITUATIONS = situations.SITUATIONS | FAULTS
_CLEARLY_UP, _CLEARLY_DOWN = 1.1, 0.9


def score_situation(name: str, trials: int, seed: int) -> pd.DataFrame:
    """`right` and `wrong` count trends, "likely" ones too; `warned`, warnings of a break in the newest counts.

    `nowcast_error` is the largest relative error in the newest week's count, and `forecast_factor` the largest factor
    by which the next fortnight's is missed.
    """
    situation = SITUATIONS[name]
    made = [situation.make(np.random.default_rng([seed, *name.encode(), number])) for number in range(trials)]
    rows = []
    for remedy in ({}, situation.remedy) if situation.remedy else ({},):
        read = pd.DataFrame([_read(trial, {**situation.disease, **remedy}) for trial in made])
        rows.append(
            {
                "scenario": name,
                "setting": ", ".join(remedy) or "none",
                "trials": trials,
                "true_rt": float(made[0].rt[-1]),
            }
            | {"median_rt": read["rt"].median(), "coverage_90": read["covered"].mean()}
            | {column: int(read[column].sum()) for column in ("right", "wrong", "withheld", "warned")}
            | {"nowcast_error": read["nowcast_error"].max(), "forecast_factor": read["forecast_factor"].max()}
        )
    return pd.DataFrame(rows)


def _read(trial: Trial, settings: Mapping[str, Any]) -> dict[str, float]:
    result = compute(trial.counts, Dataset(name="situation").changed(**settings))
    newest, truth = result.tables["standings"].iloc[0], trial.rt[-1]
    up, down = "growing" in newest["trend"], "declining" in newest["trend"]
    nowcast = result.tables["nowcasts"].query("days_covered == 7 and quantile == 0.5")["cases"]
    forecast = result.tables["forecasts"].query("quantile == 0.5")["cases"].sum() / trial.next_fortnight
    return {
        "forecast_factor": np.exp(abs(np.log(forecast))) if forecast else np.nan,
        "withheld": newest["trend"] == "not_estimated",
        "nowcast_error": abs(nowcast.iloc[-1] / trial.final_week - 1) if len(nowcast) else np.nan,
        "rt": newest["rt"],
        "covered": newest["low_90"] <= truth <= newest["high_90"],
        "right": (up and truth >= _CLEARLY_UP) or (down and truth <= _CLEARLY_DOWN),
        "wrong": (down and truth >= _CLEARLY_UP) or (up and truth <= _CLEARLY_DOWN),
        "warned": any("`completeness`" in warning for warning in result.warnings),
    }
