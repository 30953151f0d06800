import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.tables import GAP, day, findings, outbreak, prepared


def steady(days=42, **changes):
    values = np.full(days, 100.0)
    for name, value in changes.items():
        values[int(name.removeprefix("d"))] = value
    return values


def test_sound_counts_are_left_as_they_are():
    values = outbreak(120, 50, 0.03)
    series = prepared(values)
    assert series.findings == ()
    for column in (series.reported, series.modelled, series.totals, series.tally.cases):
        assert_array_equal(column, values)


@pytest.mark.parametrize("error", [25_000, -1_900, 150, -150])
def test_a_wrong_running_total_changes_only_its_own_two_days(error):
    running = steady().cumsum()
    running[20] += error
    series = prepared(running, cumulative=True)
    assert_array_equal(series.tally.cases, steady())
    assert findings(series) == [("one_day_error", 20)]
    assert (series.totals[21], series.covers[21], series.covers[20]) == (200, 2, 0)


def test_a_running_total_that_stays_wrong_for_days_is_mended_too():
    running = steady().cumsum()
    running[20:24] += 9_000
    assert_array_equal(prepared(running, cumulative=True).tally.cases, steady())


def test_a_correction_is_taken_from_earlier_days_and_leaves_no_zeros():
    values = steady(d30=-400)
    series = prepared(values)
    assert findings(series) == [("negative_correction", 30)]
    assert series.tally.cases.sum() == values.sum()
    assert series.tally.cases[:30].min() >= 80
    assert_array_equal(series.tally.cases[30:], 100)
    assert_array_equal(series.modelled, 100)
    assert np.isnan(series.totals[30])


def weekly(*weeks):
    values = np.full(7 * len(weeks), GAP)
    values[6::7] = weeks
    return prepared(values, period_days=7)


@pytest.mark.parametrize(("usual", "fall"), [(50_000, -35_000), (16, -10)])
def test_a_weekly_correction_does_not_undo_an_ordinary_week_before_it(usual, fall):
    series = weekly(*[usual] * 6, fall, usual, usual)
    assert "negative_correction" in dict(findings(series))
    assert series.modelled.reshape(-1, 7).sum(axis=1) == pytest.approx(usual)


def test_a_weekly_fall_that_undoes_a_wild_week_is_merged_with_it():
    series = weekly(*[700] * 6, 7700, -6300, 700)
    assert "one_day_error" in dict(findings(series))
    assert series.modelled == pytest.approx(100)


def test_a_correction_larger_than_all_before_it_comes_out_of_later_days():
    assert prepared([1, 0, 1, -5, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 2]).tally.cases.tolist() == [0] * 13 + [1, 2]


@pytest.mark.parametrize("silent", [0, GAP])
def test_weekends_are_spread_and_remembered(silent):
    values = np.tile([300, 100, 100, 100, 100, silent, silent], 6)[1:-6]
    series = prepared(values)
    assert_array_equal(series.modelled, 100)
    assert (series.totals[6], series.covers[6]) == (300, 3)
    assert findings(series) == [("multi_day_report", index) for index in range(6, len(values), 7)]


def test_a_holiday_is_spread():
    series = prepared(steady(d20=0, d21=200))
    assert_array_equal(series.modelled, 100)
    assert series.covers[21] == 2


def test_a_zero_that_the_next_report_does_not_make_up_is_a_lost_day():
    values = np.rint(np.tile([1.3, 1.2, 1.1, 1, 1, 0.8, 0.6], 6) * 100 * np.exp(0.04 * np.arange(42)))[:-5]
    values[-2] = 0
    series = prepared(values)
    assert findings(series) == [("gap", 35)]
    assert (series.totals[-1], series.covers[-1]) == (values[-1], 1)


def test_the_thin_days_before_a_dump_are_set_aside_with_it():
    values = steady(**{f"d{index}": 50 for index in range(20, 27)}, d27=450)
    series = prepared(values)
    assert np.flatnonzero(np.isnan(series.totals)).tolist() == list(range(20, 28))
    assert_array_equal(series.modelled, 100)
    assert series.tally.cases.sum() == values.sum()


def test_a_spike_that_makes_up_for_thin_holiday_reports_is_no_backlog():
    series = prepared(steady(d20=20, d21=15, d22=25, d23=340))
    assert_array_equal(series.modelled, 100)
    assert findings(series) == [("multi_day_report", 23)]


@pytest.mark.parametrize("silent", [0, GAP])
def test_a_switch_to_weekly_reports_keeps_the_growth_rate_to_the_last_day(silent):
    truth = np.rint(200 * np.exp(0.04 * np.arange(70)))
    values = truth.copy()
    values[28:] = silent
    values[34::7] = truth[28:].reshape(-1, 7).sum(axis=1)
    series = prepared(values)
    assert_allclose(series.modelled, truth, rtol=0.02)
    assert series.covers[34::7].tolist() == [7] * 6


@pytest.mark.parametrize("first_week", [7000, 13_000])
def test_a_first_weekly_total_that_repeats_daily_reports_is_not_growth(first_week):
    values = np.tile([700.0, 1500, 1000, 1000, 1000, 1000, 800], 9)
    values[28:] = 0
    values[29::7] = [first_week, 7000, 7000, 7000, 7000]
    series = prepared(values[:58])
    assert_array_equal(series.modelled[:28], values[:28])
    assert_allclose(series.modelled[28:], 1000, rtol=0.1)
    assert ("backlog", 29) in findings(series)
    assert series.tally.cases.sum() == values.sum()


def test_a_weekly_peak_is_kept_when_the_trickle_after_it_dries_up():
    series = prepared([*np.tile([600, 600, 600, 600, 600, 600, 3400], 4), *np.tile([0, 0, 0, 0, 0, 0, 7000], 2)])
    assert "backlog" not in dict(findings(series))


