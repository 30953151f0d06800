"""How closely regions keep to their common course: learned from them all, then weighed for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rtcore.arrays import Bools, Floats
from rtcore.models.renewal import paths
from rtcore.models.renewal.averaging import WeightedPriors, marginal_likelihoods, temper
from rtcore.models.renewal.jumps import fit_jumps
from rtcore.models.renewal.mixture import log_sum, normalised
from rtcore.models.renewal.mode import Mode
from rtcore.models.renewal.paths import Course, PathPrior
from rtcore.models.renewal.priors import DeparturePrior

_ROUNDS = 30
_JUMP_ROUNDS = 5


@dataclass(frozen=True)
class Closeness:
    shares: Floats
    """Of regions whose departure has each of `sds`; and last, of those that go their own way."""
    sds: tuple[float, ...]

    @property
    def linked(self) -> float:
        return float(1 - self.shares[-1])

    @cached_property
    def usual_sd(self) -> float:
        return float(np.exp(np.average(np.log(self.sds), weights=self.shares[:-1])))


@dataclass(frozen=True)
class Common:
    """What a set of regions show together, by day of the series."""

    course: Course
    """It runs on into the days that are forecast."""
    reporting: Bools
    fault_probability: float
    """That the newest reports of them all are faulty."""


@dataclass(frozen=True)
class Pool:
    """What the other regions tell one region."""

    common: Common
    closeness: Closeness

    def usual_departure(self, mode: Mode) -> PathPrior:
        return _departures(mode, self.common.course, [self.closeness.usual_sd])[0]


def evidence_of_closeness(mode: Mode, own: WeightedPriors, course: Course) -> Floats:
    """One region's log marginal likelihood under each of the choices in `Closeness`."""
    found = marginal_likelihoods(mode.system, _departures(mode, course, mode.priors.departure.sds))
    return np.append(temper(mode.system) * found - mode.priors.departure.handicap, own.log_evidence)


def learn_closeness(evidence: Floats, departure: DeparturePrior) -> Closeness:
    """By expectation-maximisation. The prior is worth one region, half of which goes its own way."""
    prior = np.append(np.full(len(departure.sds), 0.5 / len(departure.sds)), 0.5)
    likelihood, shares = np.exp(evidence - evidence.max(axis=1, keepdims=True)), prior
    for _ in range(_ROUNDS):
        joint = likelihood * shares
        shares = (prior + (joint / joint.sum(axis=1, keepdims=True)).sum(axis=0)) / (1 + len(evidence))
    return Closeness(shares, departure.sds)


def weigh_with_pool(mode: Mode, own: WeightedPriors, pool: Pool | None) -> tuple[WeightedPriors, float]:
    """The region's own priors beside those around the course, and the weight that the latter end with."""
    if pool is None:
        return own, 0.0
    system, closeness, prior = mode.system, pool.closeness, mode.priors.departure
    *steady, usual = _departures(mode, pool.common.course, [*prior.sds, closeness.usual_sd])
    lasting = replace(usual, sigma=usual.sigma * prior.lasting_step, persistence=1.0)
    surging, pinned, of_surging = fit_jumps(system, lasting, _JUMP_ROUNDS)
    found = marginal_likelihoods(system, steady)
    before = np.append(closeness.shares[:-1] * (1 - prior.surge_weight), closeness.linked * prior.surge_weight)
    support = np.log(before) + temper(system) * np.append(found, of_surging) - prior.handicap
    pooled = float(normalised(np.array([log_sum(support), np.log(closeness.shares[-1]) + own.log_evidence]))[0])
    weights = np.append(pooled * normalised(support), (1 - pooled) * own.weights)
    log_likelihoods = np.concatenate([found, [pinned], own.log_likelihoods])
    return WeightedPriors([*steady, surging, *own.priors], weights, log_likelihoods), pooled


def _departures(mode: Mode, course: Course, sds: Sequence[float]) -> list[PathPrior]:
    days, known = mode.outbreak.latent_days, np.arange(len(course.mean))
    own = replace(course, mean=np.interp(days, known, course.mean), sd=np.interp(days, known, course.sd))
    return [paths.departure(own, sd, mode.system.kernels.time_scale, mode.priors) for sd in sds]
