"""Rare jumps in log Rt, by expectation propagation.

Each day's step is small or, rarely, large. That mixture is stood in for by a Gaussian of the day's own, tuned
until the step has the posterior mean and variance that the mixture would give it.
"""

import numpy as np
from scipy.special import expit

from rtcore.arrays import Floats
from rtcore.models.renewal import priors
from rtcore.models.renewal.system import RT, RenewalSystem

_ROUNDS = 12
_DAMPING = 0.5


def fit_jumps(system: RenewalSystem, sigma: float) -> float:
    """Set the system's steps of log Rt for a walk with jumps, and return the log marginal likelihood."""
    small, large = sigma**2, sigma**2 + priors.JUMP_SD**2
    system.set_prior(priors.Prior(np.sqrt(small + priors.JUMPS_A_DAY * priors.JUMP_SD**2)))
    mean, variance = system.offset[RT, 1:], system.noise[RT, 1:]
    for round_ in range(_ROUNDS):
        smoothed = system.smooth()
        score, information = smoothed.score[RT, 1:], np.maximum(smoothed.information[RT, 1:], 0)
        # What the reports and all other days say of each step: exp(slope * step - curvature * step² / 2).
        share = np.maximum(1 - variance * information, 1e-6)
        slope, curvature = (score + information * mean) / share, information / share
        calm = np.log1p(-priors.JUMPS_A_DAY) + _log_support(0, small, slope, curvature)
        jump = np.log(priors.JUMPS_A_DAY) + _log_support(0, large, slope, curvature)
        if round_ == _ROUNDS - 1:
            break
        chance = expit(jump - calm)
        if_calm, if_jump = small / (1 + small * curvature), large / (1 + large * curvature)
        step_mean = slope * (if_calm + chance * (if_jump - if_calm))
        step_variance = if_calm + chance * (if_jump - if_calm) * (
            1 + (1 - chance) * slope**2 * (if_jump - if_calm)
        )
        precision = np.maximum(1 / step_variance - curvature, 1 / large)
        new_variance = variance ** (1 - _DAMPING) * precision**-_DAMPING
        new_mean = step_mean - new_variance * (slope - curvature * step_mean)
        mean += _DAMPING * (new_mean - mean)
        variance[:] = new_variance
    correction = np.logaddexp(calm, jump) - _log_support(mean, variance, slope, curvature)
    return smoothed.log_likelihood + float(correction.sum())


def _log_support(mean: Floats | float, variance: Floats | float, slope: Floats, curvature: Floats) -> Floats:
    """The log of the expected likelihood of a Gaussian step."""
    widening = 1 + variance * curvature
    pull = variance * (slope - curvature * mean) ** 2 / widening
    return np.asarray(slope * mean - (curvature * mean**2 - pull + np.log(widening)) / 2)
