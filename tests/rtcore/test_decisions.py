"""What if, did it work, and is it over."""

import numpy as np
import pandas as pd
import pytest

import rtcore
from rtcore import InputError
from rtcore.models.discretise import gamma_pmf, shifted_gamma_pmf
from rtcore.models.ending import Ending, between_reports, posterior_of_r
from rtcore.models.forecast.scenarios import rerun
from rtcore.models.simulate import Reporting, Transmission, simulate
from rtcore.report.decisions import cut_needed

GENERATION, DELAY = shifted_gamma_pmf(4.7, 2.9), gamma_pmf(5, 2.5)
DISEASE = {"generation": (4.7, 2.9), "delay": (5, 2.5)}
DAYS = pd.date_range("2026-01-05", periods=140)


def reports(rt, seed, first=300):
    return simulate(rt, Transmission(GENERATION, first), Reporting(DELAY, size=60), np.random.default_rng(seed)).reports


def table_of(cases, period=1):
    cases = np.reshape(cases, (-1, period)).sum(axis=1)
    return pd.DataFrame({"date": DAYS[period - 1 :: period][: len(cases)], "new_cases": cases})


def test_a_rerun_multiplies_each_generation_and_holds_the_last_rt():
    found = rerun(np.array([[1.0, 2, 4, 8]]), np.array([0, 1.0]), np.array([1, 1, 0.5, 0.5, 0.5, 1]))
    assert found[0] == pytest.approx([1, 2, 2, 2, 2, 4])


@pytest.mark.parametrize(("period", "signal"), [(1, "count"), (7, "count"), (7, "rate")])
def test_a_cut_gives_its_true_ratio_in_the_fourth_week(period, signal, tmp_path):
    rt = np.full(98, 1.1)
    cut, same = (reports(each, 1, 1e6)[-7:].sum() for each in (rt * np.where(np.arange(98) >= 70, 0.7, 1), rt))
    scenario = {"name": "Schools close", "start": DAYS[70].date(), "change": -0.3}
    analysis = rtcore.analyze(table_of(reports(rt[:70], 2), period), scenarios=[scenario], signal=signal, **DISEASE)
    medians = analysis.scenarios.query("quantile == 0.5").pivot(index="date", columns="scenario", values="value")
    fourth = medians[DAYS[91] : DAYS[97]].sum()
    assert fourth["Schools close"] / fourth["Unchanged"] == pytest.approx(cut / same, rel=0.15)
    forecast = analysis.forecasts.query("quantile == 0.5")["value"].to_numpy()
    assert medians["Unchanged"][: len(forecast)].to_numpy() == pytest.approx(forecast, rel=0.05)
    row = analysis.scenario_differences.iloc[0]
    assert row["low_90"] < row["difference"] < row["high_90"] < 0
    assert row["difference"] == pytest.approx(medians["Schools close"].sum() - medians["Unchanged"].sum(), rel=0.15)
    assert period == 7 or "Schools close" in analysis.report(tmp_path).read_text()


@pytest.mark.parametrize("change", [-0.35, 0])
def test_a_change_across_a_day_is_estimated_with_honest_intervals(change):
    rt = np.where(np.arange(84) < 49, 1.25, 1.25 * (1 + change))
    table = pd.concat(table_of(reports(rt, [2027, n], 60)).assign(region=f"R{n}") for n in range(20))
    asked = [{"name": "Masks", "date": DAYS[49].date()}]
    analysis = rtcore.analyze(table, interventions=asked, pool=False, **DISEASE)
    found = analysis.effects
    assert (found["change"] - change).abs().mean() < 0.07
    assert ((found["low_90"] < change) & (change < found["high_90"])).mean() >= 0.85
    times = (found["cases_if_unchanged"] / found["cases"]).median()
    assert times > 3 if change else times == pytest.approx(1, abs=0.15)
    if not change:
        pd.testing.assert_frame_equal(analysis.estimates, rtcore.analyze(table, pool=False, **DISEASE).estimates)


def test_it_says_when_it_is_too_early():
    asked = [{"name": "Masks", "date": DAYS[45].date()}]
    row = rtcore.analyze(table_of(reports(np.ones(49), 1)), interventions=asked, **DISEASE).effects.iloc[0]
    assert np.isnan(row["change"]) and row["look_again"] == DAYS[45 + 2 + 10]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"scenarios": [{"name": "A", "start": "2026-02-23", "change": -30}]}, "A cut of 30% is -0.3"),
        ({"scenarios": [{"name": "A", "start": "2026-02-23", "change": -0.3, "region": "X"}]}, "no region 'X'"),
        ({"scenarios": [{"name": "A", "start": "2062-02-23", "change": -0.3}]}, "the data runs from 2026-01-05"),
        ({"interventions": [{"name": "A", "date": "2025-02-23"}]}, "'A' is dated 2025-02-23"),
    ],
)
def test_what_cannot_be_asked_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        rtcore.analyze(table_of(np.full(49, 9)), **settings)


