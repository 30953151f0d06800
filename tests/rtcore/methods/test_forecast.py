import numpy as np
import pandas as pd
import pytest

import rtcore
from rtcore.data.series import LEVELS
from rtcore.methods.forecast.weekly import on_the_scale_of
from rtcore.models.discretise import gamma_pmf, shifted_gamma_pmf
from rtcore.models.simulate import Reporting, Transmission, simulate
from rtcore.models.simulate_faults import held_over
from rtcore.models.simulate_rt import random_rt
from tests.support.tables import day, long_table, outbreak

WEEKLY = {"counts": "new", "cadence": "weekly", "week_date": "end"}


def weekly(**regions):
    table = long_table(**regions)
    return table.assign(date=table["date"].min() + 7 * (table["date"] - table["date"].min()))


def quantiles(analysis, region="A"):
    own = analysis.forecasts.query("region == @region")
    return own.pivot(index="date", columns="quantile", values="cases")


def test_it_carries_on_the_level_and_the_weekday_pattern_at_the_hubs_levels():
    week = np.array([1400, 1200, 1100, 1100, 1000, 700, 500])
    found = quantiles(rtcore.analyze(long_table(A=np.random.default_rng(0).poisson(np.tile(week, 12)))))
    assert found[0.5].to_numpy() == pytest.approx(np.tile(week, 2), rel=0.1)
    assert found.columns.tolist() == LEVELS.tolist()
    assert (np.diff(found) > 0).all()


def test_a_source_closed_at_weekends_is_forecast_so():
    forecasts = rtcore.analyze(long_table(A=held_over(outbreak(138), np.arange(138) % 7 >= 5))).forecasts
    assert forecasts.query("quantile == 0.5")["days_covered"].tolist() == [3, 1, 1, 1, 1] * 2


def test_every_region_that_still_reports_has_one_and_no_other():
    table = long_table(A=outbreak(), Nil=np.zeros(60), Rare=np.arange(60) % 20 == 3, Gone=outbreak(30))
    analysis = rtcore.analyze(table)
    assert set(analysis.forecasts["region"]) == {"A", "Nil", "Rare"}
    assert quantiles(analysis, "Nil")[0.5].max() == 0


@pytest.mark.parametrize("others", [0, 8])
@pytest.mark.parametrize("wrong", [360, 5000, 2])
def test_one_wrong_report_does_not_send_it_off(others, wrong):
    regions = {f"B{n}": outbreak(12, 60, 0.1, n) for n in range(others)}
    found = quantiles(
        rtcore.analyze(
            weekly(A=[20, 25, 19, 23, 21, 18, 22, 20, 22, 24, 52, wrong], **regions), read=WEEKLY, disease="flu"
        )
    )
    assert len(found) == 4
    assert 5 < found[0.5].min() <= found[0.5].max() < 1000
    assert found[0.99].max() < 100 * max(wrong, 300)


def test_it_learns_that_a_season_turns():
    rng, season = np.random.default_rng(0), 30 + 2000 * np.exp(-0.5 * ((np.arange(190) % 52 - 26) / 4) ** 2)
    regions = {name: rng.poisson(season[:181] * size) for name, size in zip("ABCD", (1, 2, 0.5, 3), strict=True)}
    analysis = rtcore.analyze(weekly(**regions), read=WEEKLY)
    assert set(analysis.forecasts["model"]) <= {"regression", "blend"}
    assert season[180] > 1.2 * season[178]
    assert quantiles(analysis)[0.5].to_numpy() == pytest.approx(season[181:185], rel=0.25)


def test_a_known_peak_turns_a_first_season_and_does_nothing_half_a_year_from_it():
    table = weekly(**{name: outbreak(12, 400, 0.1, seed) for seed, name in enumerate("ABCDEFGH")})
    last = table["date"].max()

    def four_weeks_on(days_to_peak):
        peak = None if days_to_peak is None else f"{last + pd.Timedelta(days=days_to_peak):%m-%d}"
        return quantiles(rtcore.analyze(table, read=WEEKLY, season_peak=peak))[0.5].iloc[-1]

    unknown = four_weeks_on(None)
    assert four_weeks_on(-3) < 0.8 * unknown
    assert four_weeks_on(25) > 1.15 * unknown
    assert four_weeks_on(180) == pytest.approx(unknown, rel=0.03)


def test_later_vintages_cannot_change_it():
    rows = [
        weekly(A=outbreak(30, 300, 0.05)[:weeks], B=outbreak(30, 90, 0.04, 2)[:weeks]).assign(
            as_of=pd.Timestamp(day(7 * weeks - 3))
        )
        for weeks in range(15, 31)
    ]
    table = pd.concat(rows, ignore_index=True)
    table.loc[table["as_of"] - table["date"] < pd.Timedelta(days=7), "cases"] //= 1.25
    as_of = day(7 * 24 - 3)
    later = table["as_of"] > pd.Timestamp(as_of)
    first, changed, absent = (
        rtcore.analyze(each, as_of=as_of, read=WEEKLY).forecasts
        for each in (table, table.assign(cases=table["cases"].where(~later, 7)), table[~later])
    )
    assert len(first) == 2 * 4 * 23
    pd.testing.assert_frame_equal(first, changed)
    pd.testing.assert_frame_equal(first, absent)


