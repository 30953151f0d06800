"""A column is taken unasked only on evidence. The tables are simulated."""

import numpy as np
import pandas as pd
import pytest

import rtcore
from rtcore.ingest.table.questions import Question
from tests.support.source_files import day, notes, offered, read, refusal, series

RNG = np.random.default_rng(8)
N = 60
DATES = [str(day(n)) for n in range(N)]
COUNTS = RNG.poisson(40, N)
SITES = RNG.integers(8, 16, N)
LEVELS = np.round(RNG.lognormal(6, 0.4, N), 2)
REGIONS = {name: RNG.poisson(mean, N) for name, mean in (("Ash", 30), ("Elm", 20), ("Oak", 9), ("Yew", 14))}
SUM = sum(REGIONS.values())
ONSETS = [str(day(int(n))) for n in np.sort(RNG.integers(0, 25, 200))]


def table(dates=DATES, **columns):
    return pd.DataFrame({"date": dates, **columns}).to_csv(index=False)


def totals(counts):
    return counts.table.groupby("region", observed=True)["count"].sum().to_dict()


@pytest.mark.parametrize("whole", ["n", "n_sites", "Anzahl", "antal_verk", "tests", "positive_sites"])
@pytest.mark.parametrize("measured", ["Viruslast", "copies_per_l", "value"])
def test_whole_numbers_beside_a_measurement_are_not_taken_for_cases(whole, measured):
    text = table(**{measured: LEVELS, whole: SITES})
    assert {"count_column": whole} in offered(text) and {"count_column": measured} in offered(text)
    assert "--signal" in refusal(text)


def test_sites_and_samples_beside_a_measurement_are_no_regions():
    assert {"count_column": "verk"} in offered(table(verk=SITES, prover=SITES * 2, halt=LEVELS))
    assert {"count_column": "n_sites"} in offered(table(n_sites=SITES, halt=LEVELS.round()))


@pytest.mark.parametrize("name", ["Viruslast", "copies_per_l"])
def test_a_number_that_never_changes_is_no_candidate(name):
    assert "--signal" in refusal(table(Version=2, **{name: LEVELS}))
    assert totals(read(table(Version=2, tapaukset=COUNTS))) == {"all": COUNTS.sum()}


@pytest.mark.parametrize(
    "columns",
    [
        {"n": COUNTS, "rate": np.round(COUNTS / 7.31, 2)},
        {"tapaukset": COUNTS, "ilmaantuvuus": np.round(COUNTS / 7.31, 2)},
        {"count": COUNTS, "percent_positive": LEVELS / 100},
        {"admissions": COUNTS, "temperature": LEVELS / 100},
        {"covid_cases": COUNTS, "n": SITES, "Viruslast": LEVELS},
        {"kasus": COUNTS, "7 day average": pd.Series(COUNTS).rolling(7).mean().round(1)},
        {"count": COUNTS, "deaths": SITES},
    ],
    ids=lambda columns: " ".join(columns),
)
def test_counts_with_evidence_need_no_option(columns):
    assert totals(read(table(**columns))) == {"all": COUNTS.sum()}


@pytest.mark.parametrize("other", [{"Cases so far": 410}, {"Cases last year": SITES}, {"Cases 2020": SITES}])
def test_another_periods_cases_do_not_hide_the_counts(other):
    assert {"count_column": "Diese Woche"} in offered(table(**{"Diese Woche": COUNTS}, **other))


def test_whole_numbers_with_exponents_are_no_measurements():
    text = table(Ash=[f"{each * 101:.4e}" for each in COUNTS], Elm=SITES)
    assert totals(read(text)) == {"Ash": 101 * COUNTS.sum(), "Elm": SITES.sum()}


def test_columns_that_climb_are_offered_as_running_totals_of_regions():
    text = table(**{f"casos {name}": np.cumsum(counts) for name, counts in REGIONS.items()})
    assert {"shape": "wide-by-region", "counts": "cumulative"} in offered(text)


def test_the_size_of_an_outbreak_is_not_taken_for_its_cases():
    text = table(ONSETS[::3], district=RNG.choice(list("ABCDEFGHIJKLMNOP"), 67), Tiere=RNG.integers(9, 900, 67))
    for settings in ({}, {"repeats": "sum"}):
        assert offered(text, **settings) == [{"shape": "line-list"}, {"count_column": "Tiere"}]


def test_a_column_of_ones_marks_the_cases_of_a_line_list():
    assert totals(read(table(["", *ONSETS[1:]], id=range(200), caso=1, confirmed=1))) == {"all": 199}
    assert {"shape": "line-list"} in offered(table(["", *ONSETS[1:]], cases=1))


