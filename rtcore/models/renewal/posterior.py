"""The posterior of one outbreak: a mixture of Gaussians, one for each prior and reading that the reports support."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rtcore.models.renewal.averaging import WeightedPriors
from rtcore.models.renewal.mixture import Mixture
from rtcore.models.renewal.mode import Mode, NotConvergedError
from rtcore.models.renewal.outlook import anchor_of
from rtcore.models.renewal.system import FAULT, INFECTIONS, RT

# The least likely priors are dropped while they hold no more than this between them.
_NEGLIGIBLE = 0.04


@dataclass(frozen=True)
class Posterior:
    """By day, from `first_day` of the region's series to the last that is forecast."""

    first_day: int
    log_rt: Mixture
    log_infections: Mixture
    """Those that the main signal will ever show."""
    log_expected: tuple[Mixture, ...]
    """By signal: what a sound current report holds so far, apart from its known factors."""
    anchor: Mixture
    """The main signal's `log_expected` on the day that `anchor_of` names. The others hold their covariance with it."""
    pooled: float = 0.0
    """The probability that it keeps to the common course."""

    @classmethod
    def of(cls, readings: Sequence["Posterior"], weights: Sequence[float]) -> "Posterior":
        """Several readings of the same reports, as one."""
        if len(readings) == 1:
            return readings[0]
        return cls(
            readings[0].first_day,
            Mixture.of([one.log_rt for one in readings], weights),
            Mixture.of([one.log_infections for one in readings], weights),
            tuple(Mixture.of(each, weights) for each in zip(*(one.log_expected for one in readings), strict=True)),
            Mixture.of([one.anchor for one in readings], weights),
            float(np.average([one.pooled for one in readings], weights=weights)),
        )

    def between(self, first: int, last: int) -> "Posterior":
        """Rt and infections on these days alone."""
        first = max(first, self.first_day)
        days = slice(first - self.first_day, last - self.first_day + 1)
        return Posterior(first, self.log_rt[days], self.log_infections[days], (), self.anchor, self.pooled)

    def steered(self, mean: float, sd: float) -> "Posterior":
        """With the anchor given this mean and sd, and all else kept as it is given the anchor (Jeffrey's rule).

        The anchor's distribution is replaced, not multiplied, so no report counts twice.
        """
        log_rt, log_infections = (each.steered(self.anchor, mean, sd) for each in (self.log_rt, self.log_infections))
        return replace(self, log_rt=log_rt, log_infections=log_infections)


def average(mode: Mode, weighted: WeightedPriors, pooled: float = 0.0) -> Posterior:
    """Raises `NotConvergedError`."""
    system, main, order = mode.system, mode.main, np.argsort(weighted.weights)
    kept = order[~(np.cumsum(weighted.weights[order]) <= _NEGLIGIBLE)]
    expected = [own.expected for own in system.signals]
    series, anchor = [RT, INFECTIONS, *expected], anchor_of(main.reports, main.signal.future).day[0]
    moments = []
    for index in kept:
        system.set_prior(weighted.priors[index])
        smoothed = system.smooth(series, covariance_with=(expected[0], anchor))
        smoothed.mean[expected[0]] -= smoothed.mean[FAULT]
        moments.append([smoothed.mean[series], np.sqrt(smoothed.variance[series] + 1e-12), smoothed.covariance[series]])
    weights, (means, sds, covariances) = weighted.weights[kept], np.moveaxis(np.array(moments), 0, 2)
    if not np.isfinite(weights.sum() + means.sum() + sds.sum()):
        raise NotConvergedError
    means[1] += np.log(main.signal.scale)
    mixtures = [Mixture(weights / weights.sum(), *each) for each in zip(means, sds, covariances, strict=True)]
    first = int(main.reports.first_day[0])
    log_rt, log_infections, *log_expected = (mixture[first:] for mixture in mixtures)
    at_anchor = mixtures[2][anchor : anchor + 1]
    return Posterior(first - mode.shift, log_rt, log_infections, tuple(log_expected), at_anchor, pooled)