def test_a_declared_change_in_reporting_is_not_carried_on_as_growth():
    counts = {
        name: outbreak(20, 2000, seed=seed) * np.where(np.arange(20) < 18, 1, 0.5) for seed, name in enumerate("ABC")
    }
    found = quantiles(
        rtcore.analyze(weekly(**counts).round({"cases": 0}), read=WEEKLY, reporting_changes=[day(7 * 18)])
    )
    assert found[0.5].to_numpy() == pytest.approx(1000, rel=0.1)


@pytest.mark.parametrize("silent_weeks", [0, 3])
def test_a_possible_surge_after_weeks_that_were_held_back(silent_weeks):
    counts = [20, 17, 25, 26, 14, 24, 18, 14, 40, 4, 14, 187]
    analysis = rtcore.analyze(weekly(A=counts, B=[50] * (12 + silent_weeks)), read=WEEKLY, disease="flu")
    standing = analysis.standings.set_index("region").loc["A"]
    assert (standing["trend"] == "not_estimated") == bool(silent_weeks)
    kind, warning = ("trend_withheld", "have stopped: A") if silent_weeks else ("backlog", " A")
    assert kind in set(analysis.quality["kind"]) and any(warning in text for text in analysis.warnings)
    found = quantiles(analysis)
    assert len(found) == 4 and (found[0.95] > 5 * found[0.05]).all()


