"""The chain ladder, on triangles whose delays are known."""

import numpy as np
import pytest

from rtcore.models.nowcast.development import given_development, learn_development
from rtcore.models.nowcast.totals import remainder
from rtcore.models.nowcast.weekly import WeeklyPrior, learn_weekly_development

ONE = np.ones(1)


def triangle_of(arrived, vintages=70, size=2000, seed=0):
    """`arrived` is the share of a date's cases that has come by each age. Also returns the final counts."""
    ages = len(arrived)
    parts = np.random.default_rng(seed).poisson(size * np.diff([0, *arrived, 1]), (vintages + ages, ages + 1))
    date = np.arange(vintages)[:, None] + ages - np.arange(ages)
    return parts.cumsum(axis=1)[date, np.arange(ages)][None].astype(float), parts.sum(axis=1)[date[-1]]


def weekly(triangle, in_pool=ONE):
    return learn_weekly_development(triangle, in_pool, WeeklyPrior())


daily_and_weekly = pytest.mark.parametrize("learn", [learn_development, weekly])


@daily_and_weekly
def test_known_delays_are_recovered(learn):
    arrived = [0.3, 0.55, 0.75, 0.9, 0.97, *[1] * 16]
    learned = learn(triangle_of(arrived)[0], ONE)
    assert learned.completeness[0] == pytest.approx(arrived, rel=0.025)
    assert learned.churn[0, :5] == pytest.approx(1 - np.array(arrived[:5]), abs=0.02)
    assert not learned.may_fall


def test_delays_that_outlast_the_triangle_are_allowed_for():
    arrived = 1 - 2 / (np.arange(30) + 3)
    learned = learn_development(triangle_of(arrived, size=20_000)[0], ONE)
    assert learned.completeness[0, -2] == pytest.approx(arrived[-2], abs=0.02)


@daily_and_weekly
def test_each_region_keeps_its_own_delays(learn):
    quick, slow = ([first, (1 + first) / 2, *[1] * 12] for first in (0.8, 0.4))
    both = np.vstack([triangle_of(quick)[0], triangle_of(slow, seed=1)[0]])
    assert learn(both, np.ones(2)).completeness[:, 0] == pytest.approx([0.8, 0.4], abs=0.03)


def test_a_large_regions_occasional_corrections_raise_neither_it_nor_the_others():
    triangle = np.full((5, 20, 6), 2000.0)
    triangle[0] *= 100
    triangle[0, [3, 8, 11, 15, 18], 0] *= 0.6
    learned = weekly(triangle, np.ones(5))
    assert learned.completeness == pytest.approx(1, abs=0.01)
    assert learned.sd[0, 0] > 10 * learned.sd[1, 0] > 0


def test_small_weekly_counts_that_are_mostly_not_revised_are_raised_by_their_mean():
    regions = np.vstack([triangle_of([0.85, *[1] * 5], size=4, seed=seed)[0] for seed in range(40)])
    assert np.median(regions[:, 1:, 1] - regions[:, :-1, 0]) == 0
    assert weekly(regions, np.ones(40)).completeness[:, 0].mean() == pytest.approx(0.85, abs=0.02)


def test_weekly_revisions_that_go_either_way_leave_the_count_and_widen_its_interval():
    triangle = np.full((1, 41, 4), 10_000.0)
    triangle[0, :, 0] += np.resize([-500, 0, 500, 0], 41)
    learned = weekly(triangle)
    assert learned.completeness[0, 0] == pytest.approx(1, abs=0.003)
    assert learned.sd[0, :2] == pytest.approx([0.024, 0], abs=0.002)
    assert learned.may_fall


def test_the_nowcast_is_unbiased_and_its_interval_holds_the_final_count():
    arrived, held, ratios = [0.3, 0.55, 0.75, 0.9, *[1] * 20], [], []
    for seed in range(40):
        triangle, final = triangle_of(arrived, size=300, seed=seed)
        newest = np.pad(triangle[:, -1], ((0, 0), (0, 14)), constant_values=300)
        to_come = remainder(newest, learn_development(triangle, ONE), 7).quantiles(np.array([0.05, 0.5, 0.95]))
        low, median, high = (newest[0, :4, None] + to_come[0, :4]).T
        held.append((low <= final[:4]) & (final[:4] <= high))
        ratios.append(median / final[:4])
    assert np.mean(ratios, axis=0) == pytest.approx(1, abs=0.025)
    assert np.mean(held) >= 0.88


def test_a_week_sums_its_days_errors_in_delay_and_their_own_variances():
    to_come = remainder(np.full((1, 24), 1000.0), given_development(np.full(10, 0.5), 1), 7)
    week = to_come.over(7)
    assert week.expected[0, 0] == pytest.approx(to_come.expected[0, :7].sum())
    assert week.shared_sd[0, 0] == pytest.approx(0.15 * week.expected[0, 0])
    low, median, high = week.quantiles(np.array([0.01, 0.5, 0.99]))[0, 0]
    assert median == week.expected[0, 0]
    assert high - median > 1.15 * (median - low)
