"""Gaussian priors on the path of log Rt: a walk, plus a wave or the regions' common course."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.recursions import autoregression
from rtcore.models.renewal.priors import REFERENCE_DAYS, Priors

WAVE_ORDER = 3


@dataclass(frozen=True)
class Wave:
    """A smooth stationary process that tends to swing back after half a period."""

    sd: float
    period_days: float
    damping: float


@dataclass(frozen=True)
class Course:
    """The common course of log Rt, by day, as the other regions show it."""

    mean: Floats
    sd: Floats
    memory_days: float
    """For how long an error in it lasts."""


@dataclass(frozen=True)
class PathPrior:
    sigma: float | Floats
    """The sd of the walk's daily step: one for all days, or one for each day after the first."""
    around: Wave | Course | None = None
    persistence: float = 1.0
    """The share of the walk that lasts to the next day."""
    first_sd: float | None = None
    """Of the walk on its first day. None is the disease's own wide prior."""


def step_scale(time_scale: float) -> float:
    """The factor on a daily step's sd that keeps its variance in a generation the same."""
    return float(np.sqrt(REFERENCE_DAYS / time_scale))


def walk(sigma: float) -> PathPrior:
    """A plain walk. One that moves fast is also pulled toward Rt = 1, as epidemics are."""
    return PathPrior(sigma, persistence=1 - min(0.02, 20 * sigma**2))


@cache
def waves(time_scale: float, priors: Priors) -> tuple[PathPrior, ...]:
    slow_walk = priors.jump.calm_sigma * 2 / 3 * step_scale(time_scale)
    return tuple(
        PathPrior(slow_walk, Wave(priors.wave.sd, period * time_scale, damping))
        for period in priors.wave.periods
        for damping in priors.wave.dampings
    )


def departure(course: Course, sd: float, time_scale: float, priors: Priors) -> PathPrior:
    persistence = float(np.exp(-1 / (priors.departure.memory * time_scale)))
    return PathPrior(sd * np.sqrt(1 - persistence**2), course, persistence, first_sd=sd)


@cache
def wave_recursion(wave: Wave) -> tuple[Floats, Floats]:
    """Autoregressive weights and noise variances. Row k is for a day with k days before it, or more."""
    turn = 2 * np.pi / wave.period_days
    poles = np.exp(turn * np.array([-wave.damping + 1j, -wave.damping - 1j, -1]))
    polynomial = np.poly(poles).real
    response = autoregression(np.eye(1, int(20 / (turn * wave.damping)))[0], -polynomial[1:])
    covariance = np.array([response[lag:] @ response[: len(response) - lag] for lag in range(WAVE_ORDER)])
    scale = wave.sd**2 / covariance[0]
    weights, noise = np.zeros((WAVE_ORDER + 1, WAVE_ORDER)), np.full(WAVE_ORDER + 1, wave.sd**2)
    for known in range(1, WAVE_ORDER):
        apart = np.abs(np.subtract.outer(range(known), range(known)))
        weights[known, :known] = np.linalg.solve(covariance[apart], covariance[1 : known + 1])
        noise[known] -= scale * weights[known, :known] @ covariance[1 : known + 1]
    weights[-1], noise[-1] = -polynomial[1:], scale
    return weights, noise


def course_recursion(course: Course) -> tuple[Floats, Floats, Floats]:
    """Each day's weight on the day before, offset and noise variance, which give the course's means and sds."""
    before, mean_before = np.append(0, course.sd[:-1]), np.append(0, course.mean[:-1])
    weight = np.exp(-1 / course.memory_days) * np.minimum(1, course.sd / np.maximum(before, 1e-9))
    weight[0] = 0
    return weight, course.mean - weight * mean_before, course.sd**2 - (weight * before) ** 2
