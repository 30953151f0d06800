"""The compiled passes of `kalman.LinearSystem`, over the arrays that it lays out.

A series is asleep until it first has an offset or noise, if it reads only itself. Until then it is exactly 0, and
costs nothing. Slots after the last one that ever wakes are left out of the matrices. `work` is one row of zeros.
"""

import numpy as np
from numpy.typing import NDArray

from rtcore.arrays import Floats, Ints
from rtcore.models.compiled import compiled, compiled_part

Slots = NDArray[np.uint64]
"""Unsigned, so that no code is spent on indices that count from the end."""

BLOCK = 4
"""Rows are a multiple of this long. Their loops are vectorised, and a remainder would cost as much as the rest.
It must be a multiple of 4, as `_multiply` and `_add_transposed` take four rows at a time."""
_ONE, _TWO, _THREE, _FOUR = map(np.uint64, (1, 2, 3, 4))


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
    curving: bool, half: Floats, slopes: Floats, work: Floats, found: Floats, of_observations: Floats,
) -> None:  # fmt: skip
    """Carry back the later observations' slope in the state and, if `curving`, their curvature. Both start at 0.

    The curvature is `half` plus its transpose, so adding to a row of `half` adds to both a row and a column of it.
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
                    _multiply(half, gains, at, slots, work)
                    information = 1 / innovations[1, at] + 2 * _dot(gains, at, work, 0, slots)
                    of_observations[1, order[at]] = information
                    _add_transposed(half, gains, at, slots, work)
                    for j in range(slots):
                        half[target, j] -= work[0, j]
                    half[target, target] += information / 2
                at -= 1
            if kept_as[equation] >= 0:
                row = kept_as[equation] * days + day
                _multiply(half, rows, row, slots, work)
                found[2, equation, day] = rows[row, target] - 2 * _dot(rows, row, work, 0, slots)
                if day * equations + equation == anchor:
                    _add_transposed(half, rows, row, slots, work)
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
            # The slot goes back to the value that it held before, which the equation may have read.
            information = found[1, equation, day] = 2 * half[target, target]
            for j in range(slots):
                work[0, j] = half[target, j] + half[j, target]
                half[j, target] = half[target, j] = 0.0
            work[0, target] = 0.0
            for term in range(first, end):
                work[0, reads[phase, term]] += 0.5 * information * weights[day, term]
            for term in range(first, end):
                weight, source = weights[day, term], reads[phase, term]
                if weight != 0.0 and source < slots:
                    for j in range(slots):
                        half[source, j] += weight * work[0, j]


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
    """product[0] = matrix @ vectors[row]"""
    for i in range(np.uint64(0), np.uint64(slots), _FOUR):
        a = b = c = d = 0.0
        for j in range(slots):
            a += matrix[i, j] * vectors[row, j]
            b += matrix[i + _ONE, j] * vectors[row, j]
            c += matrix[i + _TWO, j] * vectors[row, j]
            d += matrix[i + _THREE, j] * vectors[row, j]
        product[0, i], product[0, i + _ONE], product[0, i + _TWO], product[0, i + _THREE] = a, b, c, d


@compiled_part
def _add_transposed(matrix: Floats, vectors: Floats, row: int, slots: int, product: Floats) -> None:
    """product[0] += vectors[row] @ matrix"""
    for i in range(np.uint64(0), np.uint64(slots), _FOUR):
        p, q, r, s = i, i + _ONE, i + _TWO, i + _THREE
        a, b, c, d = vectors[row, p], vectors[row, q], vectors[row, r], vectors[row, s]
        for j in range(slots):
            product[0, j] += a * matrix[p, j] + b * matrix[q, j] + c * matrix[r, j] + d * matrix[s, j]
