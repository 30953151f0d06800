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


def test_a_signal_that_is_noisy_in_each_region_still_tells_their_common_growth():
    course, noise = 20 + np.sin(np.arange(60) / 4), np.random.default_rng(0).normal(0, 0.5, (100, 60))
    ahead = np.append(course[:-1], course[-1] + 0.3) + noise - noise.mean(axis=0)
    main = history_of(np.tile(course, (100, 1)))

    def told(logs):
        return newest(replace(main, others=(history_of(logs),)))["growth of a signal"][0]

    assert told(ahead) == pytest.approx(0.3, abs=0.08)
    assert abs(told(ahead - course + 20)) < 0.05
