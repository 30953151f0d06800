import numpy as np
import pytest
from scipy.stats import multivariate_normal

from rtcore.models.renewal.kalman import LinearSystem

DAYS = 25
EQUATIONS = [[(0, [1, 2]), (1, [3])], [(1, range(1, 8)), (0, [0])], [(1, range(6)), (0, [1]), (2, [1])]]


def test_it_equals_dense_gaussian_conditioning():
    rng = np.random.default_rng(0)
    system, feedback = LinearSystem(EQUATIONS, DAYS), np.zeros((3, DAYS, 3, DAYS))
    for equation, terms in enumerate(EQUATIONS):
        system.weights[equation][:] = rng.uniform(-0.2, 0.3, system.weights[equation].shape)
        for term, (series, lag) in enumerate((series, lag) for series, lags in terms for lag in lags):
            for day in range(lag, DAYS):
                feedback[equation, day, series, day - lag] = system.weights[equation][day, term]
    system.offset[:], system.noise[:2] = rng.normal(size=(3, DAYS)), rng.uniform(0.1, 1, (2, DAYS))
    seen = np.flatnonzero(rng.random(DAYS) < 0.7)
    system.observed[seen], system.observation_noise[seen] = rng.normal(size=len(seen)), 0.3

    response = np.linalg.inv(np.eye(3 * DAYS) - feedback.reshape(3 * DAYS, -1))
    mean, covariance = response @ system.offset.ravel(), response * system.noise.ravel() @ response.T
    rows = 2 * DAYS + seen
    spread = covariance[np.ix_(rows, rows)] + 0.3 * np.eye(len(seen))
    precision = np.linalg.inv(spread)
    surprise = precision @ (system.observed[seen] - mean[rows])

    found = system.smooth(variances_of=[0, 1, 2])
    close = pytest.approx
    assert found.log_likelihood == close(multivariate_normal(mean[rows], spread).logpdf(system.observed[seen]))
    assert found.mean.ravel() == close(mean + covariance[:, rows] @ surprise)
    assert found.variance.ravel() == close(np.diag(covariance - covariance[:, rows] @ precision @ covariance[rows]))
    assert found.score[:3].ravel() == close(surprise @ response[rows])
    assert found.information[:3].ravel() == close(np.diag(response[rows].T @ precision @ response[rows]))
    assert found.score[3, seen] == close(surprise)
    assert found.information[3, seen] == close(np.diag(precision))
