"""Weighing the priors for Rt by their marginal likelihoods."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax

from rtcore.arrays import Floats
from rtcore.models.renewal.jumps import fit_jumps
from rtcore.models.renewal.priors import SIGMAS, USUAL_SIGMA, Prior, Wave
from rtcore.models.renewal.system import RT, RenewalSystem

WAVES = [Prior(0.004, Wave(sd, period)) for period in (40, 65, 105, 170) for sd in (0.15, 0.3)]
JUMP_SIGMAS = (0.005,)
FAMILY = [0.0, 0.0, 0.0]


@dataclass(frozen=True)
class Candidate:
    prior: Prior
    log_weight: float
    steps: Floats | None = None
    """Under jumps, the mean and the variance that stand in for each day's step."""

    def apply(self, system: RenewalSystem) -> None:
        system.set_prior(self.prior)
        if self.steps is not None:
            system.offset[RT], system.noise[RT] = self.steps


def weigh_priors(system: RenewalSystem, sigma: float, fixed: bool) -> tuple[list[Candidate], Floats]:
    if fixed:
        return [Candidate(Prior(sigma), 0)], np.empty(0)

    def evidence(prior: Prior) -> float:
        system.set_prior(prior)
        return system.log_likelihood()

    sweep = np.array([evidence(Prior(value)) for value in SIGMAS])
    log_prior = log_softmax(-0.5 * (np.log(SIGMAS / USUAL_SIGMA) / 0.8) ** 2)
    found = [
        Candidate(Prior(value), weight + FAMILY[0])
        for value, weight in zip(SIGMAS, sweep + log_prior, strict=True)
    ]
    found += [Candidate(prior, evidence(prior) - np.log(len(WAVES)) + FAMILY[1]) for prior in WAVES]
    for value in JUMP_SIGMAS:
        weight = fit_jumps(system, value) - np.log(len(JUMP_SIGMAS)) + FAMILY[2]
        found.append(
            Candidate(Prior(value, jumps=True), weight, np.array([system.offset[RT], system.noise[RT]]))
        )
    return found, sweep
