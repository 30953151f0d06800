import numpy as np

from rtcore.models.grid.steps import batches


def test_shared_days_are_stepped_once():
    history = [np.array(days) for days in ([1, np.nan, 3], [1, np.nan, 4, 5], [1.0], [1.0, 2])]
    (steps,) = batches(history)
    assert steps.days.tolist() == [0, 1, 2, 2, 3, 1]
    for restored, counts in zip(steps.unflatten(steps.flatten(history)), history, strict=True):
        np.testing.assert_array_equal(restored, counts)


def test_a_history_that_shares_nothing_is_split_to_bound_memory():
    history = [np.full(500, float(count)) for count in range(90)]
    split = list(batches(history))
    assert max(len(steps.days) for steps in split) <= 3000
    assert [counts[0] for steps in split for counts in steps.series] == list(range(90))
