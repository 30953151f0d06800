import numpy as np
import pytest

from rtcore.models.renewal.faults import read_newest
from rtcore.models.renewal.fit import fit_alone
from tests.support.modes import outbreak_of, simulated

RT = np.full(70, 1.15)


def read(newest_last, seed=0):
    counts = simulated(RT, 100, size=200, seed=seed)
    counts[len(counts) - len(newest_last) :] *= newest_last
    return read_newest(fit_alone(outbreak_of(counts.round())), None)


def test_sound_reports_are_seldom_suspected():
    assert np.mean([read([], seed).probability for seed in range(12)]) < 0.08


@pytest.mark.parametrize("newest_last", [[0.3], [2.5, 2.5], [0.1, 0.1, 2, 2, 2]])
def test_a_fault_is_dated_and_leaves_rt_as_it_was(newest_last):
    readings = read(newest_last)
    assert readings.probability > 0.7
    assert len(RT) - len(newest_last) - 1 <= readings.fault.first_day <= len(RT) - newest_last.count(newest_last[-1])
    assert np.exp(readings.faulty.log_rt.mean[-1]) == pytest.approx(1.15, abs=0.08)
    expected = np.exp(readings.faulty.log_expected[0].mean[-1])
    assert expected == pytest.approx(simulated(RT, 100, size=200)[-1], rel=0.3)
