import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtcore.models.grid.model import GRID
from rtcore.models.grid.summary import summarise
from tests.support import dense_filter


@given(st.floats(-1, 13), st.floats(0.002, 5))
def test_summaries_match_a_search_of_all_pairs(centre, sd):
    logs = -0.5 * ((GRID - centre) / sd) ** 2
    mass = np.exp(logs - dense_filter.logsumexp(logs))
    assert summarise(mass[None])[0] == pytest.approx(dense_filter.summary(mass), abs=1e-9)


def test_mass_at_zero_is_included_where_no_pair_holds_enough():
    mass = np.zeros(len(GRID))
    mass[:4] = 0.6, 0.2, 0.12, 0.08
    assert summarise(mass[None])[0].tolist() == [0, 0, 0, 0, 0.02, 0, 0.03, 0]


def test_exactly_one_is_not_growing():
    mass = np.zeros(len(GRID))
    mass[100:102] = 0.75, 0.25
    assert summarise(mass[None])[0, -1] == 0.25
