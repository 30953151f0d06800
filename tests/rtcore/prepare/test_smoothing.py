import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from rtcore.prepare.smoothing import smooth


@given(st.lists(st.integers(-500, 10**6), min_size=1, max_size=60))
def test_equals_a_gaussian_rolling_mean_in_pandas(counts):
    rolling = pd.Series(counts, dtype=float).rolling(7, win_type="gaussian", min_periods=1, center=True)
    assert_array_equal(smooth(np.array(counts, float)), rolling.mean(std=2).round().clip(lower=0))


def test_unknown_days_stay_unknown_and_do_not_pull_their_neighbours_down():
    counts = np.array([50, 50, np.nan, 50, 50, np.nan, np.nan])
    assert_array_equal(smooth(counts), counts)
