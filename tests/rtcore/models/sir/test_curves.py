import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rtcore.models.sir.curves import Start, final_size, peak_share, shares

CASES = [(4.0, 1.0, Start()), (1.05, 2.0, Start()), (2.5, 0.5, Start(1e-6, 1e-7)), (15.0, 0.1, Start(0.2, 0.3))]


@pytest.mark.parametrize(("r0", "gamma", "start"), CASES)
def test_shares_solve_the_equations_as_written(r0, gamma, start):
    def slopes(_, state):
        i, r = state
        return [gamma * r0 * i * (1 - i - r) - gamma * i, gamma * i]

    times = np.geomspace(0.01, 30, 40)
    expected = solve_ivp(slopes, (0, 30), start, t_eval=times, rtol=1e-11, atol=1e-24, method="DOP853").y
    np.testing.assert_allclose(shares(r0, gamma, times, start), expected, rtol=1e-4)


@pytest.mark.parametrize(("r0", "gamma", "start"), [*CASES, (1.2, 1.0, Start(0.1, 0.4))])
def test_the_peak_and_final_size_are_those_of_the_curve(r0, gamma, start):
    infected, removed = shares(r0, gamma, np.linspace(0, 400, 40_000) / gamma, start)
    assert peak_share(r0, start) == pytest.approx(infected.max(), rel=1e-3)
    assert final_size(r0, start) == pytest.approx(removed[-1], rel=1e-4)
