"""The regression's predictors, on histories for which they can be worked out."""

from dataclasses import replace

import numpy as np
import pytest

from rtcore.models.forecast.history import OFFSET, split_history
from rtcore.models.forecast.predictors import BELIEFS, departure_of_neighbours, predictors


def history_of(logs):
    logs = np.atleast_2d(logs)
    return split_history(np.exp(logs) - OFFSET, np.ones(len(logs), bool))


def newest(history, horizon=1):
    found = predictors(history, horizon, departure_of_neighbours(history), BELIEFS)
    return {each.name: each.values[:, -1] for each in found}


def test_a_rise_counts_by_how_many_cases_have_lately_been():
    logs = 20 + 0.1 * np.arange(20)
    lately = np.average(np.exp(logs), weights=0.5 ** (np.arange(20)[::-1] / 8))
    found = newest(history_of(logs))
    assert found["rise after many cases"] == pytest.approx(0.1 * np.log(lately / np.exp(logs).mean()))
    assert found["rise at a high level"] == pytest.approx(0.1 * 0.95)
    assert newest(history_of(logs[::-1]))["rise after many cases"] == 0


def test_a_region_that_is_half_offset_feels_less_of_the_common_growth():
    course = 0.1 * np.arange(-5, 1)
    assert newest(history_of([20 + course, np.log(6) + course]))["growth"] == pytest.approx([0.1, 0.07])


@pytest.mark.parametrize(("bump", "least", "most"), [(0.1, 0.05, 0.1), (0.45, 0.1, 0.2)])
def test_last_years_bump_comes_back_only_so_far(bump, least, most):
    logs = np.full((9, 70), 20.0)
    logs[:, 70 - 52] += bump
    assert least < newest(history_of(logs))["calendar to come"][0] <= most


def test_a_signal_that_is_noisy_in_each_region_still_tells_their_common_growth():
    course, noise = 20 + np.sin(np.arange(60) / 4), np.random.default_rng(0).normal(0, 0.5, (100, 60))
    ahead = np.append(course[:-1], course[-1] + 0.3) + noise - noise.mean(axis=0)
    main = history_of(np.tile(course, (100, 1)))

    def told(logs):
        return newest(replace(main, others=(history_of(logs),)))["growth of a signal"][0]

    assert told(ahead) == pytest.approx(0.3, abs=0.08)
    assert abs(told(ahead - course + 20)) < 0.05
