"""The most probable path of infections, by Gauss-Newton, with the noise learned on the way."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.discretise import mean_lag
from rtcore.models.renewal.kalman import Smoothed
from rtcore.models.renewal.noise import Noise, first_noise, updated_noise
from rtcore.models.renewal.priors import SIGMAS, USUAL_SIGMA, Prior
from rtcore.models.renewal.reports import Reports, rough_rates
from rtcore.models.renewal.system import DRIFT, INFECTIONS, RT, RenewalSystem

_LEARNING_ROUNDS = 8
_MOST_ROUNDS = 100
_TOLERANCE = 0.01
_USUAL_DRIFT_SD = 0.03
_DRIFT_FIRMNESS = 1.0


class NotConvergedError(ArithmeticError):
    """The search for the mode did not settle."""


@dataclass
class Search:
    """The state of the search. It leaves `system` linear around `log_infections`."""

    system: RenewalSystem
    reports: Reports
    effects: Floats
    log_infections: Floats
    drift: Floats
    expected: Floats
    noise: Noise
    sigma: float = USUAL_SIGMA
    drift_sd: float = _USUAL_DRIFT_SD

    @classmethod
    def start(
        cls, reports: Reports, effects: Floats, periods: Reports, generation: Floats, delay: Floats
    ) -> "Search":
        rates, days = rough_rates(reports, effects), np.arange(periods.day[-1] + 1)
        log_infections = np.interp(days + mean_lag(delay), reports.middle, np.log(rates))
        system = RenewalSystem(periods, generation, delay, first_guess=log_infections[0])
        system.set_chance(np.exp(log_infections))
        expected = rates * effects * reports.covers
        noise = first_noise(reports, expected)
        return cls(system, reports, effects, log_infections, np.zeros(len(days)), expected, noise)

    def learn(self, sigma: float | None) -> None:
        """Move toward the mode under a plain walk, fitting its sigma (unless given) and the noise."""
        self.sigma = sigma or self.sigma
        for round_ in range(_LEARNING_ROUNDS):
            self.system.set_prior(Prior(self.sigma))
            self.system.set_drift(self.drift_sd)
            smoothed = self._solve()
            if round_:
                at_reports = smoothed.score[-1, self.reports.day], smoothed.information[-1, self.reports.day]
                self.noise = updated_noise(self.noise, self.reports, self.expected, *at_reports)
                self.drift_sd = min(
                    self._refitted(smoothed, DRIFT, self.drift_sd, _USUAL_DRIFT_SD, _DRIFT_FIRMNESS), 0.5
                )
            if sigma is None:
                self.sigma = min(self._refitted(smoothed, RT, self.sigma, USUAL_SIGMA, 1.0), SIGMAS[-1])
            self._move(smoothed, 1.0)
            self.system.set_chance(np.exp(self.log_infections))

    def settle(self) -> None:
        """Reach the mode under the system's present prior, or raise `NotConvergedError`."""
        pace, last_step = 1.0, np.zeros(self.system.days)
        for _ in range(_MOST_ROUNDS):
            smoothed = self._solve()
            step = smoothed.mean[INFECTIONS] - self.log_infections
            if np.abs(step[: self.reports.day[-1] + 1]).max() < _TOLERANCE:
                return
            overshot = step @ last_step < -0.3 * (last_step @ last_step)
            pace, last_step = (pace / 2 if overshot else min(pace * 1.25, 1.0)), step
            self._move(smoothed, pace)
        raise NotConvergedError

    def _solve(self) -> Smoothed:
        reports, system = self.reports, self.system
        due = system.linearise(self.log_infections, self.drift)[reports.day]
        self.expected = due * self.effects
        system.observed[reports.day] = np.log(due) + reports.count / self.expected - 1
        system.observation_noise[reports.day] = self.noise.variance(reports, self.expected)
        smoothed = system.smooth()
        if not np.isfinite(smoothed.log_likelihood + smoothed.mean.sum()):
            raise NotConvergedError
        return smoothed

    def _move(self, smoothed: Smoothed, pace: float) -> None:
        """Follow the linear model's answer, but nowhere further than it can be trusted."""
        self.log_infections += pace * np.clip(smoothed.mean[INFECTIONS] - self.log_infections, -1.5, 1.5)
        self.drift += pace * np.clip(smoothed.mean[DRIFT] - self.drift, -0.5, 0.5)

    def _refitted(self, smoothed: Smoothed, series: int, sd: float, usual: float, firmness: float) -> float:
        """A Fellner-Schall step toward the likeliest sd of a series' noise, under a log-normal prior."""
        variance = self.system.noise[series, 1:]
        seen, due = variance @ smoothed.score[series, 1:] ** 2, variance @ smoothed.information[series, 1:]
        pull = firmness * np.log(usual / sd)
        ratio = (seen + max(pull, 0) + firmness) / (due + max(-pull, 0) + firmness)
        return sd * float(np.clip(ratio**0.8, 1 / 3, 3))
