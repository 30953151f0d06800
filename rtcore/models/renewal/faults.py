"""The newest reports read both ways: as sound, and as faulty from some day on.

A fault is any run of reports that are short, doubled, or making up for earlier ones. Later reports settle which
reading was right. Until then a fault has its posterior probability, but no more than the share of such reports that
have turned out wrong in real sources: real changes are often sharper than the model's priors allow.
"""

from copy import copy
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.special import expit, logit

from rtcore.arrays import Ints
from rtcore.models.renewal.averaging import WeightedPriors
from rtcore.models.renewal.closeness import Pool, weigh_with_pool
from rtcore.models.renewal.fit import Alone, fit_alone, own_priors, posterior, posterior_under
from rtcore.models.renewal.mixture import log_sum
from rtcore.models.renewal.mode import Mode, NotConvergedError
from rtcore.models.renewal.outbreak import Fault, Outbreak
from rtcore.models.renewal.paths import PathPrior, walk
from rtcore.models.renewal.posterior import Posterior
from rtcore.models.renewal.system import FAULT

NEGLIGIBLE = 0.1
"""A reading less likely than this is not fitted."""
# A report is judged an outlier only once this many have come after it.
_SETTLING_REPORTS = 2


@dataclass(frozen=True)
class Readings:
    """Of an outbreak's newest reports. One of the two may be too unlikely to have been fitted."""

    mode: Mode
    """Of the likelier."""
    sound: Posterior | None
    faulty: Posterior | None = None
    fault: Fault | None = None
    probability: float = 0.0
    """Of the fault."""

    @property
    def posterior(self) -> Posterior:
        both = [(self.sound, 1 - self.probability), (self.faulty, self.probability)]
        return Posterior.of([one for one, _ in both if one], [weight for one, weight in both if one])


@np.errstate(all="ignore")
def read_newest(
    alone: Alone, pool: Pool | None, whole: Outbreak | None = None, if_sound: Posterior | None = None
) -> Readings:
    """`whole` is the outbreak with a newest report that was too wild to be in `alone`.

    `if_sound` is the posterior of `alone`, where that is known already. Raises `NotConvergedError`.
    """
    mode = copy(alone.mode)
    before = _log_odds_of_a_fault(mode, pool)
    steady = pool.usual_departure(mode) if pool else walk(alone.sigma)
    if whole:
        fault, correction = Fault(int(whole.reports.first_day[-1]), 2 * mode.priors.faults.sds[-1], 1), 0.0
    elif _doubt(mode, _first_days(mode) - mode.shift) >= NEGLIGIBLE and (before > 0 or _is_suspect(mode, steady)):
        fault, correction = _likeliest_fault(copy(mode), steady)
    else:
        return Readings(mode, if_sound or posterior(alone, pool, mode))

    outbreak = replace(whole or mode.outbreak, believed_from=fault.first_day)
    try:
        faulty = fit_alone(replace(outbreak, fault=fault), alone.given_sigma)
    except NotConvergedError:
        if whole:
            raise
        return Readings(mode, posterior(alone, pool, mode))
    if_faulty = copy(faulty.mode)
    weighted, pooled = weigh_with_pool(if_faulty, faulty.weighted, pool)
    probability = float(expit(before + correction + _log_bayes_factor(if_faulty, weighted, pool, alone.given_sigma)))
    probability = min(probability, _doubt(mode, np.array([fault.first_day])))
    sound = alone if probability < 1 - NEGLIGIBLE else None
    if sound and (whole or not _all_believed(mode, fault.first_day)):
        try:
            sound = fit_alone(outbreak, alone.given_sigma)
        except NotConvergedError:
            sound, probability = None, 1.0
    return Readings(
        (sound if sound and probability < 0.5 else faulty).mode,
        posterior(sound, pool) if sound else None,
        posterior_under(faulty, if_faulty, weighted, pooled) if probability >= NEGLIGIBLE else None,
        fault,
        probability,
    )


