"""The time between two events, from pairs of dates (Park et al. 2024; Charniga et al. 2024).

Both events are known only to the day, and a pair is seen only if its second event has already happened.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammainc, gammaln, logsumexp, ndtr

from rtcore.arrays import Floats, Ints

# Weak priors on the log of the mean, around the plain mean, and on the log of the coefficient of variation.
_PRIOR_SDS = np.array([1.5, 1.0])
_USUAL_VARIATION = 0.5
_HOURS, _HOUR_WEIGHTS = np.polynomial.legendre.leggauss(8)
_GRID = np.linspace(-6, 6, 25)
_WEIBULL_SHAPES = np.geomspace(200, 0.1, 2000)
_WEIBULL_VARIATIONS = np.sqrt(np.expm1(gammaln(1 + 2 / _WEIBULL_SHAPES) - 2 * gammaln(1 + 1 / _WEIBULL_SHAPES)))


def _gamma(time: Floats, mean: float, variation: float) -> Floats:
    return np.asarray(gammainc(variation**-2, time / (mean * variation**2)))


def _log_normal(time: Floats, mean: float, variation: float) -> Floats:
    variance = np.log1p(variation**2)
    return np.asarray(ndtr((np.log(time / mean) + variance / 2) / np.sqrt(variance)))


def _weibull(time: Floats, mean: float, variation: float) -> Floats:
    shape = np.interp(variation, _WEIBULL_VARIATIONS, _WEIBULL_SHAPES)
    return np.asarray(-np.expm1(-np.exp(np.minimum(shape * (np.log(time / mean) + gammaln(1 + 1 / shape)), 50))))


FAMILIES: dict[str, Callable[[Floats, float, float], Floats]] = {
    "gamma": _gamma,
    "log-normal": _log_normal,
    "Weibull": _weibull,
}


@dataclass(frozen=True)
class FamilyFit:
    family: str
    mean: float
    sd: float
    log_likelihood: float
    log_evidence: float
    means: Floats
    """With `weights`, the posterior of the mean."""
    weights: Floats


def daily_cdf(family: str, mean: float, sd: float, longest: int) -> Floats:
    """The probability that the dates are at most 0, 1, ... `longest` days apart, with the first event at any hour."""
    time = np.arange(longest + 1)[:, None] + (_HOURS + 1) / 2
    return np.asarray(FAMILIES[family](time, mean, sd / mean) @ _HOUR_WEIGHTS / 2)


def fit_family(family: str, lags: Ints, longest_seen: Ints) -> FamilyFit:
    """Each pair could have been seen with any lag up to its `longest_seen`."""
    longest = int(min(longest_seen.max(), 10 * lags.max() + 10))
    at_lag, at_limit = (np.bincount(np.minimum(each, longest), minlength=longest + 1) for each in (lags, longest_seen))
    centre = np.log([lags.mean() + 0.1, _USUAL_VARIATION])

    def log_likelihood(logs: Floats) -> float:
        mean, variation = np.exp(np.clip(logs, -7, 9))
        cdf = daily_cdf(family, mean, mean * variation, longest)
        pmf = np.diff(cdf, prepend=0)
        return float(at_lag @ np.log(np.maximum(pmf, 1e-300)) - at_limit @ np.log(np.maximum(cdf, 1e-100)))

    def log_posterior(logs: Floats) -> float:
        return log_likelihood(logs) - float((((logs - centre) / _PRIOR_SDS) ** 2).sum()) / 2

    mode = minimize(lambda logs: -log_posterior(logs), centre, method="Nelder-Mead").x
    axes = _axes(log_posterior, mode)
    points = mode + np.stack(np.meshgrid(_GRID, _GRID), axis=-1).reshape(-1, 2) @ axes.T
    logs = np.array([log_posterior(point) for point in points])
    (mean, variation), total = np.exp(mode), logsumexp(logs)
    evidence = float(total + np.log(abs(np.linalg.det(axes))))
    return FamilyFit(
        family,
        float(mean),
        float(mean * variation),
        log_likelihood(mode),
        evidence,
        np.exp(points[:, 0]),
        np.exp(logs - total),
    )


def _axes(log_density: Callable[[Floats], float], mode: Floats, step: float = 0.01) -> Floats:
    """A column for each principal axis of the density near its mode, one sd long."""
    moves = step * np.eye(2)
    curvature = [
        [sum(-a * b * log_density(mode + a * one + b * other) for a in (1, -1) for b in (1, -1)) for other in moves]
        for one in moves
    ]
    values, vectors = np.linalg.eigh(np.array(curvature) / (2 * step) ** 2)
    return np.asarray(vectors / np.sqrt(np.maximum(values, _PRIOR_SDS.max() ** -2)))


def uncertainty_of_mean(fits: list[FamilyFit], mean: float) -> float:
    """The distance from `mean` that holds 68% of the posterior, over all the families, each weighted by its evidence.

    With few pairs the posterior has a long tail, and its sd would say more of that than of the mean.
    """
    evidence = np.array([fit.log_evidence for fit in fits])
    shares = np.exp(evidence - logsumexp(evidence))
    weights = np.concatenate([share * fit.weights for share, fit in zip(shares, fits, strict=True)])
    distances = np.abs(np.concatenate([fit.means for fit in fits]) - mean)
    order = distances.argsort()
    return float(np.interp(2 * ndtr(1) - 1, weights[order].cumsum() - weights[order] / 2, distances[order]))
