"""A prior for Rt with calm spells and rare jumps, fitted by expectation propagation.

Each day's step of log Rt is small or, rarely, large. A centred Gaussian of the day's own stands in for that
mixture, and is tuned until the step has the posterior mean square that the mixture would give it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from rtcore.arrays import Floats
from rtcore.models.recursions import local_sums
from rtcore.models.renewal.paths import PathPrior, variance_factor
from rtcore.models.renewal.priors import JUMP
from rtcore.models.renewal.system import RT, RenewalSystem

_ROUNDS = 8
_STEP_SIZE = 0.6
# Where reports say little, as on the newest days, one Gaussian would spread a rare jump's variance over the
# middle of the posterior. Jumps are therefore taken as rarer there.
_UNSEEN_SHARE = 0.25
_HALF_SEEN_CURVATURE = 15.0
# The stand-in settles on one day for each jump, where the true prior sums over every day that it could have
# fallen on. This makes up the marginal likelihood for that; it was set on simulated outbreaks.
_LOG_DAYS_OPEN = 3.0


@dataclass(frozen=True)
class _Evidence:
    """What the reports and all other days say of each step: exp(slope * step - curvature * step² / 2)."""

    slope: Floats
    curvature: Floats

    def log_support(self, variance: Floats) -> Floats:
        widening = 1 + variance * self.curvature
        return np.asarray((variance * self.slope**2 / widening - np.log(widening)) / 2)

    def mean_square(self, variance: Floats) -> Floats:
        posterior_variance = variance / (1 + variance * self.curvature)
        return posterior_variance + (self.slope * posterior_variance) ** 2

    def variance_giving(self, mean_square: Floats, at_most: Floats) -> Floats:
        posterior_variance = 2 * mean_square / (1 + np.sqrt(1 + 4 * self.slope**2 * mean_square))
        return np.asarray(1 / np.maximum(1 / posterior_variance - self.curvature, 1 / at_most))


class Jumps(NamedTuple):
    prior: PathPrior
    """The Gaussian steps that stand in for them."""
    log_likelihood: float
    """The marginal likelihood of jumps that are each pinned to a day."""
    log_evidence: float
    """And of jumps whose days are uncertain."""


def fit_jumps(system: RenewalSystem, calm: PathPrior, rounds: int = _ROUNDS) -> Jumps:
    """On top of `calm`."""
    time_scale = system.kernels.time_scale
    jumps_a_day, small = JUMP.per_generation / time_scale, np.full(system.days - 1, calm.sigma**2)
    variance = small + jumps_a_day * JUMP.sd**2
    for _ in range(rounds):
        system.set_prior(replace(calm, sigma=np.sqrt(variance)))
        smoothed, large = system.scores(), small + JUMP.sd**2
        information = np.maximum(smoothed.information[RT, 1:], 0)
        share = np.maximum(1 - variance * information, 1e-6)
        evidence = _Evidence(smoothed.score[RT, 1:] / share, information / share)

        seen = evidence.curvature / (evidence.curvature + _HALF_SEEN_CURVATURE)
        rate = jumps_a_day * (_UNSEEN_SHARE + (1 - _UNSEEN_SHARE) * seen)
        if_calm, if_jump = np.log1p(-rate) + evidence.log_support(small), np.log(rate) + evidence.log_support(large)
        correction = np.sum(np.logaddexp(if_calm, if_jump) - evidence.log_support(variance))

        p_jump = expit(if_jump - if_calm)
        small = _refitted_calm(small, 1 - p_jump, evidence, calm.sigma, time_scale)
        mean_square = (1 - p_jump) * evidence.mean_square(small) + p_jump * evidence.mean_square(large)
        variance = variance * (evidence.variance_giving(mean_square, at_most=large) / variance) ** _STEP_SIZE
    jumps_found = np.sum(np.maximum(p_jump - jumps_a_day, 0))
    pinned = smoothed.log_likelihood + float(correction)
    return Jumps(replace(calm, sigma=np.sqrt(variance)), pinned, pinned + _LOG_DAYS_OPEN * float(jumps_found))


def _refitted_calm(
    variance: Floats, p_calm: Floats, evidence: _Evidence, usual_sd: float | Floats, time_scale: float
) -> Floats:
    """Epidemics have volatile months and steady ones, so the small steps' variance is fitted locally."""
    widening = 1 + variance * evidence.curvature
    both = p_calm * variance / widening * np.array([evidence.slope**2 / widening, evidence.curvature])
    found, implied = local_sums(both, JUMP.calm_memory * time_scale)
    return variance * variance_factor(found, implied, np.sqrt(variance) / usual_sd)
