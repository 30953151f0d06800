import numpy as np
import pytest
from scipy import stats

from rtcore.models.sir import noise

SDS = np.geomspace(1e-3, 1e4, 20_000)


def joint(mean_square, rows):
    """The density over log sd."""
    return stats.halfcauchy.pdf(SDS) * SDS ** (1.0 - rows) * np.exp(-rows * mean_square / (2 * SDS**2))


@pytest.mark.parametrize("rows", [5, 19, 60])
def test_the_evidence_is_the_integral_over_the_sd(rows):
    mean_squares = np.array([0.01, 0.3, 1, 4, 100])
    expected = np.log([joint(each, rows).sum() for each in mean_squares])
    assert np.ptp(noise.log_evidence(mean_squares, rows) - expected) < 1e-3


@pytest.mark.parametrize("mean_square", [0.01, 0.9, 25.0])
def test_draws_follow_the_posterior(mean_square):
    draws = noise.draw_sds(np.full(20_000, mean_square), 6, np.random.default_rng(1))
    below = np.cumsum(joint(mean_square, 6))
    expected = np.interp([0.1, 0.5, 0.9], below / below[-1], SDS)
    np.testing.assert_allclose(np.quantile(draws, [0.1, 0.5, 0.9]), expected, rtol=0.02)
