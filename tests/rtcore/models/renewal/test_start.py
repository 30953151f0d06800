from rtcore.models.renewal.start import probability_of_index_start
from tests.support.modes import outbreak_of


def test_a_cluster_and_then_a_generation_of_quiet_is_a_start():
    assert probability_of_index_start(outbreak_of([3, *[0] * 8, 1, 2, 3, 2, 1, 0, 0], (11.7, 2))) > 0.9


def test_a_steady_few_cases_were_under_way():
    assert probability_of_index_start(outbreak_of([2, 3, 2, 1, 3, 2, 2, 3, 1, 2, 3, 2, 2, 2])) < 0.1
