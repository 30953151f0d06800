"""The priors for Rt, weighted in proportion to their marginal likelihoods."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.renewal import paths
from rtcore.models.renewal.jumps import fit_jumps
from rtcore.models.renewal.mixture import log_sum, normalised
from rtcore.models.renewal.paths import PathPrior
from rtcore.models.renewal.priors import Priors
from rtcore.models.renewal.system import RenewalSystem

# A regular wave is tried only where the irregular one's log marginal likelihood is within this of the best.
_HOPELESS = 8.0


@dataclass(frozen=True)
class WeightedPriors:
    priors: Sequence[PathPrior]
    weights: Floats
    log_likelihoods: Floats
    """Each one's marginal likelihood. A fault is weighed against these, so any jump is as abrupt as a fault is."""
    log_evidence: float = 0.0
    """Of them all together, tempered."""

    @property
    def best(self) -> PathPrior:
        return self.priors[int(self.weights.argmax())]


def marginal_likelihoods(system: RenewalSystem, priors: Sequence[PathPrior]) -> Floats:
    """In logs."""
    found = np.empty(len(priors))
    for index, prior in enumerate(priors):
        system.set_prior(prior)
        found[index] = system.log_likelihood()
    return found


def temper(system: RenewalSystem) -> float:
    return min(1, system.priors.averaging.telling_days / system.days)


def candidate_sigmas(time_scale: float, priors: Priors) -> Floats:
    return np.asarray(np.round(np.array(priors.walk.sigmas) * paths.step_scale(time_scale), 4))


def weigh_priors(system: RenewalSystem) -> WeightedPriors:
    """Those of a region taken alone. The walks come first, one for each candidate sigma."""
    time_scale, priors = system.kernels.time_scale, system.priors
    walks, sigma_weights = _walks(time_scale, priors)
    of_walks = marginal_likelihoods(system, walks)
    jumps, pinned, of_jumps = fit_jumps(system, PathPrior(priors.jump.calm_sigma * paths.step_scale(time_scale)))
    waves, of_waves = _waves(system, to_beat=max(of_walks.max(), of_jumps))

    families = [of_walks + np.log(sigma_weights), of_waves - np.log(len(waves)), np.array([of_jumps])]
    support = np.log([priors.walk.weight, priors.wave.weight, priors.jump.weight]) + temper(system) * np.array(
        [*map(log_sum, families)]
    )
    reserve = np.interp(system.days, *priors.averaging.walk_reserve_by_days)
    shares = normalised(support) * (1 - reserve) + [reserve, 0, 0]
    return WeightedPriors(
        [*walks, *waves, jumps],
        np.concatenate([share * normalised(family) for share, family in zip(shares, families, strict=True)]),
        np.concatenate([of_walks, of_waves, [pinned]]),
        log_sum(support),
    )


@cache
def _walks(time_scale: float, priors: Priors) -> tuple[Sequence[PathPrior], Floats]:
    """And their prior weights. All fits share them, so they are sent between processes once."""
    sds_off = np.log(np.array(priors.walk.sigmas) / priors.walk.usual_sigma) / priors.walk.sigma_spread
    return tuple(map(paths.walk, candidate_sigmas(time_scale, priors))), normalised(-0.5 * sds_off**2)


def _waves(system: RenewalSystem, to_beat: float) -> tuple[Sequence[PathPrior], Floats]:
    waves = paths.waves(system.kernels.time_scale, system.priors)
    found = np.full(len(waves), -np.inf)
    found[1::2] = marginal_likelihoods(system, waves[1::2])
    hopeful = 2 * np.flatnonzero(found[1::2] > to_beat - _HOPELESS)
    found[hopeful] = marginal_likelihoods(system, [waves[index] for index in hopeful])
    return waves, found
