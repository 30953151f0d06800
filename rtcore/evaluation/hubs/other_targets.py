"""The probabilities of each size of change, and the peak's week and size, scored beside a hub's."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from rtcore.aggregate.targets import CHANGES, WeeklyPaths, weekly_paths
from rtcore.arrays import Floats
from rtcore.data.series import LEVELS
from rtcore.evaluation.hubs.folder import read_hub_table
from rtcore.evaluation.replay import Replays
from rtcore.evaluation.scores import HELD_OUT_FROM, weighted_interval_score
from rtcore.ingest.hubverse import read_populations

OTHER_SCORES = "other_target_scores"
_CELL = ["reference_date", "location", "target", "horizon"]
_WEEK = pd.Timedelta(days=7)


def score_other_targets(folder: Path, replays: Replays) -> pd.DataFrame:
    """Mean scores, on the cells that rtflow and the ensemble both forecast."""
    theirs = read_hub_table(folder, OTHER_SCORES, "model", *_CELL, "score", "observed").fillna({"horizon": -1})
    ensemble, baseline = (theirs[theirs["model"].str.lower().str.contains(name)] for name in ("ensemble", "base"))
    cells = ensemble[(ensemble["reference_date"] - _WEEK).isin(list(replays))].sort_values(
        "reference_date", kind="stable"
    )
    cells = cells.assign(rtflow=list(_scores(cells, replays, read_populations(folder), _seasons(ensemble))))
    cells = cells.merge(
        baseline.groupby(_CELL)["score"].mean().reset_index(), "left", _CELL, suffixes=("", "_baseline")
    )
    later, rows = cells["reference_date"] >= HELD_OUT_FROM, []
    for period, part in (("all", cells), ("before August 2025", cells[~later]), ("from August 2025", cells[later])):
        for target, group in part.groupby("target"):
            own = group.dropna(subset="rtflow")
            means = {
                "rtflow": own["rtflow"].mean(),
                "ensemble": own["score"].mean(),
                "baseline": own["score_baseline"].mean(),
            }
            rows.append(
                {"target": target, "period": period, "cells": len(group), "missing": len(group) - len(own)} | means
            )
    return pd.DataFrame(rows)


def ranked_probability_score(probabilities: Floats, happened: int) -> float:
    return float(((probabilities.cumsum() - (np.arange(len(probabilities)) >= happened)) ** 2).sum())


def _seasons(cells: pd.DataFrame) -> list[pd.DatetimeIndex]:
    """A season's weeks run from the first to the last of a run of reference dates with a peak target."""
    dates = cells.loc[cells["target"] == "peak week", "reference_date"].drop_duplicates().sort_values()
    return [
        pd.date_range(own.min(), own.max(), freq="7D") for _, own in dates.groupby((dates.diff() > 13 * _WEEK).cumsum())
    ]


def _scores(
    cells: pd.DataFrame, replays: Replays, people: dict[str, float], seasons: list[pd.DatetimeIndex]
) -> Iterator[float]:
    for reference in cells["reference_date"].unique():
        paths = weekly_paths(replays[reference - _WEEK])
        weeks = next((each for each in seasons if each[0] <= reference <= each[-1]), None)
        for cell in cells[cells["reference_date"] == reference].to_dict("records"):
            own, population = paths.get(cell["location"]), people.get(cell["location"])
            if own and cell["target"] == "rate change" and population:
                horizon = int(cell["horizon"])
                probabilities = own.probabilities_of_change(
                    reference - _WEEK, reference + horizon * _WEEK, horizon, population
                )
                yield (
                    np.nan
                    if probabilities is None
                    else ranked_probability_score(probabilities, CHANGES.index(cell["observed"]))
                )
            elif own and cell["target"].startswith("peak") and weeks is not None:
                yield _peak_score(own, weeks, reference, cell["target"], cell["observed"])
            else:
                yield np.nan


def _peak_score(
    paths: WeeklyPaths, weeks: pd.DatetimeIndex, reference: pd.Timestamp, target: str, observed: str
) -> float:
    if not (peak := paths.peak(weeks, reference - _WEEK)):
        return np.nan
    if target == "peak week":
        return ranked_probability_score(peak[0], int(weeks.searchsorted(pd.Timestamp(observed))))
    return float(weighted_interval_score(np.quantile(peak[1], LEVELS)[None], np.array([float(observed)]), LEVELS)[0])
