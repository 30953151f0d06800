import numpy as np
import pytest
from scipy.optimize import nnls

from rtcore.models.least_squares import non_negative


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    design = rng.normal(size=(20, 3))
    target = design @ rng.normal(size=3) + rng.normal(size=20)
    assert non_negative(design, target) == pytest.approx(nnls(design, target)[0], abs=1e-9)
