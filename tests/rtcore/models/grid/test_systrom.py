import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtcore.models.grid import systrom
from rtcore.models.grid.model import Model, informative
from rtcore.models.grid.steps import Steps
from rtcore.models.grid.summary import COLUMNS, summarise
from tests.support import dense_filter
from tests.support.grid_series import rough_counts


def assert_matches_oracle(counts, sigma, serial_interval=7.0, prior_shape=None):
    counts, model = np.array(counts, dtype=float), Model(serial_interval, prior_shape)
    expected, score = dense_filter.systrom(counts, sigma, serial_interval, prior_shape)
    mass = systrom.posteriors(Steps([counts], [0]), model, sigma)
    shown = informative(counts)
    assert systrom.log_likelihoods([counts], model, np.array([sigma]))[0] == pytest.approx([score], rel=1e-6)
    assert (np.abs(mass - expected)[shown].sum(axis=1) < 1e-6).all()
    np.testing.assert_allclose(summarise(mass[shown]), summarise(expected[shown]), atol=0.0101)


@settings(max_examples=20)
@given(
    rough_counts(max_size=6),
    st.sampled_from([0.001, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 12.0]),
    st.sampled_from([7.0, 3.96, 0.5, 100.0]),
    st.sampled_from([None, 4.0]),
)
def test_rough_counts_match_the_oracle(counts, sigma, serial_interval, prior_shape):
    assert_matches_oracle(counts, sigma, serial_interval, prior_shape)


@pytest.mark.slow
@settings(max_examples=400)
@given(rough_counts(max_size=20), st.sampled_from(systrom.SIGMAS.tolist()), st.sampled_from([7.0, 3.96, 2.0]))
def test_many_rough_counts_match_the_oracle(counts, sigma, serial_interval):
    assert_matches_oracle(counts, sigma, serial_interval)


@pytest.mark.parametrize(
    ("counts", "sigma", "serial_interval"),
    [
        pytest.param([200] * 10 + [900, 4000, 4000], 0.05, 7, id="a surge drags earlier days into their tails"),
        pytest.param([3e6, 3e6, 3e6, 9e6, 3e6, 3e6], 0.05, 7, id="a spike in the millions"),
        pytest.param([71, 2, 202, 13, 23, 6], 0.1, 3.96, id="steep prior and likelihood that cancel"),
        pytest.param([5, 5, 5, 300, 0, 0, 0, 2, 2], 0.4, 7, id="pinned to each edge of the grid"),
        pytest.param([1, 1, 2, 1, 0, 0, 1, 1, 1], 1.0, 7, id="small counts on the coarsest points"),
        pytest.param([5000, 5000, 5000] + [np.nan] * 6 + [40, 400], 0.1, 7, id="a surprise after a gap"),
    ],
)
def test_hard_cases_match_the_oracle(counts, sigma, serial_interval):
    assert_matches_oracle(counts, sigma, serial_interval)


def test_a_day_after_a_zero_adds_nothing_to_the_score():
    short, long = np.array([4.0, 3, 0]), np.array([4.0, 3, 0, 0, 9])
    np.testing.assert_array_equal(*systrom.log_likelihoods([short, long], Model()))


def test_the_notebooks_log_likelihoods(data):
    counts = pd.read_csv(data / "reference/india_notebook_estimates.csv").groupby("region")["smoothed"]
    expected = pd.read_csv(data / "reference/india_notebook_sweep.csv")
    assert expected["region"].nunique() == 24
    for region, rows in expected.groupby("region"):
        (scores,) = systrom.log_likelihoods([counts.get_group(region).to_numpy(float)], Model())
        np.testing.assert_allclose(systrom.SIGMAS, rows["sigma"])
        np.testing.assert_allclose(scores, rows["log_likelihood"], rtol=1e-6)


def test_the_notebooks_estimates(data):
    expected = pd.read_csv(data / "reference/india_notebook_estimates.csv")
    columns = ["rt", "low_90", "high_90", "low_50", "high_50"]
    summaries = [
        summarise(systrom.posteriors(Steps([counts.to_numpy(float)], [0]), Model(), 0.05))
        for _, counts in expected.groupby("region", sort=False)["smoothed"]
    ]
    errors = (pd.DataFrame(np.vstack(summaries), columns=COLUMNS)[columns] - expected[columns]).abs().to_numpy()
    assert errors.shape == (11_616, 5)
    assert errors.max() < 0.0101
    assert (errors > 1e-9).mean() <= 0.001
