"""The reports to come: when they are due, and the quantiles of their counts."""

import numpy as np
from scipy.special import ndtri

from rtcore.arrays import Floats
from rtcore.models.renewal.mixture import Mixture
from rtcore.models.renewal.reports import Reports

HORIZON_DAYS = 14
HORIZON_WEEKS = 4
_DRAWS = 2000
_LARGEST_LOG_COUNT = 27.0


def schedule(reports: Reports, today: int) -> Reports:
    """The reports due after `today`, in the rhythm of the last weeks. None if reporting has stopped."""
    last = int(reports.day[-1])
    weekly = np.median(reports.covers[-3:]) >= 6
    if today - last > HORIZON_DAYS:
        return reports[:0]
    if weekly:
        day = last + 7 * ((today - last) // 7 + np.arange(1, HORIZON_WEEKS + 1))
        return Reports(day, np.full(len(day), 7), np.zeros(len(day)))
    recent = reports[reports.day > last - 21]
    # A weekday is closed if its cases came with a later report in two of the last three weeks.
    held = [day % 7 for first, end in zip(recent.first_day, recent.day, strict=True) for day in range(first, end)]
    closed = np.bincount(np.array(held, dtype=np.int64), minlength=7) >= 2
    closed[last % 7] &= not closed.all()
    day = np.arange(last + 1, today + HORIZON_DAYS + 1)
    day = day[~closed[day % 7]]
    return Reports(day, np.diff(day, prepend=last), np.zeros(len(day)))[day > today]


def count_quantiles(log_expected: Mixture, dispersion: Floats, levels: Floats) -> Floats:
    """Quantiles by report and level, from seeded and evenly spread draws."""
    rng = np.random.default_rng(0)
    spaced = (np.arange(_DRAWS) + 0.5) / _DRAWS
    component = np.searchsorted(np.cumsum(log_expected.weights)[:-1], np.arange(_DRAWS) * (5**0.5 - 1) / 2 % 1)
    logs = log_expected.means[component] + log_expected.sds[component] * ndtri(spaced)[:, None]
    means = np.exp(np.minimum(logs, _LARGEST_LOG_COUNT)) * rng.gamma(1 / dispersion, dispersion, logs.shape)
    return np.quantile(rng.poisson(means), levels, axis=0, method="inverted_cdf").T.astype(float)
