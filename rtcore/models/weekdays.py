"""Weekday effects that may change over the years, read from each report's ratio to the week around it."""

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.outliers import winsorised
from rtcore.models.recursions import local_sums
from rtcore.models.reports import Reports, weekly_means

# How fast a pattern is forgotten, and how large the effects are thought to be before any are seen.
_MEMORIES_IN_WEEKS = (200.0, 12.0, 4.0, 1.5)
_PRIOR_SDS = (0.02, 0.1, 0.5)
_LEAST_EFFECT = 0.02
_MOST_SHARE_VARIANCE = 0.05


def weekday_effects(reports: Reports, future: Reports) -> tuple[Floats, Floats]:
    """The factor on each report's expected count, and on each future one's.

    A report's own factor comes from the like reports of other weeks, so a wrong report cannot excuse itself.
    """
    days = int(np.append(reports.day, future.day)[-1]) + 1
    rate, middle = reports.rate, reports.middle
    level = weekly_means(reports.by_day(rate, days))[middle.astype(int).clip(0)]
    # A lopsided week would pass growth off as a weekday effect.
    centred = (middle >= reports.first_day[0] + 3) & (middle <= reports.day[-1] - 3)
    telling = centred & (level > 0) & (reports.covers < 7) & (reports.share_variance < _MOST_SHARE_VARIANCE)
    if telling.sum() < 7:
        return np.ones(len(reports)), np.ones(len(future))

    day, covers = np.append(reports.day, future.day), np.append(reports.covers, future.covers)
    kinds, kind = np.unique(np.minimum(covers, 7) * 7 + day % 7, return_inverse=True)
    ratio, weight = np.zeros((2, len(kinds), days // 7 + 1))
    cell = kind[: len(reports)][telling], reports.day[telling] // 7
    ratio[cell], weight[cell] = _robust_ratios(
        rate[telling] / level[telling], (level * reports.covers)[telling], cell[0]
    )
    effects = np.maximum(1 + _best_prediction(ratio - 1, weight)[kind, day // 7], _LEAST_EFFECT)
    both = Reports.whole(day, covers, effects)
    effects /= _weekly_norm(both)
    return effects[: len(reports)], effects[len(reports) :]


def _robust_ratios(ratio: Floats, expected: Floats, kind: Ints) -> tuple[Floats, Floats]:
    """Each ratio, winsorised around those of its kind in nearby weeks, and its precision."""
    order = np.argsort(kind, kind="stable")
    first, end = (np.searchsorted(kind[order], kind[order], side) for side in ("left", "right"))
    # Seven of its kind, reflected at the ends.
    period = 2 * (end - first)[:, None]
    near = ((np.arange(len(order)) - first)[:, None] + np.arange(-3, 4)) % period
    near = np.minimum(near, period - 1 - near)
    usual = np.empty(len(ratio))
    usual[order] = np.sort(ratio[order][first[:, None] + near], axis=1)[:, 3]
    large = expected >= np.sort(expected)[len(expected) // 2]
    squares = np.sort((ratio - usual)[large] ** 2)
    dispersion = squares[round(0.75 * (len(squares) - 1))] / 1.1 - np.mean(1 / expected[large])
    variance = 1 / expected + max(float(dispersion), 1e-3)
    return winsorised(ratio, usual, variance * np.maximum(usual, 1)), 1 / variance


def _best_prediction(excess: Floats, weight: Floats) -> Floats:
    """Each cell as predicted from the other weeks in its row, averaged over smoothers by how well they do."""
    own = np.array([excess * weight, weight])
    total, mass = np.stack([local_sums(own, memory) - own for memory in _MEMORIES_IN_WEEKS], axis=1)[:, :, None]
    predictions = (total / (mass + np.reshape(_PRIOR_SDS, (-1, 1, 1)) ** -2)).reshape(-1, excess.size)
    errors = (excess.ravel() - predictions) ** 2 @ weight.ravel()
    support = np.exp((errors.min() - errors) / 2)
    return np.asarray(support @ predictions / support.sum()).reshape(excess.shape)


def _weekly_norm(effects: Reports) -> Floats:
    """What to divide by, so that a week's effects move cases between its days and add none."""
    means = weekly_means(effects.by_day(effects.value, int(effects.day[-1]) + 1))
    first, last = effects.first_day[0] + 3, effects.day[-1] - 3
    return np.asarray(means[effects.middle.astype(int).clip(first, last)])