def _log_odds_of_a_fault(mode: Mode, pool: Pool | None) -> float:
    """Before its own reports are seen. Where the other regions' reports all look faulty, so may its own be."""
    own = 1 - (1 - mode.priors.faults.probability) ** max(len(_first_days(mode)), 1)
    return float(
        logit(
            np.clip(
                max(pool.common.fault_probability if pool else 0, mode.outbreak.main.shows_a_fault), own, 1 - NEGLIGIBLE
            )
        )
    )


def _doubt(mode: Mode, days: Ints) -> float:
    """The most, of faults that begin on these days of the series."""
    doubt = mode.outbreak.main.doubt
    return float(np.max(np.ones(len(days)) if doubt is None else doubt.take(days, mode="clip"), initial=0))


def _sound_from(mode: Mode, first_day: int) -> float:
    """The report that showed a fault, by coming back to the course, is no part of it."""
    newest = mode.outbreak.reports.first_day[-1:]
    is_undone = _doubt(mode, np.array([first_day])) == 1 and _doubt(mode, newest) < 0.5
    return float(newest[0]) if is_undone else np.inf


def _first_days(mode: Mode) -> Ints:
    """On which a fault may begin. Some sound reports must come before it."""
    reports = mode.main.reports
    recent = reports.day > reports.day[-1] - mode.priors.faults.days
    return np.unique(reports.first_day[recent & (reports.first_day >= reports.first_day[0] + mode.priors.faults.days)])


def _all_believed(mode: Mode, first_day: int) -> bool:
    return bool(mode.main.weight[mode.main.reports.first_day >= first_day + mode.shift].min() > 0.5)


def _is_suspect(mode: Mode, steady: PathPrior) -> bool:
    """A quick test for a step on each day at once (de Jong and Penzer 1998), or an outlier that is not yet settled."""
    days = _first_days(mode)
    mode.system.set_prior(steady)
    smoothed, variance = mode.system.scores(testing=[FAULT]), mode.priors.faults.sds[0] ** 2
    widening = 1 + variance * smoothed.information[FAULT, days]
    support = (variance * smoothed.score[FAULT, days] ** 2 / widening - np.log(widening)) / 2
    return log_sum(support) > np.log(len(days)) or not _all_believed(mode, days[-_SETTLING_REPORTS:][0] - mode.shift)


def _likeliest_fault(mode: Mode, steady: PathPrior) -> tuple[Fault, float]:
    """And the log of the mean marginal likelihood of all faults over its own."""
    system, fit, days = mode.system, mode.main, _first_days(mode)
    reports, working = fit.reports, fit.working()
    # The usual working value is far too large for a report that is far too high. The deviance keeps it in scale.
    variance = working.variance * fit.weight
    deviance = fit.signal.observation.deviance(reports, fit.expected, fit.report_dispersion)
    newest = np.flatnonzero(reports.first_day >= days[0])
    system.observed[newest] += (np.sign(working.residual) * np.sqrt(deviance * variance) - working.residual)[newest]
    unsettled = np.flatnonzero(reports.first_day >= days[-_SETTLING_REPORTS:][0])
    system.observation_noise[unsettled] = variance[unsettled]
    system.set_prior(steady)
    ends = {day: _sound_from(mode, day) for day in (days - mode.shift).tolist()}
    faults = [
        Fault(day, sd, persistence, end)
        for day, end in ends.items()
        for sd, persistence in product(mode.priors.faults.sds, mode.priors.faults.persistences)
    ]
    found, before = np.empty(len(faults)), system.filter_to(int(days[0]))
    for index, fault in enumerate(faults):
        system.set_fault(fault)
        found[index] = system.log_likelihood(since=before)
    return faults[int(found.argmax())], log_sum(found) - np.log(len(found)) - found.max()


def _log_bayes_factor(mode: Mode, with_fault: WeightedPriors, pool: Pool | None, sigma: float | None) -> float:
    """Of the fault against none. Both are judged in one linear model, with the noise that the sound reports show."""
    mode.system.set_fault(None)
    without = weigh_with_pool(mode, own_priors(mode, sigma), pool)[0]
    mode.system.set_fault(mode.outbreak.fault)
    terms = np.log(with_fault.weights) + without.log_likelihoods - with_fault.log_likelihoods
    return -log_sum(terms[np.isfinite(terms)])
