"""Rows that share a region and date, in a language that the reader has no words for."""

import numpy as np
import pandas as pd
import pytest

from tests.support.source_files import cells, day, notes, offered, read, refusal

RNG = np.random.default_rng(5)
GRID = pd.MultiIndex.from_product(
    [[str(day(n)) for n in range(20)], [31, 42], [1, 2, 3]], names=["nap", "megye", "csoport"]
)
PARTS = pd.DataFrame({"eset": RNG.poisson(30, len(GRID))}, GRID).reset_index()
SUMS = PARTS.groupby(["nap", "megye"], as_index=False)["eset"].sum()
RIGHT = {(str(row.megye), row.nap): row.eset for row in SUMS.itertuples()}
NAMED = {"count_column": "eset", "region_column": "megye"}


def csv(*frames):
    return pd.concat(frames).to_csv(index=False)


def test_codes_are_found_by_telling_rows_apart():
    assert cells(read(csv(SUMS.assign(lakosság=SUMS["megye"] * 1000)))) == RIGHT


@pytest.mark.parametrize("settings", [{}, {"repeats": "sum"}])
def test_each_question_has_the_true_answer(settings):
    text = csv(*(each.assign(minta=each["eset"] * 9) for each in (PARTS, SUMS.assign(csoport=0))))
    assert "differ in 'megye', 'csoport'" in refusal(text, **settings)
    for answer in ({"count_column": "eset"}, {"region_column": ["megye"]}):
        assert answer in offered(text, **settings)
        settings = settings | answer
    assert cells(read(text, **settings | {"repeats": "sum"})) == RIGHT


@pytest.mark.parametrize(
    "frames",
    [
        [PARTS, SUMS.assign(csoport=0)],
        [PARTS, SUMS.assign(csoport="")],
        [PARTS, SUMS.assign(csoport="All ages")],
        [each.assign(nem=sex) for each in (PARTS, SUMS.assign(csoport=0)) for sex in "x"]
        + [
            each.assign(nem=sex, eset=each["eset"] * share)
            for each in (PARTS, SUMS.assign(csoport=0))
            for sex, share in (("a", 1), ("b", 0))
        ],
    ],
    ids=["a code", "a blank", "a label", "in two columns"],
)
def test_a_total_among_the_classes_is_counted_once(frames):
    counts = read(csv(*frames), repeats="sum", **NAMED)
    assert cells(counts) == RIGHT
    assert "are the total of the others" in notes(counts)


def test_a_named_total_whose_sum_does_not_check_out_is_asked_about():
    text = csv(PARTS[PARTS["csoport"] == 1], SUMS.assign(csoport="All ages"))
    assert {"where": {"csoport": ["All ages"]}} in offered(text, repeats="sum", **NAMED)
    assert cells(read(text, where={"csoport": "All ages"}, **NAMED)) == RIGHT


def test_one_diseases_total_stands_for_its_own_types_alone():
    others = SUMS.assign(kór="b", csoport="b", eset=RNG.poisson(20, len(SUMS)))
    text = csv(PARTS.assign(kór="a"), SUMS.assign(kór="a", csoport="Total"), others)
    assert read(text, repeats="sum", **NAMED).table["count"].sum() == SUMS["eset"].sum() + others["eset"].sum()
    untyped = csv(PARTS.assign(kór="a"), SUMS.assign(kór="a", csoport="Total", eset=SUMS["eset"] * 2), others)
    assert {"where": {"kór": ["a"]}} in offered(untyped, repeats="sum", **NAMED)


def test_classes_with_no_total_are_added_and_named():
    counts = read(csv(PARTS), repeats="sum", **NAMED)
    assert cells(counts) == RIGHT
    assert "added up across 'csoport': '1', '2', '3'" in notes(counts)


def test_a_total_that_holds_cases_of_no_class_is_asked_about():
    text = csv(PARTS, SUMS.assign(csoport=0, eset=SUMS["eset"] + RNG.integers(1, 5, len(SUMS))))
    assert {"where": {"csoport": ["0"]}} in offered(text, repeats="sum", **NAMED)


