"""The points at which the filter holds a posterior: the grid's cells, then three coarser sets.

A coarse set is the Gauss quadrature of a sum over the grid. It gives that sum, edges included, for anything
smooth enough, so the sweep, which needs only sums, can use it on days with small counts.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from rtcore.arrays import Floats, Ints
from rtcore.models.grid.model import GRID

COARSE_SIZES = (400, 200, 100)
# Points this many standard deviations apart sum a Gaussian to a relative 5e-8.
SPACING_IN_SDS = 1.06


class Points(NamedTuple):
    at: Floats
    """Positions, in cells of the grid."""
    weights: Floats
    starts: Ints
    """Where each set starts, and where the last stops."""


@cache
def points() -> Points:
    cells = len(GRID)
    at, weights = [np.arange(cells, dtype=float)], [np.ones(cells)]
    for size in COARSE_SIZES:
        # Golub and Welsch's method, on the recurrence of the discrete Chebyshev polynomials.
        order = np.arange(1.0, size)
        coupling = order * np.sqrt((cells**2 - order**2) / (4 * (4 * order**2 - 1)))
        positions, vectors = eigh_tridiagonal(np.full(size, (cells - 1) / 2), coupling)
        at.append(positions)
        weights.append(cells * vectors[0] ** 2)
    return Points(np.concatenate(at), np.concatenate(weights), np.cumsum([0, cells, *COARSE_SIZES]))


def coarsest_set(sharpness: Floats, sd: float) -> Ints:
    """The set that resolves a likelihood of this sharpness between two half-blurs; 0 is the grid itself."""
    widest_gaps = np.pi / 2 * len(GRID) / np.array(COARSE_SIZES)
    allowed = SPACING_IN_SDS / np.sqrt(sharpness + 4 / sd**2)
    return np.searchsorted(widest_gaps, allowed).astype(np.int64)
