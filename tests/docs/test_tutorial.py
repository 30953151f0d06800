"""The tutorial's own code is run, and each thing that its text says of the results is checked."""

import re
import shlex
import shutil
from pathlib import Path

from click.testing import CliRunner

from flows.cli.estimate import estimate
from rtcore.settings.config import load_config

DOCS = Path(__file__).parents[2] / "docs"


def blocks(language):
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_rows_shown_are_the_files():
    lines = (DOCS / "examples" / "clinics.csv").read_text().splitlines()
    header, gap, *last = blocks("text")[0].splitlines()
    assert (header, gap, last) == (lines[0], "...", lines[-len(last) :])


def test_it_runs_from_the_spreadsheet_to_the_decision(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DOCS / "examples" / "clinics.csv", tmp_path)
    (command,) = blocks("sh")
    done = CliRunner().invoke(estimate, shlex.split(command.removeprefix("rtflow estimate ")))
    assert done.exit_code == 0 and (tmp_path / "first" / "report.html").is_file(), done.output

    names = {}
    exec("\n".join(blocks("python")), names)
    standings, load = names["standings"], names["load"]
    assert standings["trend"]["Northfield"] == "growing" and standings["trend"]["Harbour"].endswith("declining")
    assert standings["low_90"]["Northfield"] > 1
    assert (standings["high_90"] - standings["low_90"])["Hills"] > 0.2
    assert {trend["Northfield"] for trend in names["trends"].values()} <= {"growing", "likely_growing"}
    assert list(load.index[load[0.5] > 1]) == [names["choice"]] == ["Northfield"]
    assert load[0.95]["Harbour"] < 1
    assert (tmp_path / "briefing" / "bundle.zip").is_file()

    (tmp_path / "rtflow.toml").write_text(blocks("toml")[0])
    assert load_config().dataset("clinics").model_settings() == names["analysis"]._result.dataset.model_settings()
