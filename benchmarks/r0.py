"""One SIR fit against a plain quadrature on a fixed grid: `python -m benchmarks.r0 [TABLE]`."""

import sys
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from threadpoolctl import threadpool_limits

from benchmarks.sweep import peak_megabytes, seconds
from rtcore.arrays import Floats
from rtcore.models.sir.posterior import Observations
from rtcore.r0.fitting import fit_scenario
from rtcore.r0.recipes import synthetic
from rtcore.r0.table import read_scenarios

_PLAIN_GRID, _SAMPLE = 96, 10


def solve_each(seen: Observations) -> None:
    """The equations solved afresh at each point, as a plain quadrature or a sampler would."""

    def slopes(_: float, state: Floats, r0: float, gamma: float) -> list[float]:
        infected, removed = state
        return [gamma * infected * (r0 * (1 - infected - removed) - 1), gamma * infected]

    span = seen.times.max()
    for r0 in np.linspace(1, 8, _SAMPLE):
        for gamma in np.geomspace(1, 10, _SAMPLE) / span:
            solve_ivp(slopes, (0, span), seen.start, t_eval=seen.times, args=(r0, gamma), rtol=1e-6, atol=1e-9)


def main(table: str | None = None) -> None:
    """On a simulated outbreak, or on each scenario of `table`."""
    print(f"One SIR fit, with its draws and predictive band, on {table or 'a simulated outbreak'}")
    with threadpool_limits(1):
        for scenario in read_scenarios(table) if table else [synthetic()]:
            work = partial(fit_scenario, scenario)
            ours = seconds(work)
            plain = seconds(partial(solve_each, scenario.seen)) * (_PLAIN_GRID / _SAMPLE) ** 2
            print(
                f"{scenario.name:12} {ours:5.2f} s CPU, peak {peak_megabytes(work):.0f} MB; "
                f"{plain / ours:.0f} times faster than a solve at each of {_PLAIN_GRID} by {_PLAIN_GRID} "
                f"points (scaled from {_SAMPLE**2})"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
