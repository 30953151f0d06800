"""Distributions over whole days. Entry k of a PMF is lag k."""

from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammaincinv, logsumexp

from rtcore.arrays import Floats

_NEGLIGIBLE_TAIL = 1e-14


def gamma_pmf(mean: float, sd: float) -> Floats:
    """Whole days between two events a gamma-distributed time apart, the first at any hour. Keeps the mean."""
    return _gamma_pmf(mean, sd).copy()


@lru_cache(maxsize=16)
def _gamma_pmf(mean: float, sd: float) -> Floats:
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    longest = int(scale * gammaincinv(shape, 1 - _NEGLIGIBLE_TAIL)) + 2
    edges = np.maximum(np.arange(-1.0, longest + 2), 0)
    cdf_integral = edges * gammainc(shape, edges / scale) - mean * gammainc(shape + 1, edges / scale)
    return np.asarray(np.maximum(np.diff(cdf_integral, 2), 0))


def shifted_gamma_pmf(mean: float, sd: float) -> Floats:
    """One day plus a gamma-distributed time, so nothing at lag 0: EpiEstim's parametric serial interval."""
    return np.concatenate([[0.0], gamma_pmf(mean - 1, sd)])


def longest_lag(pmf: Floats, tail: float) -> int:
    """The lag beyond which at most `tail` of the PMF lies."""
    return int(np.searchsorted(np.cumsum(pmf), (1 - tail) * pmf.sum()))


def mean_lag(pmf: Floats) -> float:
    return float(pmf @ np.arange(len(pmf)))


def growth_rate(rt: Floats, generation: Floats) -> Floats:
    """The daily growth rate at which each Rt would settle (the Euler-Lotka equation)."""
    log_rt, rates = _euler_lotka(generation.tobytes())
    with np.errstate(divide="ignore"):
        return np.asarray(np.interp(np.log(rt), log_rt, rates))


@lru_cache(maxsize=16)
def _euler_lotka(generation: bytes) -> tuple[Floats, Floats]:
    pmf, rates = np.frombuffer(generation), np.sinh(np.linspace(-6, 6, 601)) / 50
    return -logsumexp(-np.outer(rates, np.arange(len(pmf))), b=pmf, axis=1), rates
