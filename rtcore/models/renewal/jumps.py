"""A prior for Rt with calm spells and rare jumps, fitted by expectation propagation.

Each day's step of log Rt is small or, rarely, large. A centred Gaussian of the day's own stands in for that
mixture, and is tuned until the step has the posterior mean square that the mixture would give it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from rtcore.arrays import Floats
from rtcore.models.renewal.local import local_sums
from rtcore.models.renewal.priors import CALM_SIGMA, JUMP_SD, JUMPS_A_DAY, Prior, variance_factor
from rtcore.models.renewal.system import RT, RenewalSystem

_ROUNDS = 8
_PACE = 0.6
_CALM_MEMORY_DAYS = 60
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


def fit_jumps(system: RenewalSystem) -> tuple[Prior, float]:
    """The Gaussian steps that stand in for the prior, and its log marginal likelihood."""
    small = np.full(system.days - 1, CALM_SIGMA**2)
    variance = small + JUMPS_A_DAY * JUMP_SD**2
    for _ in range(_ROUNDS):
        system.set_prior(Prior(np.sqrt(variance)))
        smoothed, large = system.smooth(), small + JUMP_SD**2
        information = np.maximum(smoothed.information[RT, 1:], 0)
        share = np.maximum(1 - variance * information, 1e-6)
        evidence = _Evidence(smoothed.score[RT, 1:] / share, information / share)

        seen = evidence.curvature / (evidence.curvature + _HALF_SEEN_CURVATURE)
        rate = JUMPS_A_DAY * (_UNSEEN_SHARE + (1 - _UNSEEN_SHARE) * seen)
        calm, jump = np.log1p(-rate) + evidence.log_support(small), np.log(rate) + evidence.log_support(large)
        correction = np.sum(np.logaddexp(calm, jump) - evidence.log_support(variance))

        chance = expit(jump - calm)
        small = _refitted_calm(small, 1 - chance, evidence)
        mean_square = (1 - chance) * evidence.mean_square(small) + chance * evidence.mean_square(large)
        variance = variance * (evidence.variance_giving(mean_square, at_most=large) / variance) ** _PACE
    jumps_found = np.sum(np.maximum(chance - JUMPS_A_DAY, 0))
    return Prior(np.sqrt(variance)), smoothed.log_likelihood + float(correction + _LOG_DAYS_OPEN * jumps_found)


def _refitted_calm(variance: Floats, chance_calm: Floats, evidence: _Evidence) -> Floats:
    """Epidemics have restless months and steady ones, so the small steps' variance is fitted locally."""
    widening = 1 + variance * evidence.curvature
    both = chance_calm * variance / widening * np.array([evidence.slope**2 / widening, evidence.curvature])
    found, due = local_sums(both, _CALM_MEMORY_DAYS)
    return variance * variance_factor(found, due, np.sqrt(variance) / CALM_SIGMA)
