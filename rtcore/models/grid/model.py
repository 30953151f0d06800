"""What the grid methods share: the grid, the first prior, the likelihood and the start of a series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from rtcore.arrays import Bools, Floats

CELLS_PER_UNIT = 100
GRID = np.arange(12 * CELLS_PER_UNIT + 1) / CELLS_PER_UNIT
GRID.flags.writeable = False


@dataclass(frozen=True)
class Model:
    """Today's count is Poisson with mean yesterday's times exp((Rt - 1) / serial_interval)."""

    serial_interval: float = 7.0
    prior_shape: float | None = None
    """The shape of a Gamma first prior with scale 1; None for a uniform one."""

    def log_prior(self) -> Floats:
        if self.prior_shape is None:
            return np.full(len(GRID), -np.log(len(GRID)))
        density: Floats = xlogy(self.prior_shape - 1, GRID) - GRID
        return density - float(np.logaddexp.reduce(density))

    def log_likelihoods(self, before: Floats, after: Floats) -> Floats:
        """A row over the grid for each pair of counts, peaking at 0."""
        growth = (GRID - 1) / self.serial_interval
        rows = np.multiply.outer(after, growth)
        rows -= np.multiply.outer(before, np.exp(growth))
        rows -= rows.max(axis=1, keepdims=True)
        return rows


def informative(counts: Floats) -> Bools:
    """The days that say something about Rt: those with a known count that follow a count above zero."""
    days = np.zeros(len(counts), dtype=bool)
    days[1:] = (counts[:-1] > 0) & ~np.isnan(counts[1:])
    return days


def span(counts: Floats, cutoffs: Sequence[int]) -> slice | None:
    """From the start day to the last informative day, by the first cutoff that leaves one; else None."""
    updates = np.flatnonzero(informative(counts))
    if len(updates):
        last = int(updates[-1])
        for cutoff in cutoffs:
            reached = counts[:last] >= cutoff
            if reached.any():
                return slice(int(reached.argmax()), last + 1)
    return None
