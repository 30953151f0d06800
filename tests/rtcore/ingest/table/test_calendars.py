import datetime as dt

import numpy as np
import pandas as pd
import pytest

from tests.support.source_files import cells, day, expected, notes, offered, read, refusal, series

COUNTS = np.random.default_rng(2).poisson(40, 1300).tolist()


def weeks(header, pattern, *spans):
    numbered = [(year, week) for year, first, last in spans for week in range(first, last + 1)]
    return "\n".join(
        [f"{header},cases", *(f"{pattern.format(*each)},{n}" for each, n in zip(numbered, COUNTS, strict=False))]
    )


def last_date(counts):
    return str(counts.table["date"].max().date())


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("YEAR,WEEK", "{},{}"),
        ("rok,týden", "{},{}"),
        ("year,weekofyear", "{},{}"),
        ("időszak", "{}{:02}"),
        ("vecka", "{}v{}"),
    ],
)
def test_a_week_53_tells_the_system(header, pattern):
    assert last_date(read(weeks(header, pattern, (2014, 40, 53), (2015, 1, 5)))) == "2015-02-07"
    assert last_date(read(weeks(header, pattern, (2015, 40, 53), (2016, 1, 5)))) == "2016-02-07"
    assert last_date(read(weeks(header, pattern, (2015, 40, 52), (2016, 1, 5)))) == "2016-02-06"


