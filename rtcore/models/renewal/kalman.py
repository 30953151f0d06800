"""A Kalman filter and smoother for sparse linear equations, at a cost linear in days.

Each day, every equation in turn sets one series to a weighted sum of recent values plus Gaussian noise, and that value
may then be observed any number of times. The state holds only the recent values, each series in a ring of slots.
The backward pass is the disturbance smoother of de Jong, and the means follow from it as in Koopman (1993).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.renewal import passes

Term = tuple[int, Sequence[int]]
"""A series, by the number of its equation, and the lags at which it is read."""


@dataclass(frozen=True)
class Scores:
    """Given all observations. The first two arrays are by equation and day, and the others by observation."""

    log_likelihood: float
    score: Floats
    """The slope of the log-likelihood in each offset."""
    information: Floats
    """Minus its second derivative."""
    observation_score: Floats
    """Minus its slope in each observation. Over the information, that is the leave-one-out residual."""
    observation_information: Floats


@dataclass(frozen=True)
class Smoothed(Scores):
    mean: Floats
    variance: Floats
    """Zero for the equations that were not asked for."""
    covariance: Floats
    """With the value that was asked for; zero for those that are set after it."""


class Filtered(NamedTuple):
    """The state as a day begins, and the log-likelihood of the observations before it."""

    day: int
    moments: Floats
    log_likelihood: float


class LinearSystem:
    """Fill in `weights`, `offset`, `noise`, `observed` and `observation_noise`, then filter or smooth."""

    def __init__(self, equations: Sequence[Sequence[Term]], days: int, observed_series: Ints, observed_day: Ints):
        reads = tuple(tuple((series, lag) for series, lags in terms for lag in lags) for terms in equations)
        self._tables, self._ends, self._width, may_sleep = _lay_out(reads)
        self._wakes = np.where(may_sleep, days, 0)
        self._wakes[observed_series] = 0
        bounds = self._tables[0].tolist()
        self._weights = np.zeros((days, bounds[-1]))
        steps = observed_day * len(equations) + observed_series
        self._order = np.argsort(steps, kind="stable")
        self._observed_at = steps[self._order]
        # Later days add nothing to a likelihood or a score.
        self._days_observed = int(observed_day.max(initial=-1)) + 1
        self._gains, self._innovations = _aligned_zeros(len(steps), self._width), np.zeros((2, len(steps)))
        self._scratch = _aligned_zeros(self._width + 4, self._width)
        self._moments, self._slopes, self._work = self._scratch[:-3], self._scratch[-3:-1], self._scratch[-1:]
        self._none_kept = np.full(len(equations), -1), np.zeros((0, self._width))

        self.weights = [self._weights[:, first:end] for first, end in pairwise(bounds)]
        """For each equation, by day and term."""
        self.offset = np.zeros((len(equations), days))
        self.noise = np.zeros((len(equations), days))
        self.observed = np.zeros(len(steps))
        self.observation_noise = np.ones(len(steps))
        """A variance, as `noise` is."""

    def filter_to(self, day: int) -> Filtered:
        log_likelihood, _ = self._forward(self._wakes.copy(), self._none_kept, end_day=day)
        return Filtered(day, self._moments.copy(), log_likelihood)

    def log_likelihood(self, since: Filtered | None = None) -> float:
        """`since` saves filtering the earlier days again, if nothing in them has changed."""
        return self._forward(self._wakes.copy(), self._none_kept, since)[0] + (since.log_likelihood if since else 0)

    def mean(self) -> Floats:
        """As `smooth` gives it, for little over half the work."""
        wakes = self._wakes.copy()
        return self._respond(wakes, self.offset + self.noise * self._both_ways(wakes, curving=False)[1][0])

    def scores(self, testing: Sequence[int] = ()) -> Scores:
        """Those of a series that is exactly 0 are left at 0, unless it is named in `testing`."""
        wakes = self._wakes.copy()
        for series in testing:
            wakes[series] = 0
        log_likelihood, found, of_observations = self._both_ways(wakes)
        return Scores(log_likelihood, found[0], found[1], of_observations[0], of_observations[1])

    def smooth(self, variances_of: Sequence[int] = (), covariance_with: tuple[int, int] | None = None) -> Smoothed:
        """`covariance_with` is a series and a day. That series must be among `variances_of`."""
        wakes, kept_as = self._wakes.copy(), self._none_kept[0].copy()
        for number, series in enumerate(variances_of):
            wakes[series], kept_as[series] = 0, number
        kept = kept_as, _aligned_zeros(len(variances_of) * len(self._weights), self._width)
        anchor = covariance_with[1] * len(wakes) + covariance_with[0] if covariance_with else -1
        log_likelihood, (score, information, variance, pull), of_observations = self._both_ways(wakes, kept, anchor)
        mean = self._respond(wakes, self.offset + self.noise * score)
        covariance = self._respond(wakes, self.noise * pull, anchor + 1) if covariance_with else pull
        scores = log_likelihood, score, information, of_observations[0], of_observations[1]
        return Smoothed(*scores, mean, np.maximum(variance, 0), covariance)

    def _forward(
        self, wakes: Ints, kept: tuple[Ints, Floats], since: Filtered | None = None, end_day: int | None = None
    ) -> tuple[float, int]:
        self._scratch.fill(0)
        if since:
            self._moments[:] = since.moments
        days = since.day if since else 0, self._days_observed if end_day is None else end_day
        return passes.forward(
            *self._tables, self._ends, wakes, self._weights, self.offset, self.noise, self._order, self._observed_at,
            self.observed, self.observation_noise, *days, self._moments, self._work, self._gains, self._innovations,
            *kept,
        )  # fmt: skip

    def _both_ways(
        self, wakes: Ints, kept: tuple[Ints, Floats] | None = None, anchor: int = -1, curving: bool = True
    ) -> tuple[float, Floats, Floats]:
        kept = kept or self._none_kept
        end_day = len(self._weights) if len(kept[1]) else self._days_observed
        log_likelihood, slots = self._forward(wakes, kept, end_day=end_day)
        self._scratch.fill(0)
        found, of_observations = np.zeros((4, *self.offset.shape)), np.zeros(self._innovations.shape)
        passes.backward(
            *self._tables, slots, wakes, self._weights, self._order, self._observed_at, self._gains,
            self._innovations, *kept, end_day, int(anchor), curving, self._moments, self._slopes, self._work,
            found, of_observations,
        )  # fmt: skip
        return log_likelihood, found, of_observations

    def _respond(self, wakes: Ints, inputs: Floats, steps: int | None = None) -> Floats:
        passes.respond(*self._tables, wakes, self._weights, inputs, int(steps or inputs.size), np.zeros(self._width))
        return inputs


def _aligned_zeros(rows: int, width: int) -> Floats:
    """Starting on a cache line of 64 bytes. The passes are much slower where their vectors straddle two."""
    room = np.zeros(rows * width + 7)
    first = -room.ctypes.data % 64 // room.itemsize
    return room[first : first + rows * width].reshape(rows, width)


@lru_cache(maxsize=64)
def _lay_out(
    reads: tuple[tuple[tuple[int, int], ...], ...],
) -> tuple[tuple[passes.Slots, passes.Slots, passes.Slots], Ints, int, Ints]:
    """Where each equation's terms begin, and the slots read and written on each day until the rings repeat.

    Then where each series' slots end, the width of the state, and which series read only themselves.
    """
    depth = np.ones(len(reads), dtype=np.int64)
    for equation, pairs in enumerate(reads):
        for series, lag in pairs:
            depth[series] = max(depth[series], lag + (series < equation))
    may_sleep = np.array([all(series == own for series, _ in pairs) for own, pairs in enumerate(reads)])
    # Those that may sleep come last, and the first of them last of all.
    order, ends = np.lexsort((-np.arange(len(reads)), may_sleep)), np.zeros_like(depth)
    ends[order] = np.cumsum(depth[order])
    first_slot, day = ends - depth, np.arange(math.lcm(*depth))[:, None]
    sources, lags = np.array([pair for pairs in reads for pair in pairs]).T
    bounds = np.cumsum([0] + [len(pairs) for pairs in reads])
    slots_read, written = first_slot[sources] + (day - lags) % depth[sources], first_slot + day % depth
    tables = bounds.astype(np.uint64), slots_read.astype(np.uint64), written.astype(np.uint64)
    return tables, ends, -(-int(depth.sum()) // passes.BLOCK) * passes.BLOCK, may_sleep
