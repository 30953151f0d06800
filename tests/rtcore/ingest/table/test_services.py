"""Replies laid out as DHIS2, Delphi Epidata and OData 2 document them. The values are simulated."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from tests.support.source_files import cells, day, expected, offered, read, refusal

RNG = np.random.default_rng(4)
COUNTS = RNG.poisson(50, 14).tolist()


def data_values(periods, elements=("fbfJHSPpUQD",)):
    entered = pd.Timestamp("2025-06-01") + pd.to_timedelta(RNG.permutation(60), unit="D")
    values = [
        {
            "dataElement": element,
            "period": period,
            "orgUnit": unit,
            "categoryOptionCombo": "HllvX50cXC0",
            "attributeOptionCombo": "HllvX50cXC0",
            "value": str(count),
            "storedBy": "clerk",
            "created": f"{stamp:%F}T09:47:53.000+0000",
            "lastUpdated": f"{stamp:%F}T10:00:00.000+0000",
            "followup": False,
        }
        for element in elements
        for unit in ("DiszpKrYNg8", "g8upMTyEZGZ")
        for period, count, stamp in zip(periods, COUNTS, entered, strict=False)
    ]
    return json.dumps({"dataValues": values})


@pytest.mark.parametrize(
    ("spelling", "first_ends"),
    [
        ("2025W{}", "2025-01-05"),
        ("2025WedW{}", "2025-01-07"),
        ("2025ThuW{}", "2025-01-08"),
        ("2025SatW{}", "2025-01-10"),
        ("2025SunW{}", "2025-01-04"),
        ("2017WedW{}", "2017-01-10"),
        ("2017SatW{}", "2017-01-06"),
    ],
)
def test_each_of_dhis2s_weeks_has_its_own_days(spelling, first_ends):
    counts = read(data_values([spelling.format(n) for n in range(1, 15)]))
    ends = pd.date_range(first_ends, periods=14, freq="7D").strftime("%F")
    assert counts.period_days == 7
    assert cells(counts) == {(unit, end): n for unit in counts.regions for end, n in zip(ends, COUNTS, strict=True)}
    assert list(counts.regions) == ["DiszpKrYNg8", "g8upMTyEZGZ"]


def test_dhis2s_days_are_not_dated_by_their_entry():
    assert cells(read(data_values([f"{day(n):%Y%m%d}" for n in range(14)]))).items() >= (
        expected(COUNTS, "DiszpKrYNg8").items()
    )


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        ([f"2025BiW{n}" for n in range(1, 15)], "a fortnight or more"),
        ([f"{2022 + n // 4}Q{n % 4 + 1}" for n in range(12)], "a fortnight or more"),
        ([f"{2024 + n // 12}{n % 12 + 1:02}" for n in range(14)], "monthly"),
    ],
)
@pytest.mark.parametrize("settings", [{}, {"date_column": "period"}])
def test_dhis2s_longer_periods_are_refused(periods, cause, settings):
    assert cause in refusal(data_values(periods), **settings)
    assert cause in refusal(pd.DataFrame({"pe": periods, "value": 4}).to_csv(index=False))


def test_data_elements_are_no_regions():
    text = data_values([f"2025W{n}" for n in range(1, 15)], elements=("fbfJHSPpUQD", "cYeuwXTCPkU"))
    assert {"where": {"dataElement": ["cYeuwXTCPkU"]}} in offered(text, region_column="orgUnit")


def test_fluview_is_dated_by_its_epiweek():
    rows = [
        {"release_date": str(day(1500 + 7 * n)), "region": "hhs1", "issue": 202520, "epiweek": 202501 + n}
        | {"lag": 19 - n, "num_ili": count, "num_patients": 9000 + count, "num_age_0": count // 3, "wili": count / 91}
        for n, count in enumerate(COUNTS)
    ]
    text = json.dumps({"result": 1, "epidata": rows, "message": "success"})
    assert {"count_column": "num_ili"} in offered(text)
    saturdays = pd.date_range("2025-01-04", periods=14, freq="7D").strftime("%F")
    assert cells(read(text, count_column="num_ili")) == {("hhs1", d): n for d, n in zip(saturdays, COUNTS, strict=True)}


def test_a_day_that_trails_its_week_is_asked_about():
    entered = pd.date_range("2025-01-05", periods=14, freq="7D") + pd.to_timedelta(RNG.integers(1, 5, 14), unit="D")
    frame = pd.DataFrame({"viikko": [f"2025-W{n:02}" for n in range(1, 15)], "tallennettu": entered, "cases": COUNTS})
    assert offered(frame.to_csv(index=False)) == [{"date_column": "viikko"}, {"date_column": "tallennettu"}]


def test_days_of_publication_within_their_weeks_date_the_counts():
    days = pd.date_range(day(0), periods=14)
    frame = pd.DataFrame({"published": days, "week": days.strftime("%G-W%V"), "cases": COUNTS})
    assert cells(read(frame.to_csv(index=False))) == expected(COUNTS)


@pytest.mark.parametrize("reply", [{"result": -1, "epidata": []}, {"result": -1}, {"result": -2, "epidata": []}])
def test_delphis_message_is_shown(reply):
    message = "missing parameter: need [epiweeks, regions], which is longer than sixty characters"
    assert message in refusal(json.dumps(reply | {"message": message}))


@pytest.mark.parametrize(("hours", "offset"), [(0, ""), (0, "+0060"), (-2, "+0200"), (5, "-0500")])
def test_odata_2s_dates(hours, offset):
    moments = pd.date_range(day(0), periods=14) + pd.Timedelta(hours=hours)
    rows = [
        {"__metadata": {"uri": f"Reports({n})"}, "Stichtag": f"/Date({each.timestamp() * 1000:.0f}{offset})/"}
        | {"Cases": count, "Unit": {"__deferred": {"uri": f"Reports({n})/Unit"}}}
        for n, (each, count) in enumerate(zip(moments, COUNTS, strict=True))
    ]
    assert cells(read(json.dumps({"d": {"results": rows}}).replace("/", "\\/"))) == expected(COUNTS)


@pytest.mark.parametrize(
    "other", [{"updated": "2025-01-01"}, {"period": "2020-21"}, {"report_week": "2021-W30"}], ids=str
)
def test_a_day_of_publication_dates_the_counts_where_nothing_else_does(other):
    frame = pd.DataFrame({"published": pd.date_range(day(0), periods=14), "cases": COUNTS, **other})
    assert cells(read(frame.to_csv(index=False))) == expected(COUNTS)


@pytest.mark.parametrize("label", ["{0.year}Q{0.quarter}", "{0:%Y%m}", "{0:%Y-%m}"])
@pytest.mark.parametrize("header", ["published", "date_entered", "period"])
def test_days_beside_their_own_month_or_quarter_date_the_counts(header, label):
    days = pd.date_range(day(10), periods=14)
    frame = pd.DataFrame({header: days, "reporting_period": map(label.format, days), "cases": COUNTS})
    assert cells(read(frame.to_csv(index=False))) == expected(COUNTS, shift=10)


@pytest.mark.parametrize("day_of_entry", [9, 27])
def test_monthly_counts_that_were_entered_within_their_month_are_refused(day_of_entry):
    months = pd.date_range("2024-01-01", periods=14, freq="MS")
    entered = months + pd.to_timedelta(day_of_entry - RNG.integers(0, 9, 14), unit="D")
    text = pd.DataFrame({"period": months.strftime("%Y%m"), "created": entered, "value": COUNTS}).to_csv(index=False)
    assert re.search("monthly|days apart", refusal(text))
