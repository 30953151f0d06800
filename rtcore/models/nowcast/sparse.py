"""Vintages that come weeks apart, filled in to one for each day."""

from itertools import pairwise

import numpy as np

from rtcore.arrays import Floats, Ints


def filled_between(by_date: Floats, issued: Ints, ages: int) -> Floats:
    """`by_date` is by region, vintage and date, where date `ages` + v has age 0 in vintage v.

    What a count gained between two vintages is shared among the days between, as counts of all dates grow with age.
    """
    arrived, date = _arrived_by_age(by_date, issued, ages), np.arange(by_date.shape[2])

    def share(vintage: int) -> Floats:
        return np.asarray(np.interp(vintage + ages - date, np.arange(ages + 1), arrived, left=0))

    filled = by_date.copy()
    for first, last in pairwise(issued.tolist()):
        before = np.where(date > first + ages, 0, by_date[:, first])
        for vintage in range(first + 1, last):
            part = (share(vintage) - share(first)) / np.maximum(share(last) - share(first), 1e-9)
            filled[:, vintage] = np.where(date > vintage + ages, np.nan, before + (by_date[:, last] - before) * part)
    return filled


def _arrived_by_age(by_date: Floats, issued: Ints, ages: int) -> Floats:
    """Least squares on the log growth of each date's count between vintages, with a little smoothing."""
    rows, growth = [np.diff(np.eye(ages + 1), 2, axis=0), np.eye(ages + 1)[-1:]], [np.zeros(ages)]
    for first, last in pairwise(issued.tolist()):
        dates = np.arange(last, first + ages + 1)
        both = by_date[:, [first, last]][:, :, dates]
        then, now = np.maximum(np.where(np.isnan(both).any(axis=1, keepdims=True), 0, both).sum(axis=0), 0)
        weight = np.sqrt(np.minimum(then, now))
        rows.append(weight[:, None] * (np.eye(ages + 1)[last + ages - dates] - np.eye(ages + 1)[first + ages - dates]))
        growth.append(weight * np.log((now + 0.5) / (then + 0.5)))
    logs = np.linalg.lstsq(np.vstack(rows), np.concatenate(growth), rcond=None)[0]
    return np.asarray(np.maximum.accumulate(np.exp(logs)) + np.linspace(0, 1e-6, ages + 1))
