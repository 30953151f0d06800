import numpy as np
import pytest

from rtcore.models.simulate import Reporting, Transmission, simulate
from rtcore.models.simulate_faults import held_over, with_backlog, with_correction


def test_infections_multiply_by_rt_each_generation_and_are_reported_after_the_delay():
    transmission, reporting = Transmission(np.array([0, 0, 1.0]), 1e7), Reporting(np.array([0, 0, 0, 1.0]))
    outbreak = simulate(np.full(20, 1.5), transmission, reporting, np.random.default_rng(0))
    assert outbreak.infections[0] == pytest.approx(1e7, rel=0.01)
    assert outbreak.infections[2:] == pytest.approx(1.5 * outbreak.infections[:-2], rel=0.01)
    assert outbreak.reports[3:] == pytest.approx(outbreak.infections[:-3], rel=0.01)


def test_faults_that_move_cases_keep_their_total():
    reports = np.arange(100.0, 160)
    faulty = [
        held_over(reports, np.arange(60) % 7 >= 5),
        with_backlog(reports, 30, 7, 0.5),
        with_correction(reports, 40, 2),
    ]
    for moved in faulty:
        assert np.nansum(moved) == reports.sum()
        assert (moved != reports).any()
