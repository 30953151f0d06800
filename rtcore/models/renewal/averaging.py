"""The posterior, averaged over the priors for Rt in proportion to their marginal likelihoods."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from rtcore.arrays import Floats, Ints
from rtcore.models.renewal import priors
from rtcore.models.renewal.jumps import fit_jumps
from rtcore.models.renewal.mixture import Mixture
from rtcore.models.renewal.priors import Prior
from rtcore.models.renewal.system import DUE, INFECTIONS, RT, RenewalSystem

# No real epidemic keeps to one family for years, and to trust one wholly narrows the intervals. So a long
# series counts for no more than this many days in choosing among them, and the walks keep a reserved share.
_TELLING_DAYS = 250
_WALK_RESERVE_BY_DAYS = ((250, 600), (0.1, 0.5))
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


def weigh_priors(system: RenewalSystem, restlessness: Floats) -> Weighed:
    def evidence(prior: Prior) -> float:
        system.set_prior(prior)
        return system.log_likelihood()

    walks = [priors.walk(sigma, restlessness) for sigma in priors.SIGMAS]
    # Restlessness was fitted to these reports, so it would flatter the walks to score them with it.
    sweep = np.array([evidence(priors.walk(sigma)) for sigma in priors.SIGMAS])
    jumps, jumps_evidence = fit_jumps(system)
    families = [
        sweep + np.log(priors.SIGMA_WEIGHTS),
        np.array([evidence(prior) for prior in priors.WAVES]) - np.log(len(priors.WAVES)),
        np.array([jumps_evidence]),
    ]
    support = np.array([logsumexp(family) for family in families]) * min(1, _TELLING_DAYS / system.days)
    reserve = np.interp(system.days, *_WALK_RESERVE_BY_DAYS)
    shares = softmax(np.log(priors.FAMILY_WEIGHTS) + support) * (1 - reserve) + [reserve, 0, 0]
    weights = np.concatenate([share * softmax(family) for share, family in zip(shares, families, strict=True)])
    return Weighed([*walks, *priors.WAVES, jumps], weights, sweep)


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
