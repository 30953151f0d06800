from dataclasses import replace

import numpy as np
import pytest

from rtcore.methods.renewal.newest import doubted_reports
from rtcore.models.renewal.closeness import Closeness, Common, Pool
from rtcore.models.renewal.faults import read_newest
from rtcore.models.renewal.fit import fit_alone
from rtcore.models.renewal.paths import Course
from rtcore.models.renewal.priors import Priors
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


def short_outbreak(share):
    counts = simulated(RT, 100, size=200)
    counts[-1] *= share
    return outbreak_of(counts.round())


def test_a_fault_is_no_likelier_than_such_reports_have_been():
    outbreak = short_outbreak(0.3)
    doubted = replace(outbreak, signals=(replace(outbreak.main, doubt=np.full(70, 0.4)),))
    readings = read_newest(fit_alone(doubted), None)
    assert readings.probability == 0.4 and readings.sound and readings.faulty


def test_a_report_that_came_back_to_the_course_is_no_part_of_the_fault_before_it():
    counts = simulated(RT, 100, size=200)
    counts[-2:] *= 0.3, 0.6
    outbreak = outbreak_of(counts.round())

    def under(doubt_of_newest):
        doubt = np.append(np.ones(69), doubt_of_newest)
        return read_newest(fit_alone(replace(outbreak, signals=(replace(outbreak.main, doubt=doubt),))), None)

    ended, lasting = under(0.3), under(0.7)
    assert (ended.fault.first_day, ended.fault.sound_from) == (68, 69)
    assert (lasting.fault.first_day, lasting.fault.sound_from) == (68, np.inf)
    assert [len(doubted_reports(each)[0]) for each in (ended, lasting)] == [1, 2]
    assert ended.faulty.log_expected[0].mean[69] < lasting.faulty.log_expected[0].mean[69] - 0.1


def test_the_other_regions_fault_sets_the_prior_odds():
    alone, closeness = fit_alone(short_outbreak(0.8)), Closeness(np.full(4, 0.25), Priors.departure.sds)
    course = Course(np.log(RT), np.full(70, 0.05), 5)
    first, second = (read_newest(alone, Pool(Common(course, RT > 0, each), closeness)) for each in (0.6, 0.8))
    odds = [each.probability / (1 - each.probability) for each in (first, second)]
    assert odds[1] / odds[0] == pytest.approx((0.8 / 0.2) / (0.6 / 0.4))


def test_priors_are_passed_in():
    outbreak = short_outbreak(0.3)
    trusting = Priors(faults=replace(Priors.faults, probability=1e-30))
    assert read_newest(fit_alone(outbreak), None).probability > 0.5
    assert (
        read_newest(fit_alone(replace(outbreak, disease=replace(outbreak.disease, priors=trusting))), None).probability
        < 0.01
    )
