"""A region fitted alone: each of its outbreaks, under each start that its first reports leave open."""

from dataclasses import dataclass, replace

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.series import Finding, RegionSignals, Series
from rtcore.methods.renewal.newest import doubted_reports, fault_finding
from rtcore.methods.renewal.outbreaks import Stretch, stretches_of
from rtcore.models.renewal.course import contribution
from rtcore.models.renewal.faults import read_newest
from rtcore.models.renewal.fit import Alone, fit_alone
from rtcore.models.renewal.mode import NotConvergedError
from rtcore.models.renewal.outbreak import Outbreak
from rtcore.models.renewal.priors import Priors
from rtcore.models.renewal.start import index_day, probability_of_index_start
from rtcore.settings.model import ModelSettings

# A start less likely than this is not fitted.
_NEGLIGIBLE = 0.1
_DAYS_JUDGED_ALONE = 140


@dataclass(frozen=True)
class FittedStretch:
    stretch: Stretch
    starts: list[tuple[float, Alone]]
    """Each with its probability, the likeliest first. Empty where no fit converged."""


@dataclass(frozen=True)
class OwnFits:
    stretches: list[FittedStretch]
    contribution: Floats | None = None
    """To the regions' common course."""
    findings: tuple[Finding, ...] = ()

    @property
    def likeliest(self) -> list[Alone]:
        """One for each stretch whose fit converged."""
        return [fitted.starts[0][1] for fitted in self.stretches if fitted.starts]


def fixed_sigma(settings: ModelSettings) -> float | None:
    """Beside `systrom`, the setting is that method's: its steps are in Rt, and several times larger."""
    return None if "systrom" in settings.methods else settings.sigma


def sweep_region(region: RegionSignals, settings: ModelSettings, priors: Priors) -> OwnFits:
    sigma, found = fixed_sigma(settings), []
    findings: list[Finding] = []
    for whole in stretches_of(region, settings, priors):
        stretch = _without_faults_in_others(whole, region.main, findings)
        fits = [(probability, _fit(one, sigma)) for probability, one in _starts(stretch.outbreak, region.main)]
        found.append(FittedStretch(stretch, [(weight, fit) for weight, fit in fits if fit] if fits[0][1] else []))
    own = OwnFits(found, findings=tuple(findings))
    if not settings.pool or not own.likeliest or region.is_total or sigma or region.susceptible:
        return own
    return replace(own, contribution=contribution([fit.mode for fit in own.likeliest], region.main.days))


def _without_faults_in_others(stretch: Stretch, main: Series, findings: list[Finding]) -> Stretch:
    """Another signal's newest reports are judged as if it were the main one, and left out if probably faulty."""
    signals = list(stretch.outbreak.signals)
    for number, signal in enumerate(signals):
        if not number or signal.doubt is None:
            continue
        try:
            readings = read_newest(fit_alone(stretch.outbreak.of_signal(number, _DAYS_JUDGED_ALONE)), None)
        except NotConvergedError:
            continue
        if doubted := doubted_reports(readings):
            findings.append(fault_finding(main, *doubted, readings.probability, stretch.names[number]))
            if readings.probability > 0.5:
                signals[number] = replace(signal, reports=signal.reports[~np.isin(signal.reports.day, doubted[0].day)])
    return replace(stretch, outbreak=replace(stretch.outbreak, signals=tuple(signals)))


def _fit(outbreak: Outbreak, sigma: float | None) -> Alone | None:
    try:
        return fit_alone(outbreak, sigma)
    except NotConvergedError:
        return None


def _starts(outbreak: Outbreak, series: Series) -> list[tuple[float, Outbreak]]:
    """Only counts can show index cases."""
    index = probability_of_index_start(outbreak) if series.kind.are_cases and len(outbreak.signals) == 1 else 0
    both = [(1 - index, outbreak), (index, replace(outbreak, index_day=index_day(outbreak)))]
    both.sort(key=lambda start: -start[0])
    disease = outbreak.disease
    is_young = len(outbreak.reported_days) < disease.priors.start.young_generations * disease.kernels.generation_days
    return both if is_young and both[1][0] > _NEGLIGIBLE else [(1.0, both[0][1])]
