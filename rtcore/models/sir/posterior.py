"""The posterior of R0 and gamma on a grid that finds its own range and fineness.

Early growth fixes beta - gamma, so the posterior is a thin, curved ridge. Each value of R0 therefore has a
row of gammas of its own, laid across the ridge.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import Akima1DInterpolator

from rtcore.arrays import Floats
from rtcore.models.sir import noise
from rtcore.models.sir.curves import Curve, Start, solve

R0_PRIOR_MEAN, R0_PRIOR_SD = 2.0, 3.0
LOG_GAMMA_PRIOR_MEAN, LOG_GAMMA_PRIOR_SD = math.log(2), 2.0

_FIRST_SIZE, _LARGEST_SIZE = 48, 768
_FIRST_TOP_R0, _LARGEST_R0 = 20.0, 1000.0
# The observations may span from almost no infectious periods to very many.
_FEWEST_PERIODS, _MOST_PERIODS = 1e-9, 1e4
_DEPTH = 16.0
_TOLERANCE = 0.002


@dataclass(frozen=True)
class Observations:
    """Positive shares of the population, at positive times."""

    times: Floats
    infected: Floats
    removed: Floats
    start: Start = Start()  # noqa: RUF009 (immutable)


class Summary(NamedTuple):
    r0_mean: float
    r0_low_95: float
    r0_high_95: float
    gamma_mean: float
    beta_mean: float


@dataclass(frozen=True)
class Posterior:
    """Both axes are evenly spaced in logs. Arrays have a row for each R0."""

    log_r0: Floats
    log_gamma: Floats
    log_density: Floats
    mean_squares: Floats
    """Of the residuals of the infected, then of the removed."""
    settled: bool = False
    """Whether the summary stopped moving as the grid was refined."""

    @cached_property
    def mass(self) -> Floats:
        mass: Floats = np.exp(self.log_density - self.log_density.max())
        mass *= np.ptp(self.log_gamma, axis=1, keepdims=True)
        mass[[0, -1]] /= 2
        return mass / float(mass.sum())

    @cached_property
    def r0_density(self) -> Floats:
        """Over log R0, peaking at 1."""
        density: Floats = self.mass.sum(axis=1)
        density[[0, -1]] *= 2
        return density / float(density.max())

    def r0_quantile(self, level: float) -> float:
        fine = np.linspace(self.log_r0[0], self.log_r0[-1], 4000)
        log_density = Akima1DInterpolator(self.log_r0, np.log(self.r0_density + 1e-30))(fine)
        below = cumulative_trapezoid(np.exp(log_density), initial=0)
        return math.exp(np.interp(level * below[-1], below, fine))

    @cached_property
    def summary(self) -> Summary:
        r0, gamma = np.exp(self.log_r0)[:, None], np.exp(self.log_gamma)
        r0_mean, gamma_mean, beta_mean = (float((self.mass * each).sum()) for each in (r0, gamma, r0 * gamma))
        return Summary(r0_mean, self.r0_quantile(0.025), self.r0_quantile(0.975), gamma_mean, beta_mean)

    @property
    def leans_on_one(self) -> bool:
        """Whether the prior's cut at R0 = 1 shapes the result."""
        return bool(self.log_r0[0] == 0 and self.r0_density[0] > 0.15)

    @property
    def is_cut_off(self) -> bool:
        """Whether it still touches an edge of the widest grid."""
        return bool(self.r0_density[-1] > 1e-3 or self.mass[:, [0, -1]].sum() > 1e-4)


def fit(seen: Observations) -> Posterior:
    posterior = _locate(seen)
    while not posterior.settled and len(posterior.log_r0) < _LARGEST_SIZE:
        finer = _evaluate(seen, posterior.log_r0[0], posterior.log_r0[-1], 2 * len(posterior.log_r0))
        old, new = np.array(posterior.summary), np.array(finer.summary)
        width = finer.summary.r0_high_95 - finer.summary.r0_low_95
        allowed = _TOLERANCE * np.array([width, width, width, *new[3:]])
        posterior = replace(finer, settled=bool((np.abs(new - old) <= allowed).all()))
    return posterior


def _locate(seen: Observations) -> Posterior:
    """Widen the range of R0 until the posterior is inside it, then close in."""
    top = _FIRST_TOP_R0
    posterior = _evaluate(seen, 0, math.log(top), _FIRST_SIZE)
    while posterior.r0_density[-1] > math.exp(-_DEPTH) and top < _LARGEST_R0:
        top = min(4 * top, _LARGEST_R0)
        posterior = _evaluate(seen, 0, math.log(top), _FIRST_SIZE)
    while closer := _close_in(posterior.log_r0, posterior.r0_density):
        posterior = _evaluate(seen, *closer, _FIRST_SIZE)
    return posterior


def _close_in(axis: Floats, density: Floats) -> tuple[float, float] | None:
    """The range that holds all but a trace of the density, if that is much narrower than the axis."""
    held = np.flatnonzero(density >= density.max() * math.exp(-_DEPTH))
    first, last = max(held[0] - 1, 0), min(held[-1] + 1, len(axis) - 1)
    worthwhile = last - first < 0.6 * len(axis) and axis[last] - axis[first] > 1e-9
    return (axis[first], axis[last]) if worthwhile else None


def _evaluate(seen: Observations, low: float, high: float, size: int) -> Posterior:
    log_r0 = np.linspace(low, high, size)
    rows = [_row(curve, seen, size) for curve in solve(np.exp(log_r0), seen.start, _MOST_PERIODS)]
    log_gamma, log_density, mean_squares = (np.array(part) for part in zip(*rows, strict=True))
    log_prior = log_r0 - 0.5 * ((np.exp(log_r0) - R0_PRIOR_MEAN) / R0_PRIOR_SD) ** 2
    return Posterior(log_r0, log_gamma, log_density + log_prior[:, None], mean_squares)


def _row(curve: Curve, seen: Observations, size: int) -> tuple[Floats, Floats, Floats]:
    span = seen.times.max()
    log_gamma = np.linspace(math.log(_FEWEST_PERIODS / span), math.log(_MOST_PERIODS / span), _FIRST_SIZE)
    while True:
        log_density, _ = _log_density(curve, seen, log_gamma)
        closer = _close_in(log_gamma, np.exp(log_density - log_density.max()))
        if closer is None:
            log_gamma = np.linspace(log_gamma[0], log_gamma[-1], size)
            return log_gamma, *_log_density(curve, seen, log_gamma)
        log_gamma = np.linspace(*closer, _FIRST_SIZE)


def _log_density(curve: Curve, seen: Observations, log_gamma: Floats) -> tuple[Floats, Floats]:
    expected = curve.log_shares(np.exp(log_gamma)[:, None] * seen.times)
    residuals = np.array(expected) - np.log([seen.infected, seen.removed])[:, None]
    mean_squares = np.square(residuals).mean(axis=2)
    log_prior = -0.5 * ((log_gamma - LOG_GAMMA_PRIOR_MEAN) / LOG_GAMMA_PRIOR_SD) ** 2
    return noise.log_evidence(mean_squares, len(seen.times)).sum(axis=0) + log_prior, mean_squares
