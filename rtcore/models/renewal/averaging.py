"""The posterior, averaged over the priors for Rt in proportion to their marginal likelihoods."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from rtcore.arrays import Floats, Ints
from rtcore.models.renewal import priors
from rtcore.models.renewal.jumps import fit_jumps
from rtcore.models.renewal.mixture import Mixture
from rtcore.models.renewal.priors import Prior
from rtcore.models.renewal.system import DUE, INFECTIONS, RT, RenewalSystem

# The least likely priors are dropped while they hold no more than this between them.
_NEGLIGIBLE = 0.04


@dataclass(frozen=True)
class Weighed:
    priors: list[Prior]
    weights: Floats
    sweep: Floats
    """The log marginal likelihood of a plain walk with each of `SIGMAS`."""


@dataclass(frozen=True)
class Averaged:
    weights: Floats
    means: Floats
    """By prior, series and day, as `sds` is."""
    sds: Floats

    def of(self, series: int, days: Ints, plus: Floats | float = 0.0) -> Mixture:
        return Mixture(self.weights, self.means[:, series, days] + plus, self.sds[:, series, days])


def weigh_priors(system: RenewalSystem) -> Weighed:
    gaussian = [*priors.WALKS, *priors.WAVES]
    evidence = []
    for prior in gaussian:
        system.set_prior(prior)
        evidence.append(system.log_likelihood())
    jumps, jumps_evidence = fit_jumps(system)
    weights = softmax(np.log(priors.WEIGHTS) + np.append(evidence, jumps_evidence))
    return Weighed([*gaussian, jumps], weights, np.array(evidence[: len(priors.WALKS)]))


def average(system: RenewalSystem, weighed: Weighed) -> Averaged:
    order = np.argsort(weighed.weights)
    kept = order[~(np.cumsum(weighed.weights[order]) <= _NEGLIGIBLE)]
    means, variances = [], []
    for index in kept:
        system.set_prior(weighed.priors[index])
        smoothed = system.smooth(variances_of=(RT, INFECTIONS, DUE))
        means.append(smoothed.mean)
        variances.append(smoothed.variance)
    weights = weighed.weights[kept]
    return Averaged(weights / weights.sum(), np.array(means), np.sqrt(np.array(variances) + 1e-12))
