"""The common course of log Rt in a set of regions.

Their fitted growth and their residuals are chained into one index, as a price index is, and the index is fitted like
any outbreak. Averaging their fitted Rt instead would smooth twice, and lose every turn that no one region can see.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Bools, Floats, Ints, span_sums
from rtcore.models.observation.gaussian import LogGaussian
from rtcore.models.renewal.closeness import Common
from rtcore.models.renewal.equations import expected_reports
from rtcore.models.renewal.faults import Readings, read_newest
from rtcore.models.renewal.fit import Alone, fit_alone, posterior
from rtcore.models.renewal.mode import Mode, NotConvergedError
from rtcore.models.renewal.outbreak import Disease, Outbreak, Signal
from rtcore.models.renewal.paths import Course
from rtcore.models.renewal.posterior import Posterior
from rtcore.models.renewal.system import INFECTIONS
from rtcore.models.reports import Reports

# A region's weight stops growing with its size once a day's noise has a variance under this: its departure from the
# course then matters more than its noise.
_DEPARTURE_VARIANCE = 0.05
# Growth this many typical departures from the others' counts for half, so that a local surge stays local.
_HALF_WEIGHT_DEPARTURES = 2.5
_CLOSING_SHARE = 0.75
_DAYS_AHEAD = 42
_UNKNOWN_SD = 0.5
# The index stands for so many infections that their own randomness does not show in it.
_INDEX_PER_INFECTION = 1e-6


class Contribution(NamedTuple):
    """What a region gives the index, by day. Stacked, each array is by region and day."""

    weight: Floats
    growth: Floats
    """Of the log of its expected reports, since the day before."""
    residual: Floats
    variance: Floats
    """Of `residual`; 0 on days that no report covers."""
    closes: Floats
    share_sd: Floats
    share_step_sd: Floats
    breakpoints: Floats
    doubt: Floats


def contribution(modes: Sequence[Mode], days: int) -> Floats:
    """A `Contribution` as one array, from the modes of a region's stretches."""
    found = np.zeros((len(Contribution._fields), days))
    for mode in modes:
        outbreak, reports, fit, series = mode.outbreak, mode.outbreak.reports, mode.main, mode.series[0]
        own = outbreak.reported_days[outbreak.reported_days >= 0]
        latent, factor = own + mode.shift, np.exp(mode.path[series.factors].sum(axis=0)) * fit.signal.scale
        level = expected_reports(np.exp(mode.path[INFECTIONS]), outbreak.disease.kernels.delays[0], factor)
        level = np.maximum(level, 1e-9)
        # What is mostly still to come, or held up by a holiday, pulls less, as it does in the region's own fit.
        residual, variance = fit.signal.observation.working(reports, fit.expected, fit.report_dispersion)
        periods, which = np.unique(reports.day, return_index=True, return_inverse=True)[1:]
        precision = 1 / np.maximum(variance - reports.share_variance, 1e-9)
        total = np.bincount(which, precision)
        by_period = (
            np.bincount(which, precision * fit.weight * residual) / total,
            reports.covers[periods] / total,
            np.sqrt(reports.share_variance[periods]),
        )
        residual, variance, share_sd = np.nan_to_num(reports[periods].by_day(np.array(by_period), days)[:, own])
        sampling = fit.signal.observation.sampling_variance(reports, fit.expected / reports.share) * reports.covers
        weight = 1 / (np.interp(own, reports.day, sampling + fit.dispersion) + _DEPARTURE_VARIANCE)
        share_steps = outbreak.on_latent_days(fit.signal.share_steps) + outbreak.on_latent_days(fit.signal.late_steps)
        steps = np.sqrt([share_steps[latent], outbreak.on_latent_days(outbreak.breakpoints)[latent]])
        growth = np.diff(np.log(level[latent]), prepend=np.nan)
        growth[0] = growth[1]
        doubt = np.ones(len(own)) if fit.signal.doubt is None else fit.signal.doubt[own]
        found[:, own] = Contribution(
            weight,
            growth,
            residual,
            variance,
            np.isin(own, reports.day).astype(float),
            share_sd,
            steps[0],
            steps[1],
            doubt,
        )
    return found


@dataclass(frozen=True)
class Index:
    fit: Alone
    reporting: Bools
    """By day, whether any region's reports cover it."""

    @cached_property
    def if_sound(self) -> Posterior:
        """Raises `NotConvergedError`."""
        return posterior(self.fit)


