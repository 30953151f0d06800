"""The candidate priors for log Rt: a random walk, plus a smooth wave, plus rare jumps."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from rtcore.arrays import Floats

WAVE_ORDER = 3
WALK_PERSISTENCE = 0.995
FIRST_LOG_RT_SD = 0.4
JUMP_SD = 0.3
JUMPS_A_DAY = 1 / 50

SIGMAS = np.array([0.003, 0.006, 0.01, 0.015, 0.022, 0.032, 0.045, 0.065, 0.09, 0.13, 0.2])
USUAL_SIGMA = 0.025


@dataclass(frozen=True)
class Wave:
    """A smooth stationary process that tends to swing back after half a period."""

    sd: float
    period_days: float
    damping: float = 0.4


@dataclass(frozen=True)
class Prior:
    sigma: float
    """The sd of the walk's daily step."""
    wave: Wave | None = None
    jumps: bool = False


@cache
def wave_recursion(wave: Wave) -> tuple[Floats, Floats]:
    """Autoregressive weights and noise variances. Row k is for a day with k days before it, or more."""
    turn = 2 * np.pi / wave.period_days
    poles = np.exp(turn * np.array([-wave.damping + 1j, -wave.damping - 1j, -1]))
    polynomial = np.poly(poles).real
    response = lfilter([1], polynomial, np.eye(1, int(20 / (turn * wave.damping)))[0])
    covariance = np.array([response[lag:] @ response[: len(response) - lag] for lag in range(WAVE_ORDER)])
    scale = wave.sd**2 / covariance[0]
    weights, noise = np.zeros((WAVE_ORDER + 1, WAVE_ORDER)), np.full(WAVE_ORDER + 1, wave.sd**2)
    for known in range(1, WAVE_ORDER):
        weights[known, :known] = np.linalg.solve(toeplitz(covariance[:known]), covariance[1 : known + 1])
        noise[known] -= scale * weights[known, :known] @ covariance[1 : known + 1]
    weights[-1], noise[-1] = -polynomial[1:], scale
    return weights, noise
