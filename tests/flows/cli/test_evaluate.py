import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from rtcore.evaluation.scenarios import SCENARIOS
from tests.support.hubs import write_hub


def evaluate(*arguments):
    return CliRunner().invoke(rtflow, ["evaluate", *map(str, arguments)])


def scored(tmp_path, *arguments):
    result = evaluate(*arguments, "--out", tmp_path / "scores.csv")
    assert result.exit_code == 0, result.output
    assert "coverage_90" in result.stdout
    return pd.read_csv(tmp_path / "scores.csv")


@pytest.fixture
def steady(tmp_path):
    """Cases that double each week."""
    table = pd.DataFrame(
        {"date": pd.date_range("2024-01-01", periods=90), "cases": np.round(50 * 2 ** (np.arange(90) / 7))}
    )
    table.to_csv(tmp_path / "cases.csv", index=False)
    return table


def test_on_simulated_outbreaks_renewal_beats_cori_and_its_intervals_hold(tmp_path):
    table = scored(
        tmp_path, "--seed", 3, "--outbreaks", 5, "--scenario", "known-rt", "--method", "renewal", "--method", "cori"
    )
    assert set(table["scenario"]) == set(SCENARIOS) - {
        "quick waves",
        "level waves",
        "clean endings",
        "wrong generation",
        "drifting ascertainment",
    }
    past = table[table["span"] == "past"].groupby("method")[["score", "coverage_90"]].mean()
    assert past.loc["renewal", "score"] < 0.7 * past.loc["cori", "score"]
    assert 0.82 < past.loc["renewal", "coverage_90"] < 0.97


@pytest.mark.parametrize(("true_rt", "error"), [(2.0, 0.0), (2.5, 0.5)])
def test_a_file_is_scored_against_its_truth(tmp_path, steady, true_rt, error):
    steady.assign(true_rt=true_rt).drop(columns="cases").to_csv(tmp_path / "truth.csv", index=False)
    (tmp_path / "week.csv").write_text("lag,p\n7,1\n")
    options = ["--truth", tmp_path / "truth.csv", "--generation", tmp_path / "week.csv", "--counts", "new"]
    table = scored(tmp_path, tmp_path / "cases.csv", *options).set_index("method")
    assert table.index.nunique() == 5
    assert list(table.loc[["renewal", "cori"], "error"]) == pytest.approx([error] * 4, abs=0.02)


