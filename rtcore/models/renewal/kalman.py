"""A Kalman filter and smoother for sparse linear equations, at a cost linear in days.

Each day, every equation in turn sets one series to a weighted sum of recent values plus Gaussian noise, and that value
may then be observed any number of times. The state holds only the recent values, each series in a ring of slots.
The backward pass is the disturbance smoother of de Jong, and of Durbin and Koopman.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Bools, Floats, Ints
from rtcore.models.compiled import compiled
from rtcore.models.vectors import WIDTH, add_row

Term = tuple[int, Sequence[int]]
"""A series, by the number of its equation, and the lags at which it is read."""

# Beyond this many terms, one pass over the whole matrix is quicker than a row and a column for each.
_FEW_TERMS = 5


@dataclass(frozen=True)
class Smoothed:
    """Given all observations. Arrays are by equation and day, but for the last two."""

    log_likelihood: float
    mean: Floats
    variance: Floats
    """Zero for the equations that were not asked for."""
    covariance: Floats
    """With the value that was asked for; zero for those that are set after it."""
    score: Floats
    """The slope of the log-likelihood in each offset."""
    information: Floats
    """Minus its second derivative."""
    observation_score: Floats
    """Minus its slope in each observation. Over the information, that is the leave-one-out residual."""
    observation_information: Floats


class LinearSystem:
    """Fill in `weights`, `offset`, `noise`, `observed` and `observation_noise`, then filter or smooth."""

    def __init__(self, equations: Sequence[Sequence[Term]], days: int, observed_series: Ints, observed_day: Ints):
        reads = [[(series, lag) for series, lags in terms for lag in lags] for terms in equations]
        depth = np.ones(len(equations), dtype=np.int64)
        for equation, pairs in enumerate(reads):
            for series, lag in pairs:
                depth[series] = max(depth[series], lag + (series < equation))
        first_slot, day = np.cumsum(depth) - depth, np.arange(days)[:, None]
        sources, lags = np.array([pair for pairs in reads for pair in pairs]).T
        self._bounds = np.cumsum([0] + [len(pairs) for pairs in reads])
        self._reads = first_slot[sources] + (day - lags) % depth[sources]
        self._writes = first_slot + day % depth
        self._weights = np.zeros(self._reads.shape)
        steps = observed_day * len(equations) + observed_series
        self._order = np.argsort(steps, kind="stable")
        self._observed_at = steps[self._order]
        slots = -(-int(depth.sum()) // WIDTH) * WIDTH
        self._rows, self._gains = np.zeros((days, len(equations), slots)), np.zeros((len(steps), slots))

        self.weights = np.split(self._weights, self._bounds[1:-1], axis=1)
        """For each equation, by day and term."""
        self.offset = np.zeros((len(equations), days))
        self.noise = np.zeros((len(equations), days))
        self.observed = np.zeros(len(steps))
        self.observation_noise = np.ones(len(steps))
        """A variance, as `noise` is."""

    def log_likelihood(self) -> float:
        return self._filter(self._rows[:0])[0]

    def smooth(self, variances_of: Sequence[int] = (), covariance_with: tuple[int, int] | None = None) -> Smoothed:
        """`covariance_with` is a series and a day."""
        log_likelihood, mean, innovations = self._filter(self._rows)
        wanted = np.zeros(len(self.offset), dtype=np.bool_)
        wanted[list(variances_of)] = True
        anchor = covariance_with[1] * len(wanted) + covariance_with[0] if covariance_with else -1
        moments, of_observations = np.zeros((4, *mean.shape)), np.zeros(innovations.shape)
        _backward(
            self._bounds, self._reads, self._writes, self._weights, self._order, self._observed_at, innovations,
            self._rows, self._gains, wanted, anchor, mean, moments, of_observations,
        )  # fmt: skip
        return Smoothed(log_likelihood, mean, np.maximum(moments[0], 0), *moments[1:], *of_observations)

    def _filter(self, rows: Floats) -> tuple[float, Floats, Floats]:
        mean, innovations = np.zeros(self.offset.shape), np.zeros((2, len(self.observed)))
        log_likelihood = _forward(
            self._bounds, self._reads, self._writes, self._weights, self.offset, self.noise, self._order,
            self._observed_at, self.observed, self.observation_noise, rows, self._gains, mean, innovations,
        )  # fmt: skip
        return log_likelihood, mean, innovations


@compiled
def _forward(
    bounds: Ints, reads: Ints, writes: Ints, weights: Floats, offset: Floats, noise: Floats, order: Ints,
    observed_at: Ints, observed: Floats, observation_noise: Floats, rows: Floats, gains: Floats, mean: Floats,
    innovations: Floats,
) -> float:  # fmt: skip
    """Keep each new value's mean and its covariance with the state; and each innovation, its variance and its gain."""
    days, equations = writes.shape
    slots = rows.shape[2]
    state, covariance, work = np.zeros(slots), np.zeros((slots, slots)), np.zeros((1, slots))
    row = work[0]
    log_likelihood, at = 0.0, 0
    for day in range(days):
        for equation in range(equations):
            first, end = np.uint64(bounds[equation]), np.uint64(bounds[equation + 1])
            value, variance = offset[equation, day], noise[equation, day]
            for j in range(np.uint64(slots)):
                row[j] = 0.0
            for term in range(first, end):
                source, weight = np.uint64(reads[day, term]), weights[day, term]
                value += weight * state[source]
                if weight != 0.0 and covariance[source, source] != 0.0:
                    add_row(work, 0, weight, covariance, source)
            for term in range(first, end):
                variance += weights[day, term] * row[np.uint64(reads[day, term])]
            target = np.uint64(writes[day, equation])
            row[target] = variance
            state[target] = mean[equation, day] = value
            # A value that is known exactly, such as a fault where there is none, covaries with nothing.
            if variance != 0.0 or covariance[target, target] != 0.0:
                for j in range(np.uint64(slots)):
                    covariance[target, j] = covariance[j, target] = row[j]
            for j in range(slots if len(rows) else 0):
                rows[day, equation, j] = row[j]
            while at < len(order) and observed_at[at] == day * equations + equation:
                spread = covariance[target, target] + observation_noise[order[at]]
                innovation, scale = observed[order[at]] - state[target], 1 / np.sqrt(spread)
                innovations[0, at], innovations[1, at] = innovation, spread
                log_likelihood -= 0.5 * (np.log(2 * np.pi * spread) + innovation**2 / spread)
                for j in range(np.uint64(slots)):
                    row[j] = covariance[target, j] * scale
                    gains[at, j] = row[j] * scale
                for i in range(np.uint64(slots)):
                    gain = row[i]
                    state[i] += gain * innovation * scale
                    add_row(covariance, i, -gain, work, 0)
                at += 1
    return log_likelihood


