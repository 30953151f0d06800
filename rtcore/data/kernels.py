"""The settings' distributions as PMFs."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.discretise import gamma_pmf, longest_lag, shifted_gamma_pmf
from rtcore.settings.lags import Lags
from rtcore.settings.model import ModelSettings


def generation_pmf(generation: Lags) -> Floats:
    return shifted_gamma_pmf(*generation.moments()) if generation.pmf is None else _scaled(generation.pmf)


def delay_pmf(delay: Lags | None) -> Floats:
    if delay is None:
        return np.ones(1)
    return gamma_pmf(*delay.moments()) if delay.pmf is None else _scaled(delay.pmf)


def signal_kernel(settings: ModelSettings) -> Floats:
    """How one infection's part in the signal is spread over the days after it."""
    delay = delay_pmf(settings.delay)
    if settings.stay is None:
        return delay
    stay = delay_pmf(settings.stay)
    still_in = np.maximum(1 - np.cumsum(stay), 0)[: longest_lag(stay, 1e-6) + 1]
    return np.asarray(np.convolve(delay, still_in / still_in.sum()))


def _scaled(pmf: tuple[float, ...]) -> Floats:
    return np.asarray(np.array(pmf) / sum(pmf))
