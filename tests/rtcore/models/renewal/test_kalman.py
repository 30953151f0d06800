import numpy as np
import pytest
from scipy.stats import multivariate_normal

from rtcore.models.renewal.kalman import LinearSystem

DAYS = 25
EQUATIONS = [[(0, [1, 2]), (1, [3])], [(1, range(1, 8)), (0, [0])], [(1, range(6)), (0, [1]), (2, [1])]]


def test_it_equals_dense_gaussian_conditioning():
    rng = np.random.default_rng(0)
    # Out of order, and often several of one value.
    series_seen, day_seen = rng.integers(1, 3, 40), rng.integers(0, DAYS, 40)
    system, feedback = LinearSystem(EQUATIONS, DAYS, series_seen, day_seen), np.zeros((3, DAYS, 3, DAYS))
    for equation, terms in enumerate(EQUATIONS):
        system.weights[equation][:] = rng.uniform(-0.2, 0.3, system.weights[equation].shape)
        for term, (series, lag) in enumerate((series, lag) for series, lags in terms for lag in lags):
            for day in range(lag, DAYS):
                feedback[equation, day, series, day - lag] = system.weights[equation][day, term]
    system.offset[:], system.noise[:2] = rng.normal(size=(3, DAYS)), rng.uniform(0.1, 1, (2, DAYS))
    system.observed[:], system.observation_noise[:] = rng.normal(size=40), rng.uniform(0.1, 0.5, 40)

    response = np.linalg.inv(np.eye(3 * DAYS) - feedback.reshape(3 * DAYS, -1))
    mean, covariance = response @ system.offset.ravel(), response * system.noise.ravel() @ response.T
    rows = series_seen * DAYS + day_seen
    spread = covariance[np.ix_(rows, rows)] + np.diag(system.observation_noise)
    precision = np.linalg.inv(spread)
    surprise = precision @ (system.observed - mean[rows])
    posterior = covariance - covariance[:, rows] @ precision @ covariance[rows]

    found = system.smooth(variances_of=[0, 1, 2], covariance_with=(2, 17))
    close = pytest.approx
    assert found.log_likelihood == close(multivariate_normal(mean[rows], spread).logpdf(system.observed))
    assert system.log_likelihood() == found.log_likelihood
    assert found.mean.ravel() == close(mean + covariance[:, rows] @ surprise)
    assert found.variance.ravel() == close(np.diag(posterior))
    assert found.covariance[:, :18] == close(posterior[2 * DAYS + 17].reshape(3, DAYS)[:, :18])
    assert found.score.ravel() == close(surprise @ response[rows])
    assert found.information.ravel() == close(np.diag(response[rows].T @ precision @ response[rows]))
    assert found.observation_score == close(surprise)
    assert found.observation_information == close(np.diag(precision))