def test_the_chance_of_no_more_cases_has_its_closed_forms():
    cases, interval = np.array([1.0, 0, 2]), np.array([0, 0.25, 0.25, 0.5])
    assert Ending(interval).p_over(cases, 8, 5) == pytest.approx((5 / (5 + 0.5 + 2)) ** 8, rel=1e-3)
    assert Ending(interval, 0.2).p_over(cases, 400, 400) == pytest.approx(3.5**-0.2 * 6**-0.4, rel=0.01)


@pytest.mark.parametrize(("k", "share"), [(np.inf, 1), (0.3, 1), (np.inf, 0.5), (0.3, 0.5)])
def test_few_outbreaks_that_are_declared_over_have_another_case(k, share):
    rng, interval = np.random.default_rng(2027), between_reports(GENERATION, DELAY)
    ending, again, waits = Ending(interval, k, share), [], []
    while len(again) < 150:
        infected, newest = [], np.zeros(3, int)
        while len(newest) and len(infected) < 300:
            infected += newest.tolist()
            parents = newest.repeat(
                rng.poisson(0.8 * (1 if np.isinf(k) else rng.gamma(k, 1 / k, len(newest))), len(newest))
            )
            newest = parents + rng.choice(len(GENERATION), len(parents), p=GENERATION / GENERATION.sum())
        days = np.array(infected) + rng.choice(len(DELAY), len(infected), p=DELAY / DELAY.sum())
        seen = np.bincount(days[rng.random(len(days)) < share], minlength=days.max() + 100).astype(float)
        for day in range(np.argmax(seen > 0) + 1, len(seen)) if seen.any() else ():
            cases = seen[: day + 1]
            if not cases[-5:].any() and ending.p_over(cases, *posterior_of_r(cases, cases, interval, k)) >= 0.95:
                again.append(days.max() > day)
                waits.append(day - np.flatnonzero(cases)[-1])
                break
    assert np.mean(again) <= 0.07 and np.median(waits) < 25


@pytest.mark.parametrize(("day", "risk"), [("2017-05-15", 0.97), ("2017-07-02", 0.01)])
def test_likati_has_thompsons_risk(data, day, risk):
    table = pd.read_csv(data / "reference" / "decisions" / "likati_thompson.csv")[["date", "cases"]]
    row = rtcore.analyze(table, generation=(15.3, 9.3), as_of=day, read={"counts": "new"}).standings.iloc[0]
    assert 1 - row["p_over"] == pytest.approx(risk, abs=0.015)
    assert row["low_90"] < 1.1 < row["high_90"] < 3


@pytest.mark.parametrize(("counts", "days"), [([603, 650, 608], 7), ([90, 95, 88, 93, 91, 89], 1)])
def test_a_short_series_of_many_cases_is_not_taken_for_a_whole_outbreak(counts, days):
    table = pd.DataFrame({"date": DAYS[::days][: len(counts)], "new_cases": counts})
    row = rtcore.analyze(table, generation=(3, 1), delay=(1, 0.5)).standings.iloc[0]
    assert np.isnan(row["rt"]) and row["reason"].startswith("too few reports")


def test_rt_fell_across_each_of_flaxmans_lockdowns(data):
    folder = data / "reference" / "decisions"
    dates = pd.read_csv(folder / "flaxman_interventions.csv").query("lockdown < '2021'")
    asked = [{"name": "Lockdown", "date": row.lockdown, "region": row.Country} for row in dates.itertuples()]
    read = {"date_column": "DateRep", "count_column": "Deaths", "region_column": "Country"}
    deaths = pd.read_csv(folder / "flaxman_deaths.csv")
    found = rtcore.analyze(deaths, generation=(6.5, 4), delay=(22.9, 9), interventions=asked, read=read).effects
    assert len(found) == 10 and (found["change"] < 0).all() and found["p_fell"].min() > 0.75


def test_the_cut_that_brings_rt_under_1():
    assert cut_needed(1.2, 1.2 * np.exp(0.1645)) == pytest.approx(1 - 1 / (1.2 * np.exp(0.1282)), abs=1e-4)
    assert cut_needed(0.8, 0.9) == 0
