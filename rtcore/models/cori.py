"""The estimator of Cori et al. (2013): a gamma posterior for Rt in each sliding window."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammaincinv

from rtcore.arrays import Bools, Floats

PRIOR_MEAN = PRIOR_SD = 5.0
# In cases' worth of infectiousness. Below the first, the prior alone lifts a window of zeros above Rt = 1.
_LEAST_INFECTIOUSNESS_WITHOUT_CASES = 0.5
_LEAST_INFECTIOUSNESS = 0.001


@dataclass(frozen=True)
class GammaPosterior:
    """One entry a day, for the window that ends on it; NaN where there is no estimate."""

    shape: Floats
    rate: Floats
    informed: Bools
    """False where the window has so little infectiousness that the posterior is the prior's doing."""

    def quantile(self, level: float) -> Floats:
        return np.asarray(gammaincinv(self.shape, level) / self.rate)

    def above_one(self) -> Floats:
        return np.asarray(gammaincc(self.shape, self.rate))


def posterior(cases: Floats, imported: Floats | None, generation: Floats, window_days: int) -> GammaPosterior:
    """`cases` includes `imported`, and is NaN on unknown days, which are left out of their windows."""
    shape, rate = np.full((2, len(cases)), np.nan)
    informed = np.zeros(len(cases), bool)
    known = np.flatnonzero(~np.isnan(cases))
    if not len(known):
        return GammaPosterior(shape, rate, informed)
    first = known[0]
    local = cases if imported is None else np.maximum(cases - np.nan_to_num(imported), 0)
    infectiousness = _infectiousness(cases[first:], generation)
    usable = ~np.isnan(infectiousness + local[first:])

    def window_sums(daily: Floats) -> Floats:
        return np.convolve(np.where(usable, daily, 0), np.ones(window_days))[: len(daily)]

    infected, exposure, day = window_sums(local[first:]), window_sums(infectiousness), np.arange(len(usable))
    estimated = (
        usable
        & (day >= window_days)
        & (day + 1 > generation @ np.arange(len(generation)))
        & (window_sums(np.ones(len(usable))) > window_days / 2)
    )
    shape[first:] = np.where(estimated, (PRIOR_MEAN / PRIOR_SD) ** 2 + infected, np.nan)
    rate[first:] = np.where(estimated, PRIOR_MEAN / PRIOR_SD**2 + exposure, np.nan)
    least = np.where(infected > 0, _LEAST_INFECTIOUSNESS, _LEAST_INFECTIOUSNESS_WITHOUT_CASES)
    informed[first:] = estimated & (exposure >= least)
    return GammaPosterior(shape, rate, informed)


def _infectiousness(cases: Floats, generation: Floats) -> Floats:
    """Earlier cases weighted by the generation interval; NaN where most of that weight is on unknown days."""
    unknown, days = np.isnan(cases), np.arange(len(cases))
    filled = np.interp(days, days[~unknown], cases[~unknown])
    guessed_share = np.convolve(unknown, generation)[: len(cases)]
    return np.where(guessed_share < 0.5, np.convolve(filled, generation)[: len(cases)], np.nan)
