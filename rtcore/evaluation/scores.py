"""Scores of quantiles against the truth."""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats

LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
HELD_OUT_FROM = pd.Timestamp("2025-08-01")
"""Models are chosen on the hubs' dates before this one."""
QUANTILE_COLUMNS = ["low_90", "low_50", "rt", "high_50", "high_90"]


def scores(quantiles: Floats, truth: Floats) -> dict[str, float]:
    """`quantiles` has a row for each truth and a column for each of `LEVELS`. NaN where there are no rows.

    `score` is twice the mean pinball loss, which for an estimate with no interval is its absolute error.
    """
    if not len(truth):
        return dict.fromkeys(("score", "error", "coverage_50", "coverage_90"), np.nan)
    miss = truth[:, None] - quantiles
    return {
        "score": float(np.mean(weighted_interval_score(quantiles, truth, LEVELS))),
        "error": float(np.mean(np.abs(miss[:, 2]))),
        "coverage_50": float(np.mean((miss[:, 1] >= 0) & (miss[:, 3] <= 0))),
        "coverage_90": float(np.mean((miss[:, 0] >= 0) & (miss[:, 4] <= 0))),
    }


def weighted_interval_score(quantiles: Floats, truth: Floats, levels: Floats) -> Floats:
    """For each row: twice the mean pinball loss (Bracher et al. 2021)."""
    miss = truth[:, None] - quantiles
    return np.asarray(2 * np.maximum(levels * miss, (levels - 1) * miss).mean(axis=1))
