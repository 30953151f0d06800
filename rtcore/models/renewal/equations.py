"""The model itself. Every array has one entry a day, and entry s of a PMF is a lag of s days."""

import numpy as np

from rtcore.arrays import Floats


def expected_infections(rt: Floats, infections: Floats, generation: Floats, from_outside: Floats) -> Floats:
    """The renewal equation (Fraser 2007; Cori et al. 2013):

        E[I(t)] = Rt(t) × (Σ g(s) I(t − s) + from_outside(t))

    `from_outside` is the infectiousness of imported cases, which infect others but are not local infections.
    """
    return np.asarray(rt * (np.convolve(infections, generation)[: len(infections)] + from_outside))


def demographic_variance(rt: Floats, offspring_dispersion: float) -> Floats:
    """Var[I(t)] / E[I(t)] where each case's offspring are negative binomial (Lloyd-Smith et al. 2005):

    1 + Rt(t) / k
    """
    return 1 + rt / offspring_dispersion


def expected_reports(infections: Floats, delay: Floats, ascertainment: Floats) -> Floats:
    """What a signal is expected to show:

        μ(t) = ascertainment(t) × Σ d(s) I(t − s)

    A report scatters around the sum of μ over its days, times its known factors, as its observation model says.
    """
    return np.asarray(ascertainment * np.convolve(infections, delay)[: len(infections)])


def susceptible_share(infections: Floats, susceptible: float) -> Floats:
    """The share of those susceptible at the start who still are after each day. Rt falls in proportion to it:

    s(t) = 1 − Σ I(u) / S, over the days u up to t
    """
    return 1 - np.cumsum(infections) / susceptible
