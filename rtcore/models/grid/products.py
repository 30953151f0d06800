"""`window` and `cumulative`: the posterior is a product of likelihoods.

Such a product has the shape of a single likelihood, of the summed counts given the sum of those before them.
"""

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.grid.model import Model, informative
from rtcore.models.grid.steps import Steps

# Below this, exp is slow, and its result makes no difference to any sum.
_LOG_FLOOR = -700.0


def posteriors(steps: Steps, model: Model, window_days: int | None) -> Floats:
    """A posterior for each step, from the last `window_days` days or, with None, from all so far."""
    before, after = [], []
    for counts in steps.series:
        used = informative(counts)
        before.append(_trailing_sums(np.where(used, np.roll(counts, 1), 0), window_days))
        after.append(_trailing_sums(np.where(used, counts, 0), window_days))
    mass = model.log_likelihoods(steps.flatten(before), steps.flatten(after))
    if model.prior_shape is not None:
        # The prior stands in for the start day's likelihood, and leaves the window with that day.
        mass[steps.days < (window_days or np.inf)] += model.log_prior()
        mass -= mass.max(axis=1, keepdims=True)
    np.exp(np.maximum(mass, _LOG_FLOOR, out=mass), out=mass)
    mass /= mass.sum(axis=1, keepdims=True)
    return mass


def _trailing_sums(values: Floats, days: int | None) -> Floats:
    sums = np.cumsum(values)
    if days is not None:
        sums[days:] = sums[days:] - sums[:-days]
    return sums
