from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from rtcore.models.doubt import DoubtPrior, abruptness, chance_of_fault, chance_of_wrong, find_moves, is_shared

PRIOR = DoubtPrior(weekly=(-2, 2, -0.5, -1.5, -0.6), source_sd=1e-6)
LARGE = 1e9


def doubt(counts, prior=PRIOR):
    moves = find_moves(counts, counts, 1, prior)
    return chance_of_wrong(moves, is_shared(moves, [], prior), prior)


def level(*newest, regions=1, moving=1):
    counts = np.full((regions, 30), LARGE)
    counts[:moving, 30 - len(newest) :] *= np.exp(newest)
    return counts


def test_a_move_is_from_the_course_with_its_growth_fading():
    counts = LARGE * np.exp(np.array([[0, 0.5, 1.0, 2.0, 2.0]]))
    moves = find_moves(counts, counts, 1, PRIOR)
    assert moves.size[0, 3] == pytest.approx(1 - 0.6 * 0.5)
    assert moves.later[0, 0, 3] == pytest.approx((1 - 0.3 - 0.18) / 0.7)


@pytest.mark.parametrize(
    ("counts", "at", "logit"),
    [
        # With no noise, the sd is at its floor of 0.05, so a move of 0.5 is four times a surprising one.
        (level(0.5), -1, -2 + 2 * np.log(4)),
        (level(-0.5), -1, -2 + 1.5 * np.log(4)),
        (level(0.5, regions=5, moving=4), -1, -2 + 2 * np.log(4) - 1.5),
        (level(0.5, 0.6), -2, -2 - 0.6 * np.log(2)),
    ],
    ids=["a rise", "a fall", "shared", "lasting"],
)
def test_the_chance_that_a_move_is_wrong(counts, at, logit):
    assert doubt(counts)[0, at] == pytest.approx(expit(logit), rel=1e-4)


def test_a_move_that_was_undone_or_cancelled_is_wrong():
    assert doubt(level(0.5, 0))[0, -2] == 1
    assert doubt(level(0.5, -0.6))[0, -2:].tolist() == [1, 1]


def test_a_source_whose_surprises_were_wrong_is_doubted_more():
    prior, sound, erratic = replace(PRIOR, source_sd=0.5), level(0.3, regions=9), level(0.3, regions=9)
    for region in range(1, 9):
        sound[region, 3 * region :] *= np.exp(0.3)
        erratic[region, 3 * region] *= np.exp(0.3)
    assert doubt(sound, prior)[0, -1] < doubt(level(0.3), prior)[0, -1] < doubt(erratic, prior)[0, -1] - 0.1


def test_a_report_that_was_revised_away_counts_as_wrong():
    prior, counts = replace(PRIOR, source_sd=0.5), level(0.3)
    first = counts * np.where(np.arange(30) % 6 == 3, 0.7, 1)
    moves = find_moves(counts, first, 1, prior)
    assert chance_of_wrong(moves, is_shared(moves, [], prior), prior)[0, -1] > doubt(counts, prior)[0, -1] + 0.05


def test_reports_are_abrupt_as_far_as_they_or_later_ones_leave_their_course():
    # Moves of 1 and 2 sds: the second is 0.13 less the 0.03 that the course keeps of the first.
    counts = level(0.05, 0.18)
    assert abruptness(find_moves(counts, counts, 1, PRIOR), PRIOR)[0, -3:] == pytest.approx([0.8, 0.8, 0.64], rel=1e-3)
    assert abruptness(find_moves(level(), level(), 1, PRIOR), PRIOR)[0, -3:] == pytest.approx(0)
    assert abruptness(find_moves(level(0.5), level(0.5), 1, PRIOR), PRIOR)[0, -1] == 1


def test_a_step_between_two_days_cannot_be_spread_behind_a_long_delay():
    assert chance_of_fault(np.array(0.2), 1, 4) == pytest.approx(1 - 0.8 / 16)
    assert chance_of_fault(np.array(0.2), 7, 4) == pytest.approx(0.2)
