"""A robust ridge regression of each week's growth to come on its predictors, over all regions and past weeks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.forecast.history import LEAST_VARIANCE, OFFSET, History, earlier
from rtcore.models.forecast.predictors import BELIEFS, Belief, departure_of_neighbours, predictors
from rtcore.models.least_squares import non_negative


@dataclass(frozen=True)
class RegressionPrior:
    """Chosen with the predictors' beliefs."""

    beliefs: Mapping[str, Belief] = field(default_factory=lambda: BELIEFS)
    weeks: float = 300.0
    """A shared predictor's belief is worth this many weeks."""
    region_weeks: float = 800.0
    """And that of a region's own, this many weeks of one region."""
    variance: tuple[float, float, float] = (0.02, 1.0, 0.3)
    """Of a forecast's error: for each week ahead, as a multiple of Poisson variance, and as one of squared growth."""
    variance_region_weeks: float = 50.0
    own_variance_weeks: float = 5.0
    """A region's own errors count as much as all regions' after this many weeks."""
    own_variance_half_life_weeks: float = 20.0
    widening: float = 1.12
    """Errors on past weeks, revised and fitted, are smaller than those to come."""
    fastest_growth: float = 1.0
    """Of the log, a week. No forecast goes beyond it."""
    persistence: float = 0.6
    """The share of a week's growth that lasts to the next."""
    persistence_growth: float = 0.2
    """That belief is worth weeks whose squared log growth adds up to this."""


_HUBER = 1.5
_MOST_REGIONS_LEARNED_FROM = 400


def forecast_weeks(history: History, horizons: int, prior: RegressionPrior) -> tuple[Floats, Floats]:
    """The mean and variance of log(count + OFFSET), by region and horizon. Horizon 0 is the newest week itself."""
    neighbours = departure_of_neighbours(history)
    ahead = [_forecast(history, horizon, neighbours, prior) for horizon in range(1, horizons + 1)]
    means, variances = zip((history.level[:, -1], history.poisson_variance[:, -1]), *ahead, strict=True)
    return np.array(means).T, np.array(variances).T + history.level_variance[:, -1:]


def persistence_of_growth(history: History, prior: RegressionPrior) -> float:
    """The share of a week's common growth that has lasted to the next, or half at least."""
    growth, worth = history.common_growth[1:], prior.persistence_growth
    lasted = (growth[1:] @ growth[:-1] + worth * prior.persistence) / (growth[:-1] @ growth[:-1] + worth)
    return float(np.clip(lasted, 0.5, 0.99))


def _forecast(history: History, horizon: int, neighbours: Floats, prior: RegressionPrior) -> tuple[Floats, Floats]:
    known, (regions, weeks) = predictors(history, horizon, neighbours, prior.beliefs), history.level.shape
    growth = np.full((regions, weeks), np.nan)
    growth[:, 2 : max(weeks - horizon, 0)] = (
        history.logs[:, 2 + horizon :] - history.level[:, 2 : max(weeks - horizon, 0)]
    )
    training = np.flatnonzero(history.in_pool)
    training = training[:: -(-len(training) // _MOST_REGIONS_LEARNED_FROM)]

    design = np.stack([each.values[training] for each in known], axis=-1)
    weight = 1 / (1 + history.poisson_variance[training] / LEAST_VARIANCE)
    weight /= weight.mean()
    worth = np.array([prior.weeks * len(training) if each.is_common else prior.region_weeks for each in known])
    penalty = worth * (np.einsum("rw,rwp->p", weight, design**2) / weight.size + 1e-4)
    seen = ~np.isnan(growth[training])
    beliefs = np.array([prior.beliefs[each.name].at(horizon) for each in known])
    coefficients = _ridge(design[seen], growth[training][seen], weight[seen], beliefs, penalty)

    fitted = np.zeros(growth.shape)
    for each, coefficient in zip(known, coefficients, strict=True):
        fitted += coefficient * each.values
    fitted = np.clip(fitted, -prior.fastest_growth * horizon**0.7, prior.fastest_growth * horizon**0.7)
    return (history.level + fitted)[:, -1], _variance(history, horizon, fitted, growth - fitted, training, prior)


def _ridge(design: Floats, target: Floats, weight: Floats, beliefs: Floats, penalty: Floats) -> Floats:
    """With Huber weights, so that wild weeks count for little."""
    coefficients = beliefs
    for _ in range(2 if len(target) else 0):
        miss = np.abs(target - design @ coefficients)
        robust = weight / np.maximum(1, miss / (_HUBER * np.median(miss) + 1e-3))
        weighted = design.T * robust * (weight.sum() / robust.sum())
        coefficients = beliefs + np.linalg.solve(
            weighted @ design + np.diag(penalty), weighted @ (target - design @ beliefs)
        )
    return coefficients


def _variance(
    history: History, horizon: int, fitted: Floats, misses: Floats, training: np.ndarray, prior: RegressionPrior
) -> Floats:
    """By region, for the newest week: more where counts are small, or moving fast."""
    speed = (history.common_growth + earlier(history.common_growth)) / 2
    poisson = history.poisson_variance * (np.exp(-fitted) + 0.5)
    sources = np.stack(np.broadcast_arrays(float(horizon), poisson, speed**2 * horizon), axis=-1)
    # Weeks with no case say nothing of how far cases move.
    seen = ~np.isnan(misses) & (np.exp(history.level) + np.exp(earlier(history.level)) > 2 * OFFSET + 0.5)
    design, squares = sources[training][seen[training]], misses[training][seen[training]] ** 2
    parts = beliefs = np.array(prior.variance)
    firmness = np.sqrt(prior.variance_region_weeks) / beliefs
    for _ in range(2):
        expected = design @ parts
        rows = np.vstack([design / expected[:, None], np.diag(firmness)])
        parts = non_negative(rows, np.append(np.minimum(squares / expected, 9), firmness * beliefs)) + beliefs / 100
    variance = sources @ parts
    recency = 0.5 ** (np.arange(misses.shape[1])[::-1] / prior.own_variance_half_life_weeks)
    own, worth = np.where(seen, np.minimum(misses**2 / variance, 9), 0) @ recency, prior.own_variance_weeks * horizon
    factor = (own + worth) / (seen @ recency + worth)
    return np.asarray(variance[:, -1] * factor * prior.widening**2 * (1 + 3 / misses.shape[1]))
