"""The view and its draws, on values that can be worked out."""

import numpy as np
import pytest
from scipy import stats

from rtcore.models.forecast import draws
from rtcore.models.forecast.view import View, ViewPrior, Weeks, damped_view, regression_view, weight_by_precision
from rtcore.models.renewal.outlook import Outlook
from rtcore.models.reports import Reports

DUE = Reports.whole(np.array([7, 14, 21, 28]), np.full(4, 7))
PRIOR = draws.DrawPrior()


def test_errors_are_students_t_and_go_together_as_a_walk_that_regions_half_share():
    random = np.random.default_rng(0)
    common = random.standard_normal((4, draws.DRAWS))
    first, second = (draws.course_errors(DUE.day.astype(float), common, random, PRIOR) for _ in range(2))
    assert np.quantile(first, 0.95, axis=0) == pytest.approx(stats.t.ppf(0.95, 5) * np.sqrt(3 / 5), abs=0.01)
    assert np.corrcoef(first.T)[0, 3] == pytest.approx(np.sqrt(14 / 35), abs=0.06)
    assert np.corrcoef(first[:, 3], second[:, 3])[0, 1] == pytest.approx(0.5, abs=0.07)


def test_an_error_is_in_the_log_of_the_count_plus_three():
    view = View(np.log(np.array([1, 9, 997, 997]) / 7), np.full(4, 0.4))
    found = draws.expected_reports(view, DUE, np.array([[1.0, 1, 1, 0]]), PRIOR)[0]
    assert found == pytest.approx([4 * np.exp(0.1) - 3, 12 * np.exp(0.3) - 3, 1000 * np.exp(0.3988) - 3, 997])


def test_growth_fades():
    ahead = DUE.day / 7
    outlook = Outlook(DUE, 2 + 0.2 * ahead, np.zeros(4), np.zeros(4), 2.0, -3.0, 1.0, np.zeros(4))
    assert damped_view(outlook, 0.5, ViewPrior()).log_rate == pytest.approx(2 + 0.2 * (1 - 0.5**ahead) / np.log(2))


def test_two_views_are_averaged():
    view = View(np.zeros(1), np.array([0.4])).toward(
        View(np.ones(1), np.array([0.8])), 0.25, ViewPrior(correlation=0.5)
    )
    assert (view.log_rate.item(), view.sd.item() ** 2) == pytest.approx((0.25, 0.09 + 0.04 + 0.06))


@pytest.mark.parametrize(("sd", "weight"), [(0.4, 0.2), (0.2, 0.5), (0.1, 0.5), (0.0, 0.5)])
def test_a_view_weighs_less_where_it_is_the_less_sure_and_never_more(sd, weight):
    assert weight_by_precision(0.5, np.full(4, sd), np.full(4, 0.2)) == pytest.approx(weight)


def test_the_regressions_variance_loses_the_offset_and_the_noise():
    weeks = Weeks(np.arange(5) * 7.0 - 3, np.full(5, 12.0), np.full(5, 0.4))
    view = regression_view(weeks, DUE, np.full(4, 0.05))
    assert np.exp(view.log_rate) == pytest.approx(12 / 7)
    assert view.sd**2 == pytest.approx(0.4 * 1.25**2 - 1 / 12 - 0.05)


@pytest.mark.parametrize(
    ("recent", "growth", "count"), [([3, 3, 3], 2, 8.7), ([3, 3, 3], 0.5, 1.5), ([0, 0, 0], 2, 0.1)]
)
def test_the_offset_rises_only_where_there_are_cases(recent, growth, count):
    means = np.log((recent[-1] + 3) * np.array([1, growth]))
    assert Weeks.of(np.arange(2.0), means, np.ones(2), np.array(recent), 0.1).counts[1] == pytest.approx(count)


def test_a_report_holds_its_part_of_each_days_infections():
    held = draws.reporting(np.array([0.5, 0.3, 0.2]), Reports.whole(np.array([3]), np.array([2])), 5)
    assert held[:, 0] == pytest.approx([0.2, 0.5, 0.8, 0.5, 0])


def test_infections_are_bent_to_give_the_reports_and_only_where_unseen():
    held, moves = draws.reporting(np.full(5, 0.2), DUE.moved(20), 49), np.array([[0.1, 0.3, 0.4, 0.2]])
    bent = draws.infections_behind(np.full(49, np.log(100)), held, moves, np.interp(np.arange(49), [15, 20], [0, 1]))
    assert bent @ held == pytest.approx(700 * np.exp(moves), rel=0.01)
    assert bent[0, :16] == pytest.approx(100)


def test_a_few_draws_keep_their_order_and_take_the_quantiles_of_all():
    assert draws.thinned(np.array([[3.0], [2], [0], [1], [7], [6], [5], [4]]), 2)[:, 0].tolist() == [6, 2]


def test_the_chance_of_a_rise():
    assert draws.chance_of_rise(np.array([1.0, 5, 6, 7]), np.full(4, 5.0)) == 2.5 / 5
