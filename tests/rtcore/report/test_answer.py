import datetime as dt

import pytest

from rtcore.report import answer
from rtcore.report.view import View
from tests.support.results import made_up_result


@pytest.mark.parametrize(
    ("latest", "expected"),
    [
        (
            {"all": 1.3, "A": 1.3, "B": 1.05, "C": 1.0, "D": 0.7, "E": None},
            "Cases are growing or likely growing in 2 of 5 regions, and declining or likely declining in 1.",
        ),
        ({"A": 1.0, "B": 1.0}, "Cases are not clearly growing or declining in any of 2 regions."),
        (
            {"A": 1.0, "B": 0.7},
            "Cases are declining or likely declining in 1 of 2 regions, and growing or likely growing in none.",
        ),
        ({"all": 0.95}, "Cases are likely declining."),
        ({"A": None, "B": None}, "No trend can be estimated from the latest data."),
        ({"all": 1.3, "A": None, "B": None}, "No region has a trend of its own in the latest data."),
    ],
)
def test_headline(latest, expected):
    assert answer.headline(View(made_up_result(latest, totals=["all"]))) == expected


def test_old_data_is_told_in_the_past_tense():
    view = View(made_up_result({"A": 1.3}, as_of=dt.date(2024, 1, 1)))
    assert answer.headline(view) == "On 16 Aug 2021, cases were growing."


def test_methods_that_point_opposite_ways_are_named():
    result = made_up_result({"A": 1.3, "B": 1.3, "C": 0.7}, methods=("systrom", "window"))
    assert answer.disagreement(View(result)) == ""
    standings = result.tables["standings"]
    standings.loc[standings["method"] == "window", "trend"] = ["declining", "not_changing", "declining"]
    assert answer.disagreement(View(result)) == "The methods point in opposite directions for A."


def test_growth_that_the_first_method_misses_is_named():
    result = made_up_result({"A": 1.0, "B": 1.3, "C": 1.0}, methods=("systrom", "renewal"))
    standings = result.tables["standings"]
    standings.loc[standings["method"] == "renewal", "trend"] = ["growing", "growing", "not_changing"]
    assert answer.disagreement(View(result)) == "Unlike systrom, another method finds growth in A."


def test_the_headline_names_what_is_counted():
    view = View(made_up_result({"A": 1.3}, counted="ICU admissions"))
    assert answer.headline(view) == "ICU admissions are growing."