def test_weekly_totals_written_among_zeros_from_the_first_week():
    series = prepared(np.tile([0, 0, 0, 0, 0, 0, 700], 6))
    assert_array_equal(series.modelled, 100)


def test_a_weekly_batch_with_a_trickle_between_is_a_weekly_report_not_a_backlog():
    values = np.tile([40, 40, 40, 40, 40, 40, 1160], 8)[:-4]
    series = prepared(values)
    assert_allclose(series.modelled[14:49], 200, atol=5)
    assert np.isnan(series.modelled[49:]).all()
    assert np.nansum(series.tally.cases) == values.sum()


def test_a_missing_day_that_is_never_made_up_stays_unknown():
    series = prepared(steady(d10=GAP, d25=GAP))
    assert np.flatnonzero(np.isnan(series.modelled)).tolist() == [10, 25]
    assert series.covers.max() == 1


@pytest.mark.parametrize("cumulative", [False, True])
def test_months_missing_in_the_middle_are_unknown(cumulative):
    values = steady(150).cumsum() if cumulative else steady(150)
    values[40:110] = GAP
    series = prepared(values, cumulative=cumulative)
    assert np.isnan(series.modelled[40:110]).all()
    assert np.nanmax(series.tally.smoothed) == np.nanmin(series.tally.smoothed) == 100
    assert np.nansum(series.tally.cases) == (15_000 if cumulative else 8_000)


@pytest.mark.parametrize("level", [0.1, 0.5, 1, 2, 4])
def test_true_zeros_in_a_small_region_stay_zeros(level):
    for seed in range(10):
        values = outbreak(300, level, seed=seed)
        assert_array_equal(prepared(values).modelled, values)


def test_cases_after_weeks_of_zeros_are_not_spread_backward():
    values = [0] * 40 + [30, 34, 41, 45, 52, 60, 66, 75]
    assert prepared(values).modelled.tolist() == values


def test_an_outbreak_that_dies_out_ends_in_zeros():
    values = [60, 50, 41, 30, 22, 15, 11, 8, 5, 3, 2, 1] + [0] * 30
    assert prepared(values).modelled.tolist() == values


def test_a_flat_running_total_after_many_cases_is_a_stop_not_a_collapse():
    series = prepared(np.append(steady(), np.zeros(20)).cumsum(), cumulative=True)
    assert np.isnan(series.modelled[42:]).all()
    assert findings(series) == [("stopped_reporting", 42)]


def test_days_with_no_row_are_zeros_where_a_small_file_never_writes_zero():
    values = outbreak(100, 0.8)
    values[[0, -1]] = 1
    assert_array_equal(prepared(np.where(values > 0, values, GAP)).modelled, values)


@pytest.mark.parametrize("dumps", [{"d20": 3000}, {"d20": 3000, "d23": 2500}])
def test_a_backlog_is_flagged_and_hidden_from_the_estimators(dumps):
    values = steady(**dumps)
    series = prepared(values)
    assert findings(series) == [("backlog", int(name[1:])) for name in dumps]
    assert_array_equal(series.tally.smoothed, 100)
    assert np.isnan(series.totals[20])
    assert series.tally.cases.sum() == values.sum()


def test_a_spike_on_the_newest_day_is_unknown_rather_than_replaced():
    series = prepared(steady(d41=3000))
    assert findings(series) == [("backlog", 41)]
    assert np.isnan(series.modelled[41])


@pytest.mark.parametrize("growth", [0.1, 0.35])
def test_real_growth_is_never_a_backlog(growth):
    assert prepared(outbreak(35, 3, growth)).findings == ()


def test_a_running_total_that_begins_mid_outbreak_does_not_open_with_a_spike():
    series = prepared(50_000 + steady().cumsum(), cumulative=True)
    assert findings(series) == [("opening_total", 0)]
    assert np.nanmax(series.tally.smoothed) == 100
    assert series.tally.cases.sum() == 54_200


def test_excluded_and_incomplete_days_are_unknown():
    rules = {"exclude": [{"region": "A", "start": day(10), "end": day(11)}], "incomplete_days": 2}
    series = prepared(steady(d10=9000, d40=20, d41=2), rules)
    assert np.flatnonzero(np.isnan(series.modelled)).tolist() == [10, 11, 40, 41]
    assert findings(series) == [("excluded", 10), ("incomplete", 40)]
    assert series.reported[10] == 9000


def test_with_repairs_off_counts_are_as_reported():
    values = steady(d10=-400, d20=0, d21=200, d30=3000)
    series = prepared(values, {"clean": False})
    assert_array_equal(series.tally.cases, values)
    assert series.findings == ()
    assert series.tally.smoothed[10] == 0


reports = st.one_of(
    st.integers(0, 3), st.integers(80, 120), st.just(0), st.just(GAP), st.integers(-300, 5000), st.integers(0, 10**7)
)


@settings(max_examples=400)
@given(st.lists(reports, min_size=1, max_size=90), st.booleans())
def test_repairs_keep_the_total_and_leave_nothing_negative(values, cumulative):
    values = np.array([5, *values], float)
    total = np.nansum(values)
    source = np.where(np.isnan(values), GAP, np.nancumsum(values)) if cumulative else values
    series = prepared(source, cumulative=cumulative)
    assert np.nansum(series.tally.cases) == max(total, 0)
    for column in (series.tally.cases, series.modelled, series.totals):
        known = column[~np.isnan(column)]
        assert (known >= 0).all() and (known == np.floor(known)).all()
    for last in np.flatnonzero(series.covers):
        assert series.modelled[last - series.covers[last] + 1 : last + 1].sum() == series.totals[last]
