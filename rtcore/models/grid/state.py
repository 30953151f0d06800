"""The arrays that the compiled filter works on."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.grid.model import CELLS_PER_UNIT, GRID, Model
from rtcore.models.grid.points import COARSE_SIZES, points

DEPTHS = (50.0, 120.0, 260.0)
"""How far below its peak, in logs, each tier keeps a distribution. One more tier keeps everything."""
IN_LOGS = len(DEPTHS)
LAYOUTS = (*((0, depth) for depth in DEPTHS), *((1 + i, DEPTHS[0]) for i in range(len(COARSE_SIZES))))
"""Each pairing of a set of points with a depth: the grid at every tier, then the coarse sets at the first."""
NO_UPDATE = -1


class Likelihoods(NamedTuple):
    """A row for each distinct pair of counts, scaled to peak at 1, and filled in where first needed."""

    before: Floats
    after: Floats
    peak: Floats
    growth: Floats
    """At each point, the log of `ratio`, the expected ratio of the two counts."""
    ratio: Floats
    values: Floats
    bounds: Ints
    """For each row and layout, the points within its depth, as start and stop; 0 and 0 until filled in."""


class Trail(NamedTuple):
    """Every day of the series being filtered. Day 0 holds the first prior."""

    mass: Floats
    """Between the day's bounds, its posterior times `total`; at the last tier, its log posterior."""
    total: Floats
    facts: Ints
    """For each day, a value in each `Column`."""
    spare: Floats
    """Two rows of working space."""


class Column(IntEnum):
    ROW = 0
    COARSE_SET = 1
    TIER = 2
    LAYOUT = 3
    START = 4
    STOP = 5
    MODE = 6
    SAFE_MODES = 7
    """With the next column, the range of points from which a mode's path back has passed the audit."""
    SAFE_FLANKS = 9
    """The same for a flank's path."""
    RAISED_ON = 11
    """The first of a column for each tier: the day whose news called for it."""


def new_trail(days: int, log_prior: Floats) -> Trail:
    width = len(points().at)
    facts = np.zeros((days, Column.RAISED_ON + IN_LOGS + 1), dtype=np.int64)
    trail = Trail(np.empty((days, width)), np.ones(days), facts, np.empty((2, width)))
    trail.mass[0, : len(GRID)] = log_prior
    facts[0, Column.TIER], facts[0, Column.STOP] = IN_LOGS, len(GRID)
    return trail


def new_likelihoods(before: Floats, after: Floats, model: Model) -> Likelihoods:
    growth = (points().at / CELLS_PER_UNIT - 1) / model.serial_interval
    ratio = np.exp(growth)
    above = np.searchsorted(ratio[: len(GRID)], after / before).clip(1, len(GRID) - 1)
    peak = np.maximum(*(after * growth[cell] - before * ratio[cell] for cell in (above - 1, above)))
    bounds = np.zeros((len(peak), len(LAYOUTS), 2), dtype=np.int64)
    return Likelihoods(before, after, peak, growth, ratio, np.empty((len(peak), len(growth))), bounds)


def sharpness(table: Likelihoods) -> Floats:
    """A bound on the curvature of each row's log, per cell squared, within the first tier's depth."""
    per_cell = table.growth[1] - table.growth[0]
    lowest, highest = table.before * table.ratio[0], table.before * table.ratio[len(GRID) - 1]
    expected = np.maximum(table.after, lowest)
    expected += np.sqrt(2 * DEPTHS[0] * expected) + DEPTHS[0]
    # A peak beyond the grid leaves a steep slope at its edge, which takes as many points as this curvature.
    slope = per_cell * np.maximum(np.maximum(table.after - highest, lowest - table.after), 0)
    curvature: Floats = per_cell**2 * expected + 2 * slope / len(GRID)
    return curvature
