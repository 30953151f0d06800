"""From posteriors over the grid to the most likely Rt, its intervals and the probability that it is above 1."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.compiled import compiled
from rtcore.models.grid.model import CELLS_PER_UNIT

LEVELS = (0.5, 0.9, 0.95)
COLUMNS = ("rt", "low_50", "high_50", "low_90", "high_90", "low_95", "high_95", "p_growing")


def summarise(mass: Floats) -> Floats:
    """A row of `COLUMNS` for each posterior."""
    summaries = np.empty((len(mass), len(COLUMNS)))
    summaries[:, 0] = mass.argmax(axis=1)
    _find_intervals(mass, np.empty(mass.shape[1]), summaries)
    # Ties, and mass at 0, can leave an interval poking out of a wider one, which then stretches to hold it.
    summaries[:, 1:-1:2] = np.minimum.accumulate(summaries[:, [0, 1, 3, 5]], axis=1)[:, 1:]
    summaries[:, 2:-1:2] = np.maximum.accumulate(summaries[:, 0:-1:2], axis=1)[:, 1:]
    summaries[:, :-1] /= CELLS_PER_UNIT
    summaries[:, -1] = np.minimum(mass[:, CELLS_PER_UNIT + 1 :].sum(axis=1), 1)
    return summaries


@compiled
def _find_intervals(mass: Floats, below: Floats, summaries: Floats) -> None:
    """The narrowest (low, high] above each level, the first on ties; failing that, [0, high]."""
    cells = len(below)
    for row in range(len(mass)):
        total = 0.0
        for cell in range(cells):
            total += mass[row, cell]
            below[cell] = total
        for index, level in enumerate(LEVELS):
            high = 0
            while high < cells - 1 and below[high] <= level:
                high += 1
            best_low, best_high, narrowest = 0, high, cells
            # As the low end rises, the high end can only rise, so one pass finds every candidate.
            for low in range(cells):
                while high < cells and below[high] - below[low] <= level:
                    high += 1
                if high == cells:
                    break
                if high - low < narrowest:
                    best_low, best_high, narrowest = low, high, high - low
            summaries[row, 1 + 2 * index] = best_low
            summaries[row, 2 + 2 * index] = best_high
