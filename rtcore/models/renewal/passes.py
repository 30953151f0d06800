"""The compiled passes of `kalman.LinearSystem`, over the arrays that it lays out.

A series is asleep until it first has an offset or noise, if it reads only itself. Until then it is exactly 0, and
costs nothing. Slots after the last one that ever wakes are left out of the matrices. `work` is two rows of zeros.
"""

import numpy as np
from numpy.typing import NDArray

from rtcore.arrays import Floats, Ints
from rtcore.models.compiled import compiled, compiled_part

Slots = NDArray[np.uint64]
"""Unsigned, so that no code is spent on indices that count from the end."""

BLOCK = 4
"""Rows are a multiple of this long. Their loops are vectorised, and a remainder would cost as much as the rest."""
# Beyond this many terms, one pass over the whole matrix is quicker than a row and a column for each.
_FEW_TERMS = 5
_ONE, _FOUR = np.uint64(1), np.uint64(4)


@compiled
def forward(
    bounds: Slots, reads: Slots, writes: Slots, ends: Ints, wakes: Ints, weights: Floats, offset: Floats, noise: Floats,
    order: Ints, observed_at: Ints, observed: Floats, observation_noise: Floats, first_day: int, end_day: int,
    moments: Floats, work: Floats, gains: Floats, innovations: Floats, kept_as: Ints, rows: Floats,
) -> tuple[float, int]:  # fmt: skip
    """Carry `moments`, the state's covariance and then its mean, through these days.

    Lowers `wakes` to the day on which each series does. Keeps each observation's gain, its innovation and that one's
    variance; and, for the equations that `kept_as` numbers, each new value's covariance with the state.
    Returns the observations' log-likelihood, and the number of slots in use.
    """
    (equations, days), mean, slots = offset.shape, len(moments) - 1, 0
    for equation in range(equations):
        for day in range(wakes[equation]):
            if noise[equation, day] != 0.0 or offset[equation, day] != 0.0:
                wakes[equation] = day
                break
        if wakes[equation] < days and ends[equation] > slots:
            slots = ends[equation]
    log_likelihood, at, slots = 0.0, 0, -(-slots // BLOCK) * BLOCK
    while at < len(order) and observed_at[at] < first_day * equations:
        at += 1
    for day in range(first_day, end_day):
        phase = day % len(writes)
        for equation in range(equations):
            if day < wakes[equation]:
                continue
            target, first, end = writes[phase, equation], bounds[equation], bounds[equation + 1]
            weight, source = weights[day, first], reads[phase, first]
            value, variance = offset[equation, day] + weight * moments[mean, source], noise[equation, day]
            for j in range(slots):
                work[0, j] = weight * moments[source, j]
            # Four terms at a time, as so short a loop costs more to start than to run.
            rest = end - (end - first - _ONE) % _FOUR
            for term in range(first + _ONE, rest, _FOUR):
                a, b, c, d = weights[day, term : term + _FOUR]
                p, q, r, s = reads[phase, term : term + _FOUR]
                value += a * moments[mean, p] + b * moments[mean, q] + c * moments[mean, r] + d * moments[mean, s]
                for j in range(slots):
                    work[0, j] += a * moments[p, j] + b * moments[q, j] + c * moments[r, j] + d * moments[s, j]
            for term in range(rest, end):
                weight, source = weights[day, term], reads[phase, term]
                if weight != 0.0 and source < slots:
                    value += weight * moments[mean, source]
                    for j in range(slots):
                        work[0, j] += weight * moments[source, j]
            for term in range(first, end):
                variance += weights[day, term] * work[0, reads[phase, term]]
            for j in range(slots):
                moments[j, target] = work[0, j]
            for j in range(slots):
                moments[target, j] = work[0, j]
            moments[mean, target], moments[target, target] = value, variance
            if kept_as[equation] >= 0:
                row = np.uint64(kept_as[equation] * days + day)
                for j in range(slots):
                    rows[row, j] = moments[target, j]
            while at < len(order) and observed_at[at] == day * equations + equation:
                spread = moments[target, target] + observation_noise[order[at]]
                innovation, scale = observed[order[at]] - moments[mean, target], 1 / np.sqrt(spread)
                innovations[0, at], innovations[1, at] = innovation, spread
                log_likelihood -= 0.5 * (np.log(2 * np.pi * spread) + innovation * innovation / spread)
                for j in range(slots):
                    work[0, j] = scale * moments[target, j]
                    gains[at, j] = scale * work[0, j]
                    moments[mean, j] += innovation * scale * work[0, j]
                for i in range(slots):
                    own = work[0, i]
                    for j in range(slots):
                        moments[i, j] -= own * work[0, j]
                at += 1
    return log_likelihood, slots


@compiled
def backward(
    bounds: Slots, reads: Slots, writes: Slots, slots: int, wakes: Ints, weights: Floats, order: Ints,
    observed_at: Ints, gains: Floats, innovations: Floats, kept_as: Ints, rows: Floats, end_day: int, anchor: int,
    curving: bool, curvature: Floats, slopes: Floats, work: Floats, found: Floats, of_observations: Floats,
) -> None:  # fmt: skip
    """Carry back the later observations' slope in the state and, if `curving`, their curvature. Both start at 0.

    Fills `found` with each value's score, information, variance and pull, and `of_observations` with the first two.
    The pull is the score that a unit pull on the anchor's value would add.
    """
    _, equations, days = found.shape
    at = len(order) - 1
    for day in range(end_day - 1, -1, -1):
        phase = day % len(writes)
        for equation in range(equations - 1, -1, -1):
            if day < wakes[equation]:
                continue
            target, first, end = writes[phase, equation], bounds[equation], bounds[equation + 1]
            while at >= 0 and observed_at[at] == day * equations + equation:
                score = innovations[0, at] / innovations[1, at] - _dot(gains, at, slopes, 0, slots)
                of_observations[0, order[at]] = score
                slopes[0, target] += score
                if day * equations + equation < anchor:
                    slopes[1, target] -= _dot(gains, at, slopes, 1, slots)
                if curving:
                    _multiply(curvature, gains, at, slots, work)
                    information = of_observations[1, order[at]] = 1 / innovations[1, at] + _dot(
                        gains, at, work, 0, slots
                    )
                    _add_to_row_and_column(curvature, target, -1.0, work, slots)
                    curvature[target, target] += information
                at -= 1
            if kept_as[equation] >= 0:
                row = kept_as[equation] * days + day
                _multiply(curvature, rows, row, slots, work)
                found[2, equation, day] = rows[row, target] - _dot(rows, row, work, 0, slots)
                if day * equations + equation == anchor:
                    for j in range(slots):
                        slopes[1, j] = -work[0, j]
                    slopes[1, target] += 1.0
            score = found[0, equation, day] = slopes[0, target]
            pull = found[3, equation, day] = slopes[1, target]
            slopes[0, target] = slopes[1, target] = 0.0
            for term in range(first, end):
                slopes[0, reads[phase, term]] += weights[day, term] * score
            if pull != 0.0:
                for term in range(first, end):
                    slopes[1, reads[phase, term]] += weights[day, term] * pull
            if not curving:
                continue
            information = found[1, equation, day] = curvature[target, target]
            for j in range(slots):
                work[0, j] = curvature[target, j]
            for j in range(work.shape[1]):
                work[1, j] = 0.0
            work[0, target] = 0.0
            for term in range(first, end):
                work[0, reads[phase, term]] += 0.5 * information * weights[day, term]
                work[1, reads[phase, term]] += weights[day, term]
            # The slot goes back to the value that it held before, which the equation may have read.
            on_own, work[1, target] = work[1, target], 0.0
            for j in range(slots):
                curvature[target, j] = curvature[j, target] = on_own * work[0, j]
            curvature[target, target] *= 2
            if end - first > _FEW_TERMS:
                for i in range(slots):
                    weight, own = work[1, i], work[0, i]
                    for j in range(slots):
                        curvature[i, j] += weight * work[0, j] + own * work[1, j]
                continue
            for term in range(first, end):
                source = reads[phase, term]
                if weights[day, term] != 0.0 and source != target and source < slots:
                    _add_to_row_and_column(curvature, source, weights[day, term], work, slots)


@compiled
def respond(
    bounds: Slots, reads: Slots, writes: Slots, wakes: Ints, weights: Floats, inputs: Floats, steps: int, state: Floats
) -> None:
    """Run the first `steps` equations from a `state` of zeros, and turn their `inputs` into their values."""
    equations, days = inputs.shape
    for day in range(days):
        phase = day % len(writes)
        for equation in range(equations):
            value = 0.0
            if day >= wakes[equation] and day * equations + equation < steps:
                value = inputs[equation, day]
                for term in range(bounds[equation], bounds[equation + 1]):
                    value += weights[day, term] * state[reads[phase, term]]
            state[writes[phase, equation]] = inputs[equation, day] = value


@compiled_part
def _dot(one: Floats, its_row: int, other: Floats, others_row: int, slots: int) -> float:
    total = 0.0
    for i in range(slots):
        total += one[its_row, i] * other[others_row, i]
    return total


@compiled_part
def _multiply(matrix: Floats, vectors: Floats, row: int, slots: int, product: Floats) -> None:
    """product[0] = matrix @ vectors[row]. Calling `_dot` for each entry would count references to the arrays."""
    for j in range(slots):
        total = 0.0
        for i in range(slots):
            total += matrix[j, i] * vectors[row, i]
        product[0, j] = total


@compiled_part
def _add_to_row_and_column(symmetric: Floats, slot: int, weight: float, values: Floats, slots: int) -> None:
    """Of weight × values[0]."""
    corner = symmetric[slot, slot] + 2 * weight * values[0, slot]
    for j in range(slots):
        symmetric[slot, j] = symmetric[j, slot] = symmetric[slot, j] + weight * values[0, j]
    symmetric[slot, slot] = corner
