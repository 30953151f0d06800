"""One course of infections, with its signals and all else that is known of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.observation.base import Observation
from rtcore.models.observation.counts import NegativeBinomial
from rtcore.models.renewal.kernels import Kernels
from rtcore.models.renewal.priors import Priors
from rtcore.models.reports import Reports


@dataclass(frozen=True)
class Disease:
    kernels: Kernels
    offspring_dispersion: float = np.inf
    highest_rt: float = 10.0
    """The top of the plausible range, which the prior on the first Rt puts two sds above 1."""
    priors: Priors = field(default_factory=Priors)


@dataclass(frozen=True)
class Signal:
    reports: Reports
    future: Reports
    """The reports to forecast."""
    observation: Observation = field(default_factory=NegativeBinomial)
    scale: float = 1.0
    """What one infection adds to it. For any signal but the main one this is a first guess, which then drifts."""
    share_steps: Floats | None = None
    """By day of the series: the variance of a lasting step in the log of the share reported."""
    late_steps: Floats | None = None
    """The same for an error in the share that has arrived, which the reports to come will not have."""
    doubt: Floats | None = None
    """By day of the series: the most that a fault from then on can be believed. With None, there is no limit."""
    shows_a_fault: bool = False
    """Whether its newest report cancels the one before it."""

    def moved(self, days: int) -> "Signal":
        return replace(self, reports=self.reports.moved(days), future=self.future.moved(days))


@dataclass(frozen=True)
class Fault:
    """From `first_day` on, the main signal's reports are off by unknown factors. Later reports will be sound."""

    first_day: int
    sd: float
    """Of the log of each factor."""
    persistence: float
    """The correlation of one report's factor with the next one's."""
    sound_from: float = np.inf
    """The day from which they are sound again."""


@dataclass(frozen=True)
class Outbreak:
    """Days count from the start of the region's series, and the optional arrays have an entry for each."""

    signals: tuple[Signal, ...]
    """As the kernels' delays are ordered. The first is the main one, and holds local cases only."""
    disease: Disease
    imported: Floats | None = None
    """By day of report."""
    breakpoints: Floats | None = None
    """1 on a day when Rt starts afresh, whatever the prior; less where that is spread over several days."""
    index_day: int | None = None
    """The day on which its index cases were infected. None if it was under way before its first report."""
    susceptible: float | None = None
    """How many could be infected at its start, where that limits it."""
    fault: Fault | None = None
    believed_from: int | None = None
    """The main signal's reports from this day on are never outliers."""

    @property
    def main(self) -> Signal:
        return self.signals[0]

    @property
    def reports(self) -> Reports:
        return self.main.reports

    def of_signal(self, number: int, days: int) -> "Outbreak":
        """As the last `days` of one signal alone show it."""
        signal, kernels = self.signals[number], self.disease.kernels
        recent = replace(signal, reports=signal.reports[signal.reports.day > signal.reports.day[-1] - days])
        disease = replace(self.disease, kernels=Kernels.of(kernels.generation, kernels.delays[number]))
        return Outbreak((recent,), disease, breakpoints=self.breakpoints)

    @cached_property
    def latent_days(self) -> Ints:
        """The days whose infections are fitted."""
        lead = self.reports.first_day[0] - self.disease.kernels.lead_days
        last = max(np.append(signal.reports.day, signal.future.day).max() for signal in self.signals)
        return np.arange(lead if self.index_day is None else self.index_day, last + 1)

    @property
    def reported_days(self) -> Ints:
        return np.arange(self.reports.first_day[0], self.reports.day[-1] + 1)

    def on_latent_days(self, daily: Floats | None) -> Floats:
        """0 outside the array."""
        if daily is None:
            return np.zeros(len(self.latent_days))
        return np.interp(self.latent_days, np.arange(len(daily)), daily, left=0, right=0)
