"""The daily Gaussian blur, factored into two half-blurs that meet on a coarse row of nodes.

The product of the two halves is a Gaussian in the node's position, with sd sigma / 2. Nodes about that far
apart sum it equally well for every pair of points, however distant, so the far tails stay right.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.grid.model import CELLS_PER_UNIT, GRID
from rtcore.models.grid.points import SPACING_IN_SDS, coarsest_set, points
from rtcore.models.grid.state import DEPTHS, LAYOUTS

_OVERHANG_IN_SIGMAS = 3.2


class Blur(NamedTuple):
    """Lengths are in cells of the grid."""

    sd: float
    nodes: Floats
    """Evenly spaced, and past both ends of the grid; empty where the blur is too narrow to factor."""
    half: Floats
    """The half-blur's weights."""
    links: Ints
    """For each layout and node: the start and stop of the points within reach, and what to add to a point's
    index to find its weight in `half`."""
    scale: Floats
    """What each point's mass is multiplied by, so that its blur sums to 1 over the grid."""


@lru_cache(maxsize=32)
def blur_of(sigma: float) -> Blur:
    at, weights, starts = points()
    cells, sd = len(GRID), sigma * CELLS_PER_UNIT
    scale = np.zeros(len(at))
    one_side = np.cumsum(_gaussian(at[:cells], sd))
    scale[:cells] = 1 / (one_side + one_side[::-1] - 1)
    spacing = int(SPACING_IN_SDS * sd / 2)
    if spacing == 0:
        return Blur(sd, np.empty(0), np.empty(0), np.empty((0, 0, 0), dtype=np.int64), scale)

    overhang = math.ceil(_OVERHANG_IN_SIGMAS * sd)
    nodes = np.arange(-overhang, cells + overhang, spacing)
    # On the grid a weight depends on distance alone, so all nodes share one row.
    halves = [_gaussian(np.arange(-cells - overhang, cells + overhang + 1.0), sd / math.sqrt(2))]
    links = np.zeros((len(LAYOUTS), len(nodes), 3), dtype=np.int64)
    links[: len(DEPTHS), :, 2] = cells + overhang - nodes
    coarsest = coarsest_set(np.zeros(1), sd)[0]
    for layout, (point_set, depth) in enumerate(LAYOUTS[: len(DEPTHS) + coarsest]):
        own = slice(starts[point_set], starts[point_set + 1])
        reach = sd * math.sqrt(depth)
        links[layout, :, :2] = own.start + np.searchsorted(at[own], nodes[:, None] + [-reach, reach])
        if point_set:
            scale[own] = weights[own] / (_gaussian(at[own, None] - at[own], sd) * weights[own]).sum(axis=1)
            links[layout, :, 2] = sum(map(len, halves)) + np.arange(len(nodes)) * len(at[own]) - own.start
            halves.append(_gaussian(nodes[:, None] - at[own], sd / math.sqrt(2)).ravel())
    scale *= spacing / (sd * math.sqrt(math.pi / 2))
    return Blur(sd, nodes.astype(float), np.concatenate(halves), links, scale)


def _gaussian(distance: Floats, sd: float) -> Floats:
    # The floor, far below every depth, keeps exp off its slow path.
    return np.exp(np.maximum(-0.5 * (distance / sd) ** 2, -700))