def test_two_breakdowns_of_the_same_cases_are_not_added():
    by_sex = [SUMS.assign(csoport="a", eset=SUMS["eset"] // 2), SUMS.assign(csoport="b", eset=(SUMS["eset"] + 1) // 2)]
    text = csv(PARTS.assign(bontás="kor"), *(each.assign(bontás="nem") for each in by_sex))
    assert cells(read(text, repeats="sum", **NAMED, **offered(text, repeats="sum", **NAMED)[0])) == RIGHT


def test_kinds_of_count_and_whole_copies_are_not_added():
    kinds = csv(SUMS.assign(mutató="deaths", eset=1), SUMS.assign(mutató="confirmed"))
    assert {"where": {"mutató": ["confirmed"]}} in offered(kinds, repeats="sum", **NAMED)
    copies = csv(SUMS.assign(kiadás="2021-05-01"), SUMS.assign(kiadás="2021-05-08"))
    assert {"vintage_column": "kiadás"} in offered(copies, repeats="sum", date_column="nap", **NAMED)


def test_rows_of_rates_are_chosen_away_not_rounded():
    text = csv(SUMS.assign(mutató="arány", eset=SUMS["eset"] / 7.3), SUMS.assign(mutató="új")).replace(
        "megye", "statename"
    )
    assert "--round" not in refusal(text)
    assert cells(read(text, **offered(text)[0])) == RIGHT


def test_an_id_with_several_names_is_never_merged():
    text = csv(SUMS.assign(district_code=0).rename(columns={"megye": "district_name"}).replace({31: "Up", 42: "Down"}))
    assert offered(text) == offered(text, repeats="sum") == [{"region_column": ["district_name"]}]
    merged = read(text, region_column="district_code", repeats="sum")
    assert "Warning: separate places are added up across 'district_name': 'Up', 'Down'" in notes(merged)


def test_names_are_known_by_going_with_the_ids():
    names = "x" + PARTS["megye"].astype(str) + PARTS["csoport"].astype(str)
    ids = (PARTS["megye"] * PARTS["csoport"]).where(PARTS["csoport"] > 1, 1)
    text = csv(PARTS[["nap", "eset"]].assign(district_code=ids, település=names))
    assert offered(text) == offered(text, repeats="sum") == [{"region_column": ["település"]}]


def test_a_renamed_place_stays_one():
    one = SUMS[SUMS["megye"] == 31].rename(columns={"megye": "region"})
    counts = read(csv(one.assign(region_name=["Old"] * 10 + ["New"] * 10)))
    assert counts.regions["31"].name == "New"
    assert "'Old', 'New'. They are read as one place" in notes(counts)


def test_a_class_that_sums_some_others_is_counted_once():
    some = PARTS[PARTS["csoport"] < 3].groupby(["nap", "megye"], as_index=False)["eset"].sum()
    counts = read(csv(PARTS, some.assign(csoport=12)), repeats="sum", **NAMED)
    assert cells(counts) == RIGHT
    assert "'12' is the sum of '1', '2'" in notes(counts)


def test_a_total_in_one_of_two_columns_is_counted_once():
    both = pd.concat([PARTS, SUMS.assign(csoport=0)])
    halves = both.assign(nem="a"), both.assign(nem="b", eset=both["eset"] * 2)
    assert cells(read(csv(*halves), repeats="sum", **NAMED)) == {key: 3 * count for key, count in RIGHT.items()}


@pytest.mark.parametrize(("bands", "overlap"), [(["0-64", "65+", "80+"], True), (["0-15", "15-65", "65+"], False)])
def test_ages_that_overlap_are_warned_of(bands, overlap):
    text = csv(PARTS.assign(csoport=np.array(bands)[PARTS["csoport"] - 1]))
    assert ("'65+' and '80+' under 'csoport' overlap" in notes(read(text, repeats="sum", **NAMED))) is overlap
    assert ("Warning" in notes(read(text, repeats="sum", **NAMED))) is overlap
