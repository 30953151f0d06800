import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d

from rtcore.models.smoothing import gaussian_means, running_medians


@pytest.mark.parametrize("shape", [(1,), (3,), (60,), (4, 30)])
@pytest.mark.parametrize("sd", [0.75, 1.75, 4])
def test_gaussian_means_are_scipys(shape, sd):
    values = np.random.default_rng(0).normal(size=shape)
    assert_allclose(gaussian_means(values, sd), gaussian_filter1d(values, sd, mode="nearest"), atol=1e-14)


@pytest.mark.parametrize("length", [1, 2, 3, 5, 40])
@pytest.mark.parametrize("width", [3, 7])
def test_running_medians_reflect_the_ends(length, width):
    values = np.random.default_rng(0).normal(size=length)
    padded = np.pad(values, width // 2, mode="reflect")
    assert_array_equal(running_medians(values, width), [np.median(padded[at : at + width]) for at in range(length)])
