"""Counts of cases, admissions, deaths or beds."""

import numpy as np
from scipy.special import gammaln, xlogy

from rtcore.arrays import Floats
from rtcore.models.observation.base import Observation, Working
from rtcore.models.reports import Reports


class NegativeBinomial(Observation):
    """With mean μ and variance μ + dispersion × μ²."""

    def log_likelihood(self, reports: Reports, expected: Floats, dispersion: Floats) -> Floats:
        count, size = reports.value, 1 / dispersion
        ways = gammaln(count + size) - gammaln(size) - gammaln(count + 1)
        return np.asarray(ways + self.support(reports, expected, dispersion))

    def support(self, reports: Reports, expected: Floats, dispersion: Floats) -> Floats:
        count, size = reports.value, 1 / dispersion
        return np.asarray(xlogy(count, expected / size) - (count + size) * np.log1p(expected / size))

    def working(self, reports: Reports, expected: Floats, dispersion: Floats) -> Working:
        return Working(reports.value / expected - 1, self.sampling_variance(reports, expected) + dispersion)

    def sampling_variance(self, reports: Reports, expected: Floats) -> Floats:
        return 1 / expected

    def draw(self, reports: Reports, expected: Floats, dispersion: Floats, rng: np.random.Generator) -> Floats:
        return np.asarray(rng.poisson(expected * rng.gamma(1 / dispersion, dispersion)), dtype=float)
