"""Each day's posterior as a mixture of Gaussians, one for each prior that the reports support."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from rtcore.arrays import Floats


@dataclass(frozen=True)
class Mixture:
    weights: Floats
    means: Floats
    """By component and day, as `sds` is."""
    sds: Floats

    def below(self, value: Floats | float) -> Floats:
        return np.asarray(self.weights @ ndtr((value - self.means) / self.sds))

    def quantile(self, level: float) -> Floats:
        """By Newton's method, falling back on bisection; the components' own quantiles bracket the answer."""
        own = self.means + self.sds * ndtri(level)
        low, high, value = own.min(axis=0), own.max(axis=0), self.weights @ own
        for _ in range(40):
            z = (value - self.means) / self.sds
            excess = self.weights @ ndtr(z) - level
            if np.abs(excess).max() < 1e-5:
                break
            low, high = np.where(excess < 0, value, low), np.where(excess > 0, value, high)
            density = self.weights @ (np.exp(-(z**2) / 2) / self.sds) / np.sqrt(2 * np.pi)
            proposed = value - excess / np.maximum(density, 1e-12)
            value = np.where((proposed >= low) & (proposed <= high), proposed, (low + high) / 2)
        return np.asarray(value)
