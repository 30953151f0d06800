import numpy as np
import pytest

from rtcore.models.seasons import find_seasons, level_thresholds, onset


def waves(weeks, *peaks):
    return sum(10 + 500 * np.exp(-0.5 * (((np.arange(weeks) - at + 26) % 52.18 - 26) / 3) ** 2) for at in peaks)


@pytest.mark.parametrize("peaks", [(5,), (31,), (10, 30)])
def test_a_season_holds_each_of_its_waves_whole(peaks):
    weekly = waves(200, *peaks)
    earlier = find_seasons(weekly[None]).earlier(weekly)
    assert len(earlier) >= 3
    assert np.nanmax(earlier[:, [0, 1, -2, -1]]) < 30


def test_under_a_year_has_no_seasons():
    assert find_seasons(waves(51, 20)[None]) is None


def test_a_season_that_did_not_come_sets_no_level():
    weekly = waves(215, 26)
    weekly[52:104] = 10
    assert np.nanmax(find_seasons(weekly[None]).earlier(weekly), axis=1).min() > 400


def test_the_thresholds_rise_in_even_steps_from_a_quiet_week_to_the_mean_peak():
    seasons = np.array([np.arange(51.0), 2 * np.arange(51.0)])
    assert level_thresholds(seasons) == pytest.approx([26.4, 42.6, 58.8, 75])
    assert level_thresholds(seasons[:1]) is None and level_thresholds(np.ones((2, 52))) is None


def test_no_cases_are_never_more_than_very_low():
    seasons = np.zeros((2, 52))
    seasons[:, :3] = [2, 11, 2]
    assert level_thresholds(seasons).tolist() == [2, 5, 8, 11]


def test_a_season_begins_with_two_weeks_in_a_row():
    assert onset(np.array([1, 5, 1, 1, 5, 6, 9]), low=5) == 4
    assert onset(np.array([1, 5, 1, 1, 1, 1, 9]), low=5) is None
