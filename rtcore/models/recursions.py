"""Linear recursions along an array's last axis. `scipy.signal` would take a second to import."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rtcore.arrays import Floats
from rtcore.models.compiled import compiled


def autoregression(inputs: Floats, weights: ArrayLike) -> Floats:
    """y(t) = inputs(t) + Σ weights(k) y(t − k), for k from 1, and with nothing before the first entry."""
    found = np.array(inputs, dtype=float, order="C")
    _recur(found.reshape(-1, found.shape[-1]), np.array(weights, dtype=float, ndmin=1))
    return found


def local_sums(values: Floats, memory: float) -> Floats:
    """For each entry, the sum of all entries, fading by e every `memory` away from it."""
    rows = np.ascontiguousarray(values, dtype=float).reshape(-1, values.shape[-1])
    found = np.empty(rows.shape)
    _fade(rows, math.exp(-1 / memory), found)
    return found.reshape(values.shape)


@compiled
def _fade(rows: Floats, kept: float, found: Floats) -> None:
    for row in range(len(rows)):
        before = after = 0.0
        for at in range(rows.shape[1]):
            before = found[row, at] = rows[row, at] + kept * before
        for at in range(rows.shape[1] - 1, -1, -1):
            found[row, at] += kept * after
            after = rows[row, at] + kept * after


@compiled
def _recur(rows: Floats, weights: Floats) -> None:
    for row in range(len(rows)):
        for at in range(rows.shape[1]):
            for lag in range(1, 1 + (at if at < len(weights) else len(weights))):
                rows[row, at] += weights[lag - 1] * rows[row, at - lag]
