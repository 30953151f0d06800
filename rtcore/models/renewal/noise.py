"""What is learned of one signal: how noisy it is at each time, which reports are outliers, and its sites' levels."""

from dataclasses import dataclass, replace

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.observation.base import Working
from rtcore.models.outliers import ALWAYS_ALLOWED_SD, OUTLIER_SDS, report_weight
from rtcore.models.recursions import local_sums
from rtcore.models.renewal.outbreak import Signal
from rtcore.models.renewal.priors import ReportingPrior
from rtcore.models.reports import Reports
from rtcore.models.rough import rough_dispersion, rough_rates
from rtcore.models.weekdays import weekday_effects

_DISPERSION_RANGE = (1e-4, 4.0)
_LARGEST_LOG_STEP = 1.5
# In sds of the log: beyond this, the other reports say next to nothing of one.
_WIDEST_PREDICTION = 2.0


@dataclass(frozen=True)
class SignalFit:
    """The arrays have an entry for each report. Days count from the first latent one."""

    signal: Signal
    effects: Floats
    """All the factors on a report that the filter takes as known: scale, share, effort, weekday and site."""
    future_effects: Floats
    expected: Floats
    dispersion: Floats
    """Of one day's report."""
    weight: Floats
    """Of the report's log-likelihood, from 0 to 1."""
    prior: ReportingPrior
    ascertainment_sd: float
    drift_sd: float = 0.0

    @property
    def reports(self) -> Reports:
        return self.signal.reports

    @property
    def report_dispersion(self) -> Floats:
        return self.dispersion * averaging(self.reports) + self.reports.share_variance

    def working(self) -> Working:
        residual, variance = self.signal.observation.working(self.reports, self.expected, self.report_dispersion)
        return Working(residual, variance / self.weight)


def averaging(reports: Reports) -> Floats:
    """The share of a day's dispersion left in each total. It falls slowly: successive days err together."""
    return 1 / np.sqrt(reports.covers)


def first_fit(signal: Signal, prior: ReportingPrior) -> tuple[SignalFit, Floats]:
    """A wary guess from a rough fit, and the infections a day that it implies at each report."""
    reports, observation = signal.reports, signal.observation
    weekdays, future = np.ones(len(reports)), np.ones(len(signal.future))
    if observation.has_weekday_effects:
        weekdays, future = weekday_effects(reports, signal.future)
    smallest, effects = observation.smallest(reports), weekdays * reports.share * reports.effort
    rates = rough_rates(reports, weekdays, smallest / reports.effort)
    expected, usual = rates * effects * reports.covers, observation.usual_dispersion
    spread = 2 * usual + rough_dispersion(reports, expected, smallest) + reports.share_variance
    weight = report_weight(observation.deviance(reports, expected, spread))
    fit = SignalFit(
        signal,
        effects * signal.scale,
        future * signal.scale,
        expected,
        np.full(len(reports), usual),
        weight,
        prior,
        prior.ascertainment_sd,
    )
    return fit, rates / signal.scale


def with_noise_learned(fit: SignalFit, score: Floats, information: Floats) -> SignalFit:
    """One scoring step, judging each report by what all the others predict for it."""
    reports, observation, working = fit.reports, fit.signal.observation, fit.working()
    miss, furthest = score / information, 2 * _LARGEST_LOG_STEP
    predicted = fit.expected * np.exp(np.clip(working.residual - miss, -furthest, furthest))
    spread = fit.report_dispersion + np.clip(1 / information - working.variance, 0, _WIDEST_PREDICTION**2)
    weight = report_weight(observation.deviance(reports, predicted, spread + ALWAYS_ALLOWED_SD**2))

    variance = observation.sampling_variance(reports, fit.expected) + spread
    squared = np.minimum(observation.squared_miss(miss**2 / variance, reports, predicted, spread), OUTLIER_SDS**2)
    # A wild report says little about the rest, but a run of them must be able to widen the noise.
    part = fit.dispersion * averaging(reports) / variance
    step, precision = (squared - 1) / part, np.maximum(weight, fit.prior.least_say) * part**2
    effects = fit.effects
    if reports.site is not None:
        pull, mass = (np.bincount(reports.site, each / working.variance) for each in (working.residual, 1.0))
        effects = effects * np.exp(pull / (mass + 1))[reports.site]
    return replace(fit, effects=effects, dispersion=_pooled(fit, step, precision), weight=weight)


def _pooled(fit: SignalFit, step: Floats, precision: Floats) -> Floats:
    """A mean of the steps in log dispersion that like reports ask for, drawn toward the series' typical dispersion.

    Like reports are those of the same site or, with no sites, those near in time.
    """
    current, site = np.log(fit.dispersion), fit.reports.site
    typical = current @ (precision + 1e-12) / (precision + 1e-12).sum()
    # The prior is worth half a report: enough to hold a series that cannot tell.
    pull = precision @ step + 0.5 * (np.log(fit.signal.observation.usual_dispersion) - typical)
    typical += np.clip(pull / (precision.sum() + 0.5), -_LARGEST_LOG_STEP, _LARGEST_LOG_STEP)
    both = np.array([precision * (current + step - typical), precision])
    if site is None:
        total, mass = local_sums(both, fit.prior.dispersion_memory)
    else:
        total, mass = (np.bincount(site, each)[site] for each in both)
    proposed = typical + total / (mass + fit.prior.dispersion_firmness)
    proposed = np.clip(proposed, current - _LARGEST_LOG_STEP, current + _LARGEST_LOG_STEP)
    return np.asarray(np.clip(np.exp(proposed), *_DISPERSION_RANGE))
