"""The daily Gaussian blur, factored into two half-blurs that meet on a coarse row of nodes.

The product of the two halves is a Gaussian in the node's position, with sd sigma / 2. Nodes that far apart
sum it to a relative 1e-7 for every pair of cells, however distant, so the far tails stay right.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.grid.model import CELLS_PER_UNIT, GRID

_SPACING_IN_SIGMAS = 0.53
_OVERHANG_IN_SIGMAS = 3.2


class Blur(NamedTuple):
    """Lengths are in cells of the grid. Node n lies at `n * spacing - overhang`."""

    sd: float
    spacing: int
    """0 where the blur is too narrow to factor."""
    overhang: int
    nodes: int
    half: Floats
    """The half-blur's weight at each distance, with distance 0 in the middle."""
    scale: Floats
    """What each cell's mass is multiplied by, so that its blur sums to 1 over the grid."""


@lru_cache(maxsize=64)
def blur_of(sigma: float) -> Blur:
    cells, sd = len(GRID), sigma * CELLS_PER_UNIT
    one_side = np.cumsum(np.exp(-0.5 * (np.arange(cells) / sd) ** 2))
    scale = 1 / (one_side + one_side[::-1] - 1)
    spacing = int(_SPACING_IN_SIGMAS * sd)
    if spacing == 0:
        return Blur(sd, 0, 0, 0, np.ones(1), scale)
    overhang = math.ceil(_OVERHANG_IN_SIGMAS * sd)
    nodes = (cells - 1 + 2 * overhang) // spacing + 1
    farthest = cells + overhang + 4 * spacing
    half = np.exp(-((np.arange(-farthest, farthest + 1) / sd) ** 2))
    return Blur(sd, spacing, overhang, nodes, half, scale * spacing / (sd * math.sqrt(math.pi / 2)))
