"""Log-normal noise whose sd has a HalfCauchy(1) prior, and is integrated out."""

from functools import lru_cache

import numpy as np

from rtcore.arrays import Floats

# Noise below this cannot be told from the error of the curves, and would make the posterior a spike.
SMALLEST_SD = 1e-4
_LOG_SDS = np.linspace(np.log(SMALLEST_SD), 20, 600)


def log_evidence(mean_square: Floats, rows: int) -> Floats:
    """Up to a constant, the log-probability of so many residuals with this mean square."""
    log_sd = 0.5 * np.log(mean_square + SMALLEST_SD**2)
    evidence: Floats = np.interp(log_sd, _LOG_SDS, _log_prior_weight(rows)) - (rows - 1) * log_sd
    return evidence


@lru_cache(maxsize=16)
def _log_prior_weight(rows: int) -> Floats:
    """The prior, averaged over the sds that residuals of each size allow."""
    excess = np.linspace(-6, 16, 221) / np.sqrt(rows)
    weights = np.exp(-(rows - 1) * excess - rows / 2 * np.expm1(-2 * excess))
    averaged: Floats = np.log((weights / (1 + np.exp(2 * (_LOG_SDS[:, None] + excess)))).sum(axis=1))
    return averaged


def draw_sds(mean_square: Floats, rows: int, rng: np.random.Generator) -> Floats:
    """One sd from the posterior for each mean square, by rejection."""
    squares = rows * (mean_square + SMALLEST_SD**2)
    variances, waiting = np.empty(len(squares)), np.arange(len(squares))
    while len(waiting):
        # The prior is nearly flat below 1 and nearly 1 / variance above it, so propose under the nearer.
        large = squares[waiting] > rows
        variances[waiting] = tried = squares[waiting] / rng.chisquare(np.where(large, rows + 1, rows - 1))
        waiting = waiting[rng.random(len(waiting)) > np.where(large, tried, 1) / (1 + tried)]
    return np.sqrt(variances)
