"""The model's equations, made linear around a path so that a Kalman smoother can solve them.

A path holds the value of every series on every latent day. All are logs.
"""

import math
from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Bools, Floats
from rtcore.models.renewal import equations, paths, slopes
from rtcore.models.renewal.kalman import LinearSystem, Term
from rtcore.models.renewal.outbreak import Fault, Outbreak, Signal

# The series that every system has, in the order in which each day sets them. `AROUND` is the wave or the common
# course, `OLDER` the moving average of older infections, and `FAULT` the unknown factor on the newest reports,
# where they are faulty or still filling in.
AROUND, RT, OLDER, INFECTIONS, FAULT = range(5)

# Below this, the log of the share left goes on along its tangent, so that a path with too many infections is led back.
_LEAST_SUSCEPTIBLE_SHARE = 0.1


@dataclass(frozen=True)
class SignalSeries:
    """Where one signal stands in the system."""

    ascertainment: int
    share: int | None
    """The sum of the lasting steps in the share reported, where there are any."""
    factors: list[int]
    """All the series that multiply its expected value."""
    expected: int
    """What is expected in the current report so far."""
    observations: slice
    continues: Bools
    """By day, whether a report covers both it and the day before."""


class RenewalSystem(LinearSystem):
    """Day 0 is the outbreak's first latent day."""

    def __init__(self, outbreak: Outbreak, first_guess: float) -> None:
        self.disease, self.kernels, self._susceptible = outbreak.disease, outbreak.disease.kernels, outbreak.susceptible
        self.priors = outbreak.disease.priors
        self.days, head, self._shift = len(outbreak.latent_days), self.kernels.head, -int(outbreak.latent_days[0])
        terms: list[list[Term]] = [
            [(AROUND, range(1, paths.WAVE_ORDER + 1))],
            [(RT, [1]), (AROUND, [0, 1])],
            [(OLDER, [1]), (INFECTIONS, [head])],
            [(INFECTIONS, range(1, head)), (OLDER, [0]), (RT, [0])],
            [(FAULT, [1])],
        ]
        self._depletion = len(terms)
        if self._susceptible:
            terms[RT].append((self._depletion, [1, 2]))
            terms.append([(self._depletion, [1]), (INFECTIONS, [0])])
        signals = [signal.moved(self._shift) for signal in outbreak.signals]
        self.signals: list[SignalSeries] = []
        for signal in signals:
            self.signals.append(self._add_signal(terms, signal))
        observed = np.repeat([own.expected for own in self.signals], [len(signal.reports) for signal in signals])
        super().__init__(terms, self.days, observed, np.concatenate([signal.reports.day for signal in signals]))

        self._report_starts = signals[0].reports.first_day
        self._fault_lasts = (np.arange(self.days) <= signals[0].reports.day[-1]).astype(float)
        self._seen = np.ones(self.days)
        if outbreak.index_day is None:
            # The first days have a short history, which stands in for the whole generation interval.
            self._seen[1:] = np.convolve(self._seen, self.kernels.generation)[1 : self.days]
        self._from_outside = self._seen * (self.priors.start.unseen_imports + _imported_infectiousness(outbreak))
        afresh = np.minimum(outbreak.on_latent_days(outbreak.breakpoints), 1)
        self._kept, self._afresh = np.sqrt(1 - afresh), afresh[1:] * self.priors.jump.breakpoint_sd**2
        self._persistence = np.nan
        young_days = (
            0 if outbreak.index_day is None else self.priors.start.young_generations * self.kernels.generation_days
        )
        self._young_days = math.ceil(young_days)
        self._around: paths.Wave | paths.Course | None = None
        # Index cases that are noticed have mostly spread, so their prior is centred one sd above Rt = 1.
        self._first_log_rt = 0.0 if outbreak.index_day is None else np.log(self.disease.highest_rt) / 2
        self._share_steps = [outbreak.on_latent_days(signal.share_steps) for signal in signals]
        self._late_steps = outbreak.on_latent_days(outbreak.main.late_steps)

        decay = self.kernels.decay
        self.weights[OLDER][head : head + 1], self.weights[OLDER][head + 1 :] = (0, 1), (decay, 1 - decay)
        self.weights[RT][:, 1] = self.weights[RT][:, 3:4] = self.weights[INFECTIONS][1:, -1] = 1
        self.offset[INFECTIONS, 0], self.noise[INFECTIONS, 0] = first_guess, self.priors.start.log_infections_sd**2
        self.set_fault(outbreak.fault)

    def _add_signal(self, terms: list[list[Term]], signal: Signal) -> SignalSeries:
        is_main, ascertainment = not self.signals, len(terms)
        has_steps = not is_main or (signal.share_steps is not None and signal.share_steps.any())
        factors = list(range(ascertainment, ascertainment + 1 + has_steps))
        terms += [[(factor, [1])] for factor in factors]
        factors += [FAULT] * is_main
        expected, continues = len(terms), np.zeros(self.days, dtype=np.bool_)
        for periods in (signal.reports, signal.future):
            for step in range(1, periods.covers.max(initial=1)):
                continues[periods.first_day[periods.covers > step] + step] = True
        lagged: list[Term] = [(INFECTIONS, range(self.kernels.head)), (OLDER, [0])]
        terms.append([*lagged, *((factor, [0]) for factor in factors), (expected, [1])])
        first = 0 if is_main else self.signals[-1].observations.stop
        return SignalSeries(
            ascertainment,
            ascertainment + 1 if has_steps else None,
            factors,
            expected,
            slice(first, first + len(signal.reports)),
            continues,
        )

    def set_reporting(self, signal: int, ascertainment_sd: float, drift_sd: float) -> None:
        own, persistence = self.signals[signal], self.priors.reporting.ascertainment_persistence
        self.weights[own.ascertainment][:] = persistence
        self.noise[own.ascertainment] = ascertainment_sd**2 * (1 - persistence**2)
        if own.share is not None:
            self.weights[own.share][:], self.noise[own.share] = 1, self._share_steps[signal] + drift_sd**2
            self.noise[own.share, 0] = self.priors.start.log_infections_sd**2 if signal else 0

    def set_fault(self, fault: Fault | None) -> None:
        """With none, the series' score on each day tests for a step there."""
        self.weights[FAULT][:, 0], self.noise[FAULT] = self._fault_lasts, self._fault_lasts * self._late_steps
        if fault:
            starts = self._report_starts[self._report_starts >= fault.first_day + self._shift]
            goes_on = starts < fault.sound_from + self._shift
            self.weights[FAULT][starts, 0] = fault.persistence * goes_on
            self.noise[FAULT, starts] += goes_on * fault.sd**2 * (1 - fault.persistence**2 * (starts > starts[0]))

    def set_prior(self, prior: paths.PathPrior) -> None:
        self.noise[RT, 0] = (prior.first_sd or np.log(self.disease.highest_rt) / 2) ** 2
        self.offset[RT, 0] = 0 if prior.first_sd else self._first_log_rt
        self.set_steps(prior.sigma**2)
        if prior.persistence != self._persistence:
            kept, self._persistence = prior.persistence * self._kept, prior.persistence
            # Nothing yet pulls a young outbreak toward Rt = 1. A departure, which has a `first_sd`, always fades.
            if self._young_days and not prior.first_sd:
                kept[: self._young_days] = self._kept[: self._young_days]
            # The walk is log Rt less the other series that it reads.
            self.weights[RT][:, 0], self.weights[RT][:, 2::2] = kept, -kept[:, None]
        if prior.around is not self._around:
            self._set_around(prior.around)

    def set_steps(self, variance: Floats | float) -> None:
        """Of the walk."""
        self.noise[RT, 1:] = variance + self._afresh

    def _set_around(self, around: paths.Wave | paths.Course | None) -> None:
        self._around = around
        self.weights[AROUND][:] = self.offset[AROUND] = self.noise[AROUND] = 0
        if isinstance(around, paths.Wave):
            weights, noise = paths.wave_recursion(around)
            first = min(paths.WAVE_ORDER, self.days)
            self.weights[AROUND][:first], self.noise[AROUND, :first] = weights[:first], noise[:first]
            self.weights[AROUND][first:], self.noise[AROUND, first:] = weights[-1], noise[-1]
        elif around is not None:
            self.weights[AROUND][:, 0], self.offset[AROUND], self.noise[AROUND] = paths.course_recursion(around)

    def implied_log_rt(self, log_infections: Floats) -> Floats:
        """The Rt at which exactly these infections would be expected."""
        generation = self.kernels.generation
        at_rt_1 = equations.expected_infections(1 / self._seen, np.exp(log_infections), generation, self._from_outside)
        return np.asarray(log_infections - np.log(at_rt_1))

    def linearise(self, path: Floats) -> list[Floats]:
        """Set the equations around this path. Returns what each signal's current report expects, on each day."""
        lagged = np.array([np.exp(path[INFECTIONS]), path[INFECTIONS], np.zeros(self.days)])
        self._linearise_infections(path[RT], lagged)
        if self._susceptible:
            self._linearise_depletion(lagged, self._susceptible)
        return [
            self._linearise_reports(own, delay, path[own.factors].sum(axis=0), lagged)
            for own, delay in zip(self.signals, self.kernels.delays, strict=True)
        ]

    def _linearise_infections(self, log_rt: Floats, lagged: Floats) -> None:
        generation, rt = self.kernels.generation, np.exp(log_rt)
        of_those_seen = rt / self._seen
        expected = equations.expected_infections(of_those_seen, lagged[0], generation, self._from_outside)
        shape = expected / equations.demographic_variance(rt, self.disease.offspring_dispersion)
        slopes.linearise_infections(
            self.weights[INFECTIONS], self.offset[INFECTIONS], self.noise[INFECTIONS], lagged,
            generation[: self.kernels.head], self.kernels.decay, log_rt, expected, expected / of_those_seen,
            self._from_outside, shape,
        )  # fmt: skip

    def _linearise_depletion(self, lagged: Floats, susceptible: float) -> None:
        share = equations.susceptible_share(lagged[0], susceptible)
        left = np.maximum(share, _LEAST_SUSCEPTIBLE_SHARE)
        log_left = np.log(left) + np.maximum(share - left, -1) / left
        on_before, on_infections = np.append(1, left[:-1]) / left, -lagged[0] / susceptible / left
        self.weights[self._depletion][:] = np.column_stack([on_before, on_infections])
        self.offset[self._depletion] = log_left - on_before * np.append(0, log_left[:-1]) - on_infections * lagged[1]

    def _linearise_reports(self, own: SignalSeries, delay: Floats, log_factor: Floats, lagged: Floats) -> Floats:
        factor, equation = np.exp(log_factor), own.expected
        expected = equations.expected_reports(lagged[0], delay, factor)
        slopes.linearise_reports(
            self.weights[equation], self.offset[equation], lagged, delay[: self.kernels.head], log_factor, factor,
            own.continues, expected,
        )  # fmt: skip
        return expected


def _imported_infectiousness(outbreak: Outbreak) -> Floats | float:
    """Imported cases are taken as infected one mean delay before their report."""
    if outbreak.imported is None:
        return 0.0
    kernels, days = outbreak.disease.kernels, outbreak.latent_days
    imported, first = outbreak.imported / outbreak.main.scale, max(outbreak.reports.first_day[0], 0)
    before = imported[first : first + 7].mean() if outbreak.index_day is None else 0.0
    reported_on = np.arange(days[0] - len(kernels.generation), days[-1] + 1) + round(kernels.delay_days)
    arrivals = np.interp(reported_on, np.arange(first, len(imported)), imported[first:], before, imported[-7:].mean())
    return np.convolve(arrivals, kernels.generation)[len(kernels.generation) : len(reported_on)]
