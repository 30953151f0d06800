import numpy as np
import pytest

from tests.support.source_files import cells, expected, notes, offered, read, refusal, series

DAYS = np.arange(90)
WAVE = np.random.default_rng(1).poisson(5 + 300 * np.exp(-(((DAYS - 45) / 15) ** 2)))
CORRECTED = np.cumsum(np.where(DAYS == 50, -400, WAVE))


@pytest.mark.parametrize(
    ("values", "name", "cumulative"),
    [
        (WAVE, "cases", False),
        (WAVE, "total_cases", False),
        (np.cumsum(WAVE), "cases", True),
        (CORRECTED, "cases", True),
        ([1, 3, 7], "cumulative_cases", True),
        ([1, 3, 7], "new_cases", False),
        ([0] * 30, "cases", False),
        ([100] * 30, "cases", False),
        ([4], "cases", False),
    ],
)
def test_new_or_cumulative(values, name, cumulative):
    counts = read(series(values, header=f"date,{name}"))
    assert counts.cumulative is cumulative
    assert cells(counts) == expected(values)
    assert ("cumulative totals" in notes(counts)) is cumulative


@pytest.mark.parametrize(
    "values",
    [
        [20, 40, 55, 90, 110, 155, 235, 350, 420, 480, 510, 690, 770, 890, 1010],
        [10, 20, 30, 29, 40, 50, 60, 70],
        np.round(10 * 1.08**DAYS).astype(int),
        np.round(1e5 * np.exp(-(((DAYS - 85) / 40) ** 2))).astype(int),
    ],
    ids=["short rise", "short rise with a dip", "steady growth", "smooth wave just past its peak"],
)
def test_a_rise_that_could_be_either_needs_the_option(values):
    assert offered(series(values)) == [{"counts": "new"}, {"counts": "cumulative"}]
    assert read(series(values), counts="cumulative").cumulative
    assert not read(series(values), counts="new").cumulative


def test_a_name_that_the_counts_contradict():
    assert "named as a running total" in refusal(series(WAVE, header="date,cumulative"))
    assert "hardly ever falls" in notes(read(series(np.cumsum(WAVE), header="date,new_cases")))


def test_missing_days():
    text = "date,new_cases\n2021-03-14,4\n2021-03-16,6\n"
    assert "--missing-days" in notes(read(text))
    assert cells(read(text, missing_days="zero")) == expected([4, 0, 6])
    carried = [read(text, missing_days=choice).gaps_carry_over for choice in (None, "carried", "unknown")]
    assert carried == [None, True, False]


@pytest.mark.parametrize("seed", range(8))
def test_a_large_slowing_rise_is_asked_about_and_a_total_as_long_is_not(seed):
    rng, days = np.random.default_rng(seed), np.arange(45)
    rise = rng.poisson(150 * np.exp(np.cumsum(np.linspace(0.18, 0.04, len(days)))))
    assert {"counts": "new"} in offered(series(rise))
    assert read(series(np.cumsum(rng.poisson(10 ** (1 + seed / 3), len(days))))).cumulative


def test_a_total_that_has_all_but_stopped_is_not_taken_for_new_cases():
    steps = np.tile([30, 0, 0, -1, 0, 12, 0, 0, 9, 0], 6)
    assert {"counts": "cumulative"} in offered(series(50_000 + np.cumsum(steps)))


@pytest.mark.parametrize("seed", range(6))
def test_a_small_total_that_was_corrected_and_has_ended_is_not_taken_for_new_cases(seed):
    steps = np.random.default_rng(seed).permutation([3, 2, 5, 1, 4, 2, 6, 3, 2, -1, -2, -1, -1, 0, 0])
    assert {"counts": "cumulative"} in offered(series(5 + np.cumsum([*steps, *[0] * 12])))


def test_a_total_that_is_too_smooth_for_new_cases_is_not_asked_about():
    steps = np.random.default_rng(3).negative_binomial(8, 8 / (8 + 1000), 130)
    assert read(series(40_000 + np.cumsum(steps))).cumulative


def test_zeros_in_a_running_total_are_no_report():
    reported = DAYS % 7 < 5
    counts = read(series(np.cumsum(WAVE) * reported))
    assert counts.cumulative and list(counts.table["count"]) == list(np.cumsum(WAVE)[reported])
    assert cells(read(series(WAVE * reported))) == expected(WAVE * reported)


def test_a_name_of_both_kinds_does_not_outweigh_the_counts():
    assert {"counts": "cumulative"} in offered(series(np.cumsum(WAVE), "date,daily total confirmed"))
    assert not read(series(WAVE, "date,daily total confirmed")).cumulative


def test_a_running_total_among_new_cases_is_named():
    rows = [f"{new},{total}" for new, total in zip(WAVE, np.cumsum(WAVE), strict=True)]
    assert "Warning: unlike the rest, the counts of 'łącznie' look like running" in notes(
        read(series(rows, "data,zakażenia,łącznie"))
    )


def test_new_cases_among_running_totals_are_named():
    rows = [f"{new}" + f",{total}" * 15 for new, total in zip(WAVE, np.cumsum(WAVE), strict=True)]
    counts = read(series(rows, "date,Odd," + ",".join(f"Even{n}x" for n in range(15))))
    assert counts.cumulative and "the counts of 'Odd' look like new cases" in notes(counts)


def test_moving_sums_are_warned_of():
    assert "vary far less than new cases" in notes(read(series(np.convolve(WAVE, np.ones(7, int), "valid"))))
    assert "vary far less than new cases" in notes(read(series(WAVE[::7].repeat(7))))
    assert "Warning" not in notes(read(series(WAVE)))


def test_a_code_for_no_report_is_no_correction():
    counts = read(series(np.where(DAYS % 20 == 5, -999, WAVE)))
    assert list(counts.table["count"]) == list(WAVE[DAYS % 20 != 5]) and "-999 is taken as a code" in notes(counts)
    assert cells(read(series([40, -99, 30, -99, 50, -4, 20]))) == expected([40, -99, 30, -99, 50, -4, 20])
