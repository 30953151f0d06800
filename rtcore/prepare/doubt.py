"""How far to doubt each signal's newest reports, should a fit find them hard to explain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rtcore.arrays import Bools, Days, Floats
from rtcore.data.counts import Counts
from rtcore.data.series import Doubt, Finding, Kind, RegionSignals, Series
from rtcore.models.discretise import mean_lag
from rtcore.models.doubt import DoubtPrior, Moves, abruptness, chance_of_fault, chance_of_wrong, find_moves, is_shared
from rtcore.prepare.triangle import triangle
from rtcore.settings.signals import MAIN

_MOST_REPORTS = 156
_NEWEST_DAYS = 12
_FEWEST_REGIONS = 5


@dataclass(frozen=True)
class SignalMoves:
    """One signal in all regions."""

    series: dict[str, Series]
    dates: Days
    period: int
    moves: Moves

    @property
    def newest(self) -> Bools:
        return np.asarray(self.dates > self.dates[-1] - np.timedelta64(_NEWEST_DAYS, "D"))

    def beside(self, other: "SignalMoves") -> Floats:
        """Its moves, by the other's regions and reports."""
        rows = {region: row for row, region in enumerate(self.series)}
        at = np.searchsorted(self.dates, other.dates).clip(0, len(self.dates) - 1)
        size = np.where(self.dates[at] == other.dates, self.moves.size[:, at], np.nan)
        return np.vstack([size, np.full(len(at), np.nan)])[[rows.get(region, -1) for region in other.series]]


def shared_steps(signals: Mapping[str, SignalMoves], prior: DoubtPrior) -> list[Finding]:
    """Where most regions' newest reports surprise the same way at once. That is taken as real, but must be said."""
    findings = []
    for name, signal in signals.items():
        moves, known = signal.moves, (~np.isnan(signal.moves.sds)).sum(axis=0)
        unexplained = np.array([[not _has_declared_step(series)] for series in signal.series.values()])
        agreeing = np.abs(np.sum(np.sign(moves.sds), axis=0, where=moves.surprising(prior) & unexplained))
        at_once = (known >= _FEWEST_REGIONS) & (agreeing * 2 > known) & signal.newest
        for at in np.flatnonzero(at_once)[:1]:
            change = np.expm1(np.nanmedian(moves.size[:, at]))
            detail = (
                f"Most regions' reports are about {abs(change):.0%} {'above' if change > 0 else 'below'} their course."
            )
            findings.append(Finding(signal.dates[at].item(), Kind.ABRUPT_CHANGE, detail, name))
    return findings


def _has_declared_step(series: Series) -> bool:
    """Among its newest reports, which are then no surprise."""
    return any(day >= series.days - _NEWEST_DAYS - 7 for day in series.changes)


def with_doubt(
    regions: Sequence[RegionSignals], signals: Mapping[str, SignalMoves], prior: DoubtPrior
) -> list[RegionSignals]:
    found: dict[str, dict[str, Series]] = {region.id: dict(region.signals) for region in regions}
    for name, signal in signals.items():
        witnesses = [other.beside(signal) for other in signals.values() if other is not signal]
        wrong = chance_of_wrong(signal.moves, is_shared(signal.moves, witnesses, prior), prior)
        surprising = np.fmax(np.abs(signal.moves.sds[:, signal.newest]), 0).max(axis=1) > prior.surprising_sds
        shown, abrupt = signal.moves.cancelling(prior)[:, -1], abruptness(signal.moves, prior)
        for row, (region, series) in enumerate(signal.series.items()):
            lags = np.arange(len(series.kernel))
            spread = float(np.sqrt(series.kernel @ (lags - mean_lag(series.kernel)) ** 2))
            fault = abrupt[row] * chance_of_fault(wrong[row], signal.period, spread)
            by_day = fault.repeat(signal.period)[-series.days :]
            doubt = Doubt(
                np.pad(by_day, (series.days - len(by_day), 0), constant_values=1),
                bool(surprising[row]) and not _has_declared_step(series),
                bool(shown[row]),
            )
            found[region][name] = replace(series, doubt=doubt)
    return [replace(region, signals=found[region.id]) for region in regions]


def moves_by_signal(regions: Sequence[RegionSignals], counts: Counts, prior: DoubtPrior) -> dict[str, SignalMoves]:
    found = {}
    for name, source in {MAIN: counts, **counts.others}.items():
        series = {region.id: region.signals[name] for region in regions if name in region.signals}
        if not series or source.period_days not in (1, 7):
            continue
        period, dates = source.period_days, next(iter(series.values())).dates
        days = np.arange(len(dates) - 1, -1, -period)[:_MOST_REPORTS][::-1]
        values = np.array([_whole_reports(own, period)[days] for own in series.values()])
        first = values * _as_first_published(source, list(series), dates[days])
        found[name] = SignalMoves(series, dates[days], period, find_moves(values, first, 7 // period, prior))
    return found


def _whole_reports(series: Series, period: int) -> Floats:
    """By day, each report of one period, as it would be with nothing late, no holiday and the usual effort."""
    reports = series.usable_reports()
    values = replace(reports, value=reports.value / reports.share).on_last_days(series.days)
    values[series.covers != period] = np.nan
    # Those that the repairs set aside are the clearest cases of a wrong report.
    set_aside = (series.covers == 0) & (series.reported > 0) & ~np.isnan(series.modelled)
    if len(reports) and series.kind.are_cases:
        set_aside &= np.isnan(reports.by_day(reports.value, series.days))
        values[set_aside] = series.reported[set_aside]
    if series.undecided and series.undecided.covers[0] == period:
        values[series.undecided.day] = series.undecided.value
    return values


def _as_first_published(counts: Counts, regions: list[str], dates: Days) -> Floats:
    """Each report's first value over its latest, beyond what is usual in its region. A fault is often revised away."""
    ratios = np.ones((len(regions), len(dates)))
    if counts.period_days == 1 or not (found := triangle(counts)) or found[1] != dates[-1]:
        return ratios
    by_age = found[0][[list(counts.regions).index(region) for region in regions], -len(dates) :]
    vintage = np.arange(by_age.shape[1] - 1)
    age = np.minimum(by_age.shape[1] - 1 - vintage, by_age.shape[2] - 1)
    first, latest = by_age[:, vintage, 0], by_age[:, vintage + age, age]
    both = (first >= 0) & (latest > 0)
    logs = np.ma.array(np.log(np.where(both, first + 1, 1) / np.where(both, latest + 1, 1)), mask=~both)
    unusual = logs - np.ma.median(logs, axis=1, keepdims=True)  # type: ignore[no-untyped-call]
    ratios[:, len(dates) - 1 - len(vintage) : -1] = np.exp(unusual.filled(0))
    return ratios
