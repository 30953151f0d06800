import numpy as np
import pytest

from rtcore.evaluation.scores import scores


def test_a_worked_example():
    found = scores(np.array([[1.0, 2, 3, 4, 5]]), np.array([4.5]))
    pinball = 0.05 * 3.5 + 0.25 * 2.5 + 0.5 * 1.5 + 0.75 * 0.5 + 0.05 * 0.5
    assert found == pytest.approx({"score": 2 * pinball / 5, "error": 1.5, "coverage_50": 0, "coverage_90": 1})