@compiled
def _backward(
    bounds: Ints, reads: Ints, writes: Ints, weights: Floats, order: Ints, observed_at: Ints, innovations: Floats,
    rows: Floats, gains: Floats, wanted: Bools, anchor: int, mean: Floats, moments: Floats, of_observations: Floats,
) -> None:  # fmt: skip
    """Carry back the later observations' slope and curvature in the state, and correct each value by them.

    `pull` is the slope that a unit pull on the anchor's value would add, which moves each value by its covariance.
    """
    days, equations = writes.shape
    slots = rows.shape[2]
    slope, pull, curvature = np.zeros(slots), np.zeros(slots), np.zeros((slots, slots))
    work = np.zeros((2, slots))
    row, product = work[0], work[1]
    at = len(order) - 1
    for day in range(days - 1, -1, -1):
        for equation in range(equations - 1, -1, -1):
            target = np.uint64(writes[day, equation])
            first, end = np.uint64(bounds[equation]), np.uint64(bounds[equation + 1])
            observing, is_anchor = True, day * equations + equation == anchor
            while observing:
                observing = at >= 0 and observed_at[at] == day * equations + equation
                shift = pulled = explained = 0.0
                for j in range(np.uint64(slots)):
                    row[j], product[j] = gains[at, j] if observing else rows[day, equation, j], 0.0
                    shift += row[j] * slope[j]
                    pulled += row[j] * pull[j]
                if observing or is_anchor or wanted[equation]:
                    for i in range(np.uint64(slots)):
                        add_row(work, 1, row[i], curvature, i)
                    for j in range(np.uint64(slots)):
                        explained += row[j] * product[j]
                if observing:
                    score = of_observations[0, order[at]] = innovations[0, at] / innovations[1, at] - shift
                    information = of_observations[1, order[at]] = 1 / innovations[1, at] + explained
                    slope[target] += score
                    pull[target] -= pulled
                    for j in range(np.uint64(slots)):
                        curvature[target, j] -= product[j]
                        curvature[j, target] -= product[j]
                    curvature[target, target] += information
                    at -= 1
            if is_anchor:
                for j in range(np.uint64(slots)):
                    pull[j] = (j == target) - product[j]
                pulled = row[target] - explained
            mean[equation, day] += shift
            own_slope, own_pull, own_curvature = slope[target], pull[target], curvature[target, target]
            moments[0, equation, day] = row[target] - explained if wanted[equation] else 0.0
            moments[1, equation, day] = pulled
            moments[2, equation, day], moments[3, equation, day] = own_slope, own_curvature
            for j in range(np.uint64(slots)):
                row[j] = curvature[target, j]
                curvature[target, j] = curvature[j, target] = 0.0
            slope[target] = pull[target] = row[target] = 0.0
            for term in range(first, end):
                source, weight = np.uint64(reads[day, term]), weights[day, term]
                row[source] += 0.5 * own_curvature * weight
                slope[source] += weight * own_slope
                pull[source] += weight * own_pull
            if end - first > _FEW_TERMS:
                for j in range(np.uint64(slots)):
                    product[j] = 0.0
                for term in range(first, end):
                    product[np.uint64(reads[day, term])] += weights[day, term]
                for i in range(np.uint64(slots)):
                    add_row(curvature, i, product[i], work, 0)
                    add_row(curvature, i, row[i], work, 1)
                continue
            for term in range(first, end):
                source, weight = np.uint64(reads[day, term]), weights[day, term]
                if weight != 0.0:
                    add_row(curvature, source, weight, work, 0)
                    for j in range(np.uint64(slots)):
                        curvature[j, source] += weight * row[j]
