import numpy as np
import pytest
from scipy.stats import multivariate_normal

from rtcore.models.renewal.kalman import LinearSystem

DAYS = 25
# The first series reads only itself, so it sleeps until it has an offset or noise. Awake, it adds a third block.
EQUATIONS = [
    [(0, [1, 2, 3])],
    [(1, [1, 2]), (2, [3]), (0, [0, 1])],
    [(2, range(1, 14)), (1, [0])],
    [(2, range(6)), (1, [1]), (0, [0]), (3, [1])],
]
close = pytest.approx


def random_system(wakes, days_observed=DAYS):
    """And the matrix that turns its offsets into its values, and the observed rows of that."""
    rng = np.random.default_rng(0)
    # Out of order, and often several of one value.
    series_seen, day_seen = rng.integers(2, 4, 40), rng.integers(0, days_observed, 40)
    system, feedback = LinearSystem(EQUATIONS, DAYS, series_seen, day_seen), np.zeros((4, DAYS, 4, DAYS))
    for equation, terms in enumerate(EQUATIONS):
        system.weights[equation][:] = rng.uniform(-0.2, 0.3, system.weights[equation].shape)
        for term, (series, lag) in enumerate((series, lag) for series, lags in terms for lag in lags):
            for day in range(lag, DAYS):
                feedback[equation, day, series, day - lag] = system.weights[equation][day, term]
    system.offset[:], system.noise[:3] = rng.normal(size=(4, DAYS)), rng.uniform(0.1, 1, (3, DAYS))
    system.offset[0, :wakes] = system.noise[0, : wakes + 2] = 0
    system.observed[:], system.observation_noise[:] = rng.normal(size=40), rng.uniform(0.1, 0.5, 40)
    return system, np.linalg.inv(np.eye(4 * DAYS) - feedback.reshape(4 * DAYS, -1)), series_seen * DAYS + day_seen


@pytest.mark.parametrize("days_observed", [14, DAYS])
@pytest.mark.parametrize("wakes", [0, 11, DAYS])
def test_it_equals_dense_gaussian_conditioning(wakes, days_observed):
    system, response, rows = random_system(wakes, days_observed)
    mean, covariance = response @ system.offset.ravel(), response * system.noise.ravel() @ response.T
    spread = covariance[np.ix_(rows, rows)] + np.diag(system.observation_noise)
    precision = np.linalg.inv(spread)
    surprise = precision @ (system.observed - mean[rows])
    posterior = covariance - covariance[:, rows] @ precision @ covariance[rows]
    score = (surprise @ response[rows]).reshape(4, DAYS)
    information = np.diag(response[rows].T @ precision @ response[rows]).reshape(4, DAYS)

    found = system.smooth(variances_of=[1, 2, 3], covariance_with=(3, 17))
    assert found.log_likelihood == close(multivariate_normal(mean[rows], spread).logpdf(system.observed))
    assert system.log_likelihood() == found.log_likelihood
    assert found.mean.ravel() == close(mean + covariance[:, rows] @ surprise)
    assert system.mean() == close(found.mean)
    assert found.variance[1:].ravel() == close(np.diag(posterior)[DAYS:])
    assert found.covariance[:, :18] == close(posterior[3 * DAYS + 17].reshape(4, DAYS)[:, :18])
    assert not found.covariance[:, 18:].any()
    assert found.score[1:] == close(score[1:])
    assert found.information[1:] == close(information[1:])
    assert found.observation_score == close(surprise)
    assert found.observation_information == close(np.diag(precision))

    tested = system.scores(testing=[0])
    assert tested.score == close(score)
    assert tested.information == close(information)


@pytest.mark.parametrize("wakes", [0, DAYS])
def test_a_filter_resumes_where_only_the_later_days_have_changed(wakes):
    system, _, _ = random_system(wakes)
    before, unchanged = system.filter_to(15), system.log_likelihood()
    for day in (15, 20):
        system.noise[0, day] += 2
        assert system.log_likelihood(since=before) == close(system.log_likelihood())
        assert system.log_likelihood() != close(unchanged)
