"""Rates and shares, which come without the counts behind them."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.observation.counts import NegativeBinomial
from rtcore.models.reports import Reports


@dataclass(frozen=True)
class RoundedRate(NegativeBinomial):
    """A count on a scale that was fitted to the noise, and then rounded to a multiple of `resolution`."""

    resolution: float

    def sampling_variance(self, reports: Reports, expected: Floats) -> Floats:
        return 1 / expected + self._rounding(expected)

    def smallest(self, reports: Reports) -> float:
        return max(self.resolution, 1.0)

    def deviance(self, reports: Reports, expected: Floats, dispersion: Floats) -> Floats:
        return super().deviance(reports, expected, dispersion + self._rounding(expected))

    def draw(self, reports: Reports, expected: Floats, dispersion: Floats, rng: np.random.Generator) -> Floats:
        return np.rint(super().draw(reports, expected, dispersion, rng) / self.resolution) * self.resolution

    def _rounding(self, expected: Floats) -> Floats:
        """The variance of a uniform rounding error, over expected²."""
        return (self.resolution / expected) ** 2 / 12
