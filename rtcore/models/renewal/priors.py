"""The priors. Log Rt is a random walk, a smooth wave, or calm between rare jumps."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.special import softmax

from rtcore.arrays import Floats

FIRST_INFECTIONS_SD = 4.0
FIRST_LOG_RT_SD = 0.4
DRIFT_PERSISTENCE = 0.8
USUAL_DRIFT_SD = 0.07

SIGMAS = np.array([0.003, 0.006, 0.01, 0.015, 0.022, 0.032, 0.045, 0.065, 0.09, 0.13, 0.2])
USUAL_SIGMA = 0.03
WAVE_ORDER = 3
CALM_SIGMA = 0.006
JUMP_SD = 0.5
JUMPS_A_DAY = 0.035


@dataclass(frozen=True)
class Wave:
    """A smooth stationary process that tends to swing back after half a period."""

    sd: float
    period_days: float
    damping: float


@dataclass(frozen=True)
class Prior:
    sigma: float | Floats
    """The sd of the walk's daily step: one for all days, or one for each day after the first."""
    wave: Wave | None = None
    persistence: float = 0.999
    """The share of the walk that lasts to the next day."""


def walk(sigma: float, restlessness: Floats | float = 1.0) -> Prior:
    """A plain walk. One that moves fast is also pulled toward Rt = 1, as epidemics are."""
    return Prior(np.minimum(sigma * restlessness, max(sigma, SIGMAS[-1])), persistence=1 - min(0.02, 20 * sigma**2))


WAVES = [Prior(0.004, Wave(0.18, days, damping)) for days in (45, 70, 105, 160) for damping in (0.2, 0.8)]
SIGMA_WEIGHTS = softmax(-0.5 * (np.log(SIGMAS / USUAL_SIGMA) / 0.7) ** 2)
FAMILY_WEIGHTS = np.array([0.25, 0.12, 0.63])
"""The prior probabilities of a walk, a wave and jumps."""


def variance_factor(found: Floats, due: Floats, times_usual_sd: Floats) -> Floats:
    """A Fellner-Schall step toward a variance's likeliest value, under a log-normal prior on it.

    `found` is the noise that the reports show, and `due` what they would if the variance were right.
    """
    pull = np.log(times_usual_sd)
    return np.asarray(np.clip((found + np.maximum(-pull, 0) + 1) / (due + np.maximum(pull, 0) + 1), 1 / 3, 3))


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
