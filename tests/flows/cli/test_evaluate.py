import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from rtcore.evaluation.scenarios import SCENARIOS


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
    table = scored(tmp_path, "--seed", 3, "--outbreaks", 5, "--method", "renewal", "--method", "cori")
    assert set(table["scenario"]) == set(SCENARIOS)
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
