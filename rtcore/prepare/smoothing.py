"""The smoothing that the grid methods read."""

import numpy as np

from rtcore.arrays import Floats

HALF_WINDOW_DAYS = 3
_SD_DAYS = 2.0
_WEIGHTS = np.exp(-0.5 * (np.arange(-HALF_WINDOW_DAYS, HALF_WINDOW_DAYS + 1) / _SD_DAYS) ** 2)


def smooth(counts: Floats) -> Floats:
    """A centred Gaussian mean of the known days, rounded half to even and floored at 0."""
    known = ~np.isnan(counts)
    centred = slice(HALF_WINDOW_DAYS, HALF_WINDOW_DAYS + len(counts))
    totals = np.convolve(np.where(known, counts, 0.0), _WEIGHTS)[centred]
    weights = np.convolve(known.astype(float), _WEIGHTS)[centred]
    smoothed = np.full(len(counts), np.nan)
    smoothed[known] = np.maximum(np.rint(totals[known] / weights[known]), 0) + 0.0
    return smoothed
