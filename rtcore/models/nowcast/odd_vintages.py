"""Vintages that are no guide to those to come: a one-off batch, a restated series, or days on which nothing came."""

import warnings

import numpy as np

from rtcore.arrays import Bools, Floats
from rtcore.models.outliers import ALWAYS_ALLOWED_SD, report_weight

# Of the log of all that a vintage brings, beside its like in the weeks around it.
_USUAL_SD = 0.2
_SD_PER_MEDIAN = 1.48
_SHORTEST_NEW_PATTERN = 3


def usual_vintages(triangle: Floats, known: Bools, week: int) -> Bools:
    """By region, whether to learn from each vintage after the first. `known` marks the revisions that are.

    A batch or a restatement brings far more than its like in the weeks around it, and a holiday far less.
    And where all the newest vintages
    revise far more than is usual, the source has changed its ways, so the earlier ones no longer tell.
    """
    before, revised = (np.where(known, each, 0) for each in (triangle[:, :-1, :-1], np.abs(_revisions(triangle))))
    found, vintage = revised.sum(axis=2), np.arange(known.shape[1])
    usual = np.ones(found.shape, bool)
    if week > 1:
        new = np.nansum(triangle[:, 1:, 1:] * np.isnan(triangle[:, :-1, :-1]), axis=2) + np.nan_to_num(
            triangle[:, 1:, 0]
        )
        usual = _like_its_neighbours(np.maximum(found + new, 0), week)

    expected = _usual_revisions(before, revised, week)
    telling = usual & known.any(axis=2) & (found + expected > 0)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        misses = np.where(telling & (expected > 0), np.abs(np.log((found + 1) / (expected + 1))), np.nan)
        sd = np.fmax(_SD_PER_MEDIAN * np.nanmedian(misses, axis=1, keepdims=True), ALWAYS_ALLOWED_SD)
    odd = telling & _far_above(found, expected, sd)
    since = vintage > np.where(telling & ~odd, vintage, -1).max(axis=1, keepdims=True, initial=-1)
    first = np.where(since & odd, vintage, len(vintage)).min(axis=1, keepdims=True, initial=len(vintage))
    has_changed = (odd & since).sum(axis=1, keepdims=True) >= _SHORTEST_NEW_PATTERN
    return np.asarray(usual & ((vintage >= first) | ~has_changed))


def _like_its_neighbours(brought: Floats, week: int) -> Bools:
    """Whether all that a vintage brought is within what its weekday brought in the weeks around it, given growth."""
    vintage = np.arange(brought.shape[1])
    padded = np.pad(brought, ((0, 0), (2 * week, week)), constant_values=np.nan)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        ratios = np.pad(brought / padded[:, vintage + week], ((0, 0), (2 * week, 0)), constant_values=np.nan)
        growth = np.nanmedian(np.lib.stride_tricks.sliding_window_view(ratios, 2 * week + 1, axis=1), axis=2)
        growth = np.where(np.isfinite(growth) & (growth > 0), growth, 1)
        around = [padded[:, vintage + (2 - ago) * week] * growth**ago for ago in (2, 1, -1)]
        least, most = np.nanmin(around, axis=0), np.nanmax(around, axis=0)
    return ~(_far_above(brought, most, _USUAL_SD) | _far_above(least, brought, _USUAL_SD))


def _revisions(triangle: Floats) -> Floats:
    return triangle[:, 1:, 1:] - triangle[:, :-1, :-1]


def _far_above(found: Floats, expected: Floats, sd: Floats | float) -> Bools:
    miss = np.maximum(np.log((found + 1) / (expected + 1)), 0)
    return report_weight(miss**2 / (sd**2 + 1 / (np.sqrt(found * expected) + 1))) < 0.5


def _usual_revisions(before: Floats, revised: Floats, week: int) -> Floats:
    """By region and vintage, from the median rate of revision on its weekday."""
    # Ages are taken in runs that double in length, or most medians would be 0.
    edges = np.unique(np.minimum(2 ** np.arange(before.shape[2].bit_length()) - 1, before.shape[2] - 1))
    base, size = (np.add.reduceat(each, edges, axis=2) for each in (before, revised))
    rates, expected = np.where(base > 0, size / np.maximum(base, 1), np.nan), np.zeros(before.shape[:2])
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        for weekday in range(min(week, before.shape[1])):
            usual = np.nan_to_num(np.nanmedian(rates[:, weekday::week], axis=1))
            expected[:, weekday::week] = np.einsum("rva,ra->rv", base[:, weekday::week], usual)
    return expected


def overdue(triangle: Floats, growth: Floats) -> Floats:
    """By region and age: how complete each newest count is, over how complete one of its age and weekday usually is.

    It is under 1 where the last days' vintages brought nothing, though much was due. A lesser shortfall is seldom made
    up, even after a holiday. `growth` is by region, weekday and age.
    """
    regions, week, ages = growth.shape
    factor, clearest = np.ones((regions, ages + 1)), np.zeros(regions)
    for days in range(1, min(week, triangle.shape[1] - week, ages)):
        then, now = (np.nan_to_num(each) for each in (triangle[:, -1 - days, :-days], triangle[:, -1, days:]))
        usual = np.prod([1 + growth[:, (step - days) % week, step : step + ages + 1 - days] for step in range(days)], 0)
        came, due = np.maximum((now - then).sum(axis=1), 0), np.maximum((then * (usual - 1)).sum(axis=1), 0)
        # Reports that have only become quicker bring less of the old days, but more of the new.
        new, new_before = (np.nansum(triangle[:, vintage, :days], axis=1) for vintage in (-1, -1 - week))
        is_short = _far_above(due + np.maximum(new_before, 0), came + np.maximum(new, 0), 2 * _USUAL_SD)
        shortfall = np.where(is_short & (came + new == 0), due, 0)
        own = np.pad(1 / usual, ((0, 0), (days, 0)))
        factor, clearest = np.where((shortfall > clearest)[:, None], own, factor), np.maximum(shortfall, clearest)
    return factor