def fit_index(regions: Contribution, disease: Disease) -> Index | None:
    """None where the regions show none."""
    weights = _robust_weights(regions)
    days = weights.shape[1]

    def mean(values: Floats) -> Floats:
        return np.asarray(np.einsum("rd,rd->d", weights, values))

    reporting = mean(np.sign(regions.variance))
    ends, covers = _periods(mean(regions.closes), reporting > 0)
    if len(ends) < 4:
        return None

    def by_period(daily: Floats) -> Floats:
        return span_sums(daily, ends + 1 - covers, ends) / covers

    level, present = np.cumsum(mean(regions.growth)), np.maximum(by_period(reporting), 1e-6)
    residual = np.maximum(by_period(mean(regions.residual)) / present, -0.95)
    index = covers * by_period(np.exp(np.minimum(level - level.min(), 30))) * (1 + residual)
    # Holidays and late reports are much the same everywhere, so their errors do not average out.
    variance = (
        by_period(mean(weights * regions.variance)) / covers + by_period(mean(regions.share_sd)) ** 2
    ) / present**2
    reports = replace(Reports.whole(ends, covers, index), share_variance=variance)
    future = Reports.whole(np.array([days - 1 + _DAYS_AHEAD]), np.ones(1, np.int64))
    share_steps = mean(regions.share_step_sd) ** 2 + (weights.sum(axis=0) == 0)
    signal = Signal(
        reports,
        future,
        LogGaussian(),
        _INDEX_PER_INFECTION,
        share_steps,
        doubt=_weighted_median(regions.doubt, weights),
    )
    try:
        return Index(fit_alone(Outbreak((signal,), disease, breakpoints=mean(regions.breakpoints))), reporting > 0)
    except NotConvergedError:
        return None


def common_course(index: Index, may_be_faulty: bool) -> Common | None:
    alone, kernels = index.fit, index.fit.mode.outbreak.disease.kernels
    try:
        readings = Readings(alone.mode, index.if_sound)
        if may_be_faulty:
            readings = read_newest(alone, None, if_sound=index.if_sound)
    except NotConvergedError:
        return None
    log_rt = readings.posterior.log_rt
    before = int(alone.mode.outbreak.reports.first_day[0])
    course = Course(
        np.append(np.full(before, log_rt.mean[0]), log_rt.mean),
        np.append(np.linspace(_UNKNOWN_SD, log_rt.sd[0], before), log_rt.sd),
        kernels.generation_days + kernels.delay_days,
    )
    return Common(course, index.reporting, readings.probability)


def _weighted_median(values: Floats, weights: Floats) -> Floats:
    """By day, over the regions."""
    order = values.argsort(axis=0)
    middle = (np.take_along_axis(weights, order, axis=0).cumsum(axis=0) >= 0.5).argmax(axis=0)
    return np.asarray(np.take_along_axis(values, order, axis=0)[middle, np.arange(values.shape[1])])


def _robust_weights(regions: Contribution) -> Floats:
    """By region and day. They sum to 1 on each day that any region has."""

    def shared(weights: Floats) -> Floats:
        return np.asarray(weights / np.maximum(weights.sum(axis=0), 1e-300))

    weights = plain = shared(regions.weight)
    if len(plain) < 3:
        return plain
    running = np.cumsum(regions.growth, axis=1)
    day = np.arange(running.shape[1])
    weekly = running[:, np.minimum(day + 3, day[-1])] - running[:, np.maximum(day - 4, 0)]
    for _ in range(3):
        departure = weekly - np.einsum("rd,rd->d", weights, weekly)
        typical = np.einsum("rd,rd->", weights, np.abs(departure)) / weights.sum() + 1e-6
        weights = shared(plain / (1 + (departure / (_HALF_WEIGHT_DEPARTURES * typical)) ** 2))
    return weights


def _periods(closing: Floats, reporting: Bools) -> tuple[Ints, Ints]:
    """The index's reports: each ends once most regions have reported since the last."""
    ends, covers, waited, share = [], [], 0, 0.0
    for day in np.flatnonzero(reporting).tolist():
        waited, share = waited + 1, share + closing[day]
        if share >= _CLOSING_SHARE or waited == 7 or day + 1 == len(closing) or not reporting[day + 1]:
            ends.append(day)
            covers.append(waited)
            waited, share = 0, 0.0
    return np.array(ends, dtype=np.int64), np.array(covers, dtype=np.int64)
