import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rtcore.models.grid import products
from rtcore.models.grid.model import Model
from rtcore.models.grid.steps import Steps
from tests.support import dense_filter
from tests.support.grid_series import rough_counts


@given(rough_counts(), st.sampled_from([None, 1, 3, 7]), st.sampled_from([None, 4.0]))
def test_summed_counts_give_the_product_of_likelihoods(counts, window_days, prior_shape):
    mass = products.posteriors(Steps([counts], [0]), Model(5.0, prior_shape), window_days)
    np.testing.assert_allclose(mass, dense_filter.product(counts, window_days, 5.0, prior_shape), atol=1e-6)
