import numpy as np
import pytest

from rtcore.report import style
from rtcore.report.figures.region import region_figure
from rtcore.report.rows import day_number
from rtcore.report.view import View
from tests.support.results import LAST_DAY, add_everything, made_up_result
from tests.support.sheets import colour_near, pixels, text_of

LAST = day_number(LAST_DAY)


def figure_of(result):
    sheet = region_figure(View(result), "A")
    image = pixels(sheet)
    return sheet, lambda panel, days_ago, y, colour: colour_near(
        sheet, image, sheet.panels[panel], LAST - days_ago, y, colour
    )


def level_result(rt=1.3, days=40):
    result = made_up_result({"A": rt}, days=days)
    bounds = {"low_90": rt - 0.2, "low_50": rt - 0.1, "high_50": rt + 0.1, "high_90": rt + 0.2}
    result.tables["estimates"] = result.tables["estimates"].assign(rt=rt, **bounds)
    result.tables["cases"] = result.tables["cases"].assign(reported=100.0, cases=100.0, smoothed=100.0)
    return result


@pytest.mark.parametrize(("rt", "colour"), [(1.3, style.ABOVE), (0.7, style.BELOW)])
def test_points_and_bands_stand_at_their_values(rt, colour):
    _, shows = figure_of(level_result(rt))
    assert shows(1, 10, rt, colour)
    assert shows(1, 10, rt + 0.07, style.BAND_50)
    assert shows(1, 10, rt - 0.17, style.BAND_90)
    assert not shows(1, 10, rt - 0.23, style.BAND_90)


def test_a_gap_stays_a_gap():
    result = level_result()
    result.tables["estimates"].loc[10:19, ["rt", "low_50", "high_50", "low_90", "high_90"]] = np.nan
    _, shows = figure_of(result)
    assert [shows(1, days_ago, 1.35, style.BAND_50) for days_ago in (30, 29, 20, 19)] == [True, False, False, True]


def test_only_the_changing_days_are_shaded():
    _, shows = figure_of(level_result())
    assert [shows(1, days_ago, 0.9, style.PROVISIONAL) for days_ago in (3, 2, 0)] == [False, True, True]


def test_early_wide_intervals_do_not_flatten_the_axis():
    result = level_result()
    result.tables["estimates"].loc[:4, ["rt", "low_90", "high_90"]] = [7, 0, 12]
    sheet, _ = figure_of(result)
    assert 1.5 < sheet.panels[1].y_limits[1] < 1.7


def test_a_high_rt_that_lasts_is_on_the_axis():
    sheet, _ = figure_of(level_result(rt=9))
    low, high = sheet.panels[1].y_limits
    assert low < 1 and high > 9.2


def test_one_wrong_report_does_not_flatten_the_cases():
    result = level_result()
    result.tables["cases"].loc[20, "reported"] = 25_000
    sheet, _ = figure_of(result)
    assert 100 < sheet.panels[0].y_limits[1] < 200


def test_a_report_for_three_days_is_a_bar_three_days_wide():
    result = level_result()
    result.tables["cases"].loc[20:22, ["reported", "days_covered"]] = [[0, 0], [np.nan, 0], [180, 3]]
    _, shows = figure_of(result)
    assert all(shows(0, days_ago, 50, style.BARS) for days_ago in (19, 18, 17))
    assert not any(shows(0, days_ago, 70, style.BARS) for days_ago in (19, 18, 17))


def test_weekly_reports_are_drawn_as_weekly_totals():
    result = level_result(days=42)
    is_report = np.arange(42) % 7 == 6
    result.tables["cases"]["reported"] = np.where(is_report, 700, np.nan)
    result.tables["cases"]["days_covered"] = 7 * is_report
    sheet, shows = figure_of(result)
    assert "Cases a week" in text_of(sheet)
    assert shows(0, 10, 650, style.BARS)


def test_forecast_repairs_and_periods_are_marked():
    sheet, shows = figure_of(add_everything(level_result()))
    assert shows(0, -7, 165, style.FORECAST_90) and shows(0, -7, 185, style.FORECAST_50)
    assert not shows(0, 0, 185, style.FORECAST_50)
    assert shows(0, 33, sheet.panels[0].y_limits[1] * 0.965, style.REPAIR)
    assert shows(1, 31, 0.87, style.INK)
    assert "2. Lockdown: 0.87 (0.77 to 0.97)" in text_of(sheet)


def test_a_long_history_has_its_newest_weeks_enlarged():
    sheet, shows = figure_of(level_result(days=700))
    assert np.ptp(sheet.panels[3].x_limits) < 45
    assert shows(3, 0, 1.3, style.ABOVE)


def test_a_mean_of_part_of_a_period_says_so_and_spans_only_that_part():
    result = add_everything(level_result())
    result.tables["estimates"].loc[:7, ["rt", "low_50", "high_50", "low_90", "high_90"]] = np.nan
    result.tables["periods"].loc[1, "days_estimated"] = 2
    sheet, shows = figure_of(result)
    assert "Lockdown: 0.87 (0.77 to 0.97), from 2 of 5 days" in text_of(sheet)
    assert [shows(1, days_ago, 0.87, style.INK) for days_ago in (33, 31)] == [False, True]
