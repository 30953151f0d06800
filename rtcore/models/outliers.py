"""What an outlier is: a report whose deviance from what the others predict is several sds."""

import numpy as np

from rtcore.arrays import Floats

OUTLIER_SDS = 3.5
"""A report this far off counts for half."""
ALWAYS_ALLOWED_SD = 0.08
"""Of the log. However regular the other reports are, so modest a miss may be real news."""


def report_weight(deviance: Floats) -> Floats:
    """The weight of a report's log-likelihood: near 1 up to 2.5 sds, and next to nothing beyond 5."""
    return np.asarray(1 / (1 + (np.fmax(deviance, 0) / OUTLIER_SDS**2) ** 3))


def winsorised(values: Floats, centre: Floats, variance: Floats) -> Floats:
    reach = OUTLIER_SDS * np.sqrt(variance)
    return np.asarray(np.clip(values, centre - reach, centre + reach))
