import numpy as np
import pytest

from rtcore.models.renewal import variances
from rtcore.models.renewal.variances import refit_steps, variance_factor


@pytest.mark.parametrize(
    ("found", "implied", "times_usual_sd", "factor"),
    [(5, 2, 1, 2), (5, 2, np.e, 1.5), (3, 1, 1 / np.e, 2.5), (100, 0, 1, 3), (0, 100, 1, 1 / 3)],
)
def test_a_variance_moves_toward_what_was_found_and_toward_its_prior(found, implied, times_usual_sd, factor):
    assert variance_factor(float(found), float(implied), float(times_usual_sd)) == pytest.approx(factor)


def test_a_round_of_expectation_propagation_matches_quadrature():
    # What the reports say of three steps: next to nothing, that it was near 0, and that it was near 0.4.
    curvature, centre = np.array([[2.0, 400, 400], [0.1, 0.01, 0.4]])
    before, calm_before = np.array([0.01, 0.002, 0.02]), np.full(3, 4e-4)
    usual_sd, memory, jumps_a_day = 0.01, 2.0, 0.03
    variance, calm, widening = before.copy(), calm_before.copy(), 1 + before * curvature
    correction, jumps = refit_steps(
        variance, calm, curvature * centre / widening, curvature / widening, usual_sd, memory, jumps_a_day, 0.25,
        np.empty((variances.WORK_ROWS, 3)),
    )  # fmt: skip

    step = np.linspace(-5, 5, 40_001)[:, None]

    def support_and_mean_square(prior_variance):
        density = np.exp(-curvature * (step - centre) ** 2 / 2 - step**2 / prior_variance / 2) / prior_variance**0.5
        return density.sum(axis=0), (density * step**2).sum(axis=0) / density.sum(axis=0)

    (if_calm, calm_square), (if_jump, jump_square) = map(support_and_mean_square, (calm_before, calm_before + 0.25))
    rate = jumps_a_day * (0.25 + 0.75 * curvature / (curvature + 15))
    mixed = (1 - rate) * if_calm + rate * if_jump
    p_jump = rate * if_jump / mixed
    assert p_jump[1] < 0.01 and p_jump[2] > 0.99
    assert correction == pytest.approx(np.log(mixed / support_and_mean_square(before)[0]).sum())
    assert jumps == pytest.approx(p_jump[2] - jumps_a_day)

    implied = calm_before * curvature / (1 + calm_before * curvature)
    found = calm_square / calm_before - (1 - implied)
    near = np.exp(-abs(np.subtract.outer(range(3), range(3))) / memory) * (1 - p_jump)
    assert calm == pytest.approx(calm_before * (near @ found + 1) / (near @ implied + 1 + np.log(2)))

    matching = before * (variance / before) ** (1 / 0.6)
    mean_square = (1 - p_jump) * support_and_mean_square(calm)[1] + p_jump * jump_square
    assert support_and_mean_square(matching)[1] == pytest.approx(mean_square)