@pytest.mark.parametrize("share", [0.7, 0.96])
@pytest.mark.parametrize("header", ["provincia", "province_of_residence"])
def test_a_country_that_crosses_the_provinces_is_asked_about(share, header):
    countries = RNG.choice(["Utopia", "Erewhon"], 200, p=[share, 1 - share])
    text = table(ONSETS, id=range(200), país=countries, **{header: RNG.choice(list(REGIONS), 200)})
    assert offered(text) == [{"region_column": [name]} for name in ("país", header, "none")]


def test_a_country_that_is_nearly_always_the_same_is_asked_about():
    text = table(ONSETS, id=range(200), country=["Erewhon"] * 5 + ["Utopia"] * 195, län=list(REGIONS) * 50)
    assert {"region_column": ["län"]} in offered(text)


@pytest.mark.parametrize(
    ("header", "labels"),
    [("State", ["Isolated", "Released", "Deceased"]), ("estado", ["Leve", "Grave"]), ("state", ["frisk", "sjuk"])],
)
def test_a_patients_state_is_not_taken_for_a_place(header, labels):
    assert {"region_column": ["none"]} in offered(table(ONSETS, id=range(200), **{header: RNG.choice(labels, 200)}))


@pytest.mark.parametrize("labels", [["Ohio", "Texas"], ["ny", "ca"], ["Casanare", "Meta"]])
def test_a_state_that_is_a_place_needs_no_option(labels):
    assert set(read(table(ONSETS, id=range(200), state=RNG.choice(labels, 200))).regions) == set(labels)


def test_columns_outside_the_sum_of_the_regions_are_left_out_with_a_warning():
    text = table(Kaikki=SUM, **REGIONS, kuolleet=RNG.poisson(2, N))
    counts = read(text)
    assert totals(counts) == {name: each.sum() for name, each in REGIONS.items()}
    assert "'kuolleet'" in counts.warnings[0] and "--total Kaikki" in counts.warnings[0]
    assert len(read(text, total="Kaikki").regions) == 6


def test_every_sum_among_the_regions_is_warned_of():
    wide = pd.DataFrame({"date": DATES, **REGIONS, "Main": SUM - REGIONS["Oak"], "Whole": SUM})
    text = wide.melt("date", var_name="region", value_name="cases").to_csv(index=False)
    assert [each.split()[0] for each in read(text).warnings] == ["'Main'", "'Whole'"]
    assert not read(text, total=["Main", "Whole"]).warnings


def test_a_region_is_left_out_as_a_total_only_if_it_holds_the_others():
    assert set(read(table(**REGIONS, Total=SUM + 3)).regions) == set(REGIONS)
    counts = read(table(**REGIONS, Sum=COUNTS))
    assert totals(counts)["Sum"] == COUNTS.sum() and "'Sum', though named like a total" in counts.warnings[0]


def test_a_states_total_is_checked_against_its_own_counties():
    rows = "{date},A,Ash,{count}\n{date},A,Total,{count}\n{date},B,Elm,500\n{date},B,Total,503"
    assert list(read(series(COUNTS, "date,state,county,cases", rows)).regions) == ["A/Ash", "B/Elm"]


@pytest.mark.parametrize("name", ["cases", "tapaukset"])
def test_a_mark_for_no_report_can_be_dropped(name):
    text = table(**{name: np.where(np.arange(N) % 9 == 4, "k.A.", COUNTS)})
    (answer,) = offered(text)
    assert totals(read(text, **answer)) == {"all": COUNTS[np.arange(N) % 9 != 4].sum()}


def test_dropped_marks_do_not_become_zeros():
    counts = read(table(cases=["1", "2", "X", "1", "3", "1"] * 10), drop={"cases": "X"})
    assert len(counts.table) == 50 and "taken as zeros" not in notes(counts)


def test_one_bad_date_can_be_dropped():
    text = table([*ONSETS[:50], "2021-13-41", *ONSETS[51:]], case_id=range(200))
    (answer,) = offered(text)
    assert totals(read(text, **answer)) == {"all": 199}


def test_very_old_rows_can_be_left_out():
    old = [f"1961-03-{n:02}" for n in range(1, 9)] + [f"{year}-12-31" for year in range(2005, 2020)]
    text = table([*old, *DATES], cases=[5] * len(old) + list(COUNTS))
    assert "mistyped" not in refusal(text)
    assert totals(read(text, **offered(text)[0])) == {"all": COUNTS.sum()}


