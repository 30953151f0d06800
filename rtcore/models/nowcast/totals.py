"""What each recent count will come to, given how much of it has arrived."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rtcore.arrays import Floats
from rtcore.models.nowcast.development import Development

# The counts before a day tell its level about as well as this many of its own cases would.
_LEVEL_CASES = 25.0
# These three were chosen on the same data as `DevelopmentPrior`. Late cases come in batches, and now and then a whole
# hospital's do; counts are also revised down, so the lower tail keeps less of the skew.
_BATCH_CASES = 2.0
_MOST_SKEW, _LOWER_SKEW = 1.0, 0.3


@dataclass(frozen=True)
class Remainder:
    """What is still to come, by region and age."""

    expected: Floats
    shared_sd: Floats
    """From uncertainty about the delays, which errs alike on all days."""
    own_variance: Floats
    churn: Floats
    """The cases still to be added or taken away."""

    def youngest(self, ages: int) -> "Remainder":
        parts = self.expected, self.shared_sd, self.own_variance, self.churn
        return Remainder(*(values[:, :ages] for values in parts))

    def over(self, days: int) -> "Remainder":
        """Of the sums of this many counts, each ending at an age."""

        def sums(values: Floats) -> Floats:
            padded = np.pad(values, ((0, 0), (0, days - 1)))
            return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, days, axis=1).sum(axis=2))

        return Remainder(sums(self.expected), sums(self.shared_sd), sums(self.own_variance), sums(self.churn))

    def quantiles(self, levels: Floats) -> Floats:
        """By region, age and level. The median is `expected`, and the upper tail a log-normal's."""
        sd, normal = np.sqrt(self.shared_sd**2 + self.own_variance + 1e-9)[..., None], ndtri(levels)
        size = np.maximum(self.churn, np.abs(self.expected))[..., None] + 1e-9
        skew = np.minimum(np.sqrt(np.log1p((sd / size) ** 2)), _MOST_SKEW) * np.where(normal < 0, _LOWER_SKEW, 1)
        return np.asarray(self.expected[..., None] + sd * np.expm1(skew * normal) / skew)


def remainder(arrived: Floats, development: Development, week: int) -> Remainder:
    """`arrived` is by region and age, with two weeks more of ages than `development`; NaN where there is no report.

    Where little has arrived, the counts before stand in for the rest (Bornhuetter and Ferguson 1972).
    """
    share, ages = development.completeness, development.completeness.shape[1]
    final, level, precision = np.maximum(arrived, 0), np.zeros(share.shape), np.ones(share.shape)
    for age in range(ages - 1, -1, -1):
        own, earlier = np.nan_to_num(final[:, age]), final[:, age + 1 : age + 1 + 2 * week]
        # The same weekday's count and the week's mean, grown as the last week grew.
        last, previous = (np.nansum(part, axis=1) + 1 for part in (earlier[:, :week], earlier[:, week:]))
        growth = np.clip(last / previous, 0.5, 2) ** 0.7
        guess = (0.7 * earlier[:, week - 1] + 0.3 * last / week) * growth
        prior = np.where(np.isnan(guess), 1e-9, _LEVEL_CASES / (1 + _LEVEL_CASES / (np.nan_to_num(guess) + 1) / week))
        # Uncertainty about the share makes each arrived case count for less.
        worth = 1 / (1 + own * (development.sd[:, age] / np.maximum(share[:, age], 0.02)) ** 2)
        precision[:, age] = prior + worth * own
        level[:, age] = precision[:, age] / (prior / (np.nan_to_num(guess) + 0.1) + worth * share[:, age])
        final[:, age] = np.maximum(final[:, age] + level[:, age] * (1 - share[:, age]), 0)
    level = np.where(np.isnan(arrived[:, :ages]), 0, level)
    expected, churn = level * (1 - share), level * development.churn
    return Remainder(expected, level * development.sd, _BATCH_CASES * churn + expected**2 / (precision + 1), churn)