def test_a_backtest_of_steady_growth_beats_the_baseline_by_the_weekly_doubling(tmp_path, steady):
    config = tmp_path / "rtflow.toml"
    config.write_text('[datasets.mine]\nsource = "cases.csv"\n')
    table = scored(tmp_path, "--backtest", "mine", "--config", config, "--every", 15, "--counts", "new")
    assert list(table["baseline_error"]) == pytest.approx([np.log(2), np.log(4)], abs=0.01)
    assert table["error"].max() < 0.1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cases.csv", "--counts", "new"], "With no --truth"),
        (["cases.csv", "--backtest", "demo"], "not both"),
        (["cases.csv", "--out", "cases.csv"], "overwrite"),
        (["--truth", "cases.csv"], "only with FILE"),
        (["--backtest", "demo", "--method", "cori"], "Only renewal"),
        (["--backtest", "demo", "--region", "R99"], "no region 'R99'"),
        (["--scenario", "christmas"], "Did you mean 'christmas_26'"),
        (["--hub", "."], "neither vintages.parquet"),
        (["--trends"], "only with --backtest or --hub"),
    ],
)
def test_bad_input_is_explained(tmp_path, steady, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = evaluate(*arguments)
    assert result.exit_code == 2
    assert message in result.output


def test_the_reference_outbreaks(data, tmp_path):
    folder = data / "reference" / "outbreaks"
    options = [
        "--truth",
        folder / "true_rt.csv",
        "--generation",
        folder / "generation.csv",
        "--delay",
        folder / "delay.csv",
    ]
    past, last = scored(tmp_path, folder / "cases.csv", *options, "--method", "renewal").itertuples()
    assert past.estimated == last.estimated == 1
    assert past.score <= 0.028
    assert 0.86 <= past.coverage_90 <= 0.94
    assert last.score <= 0.049


def test_the_newest_day_is_scored_without_and_with_its_setting(tmp_path):
    table = scored(tmp_path, "--scenario", "truncated", "--outbreaks", 2, "--seed", 1)
    assert table[["setting", "right", "warned"]].to_numpy().tolist() == [["none", 0, 2], ["completeness", 2, 0]]


def test_a_hub_is_scored_by_season_and_horizon_beside_its_own_models(tmp_path):
    table = scored(tmp_path, "--hub", write_hub(tmp_path)).set_index(["season", "horizon"])
    assert table["cells"].to_dict() == {("all", "all"): 24, ("2024/25", "all"): 8, ("2025/26", "all"): 16} | {
        ("all", str(horizon)): 6 for horizon in range(4)
    }
    assert table["vs_ensemble"].to_numpy() == pytest.approx(table["wis"] / 10)
    assert table["vs_baseline_log"].to_numpy() == pytest.approx(table["wis_log"] / 0.04)
    # Poisson noise alone would score about 13.
    assert 8 < table["wis"].iloc[0] < 35 and not table["missing"].any()
    assert (tmp_path / "scores.png").read_bytes().startswith(b"\x89PNG")


def test_a_hubs_nowcasts_are_scored_against_its_last_published_counts(tmp_path):
    hub = write_hub(tmp_path)
    vintages = pd.read_parquet(hub / "vintages.parquet")
    newest = vintages["date"] == vintages.groupby("as_of")["date"].transform("max")
    restated = (vintages["as_of"] == vintages["as_of"].max()) & (vintages["location"] == "01")
    vintages["value"] = (vintages["value"] * (1 - 0.2 * newest) * (1 + restated)).round()
    vintages.to_parquet(hub / "vintages.parquet")
    # Late reports are foreseen in both states, and a doubling of one state's history is not.
    assert scored(tmp_path, "--hub", hub)["nowcast_coverage_90"].iloc[0] == 0.5


def test_trends_are_scored_on_whether_the_count_rose_a_fortnight_later(tmp_path):
    hub = write_hub(tmp_path)
    vintages = pd.read_parquet(hub / "vintages.parquet")
    growth = 1.5 ** ((vintages["date"] - vintages["date"].min()).dt.days / 7)
    vintages.assign(value=(vintages["value"] * growth).round()).to_parquet(hub / "vintages.parquet")
    assert evaluate("--hub", hub, "--trends", "--every", 56, "--out", tmp_path / "scores.csv").exit_code == 0
    row = pd.read_csv(tmp_path / "scores.csv").iloc[0]
    assert row[["dates", "labelled", "label_right", "opposes_forecast", "brier_base_rate"]].tolist() == [3, 1, 1, 0, 0]
    assert row["brier_p_growing"] < 0.03 and row["brier_p_rise"] < 0.06


def test_the_german_nowcasts_remove_most_of_the_shortfall(data, tmp_path):
    whole = scored(tmp_path, "--hub", data / "hubs" / "germany-hospital", "--every", 40).iloc[1]
    assert whole["ensemble_error"] == pytest.approx(46.4, abs=0.05)
    assert whole["error"] < 0.33 * whole["uncorrected_error"]
    assert whole["coverage_90"] > 0.75


@pytest.mark.slow
def test_pooling_helps_linked_regions_and_costs_unrelated_ones_little(tmp_path):
    table = scored(tmp_path, "--scenario", "linked", "--seed", 2027).query("span != 'last 7 days'").set_index("regions")
    assert (table["ratio"] <= pd.Series({"large": 0.8, "small": 0.55, "surging": 1, "unrelated": 1.03})).all()
