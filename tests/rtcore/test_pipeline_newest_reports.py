"""Awkward newest reports, each with its right value."""

import numpy as np
import pandas as pd
import pytest

import rtcore
from rtcore.pipeline import compute
from rtcore.settings.dataset import Dataset
from tests.support.tables import counts_of

DAYS = pd.date_range("2025-06-02", periods=218)
SETTINGS = {"delay": (5, 2.5), "read": {"counts": "new"}}


def level(days=218, mean=1000):
    return pd.DataFrame({"date": DAYS[:days], "cases": np.random.default_rng(1).poisson(mean, days)})


def test_vintages_a_fortnight_apart_give_a_nowcast():
    final = level()
    vintages = [final[:end].assign(as_of=DAYS[end - 1]) for end in range(64, 219, 14)]
    table = pd.concat(vintages)
    table["cases"] = (table["cases"] * -np.expm1(-((table["as_of"] - table["date"]).dt.days + 1) / 10)).round()
    analysis = rtcore.analyze(table, **SETTINGS)
    assert analysis.standings["rt"].item() == pytest.approx(1, abs=0.05) and len(analysis.nowcasts)


def test_completeness_goes_by_report_and_skips_the_weekend():
    table = level(71).query("date.dt.day_of_week < 5")
    table = table.assign(cases=(table["cases"] * np.append(np.ones(len(table) - 3), [0.9, 0.7, 0.4])).round())
    analysis = rtcore.analyze(table, completeness=[0.4, 0.7, 0.9], **SETTINGS)
    assert table["date"].iloc[-1].day_name() == "Monday"
    assert analysis.standings["rt"].item() == pytest.approx(1, abs=0.04)


def test_one_region_has_the_standings_that_it_has_in_a_whole_run():
    rng, course = np.random.default_rng(1), 1.03 ** np.arange(70)
    counts = counts_of(
        {name: rng.poisson(size * course) for name, size in zip("ABCDE", (90, 80, 70, 60, 0.2), strict=True)}
    )
    whole, alone = (compute(counts, Dataset(name="own"), regions=own).tables["standings"] for own in ((), ("E",)))
    assert alone["trend"].item() == "growing"
    pd.testing.assert_frame_equal(alone, whole[-1:].reset_index(drop=True), check_categorical=False)


def test_a_weekly_change_in_reporting_may_fall_on_any_day_of_its_week_and_says_so():
    weeks = pd.DataFrame({"date": DAYS[::7][:20], "cases": level(20)["cases"] // np.where(np.arange(20) < 18, 1, 2)})
    analysis = rtcore.analyze(weeks, reporting_changes=[weeks["date"][18].date()], **SETTINGS)
    assert analysis.standings["rt"].item() == pytest.approx(1, abs=0.05)
    assert "within the week to 2025-10-06" in analysis.quality.query("kind == 'reporting_change'")["detail"].item()


def test_a_breakpoint_after_the_newest_report_is_warned_of():
    warnings = rtcore.analyze(level(50), breakpoints=[DAYS[55].date()], **SETTINGS).warnings
    assert any("after the newest report" in warning for warning in warnings)


def test_a_weekends_cases_that_are_dated_monday_are_as_incomplete_as_mondays():
    final = level(71, mean=300)
    final["cases"] *= np.array([3, 1, 1, 1, 1, 0, 0])[final["date"].dt.day_of_week]
    table = pd.concat(final[:end].assign(as_of=DAYS[end - 1]) for end in range(40, 72))
    table["cases"] = (table["cases"] * (1 - 0.5 ** ((table["as_of"] - table["date"]).dt.days + 1))).round()
    analysis = rtcore.analyze(table, **SETTINGS)
    assert analysis.observations["fitted"].iloc[-1] == pytest.approx(450, rel=0.08)
    assert "faulty_reports" not in set(analysis.quality["kind"])


@pytest.mark.parametrize(("holiday", "is_warned"), [(64, False), (61, False), (44, True), (69, True)])
def test_only_a_holiday_just_before_a_fault_hides_its_warning(holiday, is_warned):
    table = level(70)
    table.loc[64:, "cases"] //= 3
    analysis = rtcore.analyze(table, holidays=[DAYS[holiday].date()], **SETTINGS)
    assert ("faulty_reports" in set(analysis.quality["kind"])) == is_warned


def test_another_signal_that_is_still_filling_in_is_no_decline():
    visits = level(84)
    visits.loc[80:, "cases"] = (visits["cases"][80:] * [0.85, 0.65, 0.4, 0.2]).astype(int)
    others = {"visits": {"source": visits, "read": {"counts": "new"}}}
    analysis = rtcore.analyze(level(84, 30), other_signals=others, **SETTINGS)
    assert analysis.standings["rt"].item() == pytest.approx(1, abs=0.1)
    assert any("may be faulty in All's visits" in warning for warning in analysis.warnings)


@pytest.mark.parametrize("changes", [[], ["2025-09-29"]], ids=["undeclared", "declared"])
def test_a_step_in_all_regions_is_said_to_be_believed_unless_it_is_declared(changes):
    counts = np.random.default_rng(0).poisson(np.append(np.full(39, 800), 400), (8, 40))
    table = pd.DataFrame(counts.T, pd.date_range("2025-01-05", periods=40, freq="7D"), list("ABCDEFGH"))
    analysis = rtcore.analyze(table, read={"counts": "new"}, reporting_changes=changes)
    assert any("It is taken as real" in warning for warning in analysis.warnings) == (not changes)
    assert set(analysis.standings["trend"]) == {"not_changing" if changes else "declining"}


@pytest.mark.parametrize("seed", range(3))
def test_deaths_that_keep_their_course_are_not_faulty_because_cases_surge(seed):
    random, weeks = np.random.default_rng(seed), np.arange(60)
    surge = np.exp(0.4 * np.maximum(weeks - 54, 0))
    deaths, cases = (
        pd.DataFrame({"date": pd.date_range("2025-01-04", periods=60, freq="7D"), "cases": random.poisson(mean)})
        for mean in (200 * np.exp(np.sin((weeks - 2.2) / 8)), 20_000 * np.exp(np.sin(weeks / 8)) * surge)
    )
    others = {"cases": {"source": cases, "delay": (5.5, 2.4), "read": {"counts": "new"}}}
    analysis = rtcore.analyze(deaths, delay=(21, 9), other_signals=others, read={"counts": "new"})
    assert analysis.standings["rt"].notna().all()
    assert not any("may be faulty in All (" in warning for warning in analysis.warnings)
