import numpy as np
import pandas as pd
import pytest

import rtcore
from tests.support.source_files import cells, day, expected, notes, offered, read, refusal, series

RNG = np.random.default_rng(3)
N = 150
ONSETS = np.sort(RNG.integers(0, 25, N))
DELAYS = RNG.integers(0, 5, N)


def dates(offsets):
    return [str(day(int(offset))) for offset in offsets]


def listing(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


def totals(counts, column="count"):
    return counts.as_of(None).table.groupby("region", observed=True)[column].sum().to_dict()


@pytest.mark.parametrize("settings", [{}, {"repeats": "sum"}])
@pytest.mark.parametrize(
    "columns",
    [
        {"patient_id": RNG.permutation(9000)[:N], "infected_by": RNG.integers(1, 900, N)},
        {"kennung": [f"{n:03x}k" for n in range(N)], "kette": RNG.integers(1, 9, N), "ct": RNG.integers(15, 35, N)},
        {"sorszám": range(101, 101 + N), "kor": RNG.choice(["20-29", "30-39", "80+"], N), "kód": 99001},
        {"N": range(1, N + 1)},
    ],
    ids=["named id", "unique text", "serial number", "named like a count"],
)
def test_rows_with_an_id_each_are_cases_whatever_numbers_they_hold(columns, settings):
    onsets = dates(ONSETS)
    onsets[7] = ""
    counts = read(listing(**columns, tag=onsets), **settings)
    assert totals(counts) == {"all": N - 1}
    assert "no date are left out: 9" in notes(counts)


@pytest.mark.parametrize("settings", [{}, {"repeats": "sum"}])
def test_with_no_id_a_number_of_unknown_meaning_is_not_summed(settings):
    text = listing(tag=dates(ONSETS), kette=RNG.integers(1, 9, N), sex=RNG.choice(["m", "f"], N))
    assert {"shape": "line-list"} in offered(text, **settings)


@pytest.mark.parametrize("name", ["days", "years", "incubation_period"])
def test_a_short_lists_durations_are_not_its_counts(name):
    days = ["2024-03-01", "2024-03-02", "2024-03-02", "2024-03-04", "2024-03-05", "2024-03-05"]
    text = listing(id=range(1, 7), date=days, district=list("ABABAB"), **{name: [4, 9, 2, 7, 3, 5]})
    assert totals(read(text)) == {"A": 3, "B": 3}


def test_another_measure_beside_an_id_is_not_summed_unasked():
    text = listing(id=range(N), date=dates(ONSETS), doses=RNG.integers(0, 4, N))
    assert {"shape": "line-list"} in offered(text, repeats="sum")


def test_a_table_of_counts_with_numbered_rows_is_no_line_list():
    text = listing(id=range(60), tag=dates(np.arange(60) // 3), ort=["A", "B", "C"] * 20, krank=RNG.poisson(30, 60))
    assert totals(read(text)).keys() == {"A", "B", "C"}
    weights = listing(ObjectId=range(N), tag=dates(ONSETS), AnzahlFall=(sizes := RNG.integers(1, 4, N)))
    assert "both report" in refusal(weights)
    assert totals(read(weights, count_column="AnzahlFall", repeats="sum")) == {"all": sizes.sum()}


def test_only_places_that_nest_make_up_a_region():
    towns = RNG.choice(["Ash", "Elm", "Oak", ""], N, p=[0.3, 0.3, 0.3, 0.1])
    states = np.where(towns == "Oak", "South", "North")
    text = listing(
        id=range(N),
        date=dates(ONSETS),
        país_visitado=RNG.choice(["Dunia", "Corva"], N),
        estado=states,
        municipio=towns,
        site_frecuentado=RNG.choice(["", "", "", "Market"], N),
    )
    by_town = {"North/Ash": "Ash", "North/Elm": "Elm", "North/unknown": "", "South/Oak": "Oak"}
    assert totals(read(text)) == {region: (towns == town).sum() for region, town in by_town.items()}


@pytest.mark.parametrize(
    "names",
    [("onset_date", "report_date"), ("Erkrankungsbeginn", "Meldedatum"), ("fecha_muestra", "fecha_notificación")],
)
def test_a_date_of_report_is_each_cases_vintage(names):
    text = listing(id=range(N), **{names[1]: dates(ONSETS + DELAYS), names[0]: dates(ONSETS)}, date_of_death="")
    counts = read(text)
    assert counts.additive
    for last in (10, int(max(ONSETS + DELAYS))):
        known = np.bincount(ONSETS[last >= ONSETS + DELAYS], minlength=last + 1).tolist()
        assert cells(counts.as_of(day(last))) == cells(read(text, as_of=day(last)).as_of(day(last))) == expected(known)
    assert "vintage" not in read(text, vintage_column="none").table


@pytest.mark.parametrize("name", ["date_of_death", "discharged", "date_admission", "date_death_reported", "dato2"])
def test_other_later_dates_are_vintages_only_when_named(name):
    text = listing(id=range(N), onset=dates(ONSETS), **{name: dates(ONSETS + DELAYS)})
    assert {"date_column": "onset"} in offered(text)
    assert "vintage" not in read(text, date_column="onset").table
    assert read(text, vintage_column=name).additive


def test_dates_of_report_are_used_however_long_the_delay():
    counts = read(listing(id=range(N), onset=dates(ONSETS), reported=dates(ONSETS + 120 + 9 * DELAYS)))
    assert counts.additive and totals(counts) == {"all": N}
    assert counts.as_of(day(140)).table["count"].sum() == (ONSETS + 120 + 9 * DELAYS <= 140).sum()


def test_blank_and_impossible_dates_of_report_lose_no_case():
    reported = dates(ONSETS + DELAYS)
    reported[20:23] = "", str(day(-30)), str(day(4000))
    counts = read(listing(id=range(N), onset=dates(ONSETS), reported=reported))
    assert totals(counts) == {"all": N}
    assert counts.table["vintage"].max().date() == day(int(max(ONSETS + DELAYS)))
    assert "no report date are counted, as if reported after the usual 2 day(s). Their rows: 22." in notes(counts)
    assert "Their rows: 23, 24." in notes(counts)


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("origin", ["Imported", "Local", "Unknown"]),
        ("acquired", ["Overseas", "Locally acquired", ""]),
        ("tipo", ["importado", "autóctono", "en estudio"]),
        ("classification", ["imported", "import-related", "local"]),
        ("importiert", ["ja", "nein", ""]),
    ],
)
def test_labels_of_imported_cases(name, labels):
    counts = read(listing(id=range(N), date=dates(ONSETS), **{name: labels * (N // 3)}))
    assert (totals(counts), totals(counts, "imported")) == ({"all": N}, {"all": N // 3})


def test_a_case_that_is_listed_twice_is_warned_of_or_counted_once():
    ids = [*range(30), 4, 4, 9, *["pending"] * 8]
    text = "patient_id,onset\n" + "".join(f"P{each},{day(0 if each == 'pending' else each % 7)}\n" for each in ids)
    assert "Warning: 3 row(s) have the 'patient_id'" in notes(read(text))
    assert [read(text, repeats=each).table["count"].sum() for each in (None, "sum", "last")] == [41, 41, 38]


@pytest.mark.parametrize(("labels", "lead"), [(["Negativo", "Positivo"], "Warning: every"), (["Mpox", "Tos"], "Every")])
def test_classes_that_all_count_as_cases_are_named(labels, lead):
    text = "case_id,onset,prueba\n" + "".join(f"{n},{day(n % 7)},{labels[n % 2]}\n" for n in range(30))
    assert f"{lead} row counts as a case, whatever it has under 'prueba' ('{labels[0]}', " in notes(read(text))
    chosen = read(text, drop={"prueba": labels[0]})
    assert chosen.table["count"].sum() == 15 and "whatever" not in notes(chosen)


@pytest.mark.parametrize(
    ("name", "case", "control"),
    [
        ("group", "Case", "Control"),
        ("Gruppe", "Fall", "Kontrolle"),
        ("statut", "cas", "témoin"),
        ("classification", "confirmed", "Not a case"),
        ("is_case", "yes", "no"),
        ("case_control", "1", "0"),
        ("arm", "case", "control (matched)"),
    ],
)
def test_controls_are_not_counted_unasked(name, case, control):
    labels = np.where(np.arange(N) % 3, case, control)
    text = listing(id=range(N), onset=dates(ONSETS), **{name: labels})
    without, every = offered(text)
    assert [totals(read(text, **each))["all"] for each in (without, every)] == [100, N]
    undated = listing(id=range(N), onset=np.where(labels == case, dates(ONSETS), ""), **{name: labels})
    assert totals(read(undated)) == {"all": 100}


@pytest.mark.parametrize("reported", [{}, {"reported": dates(ONSETS + DELAYS)}], ids=["onsets", "with reports"])
@pytest.mark.parametrize(
    ("complete_to", "as_of", "last"),
    [(day(60), None, 60), (day(60), day(40), 40), (day(60), day(90), 60), ("as_of", day(90), 90)],
)
def test_a_list_that_is_complete_has_zeros_to_that_day(complete_to, as_of, last, reported):
    text = listing(id=range(N), onset=dates(ONSETS), **reported)
    known = read(text, complete_to=complete_to).as_of(as_of)
    assert "--complete-to" in notes(known)
    assert cells(known) == cells(known.as_of(as_of)) == expected(np.bincount(ONSETS, minlength=last + 1))


def test_only_whole_weeks_are_completed_and_a_total_stands_still():
    weekly = read(series([3, 1], "date,new_cases", step=7), complete_to=day(27))
    assert cells(weekly.as_of(None)) == expected([3, 1, 0, 0], step=7)
    running = read(series([3, 4], "date,cumulative"), complete_to="as_of")
    assert cells(running.as_of(day(3))) == expected([3, 4, 4, 4])
    assert cells(running.as_of(None)) == expected([3, 4])


def test_a_complete_list_has_not_stopped():
    cases = pd.DataFrame({"id": range(N), "onset": dates(ONSETS), "age": ["young", "old"] * (N // 2)})
    stopped, complete = (
        rtcore.analyze(cases, "cori", as_of=day(70), by="age", read=read) for read in ({}, {"complete_to": "as_of"})
    )
    assert any("has stopped" in each for each in stopped.warnings)
    assert not any("stopped" in each for each in complete.warnings)
    for table in (complete.cases, complete.strata):
        assert pd.Timestamp(table["date"].max()).date() == day(70)


def test_a_list_cannot_be_complete_to_a_day_to_come():
    assert "still to come" in refusal(listing(id=range(N), onset=dates(ONSETS)), complete_to="2199-01-01")
    with pytest.raises(ValueError, match="nor the word as_of"):
        read("", complete_to="soon")


@pytest.mark.parametrize("ids", [{"id": range(21)}, {}])
def test_a_sparse_list_with_ages_is_no_table_of_counts(ids):
    onsets = dates([0, *range(0, 60, 3)])
    assert totals(read(listing(**ids, onset=onsets, age=RNG.integers(1, 90, 21)))) == {"all": 21}
