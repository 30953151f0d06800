"""One stretch of reports, fitted: the mode, then an average over the priors for Rt."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from rtcore.arrays import Floats
from rtcore.models.discretise import mean_lag, shortened
from rtcore.models.renewal.averaging import Candidate, weigh_priors
from rtcore.models.renewal.mixture import Mixture
from rtcore.models.renewal.mode import Search
from rtcore.models.renewal.noise import Noise
from rtcore.models.renewal.reports import Reports
from rtcore.models.renewal.system import INFECTIONS, REPORT, RT, RenewalSystem
from rtcore.models.renewal.weekdays import weekday_effects

# The cost of a fit grows with the square of the longest lag.
_TAIL = 0.005
_NEGLIGIBLE_WEIGHT = 0.03


@dataclass(frozen=True)
class Fit:
    log_rt: Mixture
    """On each day from the first that a report covers to the last, as `log_infections` is."""
    log_infections: Mixture
    log_future: Mixture
    """The log of each future report's expected count."""
    expected: Floats
    """Each report's expected count."""
    noise: Noise
    sweep: Floats
    """The log marginal likelihood of a plain walk with each of `SIGMAS`; empty where sigma was given."""


def fit(
    reports: Reports, future: Reports, generation: Floats, delay: Floats, sigma: float | None = None
) -> Fit:
    """Raises `NotConvergedError`. With `sigma`, log Rt is a plain walk with steps of that sd."""
    search, future, future_effects = find_mode(reports, future, generation, delay, sigma)
    candidates, sweep = weigh_priors(search.system, search.sigma, fixed=sigma is not None)
    weights, means, sds = _posteriors(search.system, candidates)
    days = slice(search.reports.first_day[0], search.reports.day[-1] + 1)
    log_rt, log_infections = (Mixture(weights, means[:, s, days], sds[:, s, days]) for s in (RT, INFECTIONS))
    log_future = Mixture(
        weights, means[:, REPORT, future.day] + np.log(future_effects), sds[:, REPORT, future.day]
    )
    return Fit(log_rt, log_infections, log_future, search.expected, search.noise, sweep)


def find_mode(
    reports: Reports, future: Reports, generation: Floats, delay: Floats, sigma: float | None
) -> tuple[Search, Reports, Floats]:
    """The finished search, then the future reports on its clock, and their weekday effects."""
    generation, delay = shortened(generation, _TAIL), shortened(delay, _TAIL)
    # Latent days before the first report keep a series that begins mid-outbreak from looking like its start.
    shift = len(delay) + max(len(generation), round(2 * mean_lag(generation))) - int(reports.first_day[0])
    reports, future = reports.moved(shift), future.moved(shift)
    effects, future_effects = weekday_effects(reports, future)
    day, covers = np.append(reports.day, future.day), np.append(reports.covers, future.covers)
    search = Search.start(reports, effects, Reports(day, covers, np.zeros(len(day))), generation, delay)
    with np.errstate(all="ignore"):
        search.learn(sigma)
        search.settle()
    return search, future, future_effects


def _posteriors(system: RenewalSystem, candidates: list[Candidate]) -> tuple[Floats, Floats, Floats]:
    """The weights of the candidates that matter, and their means and sds by series and day."""
    weights = softmax([candidate.log_weight for candidate in candidates])
    kept = np.flatnonzero(weights >= _NEGLIGIBLE_WEIGHT * weights.max())
    means, variances = [], []
    for index in kept:
        candidates[index].apply(system)
        smoothed = system.smooth(variances_of=(RT, INFECTIONS, REPORT))
        means.append(smoothed.mean)
        variances.append(smoothed.variance)
    return weights[kept] / weights[kept].sum(), np.array(means), np.sqrt(np.array(variances) + 1e-12)
