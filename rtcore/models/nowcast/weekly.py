"""How weekly counts grow with age: a chain ladder of medians.

A region has few revisions to learn from, and many sources revise only now and then. A mean would add a part of each
such correction to every later week. The median is smoothed by Poisson noise, so it is a mean where counts are small.
"""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.nowcast.development import Development
from rtcore.models.nowcast.odd_vintages import usual_vintages


@dataclass(frozen=True)
class WeeklyPrior:
    """Chosen on the hubs' earlier dates: the US's before August 2025, and Europe's of 2021."""

    half_life_vintages: float = 8.0
    cases: float = 5.0
    """A count of this size tells half as much as a large one."""
    least_sd: float = 0.01
    """Of the share that a count holds of its next value, where it is too large for Poisson noise to matter."""
    weeks: float = 3.0
    """A region is taken to be like the others, as if this many of its own weeks had shown it."""
    region_sd: float = 0.05
    """Of a region's share about that of them all."""
    largest_miss: float = 0.5
    """As a share of the count. A wilder revision says no more of those to come."""
    drift: float = 0.2
    """The relative sd of what is still to come, which no past week can show."""


_FEWEST_VINTAGES = 3
_ROUNDS = 12
_MOST_OVER_SCATTER = 10.0


def learn_weekly_development(triangle: Floats, in_pool: Floats, prior: WeeklyPrior) -> Development:
    """`triangle` is by region, vintage and age, NaN where unknown. `in_pool` is 0 for a total, and 1 for the others."""
    before, after = triangle[:, :-1, :-1], triangle[:, 1:, 1:]
    known = (before >= 0) & (after >= 0)
    known &= known.sum(axis=1, keepdims=True) >= _FEWEST_VINTAGES
    known &= usual_vintages(triangle, known, 1)[..., None]
    before, after = np.where(known, before, 0), np.where(known, after, 0)
    recency = 0.5 ** (np.arange(before.shape[1])[::-1, None] / prior.half_life_vintages)
    pool, size = in_pool[:, None, None], np.maximum(before, after)
    weight = recency * size / (size + prior.cases)

    def typical(misses: Floats) -> Floats:
        """By region and age: their mean size, as a share of the count."""
        own = weight * np.minimum(np.abs(misses) / np.maximum(size, 1), prior.largest_miss)
        common = (pool * own).sum(axis=(0, 1)) / np.maximum((pool * weight).sum(axis=(0, 1)), 1e-9)
        return np.asarray((own.sum(axis=1) + prior.weeks * common) / (weight.sum(axis=1) + prior.weeks))

    share = _median_share(before, after, recency, pool, prior)
    completeness = np.exp(_from_each_age_on(np.log(share)))
    variance = (
        _from_each_age_on(typical(after - before / share[:, None]) ** 2) + (prior.drift * (1 - completeness)) ** 2
    )
    churn = _from_each_age_on(np.maximum(typical(after - before), np.abs(1 - share)) * completeness[:, 1:])
    return Development(completeness, np.sqrt(variance), churn, may_fall=bool((after < before).any()))


def _median_share(before: Floats, after: Floats, recency: Floats, pool: Floats, prior: WeeklyPrior) -> Floats:
    """By region and age: the share p that a count holds of its next value.

    It minimises Σ weight × √((before / after − p)² + sd²), first over all regions, and then for each.
    """
    shares, weight = before / np.where(after > 0, after, 1), recency * after / (after + prior.cases)
    # Where a source's late reports come like clockwork, there is less noise than Poisson's.
    usual = np.sum(weight * shares, axis=1, keepdims=True) / (weight.sum(axis=1, keepdims=True) + 1e-9)
    scatter = np.sum(weight * (shares - usual) ** 2) / (weight.sum() + 1e-9)
    variance = np.minimum(prior.least_sd**2 + 1 / np.maximum(after, 1), _MOST_OVER_SCATTER**2 * scatter) + 1e-12

    def median(weight: Floats, over: tuple[int, ...], believed: Floats, worth: float) -> Floats:
        found = believed
        for _ in range(_ROUNDS):
            pull = weight / np.sqrt((shares - found) ** 2 + variance)
            belief = worth / np.hypot(found - believed, prior.region_sd)
            total = np.sum(pull * shares, over, keepdims=True) + belief * believed
            found = total / (np.sum(pull, over, keepdims=True) + belief)
        return found

    # Where nothing tells, a count is complete.
    common = median(pool * weight, (0, 1), np.ones(1), 1e-6)
    return np.asarray(np.maximum(median(weight, (1,), common, prior.weeks)[:, 0], 1e-4))


def _from_each_age_on(steps: Floats) -> Floats:
    """By region and age: the sum of the steps still to come."""
    return np.pad(steps[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
