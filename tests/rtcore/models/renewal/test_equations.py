import numpy as np
import pytest

from rtcore.models.renewal import equations


def test_infections_come_from_earlier_ones_and_from_outside():
    infections, generation = np.array([10.0, 20, 0, 0]), np.array([0, 0.25, 0.75])
    expected = equations.expected_infections(np.full(4, 2.0), infections, generation, np.array([0, 0, 0, 1.0]))
    assert expected.tolist() == [0, 5, 25, 32]


def test_reports_are_delayed_and_thinned_infections():
    reports = equations.expected_reports(np.array([100.0, 0, 0]), np.array([0.1, 0.6, 0.3]), np.array([1, 1, 0.5]))
    assert reports.tolist() == [10, 60, 15]


def test_the_demographic_variance_is_that_of_negative_binomial_offspring():
    offspring = np.random.default_rng(0).negative_binomial(0.2, 0.2 / (0.2 + 1.5), 400_000)
    assert equations.demographic_variance(np.array(1.5), 0.2) == pytest.approx(offspring.var() / 1.5, rel=0.03)


def test_the_susceptible_are_used_up_by_each_days_infections():
    assert equations.susceptible_share(np.array([10.0, 40, 0]), 200).tolist() == [0.95, 0.75, 0.75]