def test_with_no_evidence_weeks_are_iso_and_the_option_is_named():
    text = weeks("year,week", "{},{}", (2026, 1, 20))
    assert (last_date(read(text)), last_date(read(text, weeks="mmwr"))) == ("2026-05-17", "2026-05-23")
    assert "--weeks mmwr" in notes(read(text))
    assert {"weeks": "mmwr"} in offered(weeks("iso_week", "{}-{}", (2025, 40, 53)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (weeks("period", "{}{:02}", (2023, 1, 12)), "could be weeks or months"),
        (weeks("period", "{}{:02}", (2003, 1, 31)), "could be weeks or days"),
        (weeks("date", "{}{:02}", (2022, 1, 12), (2023, 1, 12)), "monthly"),
        (weeks("year,week", "{},{}", (2023, 40, 52), (2023, 1, 20)), "seems to hold seasons"),
    ],
    ids=["months", "yymmdd", "months over years", "seasons"],
)
def test_what_only_looks_like_weeks_is_refused(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize("header", ["year,month,date,cases", "év,hó,nap,cases"])
def test_parts_of_dates_under_other_names(header):
    text = series(COUNTS[:40], header, "{date.year},{date.month},{date.day},{count}")
    assert cells(read(text)) == expected(COUNTS[:40])


def test_the_day_is_taken_before_another_small_number():
    text = series(COUNTS[:40], "year,month,onset_day,day,cases", "{date.year},{date.month},7,{date.day},{count}")
    assert cells(read(text)) == expected(COUNTS[:40])


def test_a_days_parts_beside_its_week_are_read_as_days():
    text = series(
        COUNTS[:40], "year,month,day,iso_week,cases", "{date.year},{date.month},{date.day},{date:%G-W%V},{count}"
    )
    assert cells(read(text)) == expected(COUNTS[:40])


def test_a_line_list_is_dated_by_its_parts_and_not_by_its_dates_of_report():
    days = pd.date_range("2024-03-01", periods=10).repeat(3)
    reported = days + pd.to_timedelta(np.resize([0, 2, 5], 30), "D")
    table = pd.DataFrame({"case_id": range(30), "year": days.year, "month": days.month, "day": days.day})
    counts = read(table.assign(report_date=reported).to_csv(index=False)).as_of(None).table
    assert counts["count"].tolist()[:10] == [3] * 10 and counts["count"].sum() == 30


def periods(region, frequency, number):
    ends = pd.date_range("2023-01-07", periods=number, freq=frequency)
    return pd.DataFrame({"region": region, "date": ends, "cases": COUNTS[:number]})


@pytest.mark.parametrize(
    "longer",
    [periods("B", "ME", 9), periods("B", "MS", 3), periods("B", "14D", 9), periods("A", "MS", 5)],
    ids=["month ends", "month starts", "fortnights", "in the same region"],
)
def test_rows_of_a_longer_period_are_left_out_by_name(longer):
    weekly = periods("A", "7D", 40)
    counts = read(
        pd.concat([weekly, longer[~longer["date"].isin(weekly["date"]) | (longer["region"] != "A")]]).to_csv(
            index=False
        )
    )
    assert (cells(counts), counts.period_days) == (cells(read(weekly.to_csv(index=False))), 7)
    assert list(counts.regions) == ["A"]
    assert f"rows of '{longer['region'][0]}' are monthly" in notes(counts)


def test_a_start_and_an_end_tell_each_rows_period():
    weekly = periods("A", "7D", 20)
    weekly.insert(0, "kezdet", weekly["date"] - pd.Timedelta(days=6))
    text = weekly.rename(columns={"date": "vége"}).to_csv(index=False) + "2023-09-01,A,2023-09-30,900\n"
    assert cells(read(text)) == cells(read(periods("A", "7D", 20).to_csv(index=False)))


def test_a_long_unbroken_series_is_read_and_a_period_can_be_chosen():
    text = series(COUNTS, step=7)
    assert cells(read(text)) == expected(COUNTS, step=7)
    assert cells(read(text, since=day(7 * 1290))) == expected(COUNTS[1290:], step=7, shift=7 * 1290)
    assert offered(series() + f"{dt.date(1990, 1, 1)},4\n") == [{"drop": {"date": ["1990-01-01"]}}]


def test_a_table_of_only_the_days_with_cases_has_zeros_after_an_outbreak_that_dwindled():
    rows = {"Ended": {0: 1, 2: 4, 3: 9, 4: 3, 9: 1, 15: 1}, "Silent": dict.fromkeys(range(9), 60), "On": {28: 2, 30: 1}}
    text = "region,date,new_cases\n" + "".join(
        f"{r},{day(n)},{c}\n" for r, days in rows.items() for n, c in days.items()
    )
    assert cells(read(text)) == (
        expected([rows["Ended"].get(n, 0) for n in range(31)], "Ended")
        | expected([60] * 9, "Silent")
        | expected([2, 0, 1], "On", shift=28)
    )


@pytest.mark.parametrize(
    ("first", "number", "ends"),
    [
        ("2024-03-04", 10, "2024-03-10"),
        ("2024-03-03", 10, "2024-03-09"),
        ("2024-03-10", 10, "2024-03-10"),
        ("2024-03-09", 10, "2024-03-09"),
        ("2024-03-04", 1, "2024-03-04"),
    ],
    ids=["ISO's Monday", "MMWR's Sunday", "ISO's Sunday", "MMWR's Saturday", "an outbreak's own weeks"],
)
def test_a_weeks_number_shows_whether_its_date_starts_it(first, number, ends):
    start = dt.date.fromisoformat(first)
    rows = "".join(f"{start + dt.timedelta(weeks=n)},{number + n},{9 - n % 2}\n" for n in range(8))
    assert min(cells(read("date,week,cases\n" + rows))) == ("all", ends)


def test_a_week_may_come_before_its_year():
    assert cells(read("Woche,Fälle\n52/2024,7\n01/2025,3\n")) == {("all", "2024-12-29"): 7, ("all", "2025-01-05"): 3}


@pytest.mark.parametrize("header", ["anio,semanas_epidemiologicas", "rok,tydzień_roku", "vuosi,viikko", "年,週"])
def test_part_of_a_year_is_read_as_weeks_where_the_header_speaks_of_weeks(header):
    counts = read(weeks(header, "{},{}", (2024, 1, 24)), weeks="iso")
    assert last_date(counts) == "2024-06-16"
    assert read(weeks(header, "{},{}", (2024, 1, 24))).period_days == 7


def test_a_year_and_weeks_under_unknown_headers_are_asked_about():
    text = weeks("mwaka,juma", "{},{}", (2024, 1, 24))
    assert offered(text) == [{"date_column": "mwaka + juma"}]
    counts = read(text, date_column="mwaka+juma")
    assert (last_date(counts), counts.reading["date_column"]) == ("2024-06-16", "mwaka + juma")
    assert "'YEAR + WEEK'" in refusal(text, date_column="juma + mwaka")
    assert "Did you mean 'juma'" in refusal(text, date_column="mwaka + jumaa")


def test_a_few_days_in_parts_can_be_named():
    text = series(COUNTS[:5], "siku,mwezi,mwaka,cases", "{date.day},{date.month},{date.year},{count}")
    assert "'YEAR + MONTH + DAY'" in refusal(text)
    assert cells(read(text, date_column="mwaka + mwezi + siku", counts="new")) == expected(COUNTS[:5])


@pytest.mark.parametrize("header", ["years,month,day", "years,months,days", "év,hó,nap"])
@pytest.mark.parametrize("year", [1793, 1854])
def test_parts_of_dates_from_earlier_centuries(header, year):
    days = [dt.date(year, 8, 20) + dt.timedelta(n) for n in range(40)]
    rows = "".join(f"{each.year},{each.month},{each.day},{n}\n" for each, n in zip(days, COUNTS, strict=False))
    assert cells(read(f"{header},cases\n{rows}")) == {("all", str(d)): n for d, n in zip(days, COUNTS, strict=False)}


def test_a_count_of_days_or_months_is_no_part_of_a_date():
    text = series(COUNTS[:20], "days,months,year,month,day,cases", "3,5,{date.year},{date.month},{date.day},{count}")
    assert cells(read(text)) == expected(COUNTS[:20])
