"""The model's equations, made linear around a path of infections."""

import numpy as np
from scipy.signal import lfilter

from rtcore.arrays import Floats
from rtcore.models.compiled import compiled
from rtcore.models.renewal import priors
from rtcore.models.renewal.kalman import LinearSystem
from rtcore.models.renewal.kernels import Kernels
from rtcore.models.renewal.reports import Reports

# The series, in the order in which each day sets them. All are logs. `OLDER` is the moving average of older
# infections; `DRIFT` is the wander of the share reported; `DUE` the cases due in the current report so far.
WAVE, RT, OLDER, INFECTIONS, DRIFT, DUE = range(6)


class RenewalSystem(LinearSystem):
    """Day 0 is the first latent day, and the last day is that of the last of `periods`."""

    def __init__(self, periods: Reports, kernels: Kernels, first_guess: float) -> None:
        self.days, self.kernels, head = int(periods.day[-1]) + 1, kernels, kernels.head
        super().__init__(
            [
                [(WAVE, range(1, priors.WAVE_ORDER + 1))],
                [(RT, [1]), (WAVE, [0, 1])],
                [(OLDER, [1]), (INFECTIONS, [head])],
                [(INFECTIONS, range(1, head)), (OLDER, [0]), (RT, [0])],
                [(DRIFT, [1])],
                [(INFECTIONS, range(head)), (OLDER, [0]), (DRIFT, [0]), (DUE, [1])],
            ],
            self.days,
        )
        self._continuing = [
            periods.first_day[periods.covers > step] + step for step in range(1, int(periods.covers.max()))
        ]
        # The first days have a short history, which stands in for the whole generation interval.
        self._weight_seen = np.convolve(np.ones(self.days), kernels.generation)[1 : self.days]
        self.weights[OLDER][head], self.weights[OLDER][head + 1 :] = ((0, 1), (kernels.decay, 1 - kernels.decay))
        self.weights[INFECTIONS][1:, -1] = 1
        self.weights[DRIFT][:] = priors.DRIFT_PERSISTENCE
        self.offset[INFECTIONS, 0], self.noise[INFECTIONS, 0] = first_guess, priors.FIRST_INFECTIONS_SD**2
        self.noise[RT, 0] = priors.FIRST_LOG_RT_SD**2

    def set_prior(self, prior: priors.Prior) -> None:
        self.noise[RT, 1:] = prior.sigma**2
        self.weights[RT][:] = prior.persistence, 1, -prior.persistence
        self.weights[WAVE][:] = self.noise[WAVE] = 0
        if prior.wave is not None:
            weights, noise = priors.wave_recursion(prior.wave)
            known = np.arange(self.days).clip(max=priors.WAVE_ORDER)
            self.weights[WAVE][:], self.noise[WAVE] = weights[known], noise[known]

    def set_drift(self, sd: float) -> None:
        self.noise[DRIFT] = sd**2 * (1 - priors.DRIFT_PERSISTENCE**2)

    def set_chance(self, infections: Floats) -> None:
        """Who infects whom is partly luck: a Poisson count's variance, in logs.

        The log of that luck has a mean of minus half its variance, but the linear model leaves out an equal
        and opposite term, from the log of a sum of noisy days. Leaving out both agrees best with MCMC.
        """
        self.noise[INFECTIONS, 1:] = np.log1p(1 / np.maximum(infections[1:], 0.5))

    def linearise(self, log_infections: Floats, drift: Floats) -> Floats:
        """Set the equations around this path, and return the cases due in the current report on each day."""
        kernels, head, infections = self.kernels, self.kernels.head, np.exp(log_infections)
        path = np.array([infections, log_infections, self._older(log_infections)])

        infectiousness = np.convolve(infections, kernels.generation)[: self.days]
        at_path = _set_shares(
            self.weights[INFECTIONS], path, kernels.generation[:head], 1, infectiousness, np.ones(self.days)
        )
        self.offset[INFECTIONS, 1:] = np.log(infectiousness[1:] / self._weight_seen) - at_path[1:]

        arriving = np.maximum(np.convolve(infections, kernels.delay)[: self.days], 1e-100)
        today = arriving * np.exp(drift)
        due = today.copy()
        for days in self._continuing:
            due[days] += due[days - 1]
        new, log_due = today / due, np.log(due)
        at_path = _set_shares(self.weights[DUE], path, kernels.delay[:head], 0, arriving, new)
        self.weights[DUE][:, -2], self.weights[DUE][:, -1] = new, 1 - new
        self.offset[DUE] = log_due - at_path - new * drift - (1 - new) * np.roll(log_due, 1)
        return due

    def _older(self, log_infections: Floats) -> Floats:
        head, decay = self.kernels.head, self.kernels.decay
        average, _ = lfilter([1 - decay], [1, -decay], log_infections[:-head], zi=[decay * log_infections[0]])
        return np.append(np.zeros(head), average)


@compiled
def _set_shares(weights: Floats, path: Floats, head: Floats, first_lag: int, total: Floats, whole: Floats) -> Floats:
    """Share out each day's `whole` among the head's lags, by their parts in its `total`, and then the tail.

    Returns each day's sum of those shares times the logs that they multiply.
    """
    infections, logs, older = path[0], path[1], path[2]
    sums = np.zeros(len(total))
    for day in range(first_lag, len(total)):
        left, scale = whole[day], whole[day] / total[day]
        for lag in range(first_lag, min(len(head), day + 1)):
            share = scale * head[lag] * infections[day - lag]
            weights[day, lag - first_lag] = share
            sums[day] += share * logs[day - lag]
            left -= share
        weights[day, len(head) - first_lag] = left
        sums[day] += left * older[day]
    return sums
