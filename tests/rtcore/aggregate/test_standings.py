import numpy as np
import pytest

from rtcore.aggregate.standings import control, trend
from rtcore.pipeline import compute
from rtcore.settings.dataset import Dataset
from tests.support.tables import GAP, counts_of, day, outbreak

WINDOW = Dataset(name="t", methods=["window"])


@pytest.mark.parametrize(
    ("p_growing", "expected"),
    [
        (0.91, "growing"),
        (0.9, "likely_growing"),
        (0.75, "not_changing"),
        (0.25, "likely_declining"),
        (0.1, "declining"),
    ],
)
def test_trend_cuts(p_growing, expected):
    assert trend(p_growing) == expected


def test_control_cuts():
    assert control(0.8, 1.0) == "likely_under_control"
    assert control(1.0, 1.2) == "likely_not_under_control"
    assert control(0.99, 1.01) == "uncertain"


@pytest.mark.parametrize("last_two_weeks", [[1] * 7 + [3] * 7, [3] * 7 + [1] * 7])
def test_too_few_cases_in_either_week_give_no_verdict(last_two_weeks):
    standing = compute(counts_of({"A": [2] * 20 + last_two_weeks}), WINDOW).tables["standings"].iloc[0]
    assert (standing.trend, standing.control) == ("not_estimated", "not_estimated")
    assert "under 10" in standing.reason
    assert standing.status == ("low_count" if last_two_weeks[-1] == 1 else "ok")


def test_a_weekly_reporter_between_reports_has_not_stopped():
    weekly = np.tile([GAP] * 6 + [700], 9)[:-1]
    standing = compute(counts_of({"A": weekly, "B": outbreak(62)}), WINDOW).tables["standings"].iloc[0]
    assert (standing.date.date(), standing.trend) == (day(55), "not_changing")


def test_periods_follow_one_another_and_average_their_estimated_days():
    periods = [
        {"name": "a", "end": day(19)},
        {"name": "b", "end": day(39)},
        {"name": "z", "start": day(90), "end": day(99)},
    ]
    tables = compute(counts_of({"A": outbreak(60, 100, 0.03)}), WINDOW.changed(periods=periods)).tables
    rows, rt = tables["periods"], tables["estimates"]["rt"]
    assert rows["start"].dt.date.tolist() == [day(0), day(20)]
    assert rows["days_estimated"].tolist() == [19, 20]
    assert rows["rt"].tolist() == pytest.approx([rt[:20].mean(), rt[20:40].mean()])


def test_the_last_three_days_are_provisional():
    estimates = compute(counts_of({"A": outbreak()}), WINDOW).tables["estimates"]
    assert np.flatnonzero(estimates["provisional"]).tolist() == [57, 58, 59]
