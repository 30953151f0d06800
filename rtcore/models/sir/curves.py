"""Solutions of the SIR equations, as shares of the population.

On a clock that runs at the rate beta, a solution depends on R0 alone, so one serves every gamma. The state is
the log of the infected share and that share's integral, which keeps tiny shares accurate.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from rtcore.arrays import Floats

# Knots lie _KNOT_STEP * (_KNOT_SCALE + clock) apart: close through the outbreak, far apart in its long tail.
_KNOT_SCALE, _KNOT_STEP = 10.0, 0.0125


class Start(NamedTuple):
    """The state at time 0."""

    infected: float = 0.01
    removed: float = 0.0

    @property
    def susceptible(self) -> float:
        return 1 - self.infected - self.removed


@dataclass(frozen=True)
class Curve:
    r0: float
    start: Start
    knots: Floats
    cubics: Floats
    """By power, part of the state and knot: the cubic that holds until the next knot."""

    def log_shares(self, periods: Floats) -> tuple[Floats, Floats]:
        """The logs of the infected and removed shares, after so many infectious periods: gamma times time."""
        clock = periods * self.r0
        knot = (np.log1p(clock / _KNOT_SCALE) / _KNOT_STEP).astype(np.intp)
        since = clock - self.knots[knot]
        cubic = self.cubics.take(knot, axis=2)
        log_infected, exposure = cubic[0] + since * (cubic[1] + since * (cubic[2] + since * cubic[3]))
        with np.errstate(divide="ignore"):
            return log_infected, np.log(self.start.removed + exposure / self.r0)


def solve(r0s: Floats, start: Start, most_periods: float) -> Iterator[Curve]:
    """A curve for each R0, good for up to `most_periods` infectious periods."""
    count = math.ceil(math.log1p(most_periods * r0s.max() / _KNOT_SCALE) / _KNOT_STEP) + 2
    knots = _KNOT_SCALE * np.expm1(_KNOT_STEP * np.arange(count))

    def slopes(state: Floats) -> Floats:
        log_infected, exposure = state[..., 0, :], state[..., 1, :]
        # The bounds only guard the solver's rejected trial steps against overflow.
        susceptible = start.susceptible * np.exp(-exposure.clip(0, 700))
        return np.stack([susceptible - 1 / r0s, np.exp(log_infected.clip(-700, 0))], axis=-2)

    solution = solve_ivp(
        lambda _, flat: slopes(flat.reshape(2, -1)).ravel(),
        (0, knots[-1]),
        np.repeat([math.log(start.infected), 0], len(r0s)),
        method="DOP853",
        t_eval=knots,
        rtol=1e-8,
        atol=np.repeat([1e-8, 1e-8 * start.infected], len(r0s)),
    )
    if not solution.success:
        raise ArithmeticError(f"the SIR equations could not be solved: {solution.message}")
    states = solution.y.T.reshape(count, 2, len(r0s))
    rates, widths = slopes(states), np.diff(knots)
    for index, r0 in enumerate(r0s.tolist()):
        state, rate = states[:, :, index].T, rates[:, :, index].T
        left, right, chord = rate[:, :-1], rate[:, 1:], np.diff(state) / widths
        bend, twist = (3 * chord - 2 * left - right) / widths, (left + right - 2 * chord) / widths**2
        yield Curve(r0, start, knots, np.array([state[:, :-1], left, bend, twist]))


def shares(r0: float, gamma: float, times: Floats, start: Start) -> tuple[Floats, Floats]:
    """The infected and removed shares at these times."""
    (curve,) = solve(np.array([r0]), start, gamma * times.max())
    log_infected, log_removed = curve.log_shares(gamma * times)
    return np.exp(log_infected), np.exp(log_removed)


def peak_share(r0: float, start: Start) -> float:
    """The largest share that is infected at once."""
    growth = r0 * start.susceptible
    return start.infected + (start.susceptible - (1 + math.log(growth)) / r0 if growth > 1 else 0)


def final_size(r0: float, start: Start) -> float:
    """The share that is ever infected."""
    escaped = -lambertw(-r0 * start.susceptible * math.exp(-r0 * (1 - start.removed))).real / r0
    return float(1 - escaped)