@pytest.mark.parametrize("other", ["death", "Todesfälle", "kuolleet"])
@pytest.mark.parametrize("onsets", ["onset", "date_of_onset", "onsets"])
def test_onsets_are_not_passed_over_for_deaths(onsets, other):
    text = table(**{onsets: COUNTS, other: SITES})
    assert offered(text)[0] == {"count_column": onsets}
    assert totals(read(text, count_column=onsets)) == {"all": COUNTS.sum()}


@pytest.mark.parametrize("part", ["onset_day", "week_of_onset", "onset_month"])
@pytest.mark.parametrize("name", ["deaths", "n", "tapaukset"])
def test_a_part_of_the_onsets_date_is_no_rival_to_the_counts(name, part):
    assert totals(read(table(**{part: np.arange(N) // 7 + 1, name: COUNTS}))) == {"all": COUNTS.sum()}


@pytest.mark.parametrize(
    "names", [("n_a_abs", "n_b_abs"), ("conf", "dec"), ("Erkrankte", "Verstorbene"), ("POS", "OB")]
)
def test_abbreviated_measures_are_not_pooled_as_regions(names):
    text = table(**dict(zip(names, (COUNTS * 30, SITES), strict=True)))
    assert {"count_column": names[0]} in offered(text)
    assert set(read(text, shape="wide-by-region").regions) == set(names)


@pytest.mark.parametrize(
    "names",
    [
        ("n_north", "n_south"),
        ("Fall River", "Salem"),
        ("REC", "GRU"),
        ("Days Creek", "Salem"),
        ("ash_reported", "elm_reported"),
    ],
)
def test_places_that_are_named_like_measures_need_no_option(names):
    counts = read(table(**dict(zip(names, (COUNTS, SITES), strict=True))))
    assert set(counts.regions) == set(names) and not counts.warnings


@pytest.mark.parametrize("name", ["days", "years", "incubation_period"])
def test_a_length_of_time_is_not_pooled_as_a_region(name):
    assert totals(read(table(ili=COUNTS, **{name: SITES}))) == {"all": COUNTS.sum()}


def test_what_may_be_a_length_of_time_is_asked_about():
    assert {"count_column": "ili"} in offered(table(ili=COUNTS, days_since_onset=SITES))


def test_deaths_are_not_chosen_beside_larger_numbers():
    assert {"count_column": "disease"} in offered(table(disease=COUNTS, deaths=SITES))
    assert totals(read(table(type=SITES % 3, deaths=COUNTS))) == {"all": COUNTS.sum()}


def test_two_columns_of_very_unlike_size_are_warned_of():
    text = table(tartunnat=COUNTS * 30, kuolleet=SITES)
    assert "--count-column" in read(text).warnings[0]
    assert not read(text, shape="wide-by-region").warnings


AGES = {"age_0_17": REGIONS["Oak"], "age 18-59": REGIONS["Ash"], "Alter 60+": REGIONS["Elm"]}


@pytest.mark.parametrize("code", [{"state_id": "00"}, {"Land": 5}, {"kod": 12}, {"tunnus": "07"}], ids=str)
def test_ages_in_columns_are_offered_and_a_code_is_no_region(code):
    text = table(**code, **AGES)
    assert offered(text) == [*({"count_column": name} for name in AGES), {"shape": "wide-by-region"}]
    assert totals(read(text, shape="wide-by-region")) == {name: each.sum() for name, each in AGES.items()}


@pytest.mark.parametrize("columns", [{"cases": COUNTS, **AGES}, {"deaths": COUNTS, "median_age": SITES + 60}])
def test_counts_beside_ages_need_no_option(columns):
    assert totals(read(table(**columns))) == {"all": COUNTS.sum()}


def test_beds_by_age_are_offered():
    with pytest.raises(Question) as caught:
        rtcore.analyze(pd.DataFrame({"date": DATES, "state_id": "00", **AGES}), signal="occupancy", stay=(10, 8))
    offers = [each.options for each in caught.value.answers]
    assert offers == [*({"count_column": name} for name in AGES), {"shape": "wide-by-region"}]


@pytest.mark.parametrize("named", [{}, {"region_column": "none", "count_column": "value"}])
@pytest.mark.parametrize("kinds", [("indicator", "tests", "positivity"), ("wskaźnik", "próbki", "odsetek")])
def test_tests_among_percentages_are_chosen_away(kinds, named):
    name, tests, share = kinds
    rows = [
        pd.DataFrame({"date": DATES, name: kind, "value": n}) for kind, n in ((tests, SITES * 12), (share, COUNTS / 8))
    ]
    with pytest.raises(Question, match=name) as caught:
        rtcore.analyze(pd.concat(rows, ignore_index=True), signal="positivity", read=named)
    assert [each.options for each in caught.value.answers] == [{"where": {name: [share]}}]
