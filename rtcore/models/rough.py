"""A rough fit of reports, with no model of transmission. The repairs judge by it, and `renewal` starts from it."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.outliers import ALWAYS_ALLOWED_SD
from rtcore.models.reports import Reports
from rtcore.models.smoothing import gaussian_means, running_medians

# The median of a squared standard normal.
_MEDIAN_SQUARE = 0.455


def rough_rates(reports: Reports, effects: Floats, smallest: Floats | float = 1.0) -> Floats:
    """The smoothed value a day at each report, little moved by a wrong one. `smallest` is the least that shows."""
    rate = reports.rate / effects
    weekly = np.median(reports.covers) >= 5
    width = 3 if weekly else 7
    usual = running_medians(rate, width)
    if weekly:
        # A week may differ much from the one beside it, so those at the ends answer for themselves.
        usual[[0, -1]] = rate[[0, -1]]
    slack = 4 * smallest / reports.covers
    bounded = np.clip(rate, usual / 2 - slack, usual * 2 + slack)
    return np.asarray(np.exp(gaussian_means(np.log(bounded + slack / 8), width / 4)))


def rough_dispersion(reports: Reports, expected: Floats, smallest: Floats | float = 1.0) -> float:
    """From the median miss of a rough fit. It includes the Poisson variance, so it errs on the wide side."""
    misses = np.log((reports.value + smallest) / (expected + smallest))
    return float(np.median(misses**2) / _MEDIAN_SQUARE) + ALWAYS_ALLOWED_SD**2
