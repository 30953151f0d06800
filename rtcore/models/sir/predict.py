"""What follows from a posterior: draws of its parameters, the predictive band and the outbreak's course."""

from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.sir import noise
from rtcore.models.sir.curves import Start, final_size, peak_share, shares, solve
from rtcore.models.sir.posterior import Observations, Posterior

_CURVES_IN_BAND, _NOISES_PER_CURVE = 300, 20
_OVER_AT_SHARE_OF_PEAK = 0.01


class Draws(NamedTuple):
    r0: Floats
    beta: Floats
    gamma: Floats
    noise_infected: Floats
    noise_removed: Floats


class Band(NamedTuple):
    """Each series has rows for the 2.5, 50 and 97.5% quantiles of a new observation."""

    times: Floats
    infected: Floats
    removed: Floats


class Course(NamedTuple):
    """The whole outbreak, at the median R0 and the median gamma that goes with it."""

    times: Floats
    infected: Floats
    removed: Floats
    peak_time: float
    peak_share: float
    final_size: float


def draw(posterior: Posterior, rows: int, count: int, rng: np.random.Generator) -> Draws:
    mass = posterior.mass
    row, column = np.unravel_index(rng.choice(mass.size, count, p=mass.ravel()), mass.shape)
    # Each draw is spread over its cell, and along the ridge, so that the grid leaves no stripes.
    along, across = rng.uniform(-0.5, 0.5, (2, count))
    along = np.where(row == 0, np.abs(along), along)
    gammas = posterior.log_gamma
    ridge = np.take_along_axis(gammas, posterior.log_density.argmax(axis=1)[:, None], axis=1)[:, 0]
    r0 = np.exp(posterior.log_r0[row] + along * (posterior.log_r0[1] - posterior.log_r0[0]))
    gamma = np.exp(gammas[row, column] + across * (gammas[row, 1] - gammas[row, 0]) + along * np.gradient(ridge)[row])
    sds = (noise.draw_sds(posterior.mean_squares[row, series, column], rows, rng) for series in (0, 1))
    return Draws(r0, r0 * gamma, gamma, *sds)


def band(draws: Draws, seen: Observations, rng: np.random.Generator) -> Band:
    times = np.linspace(seen.times.min(), seen.times.max(), 120)
    r0, _, gamma, *sds = (values[:_CURVES_IN_BAND] for values in draws)
    curves = solve(r0, seen.start, gamma.max() * times[-1])
    logs = np.array([curve.log_shares(rate * times) for curve, rate in zip(curves, gamma, strict=True)])
    errors = rng.standard_normal((_NOISES_PER_CURVE, len(r0), 2, 1)) * np.transpose(sds)[:, :, None]
    quantiles = np.exp(np.quantile(logs + errors, [0.025, 0.5, 0.975], axis=(0, 1)))
    return Band(times, quantiles[:, 0], quantiles[:, 1])


def course(posterior: Posterior, start: Start, observed_until: float) -> Course:
    r0 = posterior.r0_quantile(0.5)
    row = np.abs(posterior.log_r0 - np.log(r0)).argmin()
    below = np.cumsum(posterior.mass[row]) - posterior.mass[row] / 2
    gamma = float(np.exp(np.interp(posterior.mass[row].sum() / 2, below, posterior.log_gamma[row])))
    scan = np.append(0, np.geomspace(1e-3, 1e5, 20_000)) / gamma
    infected, _ = shares(r0, gamma, scan, start)
    over = scan[np.flatnonzero(infected >= _OVER_AT_SHARE_OF_PEAK * infected.max())[-1]]
    times = np.linspace(0, max(over, observed_until), 400)
    peak = float(scan[infected.argmax()]), peak_share(r0, start)
    return Course(times, *shares(r0, gamma, times, start), *peak, final_size(r0, start))


def simulate(
    r0: float, gamma: float, times: Floats, sds: tuple[float, float], rng: np.random.Generator
) -> Observations:
    """Simulated observations of an outbreak from the usual start."""
    true = shares(r0, gamma, times, Start())
    infected, removed = (share * rng.lognormal(0, sd, len(times)) for share, sd in zip(true, sds, strict=True))
    return Observations(times, infected, removed)
