"""A region's prepared series, as the outbreaks that the model fits."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rtcore.arrays import Floats, span_sums
from rtcore.data.kernels import generation_pmf, signal_kernel
from rtcore.data.series import RegionSignals, Series
from rtcore.models.renewal.kernels import Kernels
from rtcore.models.renewal.outbreak import Disease, Outbreak, Signal
from rtcore.models.renewal.outlook import HORIZON_DAYS, schedule
from rtcore.models.renewal.priors import Priors
from rtcore.models.renewal.stretches import longest_quiet, stretches
from rtcore.models.reports import Reports
from rtcore.settings.calendar import dates_of_changes
from rtcore.settings.model import ModelSettings
from rtcore.settings.signals import MAIN

LEAST_CASES = 10
_LEAST_DAYS = 7
_LEAST_REPORTS = 4
# Behind each equivalent count of a rate or a concentration are so many infections that their randomness is slight.
_INFECTIONS_A_COUNT = 100


@dataclass(frozen=True)
class Stretch:
    reports: Reports
    """Of all cases, imported ones too."""
    outbreak: Outbreak
    names: tuple[str, ...]
    """Of its signals."""
    is_current: bool
    undecided: Reports | None = None
    """A newest report that is too wild to be fitted as it is."""


def disease_of(settings: ModelSettings, priors: Priors, *other_kernels: Floats) -> Disease:
    pmfs = (generation_pmf(settings.generation), signal_kernel(settings), *other_kernels)
    kernels = _kernels(*(pmf.tobytes() for pmf in pmfs))
    return Disease(kernels, settings.offspring_dispersion or np.inf, settings.highest_rt, priors)


@lru_cache(maxsize=16)
def _kernels(*pmfs: bytes) -> Kernels:
    return Kernels.of(*map(np.frombuffer, pmfs))


def stretches_of(region: RegionSignals, settings: ModelSettings, priors: Priors) -> list[Stretch]:
    """Those with enough in them to fit."""
    series, cases = region.main, region.main.tally.imported
    reports, disease = series.usable_reports(), disease_of(settings, priors)
    # A zero in any other signal only says that little was there: it ends no outbreak for months.
    quiet_days = longest_quiet(disease.kernels.generation_days) * (1 if series.kind.are_cases else 4)
    imported = np.nan_to_num(cases) if cases is not None and (cases > 0).any() else None
    found = []
    for part in filter(_is_enough, stretches(reports, quiet_days)):
        is_current = bool(part.day[-1] == reports.day[-1])
        future = schedule(part, series.days - 1, series.newest_report, series.waited) if is_current else part[:0]
        main = Signal(_local(part, series), future, series.kind.observation(part))
        if series.doubt:
            main = replace(main, doubt=series.doubt.fault, shows_a_fault=is_current and series.doubt.is_shown)
        if series.shares:
            main = replace(main, share_steps=series.shares.change_variance, late_steps=series.shares.step_variance)
        others = {name: own for name, other in region.others.items() if (own := _other(series, other, main))}
        outbreak = Outbreak(
            _on_one_scale([main, *others.values()], region),
            disease_of(settings, priors, *(region.signals[name].kernel for name in others)) if others else disease,
            imported,
            _breakpoints(region, settings),
            susceptible=region.susceptible and region.susceptible - reports.value[reports.day < part.day[0]].sum(),
        )
        found.append(Stretch(part, outbreak, (MAIN, *others), is_current, _undecided(series) if len(future) else None))
    return found


def why_no_stretch(series: Series) -> str:
    reports = series.usable_reports()
    if not reports.value.any():
        return "no cases"
    if len(reports) < _LEAST_REPORTS or reports.day[-1] - reports.first_day[0] + 1 < _LEAST_DAYS:
        return f"too few reports: it takes {_LEAST_REPORTS}, covering {_LEAST_DAYS} days"
    return f"too few cases: it takes {LEAST_CASES}, in 3 or more reports close in time"


def _is_enough(part: Reports) -> bool:
    """Cases on one or two days, however many, say nothing of how they spread."""
    days = part.day[-1] - part.first_day[0] + 1
    enough_reports = len(part) >= _LEAST_REPORTS and len(np.unique(part.day[part.value > 0])) > 2
    return bool(enough_reports and days >= _LEAST_DAYS and part.value.sum() >= LEAST_CASES)


def _other(series: Series, other: Series, main: Signal) -> Signal | None:
    """Its reports within the main signal's stretch or, where that is current, up to a fortnight after it."""
    shift, reports = (other.start - series.start).days, other.usable_reports()
    reports, last = reports.moved(shift), main.reports.day[-1] + HORIZON_DAYS * bool(len(main.future))
    reports = reports[(reports.first_day >= main.reports.first_day[0]) & (reports.day <= last)]
    if not len(reports) or not _is_enough(reports):
        return None
    today = max(series.days - 1, int(reports.day[-1]))
    future = (
        schedule(reports, today, int(reports.day[-1]), max(series.days - 1 + series.waited - today, 0))
        if len(main.future)
        else reports[:0]
    )
    steps = None
    if other.shares:
        steps = np.interp(np.arange(today + 1) - shift, np.arange(other.days), other.shares.change_variance, 0, 0)
        # Its newest reports are few, so the errors in their completeness are taken one by one.
        late = np.cumsum(other.shares.step_variance)[reports.day - shift]
        reports = replace(reports, share_variance=reports.share_variance + late)
    doubt = None
    if other.doubt and other.doubt.is_surprising and len(future):
        doubt = other.doubt.fault.take(np.arange(today + 1) - shift, mode="clip")
    return Signal(
        reports,
        future,
        other.kind.observation(reports),
        share_steps=steps,
        doubt=doubt,
        shows_a_fault=bool(other.doubt and other.doubt.is_shown),
    )


def _on_one_scale(signals: list[Signal], region: RegionSignals) -> tuple[Signal, ...]:
    """Infections are counted as the largest signal counts them, so that a small one does not make them seem random."""
    main, ratios = signals[0].reports, [1.0]
    for signal in signals[1:]:
        own = signal.reports
        # Where the main signal has no case beside it, it might have had half a one.
        beside = max(np.interp(own.middle, main.middle, main.rate).sum(), 0.5 / own.covers.mean())
        ratios.append(float(own.rate.sum() / beside))
    largest = 1 if region.susceptible else max(ratios) * (1 if region.main.kind.are_cases else _INFECTIONS_A_COUNT)
    return tuple(replace(signal, scale=ratio / largest) for signal, ratio in zip(signals, ratios, strict=True))


def _undecided(series: Series) -> Reports | None:
    """None after reports that were set aside, as the fit could not see that it makes up for them."""
    return series.undecided if series.undecided and series.covers[series.undecided.first_day[0] - 1] else None


def _local(reports: Reports, series: Series) -> Reports:
    if series.tally.imported is None:
        return reports
    first = np.maximum(reports.first_day, 0)
    imported, every = (
        span_sums(np.nan_to_num(one), first, reports.day) for one in (series.tally.imported, series.modelled)
    )
    return replace(reports, value=np.maximum(reports.value * (1 - imported / np.maximum(every, 1e-9)), 0))


def _breakpoints(region: RegionSignals, settings: ModelSettings) -> Floats | None:
    series, dates = region.main, dates_of_changes(settings.breakpoints, region.id, region.is_total)
    days = [(date - series.start).days for date in dates]
    return np.isin(np.arange(series.days), days).astype(float) if days else None
