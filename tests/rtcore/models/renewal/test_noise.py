import numpy as np
import pytest

from rtcore.models.renewal.fit import fit_alone
from rtcore.models.renewal.noise import averaging
from rtcore.models.reports import Reports
from tests.support.modes import outbreak_of, simulated


@pytest.mark.parametrize("size", [5, 50])
def test_the_dispersion_is_learned(size):
    noise = fit_alone(outbreak_of(simulated(np.ones(300), size=size))).mode.main
    assert np.median(noise.dispersion) == pytest.approx(1 / size, rel=0.3)


def test_only_a_wild_report_loses_its_weight():
    counts = simulated(np.ones(100), size=100)
    counts[50] *= 4
    weight = fit_alone(outbreak_of(counts)).mode.main.weight
    assert weight[50] < 0.01
    assert np.delete(weight, 50).min() > 0.6


def test_a_total_of_four_days_has_half_of_a_days_dispersion():
    assert averaging(Reports.whole(np.array([0, 4]), np.array([1, 4]))).tolist() == [1, 0.5]
