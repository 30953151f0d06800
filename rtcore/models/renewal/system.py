"""The model's equations, made linear around a path of infections."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtcore.arrays import Floats
from rtcore.models.renewal.kalman import LinearSystem
from rtcore.models.renewal.priors import (
    FIRST_LOG_RT_SD,
    WALK_PERSISTENCE,
    WAVE_ORDER,
    Prior,
    wave_recursion,
)
from rtcore.models.renewal.reports import Reports

# The series, in the order in which each day sets them. All are logs.
WAVE, RT, INFECTIONS, DRIFT, REPORT = range(5)

DRIFT_PERSISTENCE = 0.8
FIRST_INFECTIONS_SD = 4.0
CHANCE = 1.0


class RenewalSystem(LinearSystem):
    """Day 0 is the first latent day. `REPORT` is the log of the cases due since the current report began."""

    def __init__(self, periods: Reports, generation: Floats, delay: Floats, first_guess: float) -> None:
        self.days = int(periods.day[-1]) + 1
        super().__init__(
            [
                [(WAVE, range(1, WAVE_ORDER + 1))],
                [(RT, [1]), (WAVE, [0, 1])],
                [(INFECTIONS, range(1, len(generation))), (RT, [0])],
                [(DRIFT, [1])],
                [(INFECTIONS, range(len(delay))), (DRIFT, [0]), (REPORT, [1])],
            ],
            self.days,
        )
        self.generation, self.delay, self.first_guess = generation, delay, first_guess
        self._continuing = [
            periods.first_day[periods.covers > step] + step for step in range(1, int(periods.covers.max()))
        ]
        # The first days have a short history, which stands in for the whole generation interval.
        self._weight_seen = np.cumsum(generation)[np.arange(1, self.days).clip(max=len(generation) - 1)]
        self._seeded = int(np.argmax(np.cumsum(generation) > 0))
        self.weights[RT][:] = WALK_PERSISTENCE, 1, -WALK_PERSISTENCE
        self.weights[DRIFT][:] = DRIFT_PERSISTENCE

    def set_prior(self, prior: Prior) -> None:
        self.offset[RT], self.noise[RT] = 0, prior.sigma**2
        self.noise[RT, 0] = FIRST_LOG_RT_SD**2
        self.weights[WAVE][:] = self.noise[WAVE] = 0
        if prior.wave is not None:
            weights, noise = wave_recursion(prior.wave)
            known = np.arange(self.days).clip(max=WAVE_ORDER)
            self.weights[WAVE][:], self.noise[WAVE] = weights[known], noise[known]

    def set_drift(self, sd: float) -> None:
        self.noise[DRIFT] = sd**2 * (1 - DRIFT_PERSISTENCE**2)

    def set_chance(self, expected_infections: Floats) -> None:
        """Who infects whom is partly luck, which matters where infections are few."""
        self.noise[INFECTIONS] = np.log1p(CHANCE / np.maximum(expected_infections, 0.5))
        self.noise[INFECTIONS, 0] = FIRST_INFECTIONS_SD**2

    def linearise(self, log_infections: Floats, drift: Floats) -> Floats:
        """Set the equations around this path, and return the cases due in the current report on each day."""
        longest = max(len(self.generation), len(self.delay))
        logs = sliding_window_view(np.append(np.zeros(longest - 1), log_infections), longest)[:, ::-1]
        padded = np.append(np.zeros(longest - 1), np.exp(log_infections))
        recent = sliding_window_view(padded, longest)[:, ::-1]
        self._linearise_transmission(logs[1:, 1 : len(self.generation)], recent[1:, 1 : len(self.generation)])
        return self._linearise_reporting(logs[:, : len(self.delay)], recent[:, : len(self.delay)], drift)

    def _linearise_transmission(self, logs: Floats, recent: Floats) -> None:
        parts = recent * self.generation[1:]
        seen = self._weight_seen.copy()
        parts[: self._seeded - 1, 0], seen[: self._seeded - 1] = recent[: self._seeded - 1, 0], 1
        infectiousness = parts.sum(axis=1)
        shares = parts / infectiousness[:, None]
        self.weights[INFECTIONS][1:, :-1], self.weights[INFECTIONS][1:, -1] = shares, 1
        self.offset[INFECTIONS, 1:] = np.log(infectiousness / seen) - np.einsum("ij,ij->i", shares, logs)
        self.offset[INFECTIONS, 0] = self.first_guess

    def _linearise_reporting(self, logs: Floats, recent: Floats, drift: Floats) -> Floats:
        parts = recent * self.delay * np.exp(drift)[:, None]
        today = np.maximum(parts.sum(axis=1), 1e-300)
        due = today.copy()
        for days in self._continuing:
            due[days] += due[days - 1]
        weights, log_due = self.weights[REPORT], np.log(due)
        weights[:, :-2], weights[:, -2], weights[:, -1] = parts / due[:, None], today / due, 1 - today / due
        self.offset[REPORT] = log_due - np.einsum("ij,ij->i", weights[:, :-2], logs) - weights[:, -2] * drift
        self.offset[REPORT, 1:] -= weights[1:, -1] * log_due[:-1]
        return due
