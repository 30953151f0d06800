"""Linear recursions along an array's last axis, solved by LAPACK. `scipy.signal` would take a second to import."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dpttrs, dtbtrs

from rtcore.arrays import Floats


def autoregression(inputs: Floats, weights: ArrayLike) -> Floats:
    """y(t) = inputs(t) + Σ weights(k) y(t − k), for k from 1, and with nothing before the first entry."""
    length = inputs.shape[-1]
    band = np.ones((length, 1 + np.size(weights))).T
    band.T[:, 1:] = np.negative(weights)
    return np.asarray(dtbtrs(band, inputs.reshape(-1, length).T, uplo="L", diag="U")[0].T.reshape(inputs.shape))


def local_sums(values: Floats, memory: float) -> Floats:
    """For each entry, the sum of all entries, fading by e every `memory` away from it."""
    decay, length = np.exp(-1 / memory), values.shape[-1]
    if length < 2:
        return values.astype(float)
    # The matrix of decay^|i − j| has a tridiagonal inverse, whose factors these are.
    diagonal = np.full(length, 1 / (1 - decay**2))
    diagonal[-1] = 1
    solved = dpttrs(diagonal, np.full(length - 1, -decay), values.reshape(-1, length).T)[0]
    return np.asarray(solved.T.reshape(values.shape))
