"""What a region's current fit says of its newest reports, and of those to come."""

from dataclasses import replace

import numpy as np

from rtcore.data.schemas import LIKELY
from rtcore.data.series import Finding, Kind, Series
from rtcore.methods.base import Newest, RegionEstimate
from rtcore.methods.renewal.outbreaks import Stretch
from rtcore.models.renewal.faults import NEGLIGIBLE, Readings
from rtcore.models.renewal.mode import Mode
from rtcore.models.renewal.noise import averaging
from rtcore.models.renewal.outlook import Outlook
from rtcore.models.renewal.posterior import Posterior
from rtcore.models.reports import Reports
from rtcore.settings.signals import MAIN

STEERED_DAYS = 56
"""Before these, a forecast has nothing to add to Rt."""


def with_newest(
    estimate: RegionEstimate, series: Series, stretch: Stretch, readings: Readings, fit: Posterior
) -> RegionEstimate:
    mode, last = readings.mode, int(readings.mode.outbreak.reports.day[-1])
    outlooks = {
        name: _outlook(fit, mode, number)
        for number, name in enumerate(stretch.names)
        if len(mode.outbreak.signals[number].future)
    }
    # Earlier infections add nothing to any report or infection to come.
    first = max(last - max(len(mode.outbreak.disease.kernels.generation), STEERED_DAYS) - fit.first_day, 0)
    infections = fit.log_infections[first:].mean
    newest = Newest(
        fit.between(last - STEERED_DAYS, last + 7),
        mode.outbreak.disease,
        outlooks,
        last,
        fit.first_day + first,
        infections,
    )
    if not (doubted := doubted_reports(readings)):
        return replace(estimate, newest=newest)
    seen, sound = doubted
    newest = replace(newest, fault_probability=readings.probability, doubted=seen, sound=sound)
    findings = (fault_finding(series, seen, sound, readings.probability, MAIN),) * _is_news(
        series, readings.probability, seen.day[0]
    )
    return replace(estimate, newest=newest, findings=findings)


def doubted_reports(readings: Readings) -> tuple[Reports, Reports] | None:
    """As they came, and as they would have if they are faulty."""
    if not readings.fault or not readings.faulty:
        return None
    reports = readings.mode.outbreak.reports
    suspect = (reports.first_day >= readings.fault.first_day) & (reports.first_day < readings.fault.sound_from)
    log_expected = readings.faulty.log_expected[0].mean[reports.day - readings.faulty.first_day]
    return reports[suspect], replace(reports, value=np.exp(log_expected) * readings.mode.main.effects)[suspect]


def fault_finding(series: Series, seen: Reports, sound: Reports, probability: float, signal: str) -> Finding:
    """`series` is the main one, whose days the fit counts."""
    detail = (
        f"The {len(seen)} report(s) from this one hold {seen.value.sum() / sound.value.sum():.0%} of what renewal "
        f"expected. They are faulty with probability {min(probability, 0.99):.0%}, and otherwise show a real "
        "change."
    )
    return Finding(series.date_at(seen.day[0]), Kind.FAULTY_REPORTS, detail, signal)


def _is_news(series: Series, probability: float, day: int) -> bool:
    """A fault that could take a trend's label away, or a lesser one in reports that any reader would find odd.

    A declared holiday that was deeper than expected is none.
    """
    if series.shares and (series.shares.holiday[max(day - 6, 0) : day + 1] != 1).any():
        return False
    return probability >= (NEGLIGIBLE if series.doubt and series.doubt.is_surprising else 1 - LIKELY)


def _outlook(fit: Posterior, mode: Mode, number: int) -> Outlook:
    signal, own, expected = mode.outbreak.signals[number], mode.fits[number], fit.log_expected[number]
    newest, future = signal.reports[-1:], signal.future
    # The median stays with the likelier reading, where a mean would lie between the two.
    first = int(newest.day[0]) - fit.first_day
    ahead = future.day - newest.day[0]
    log_expected, sd = expected[first:].quantiles([0.5])[0], expected[first:].sd
    return Outlook(
        replace(future, share=own.future_effects),
        log_expected[ahead] - np.log(future.covers),
        sd[ahead],
        own.dispersion[-1] * averaging(future),
        float(log_expected[0] - np.log(newest.covers[0])),
        float(newest.middle[0]),
        signal.scale,
        np.sqrt(sd[0] ** 2 + own.ascertainment_sd**2 + own.drift_sd**2 * ahead),
    )