@pytest.mark.parametrize("period", [1, 7])
def test_its_intervals_hold_simulated_reports(period):
    days, table = 154, []
    for number in range(60):
        rng = np.random.default_rng([2026, number])
        reporting = Reporting(gamma_pmf(6, 3), size=30)
        made = simulate(
            random_rt(("waves", "walk", "ramps")[number % 3], days, rng),
            Transmission(shifted_gamma_pmf(4.7, 2.9), 300),
            reporting,
            rng,
        )
        table.append(made.reports.reshape(-1, period).sum(axis=1))
    make, known = long_table if period == 1 else weekly, (days - 14) // period
    past = make(**{f"R{number:02}": own[:known] for number, own in enumerate(table)})
    analysis = rtcore.analyze(past, read={"counts": "new"}, delay=(6, 3), pool=False)
    found = np.array(
        [quantiles(analysis, f"R{number:02}")[[0.05, 0.25, 0.75, 0.95]][: 14 // period] for number in range(60)]
    )
    later = np.array(table)[:, known:]
    assert 0.8 < np.mean((found[..., 0] <= later) & (later <= found[..., 3])) <= 0.99
    assert 0.31 < np.mean((found[..., 1] <= later) & (later <= found[..., 2])) < 0.69


def test_the_trend_the_chance_of_a_rise_and_the_forecast_agree():
    rates = {"Up": 1.03, "Down": 0.97}
    table = long_table(
        **{name: np.random.default_rng(1).poisson(500 * rate ** np.arange(70)) for name, rate in rates.items()}
    )
    analysis = rtcore.analyze(table, delay=(6, 3), read={"counts": "new"})
    standings = analysis.standings.set_index("region")
    assert standings["trend"].to_dict() == {"Up": "growing", "Down": "declining"}
    assert standings["p_rise"]["Up"] > 0.9 > 0.1 > standings["p_rise"]["Down"]


def test_rt_turns_with_the_forecast_at_the_seasons_usual_peak():
    weeks = np.arange(4 * 52 + 27)
    season = 30 + 3000 * np.exp(-np.abs(weeks % 52.18 - 25) / 3)
    table = weekly(**{name: np.random.default_rng(seed).poisson(season) for seed, name in enumerate("ABC")})
    analysis = rtcore.analyze(table, read=WEEKLY, disease="influenza")
    assert analysis.standings["p_rise"].max() < 0.5
    assert analysis.standings["trend"].str.contains("declining|not_changing").all()


@pytest.mark.parametrize("quiet_days", [21, 22, 40])
def test_an_ended_outbreak_stays_ended(quiet_days):
    cases = np.concatenate([3 * 1.12 ** np.arange(25), 50 * 0.8 ** np.arange(18), np.zeros(quiet_days)]).round()
    analysis = rtcore.analyze(long_table(A=cases), delay=(5, 2.5))
    assert analysis.standings["p_rise"].item() < 0.08 and quantiles(analysis)[0.9].max() == 0


@pytest.mark.parametrize(("growth", "own", "low", "high"), [(0.5, [0] * 14, 0, 1), (-0.4, [6, 7] * 7, 1, 7)])
def test_a_small_region_keeps_to_its_own_data(growth, own, low, high):
    others = {f"B{n}": outbreak(14, 1000 * np.exp(-7 * growth), growth, n) for n in range(8)}
    medians = quantiles(rtcore.analyze(weekly(A=own, **others), read=WEEKLY, disease="flu"))[0.5]
    assert medians.between(low, high).all()


@pytest.mark.parametrize(("weekly_reports", "waited", "reach"), [(True, 4, 28), (True, 25, 49), (False, 21, 35)])
def test_the_horizon_counts_from_the_as_of_date(weekly_reports, waited, reach):
    table = weekly(A=outbreak(20)) if weekly_reports else long_table(A=outbreak())
    last = table["date"].max()
    found = rtcore.analyze(table, as_of=(last + pd.Timedelta(days=waited)).date())
    assert (found.forecasts["date"].max() - last).days == reach


@pytest.mark.parametrize(("newest", "most"), [(10.8, 40), (0.74, 1)])
def test_a_share_stays_believable(newest, most):
    table = weekly(A=newest * 0.65 ** np.arange(14)[::-1]).rename(columns={"cases": "share"}).round({"share": 3})
    found = rtcore.analyze(table, signal="share", disease="flu").forecasts
    assert newest < found.query("quantile == 0.5")["value"].max() and found["value"].max() < most


def test_regions_share_their_errors_and_datasets_do_not():
    def draws(seed):
        table = weekly(**{name: outbreak(20, 3000, 0.05, seed + number) for number, name in enumerate("AB")})
        paths = rtcore.analyze(table, read=WEEKLY, samples=1000).trajectories
        return paths.groupby(["sample", "region"])["value"].sum().unstack().rank()

    first, second = draws(1), draws(5)
    assert len(first) == 1000 and first["A"].corr(first["B"]) == pytest.approx(0.47, abs=0.1)
    assert abs(first["A"].corr(second["A"])) < 0.1


def test_the_chance_of_a_rise_is_the_share_of_draws_that_rise():
    counts = outbreak(20, 300, 0.05)
    analysis = rtcore.analyze(weekly(A=counts), read=WEEKLY, samples=1000)
    second_week = analysis.trajectories.pivot(index="sample", columns="date", values="value").iloc[:, 1]
    share = (second_week > counts[-1]).mean()
    assert 0.55 < share < 0.95 and analysis.standings["p_rise"].item() == pytest.approx(share, abs=0.002)


def test_deaths_follow_a_turn_that_only_the_cases_show():
    course = np.exp(np.append(0.15 * np.arange(30), 4.35 - 0.3 * np.arange(1, 7)))
    rng, regions = np.random.default_rng(0), "ABCD"
    cases = weekly(**{name: rng.poisson(2000 * course[2:-4]) for name in regions})
    deaths = weekly(**{name: rng.poisson(20 * course[:-6]) for name in regions})
    settings = {"read": WEEKLY, "delay": (19, 6)}
    others = {"cases": {"source": cases, "read": WEEKLY, "delay": (5, 2)}}
    alone, led = (quantiles(rtcore.analyze(deaths, **settings, other_signals=own))[0.5] for own in ({}, others))
    misses = [np.abs(np.log(each.to_numpy() / (20 * course[-6:-2]))).mean() for each in (alone, led)]
    assert misses[1] < 0.6 * misses[0]


@pytest.mark.parametrize(
    ("other", "scaled"),
    [
        ([8, 6, 2, 4, 4], [80, 60, 20, 40, 40]),
        # Two cases were expected of it, and then ten.
        ([8, 0, 0, 4, 4], [80, 0, 0, 40, 40]),
        ([8, 6, 2, 4, 4, 0], [80, 60, 20, 40, 40, np.nan]),
        ([8, 6, 0, 0, 2e-7], [np.nan] * 5),
    ],
    ids=["running", "sparse", "stopped", "stopped before the main one began"],
)
def test_another_signal_is_scaled_by_the_weeks_in_which_it_ran(other, scaled):
    counts = np.array([[np.nan, np.nan, 20, 40, 40, 100][: len(other)]])
    assert on_the_scale_of(counts, np.array([other], float))[0] == pytest.approx(scaled, nan_ok=True)


def test_an_outbreak_that_begins_with_one_large_report_is_not_forecast_as_none():
    found = rtcore.analyze(weekly(A=[0] * 20 + [22, 0, 0, 0, 0, 38]), read=WEEKLY, disease="measles")
    assert quantiles(found)[0.5].between(5, 100).all()


def test_a_signal_that_begins_after_the_main_ones_last_case_still_counts():
    rng = np.random.default_rng(1)
    cases = long_table(A=np.append(rng.poisson(np.geomspace(6, 0.3, 70)), np.zeros(12, int)))

    def highest(growth):
        late = long_table(A=(30 * np.exp(growth * np.arange(10))).round())
        late["date"] += cases["date"].max() - late["date"].max()
        found = rtcore.analyze(
            cases, disease="flu", other_signals={"visits": {"source": late, "read": {"counts": "new"}}}
        )
        return quantiles(found)[0.95].iloc[-1]

    assert highest(0.15) >= highest(0) + 3
