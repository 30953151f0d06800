"""Values whose logs are Gaussian, such as the index of the regions' common course."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.observation.base import Observation, Working
from rtcore.models.reports import Reports


class LogGaussian(Observation):
    """With median μ. The variance of the log is the dispersion."""

    has_weekday_effects = False

    def log_likelihood(self, reports: Reports, expected: Floats, dispersion: Floats) -> Floats:
        """Of the log of the value."""
        return np.asarray(-(np.log(2 * np.pi * dispersion) + self._miss(reports, expected) ** 2 / dispersion) / 2)

    def working(self, reports: Reports, expected: Floats, dispersion: Floats) -> Working:
        return Working(self._miss(reports, expected), dispersion)

    def smallest(self, reports: Reports) -> Floats | float:
        return 0.0

    def draw(self, reports: Reports, expected: Floats, dispersion: Floats, rng: np.random.Generator) -> Floats:
        return expected * np.exp(rng.normal(0, np.sqrt(dispersion)))

    def _miss(self, reports: Reports, expected: Floats) -> Floats:
        return np.asarray(np.log(np.maximum(reports.value, 1e-300) / expected))
