import json
import signal
import zipfile

import pytest

from flows.backfill import backfill
from flows.daily import daily
from flows.outcome import Ending
from flows.release import release
from rtcore import InputError
from rtcore.lake.layout import RT
from rtcore.lake.releases import Releases
from rtcore.lake.verify import verify
from tests.support.commands import of_flow_run, rtflow, rtflow_here
from tests.support.forks import exit_code
from tests.support.http_server import Reply, serve
from tests.support.killing import rtflow_killed_at
from tests.support.lakes import declare, layout_of, result_of, write_run
from tests.support.tables import day


@pytest.fixture
def hooks(project, api):
    with serve() as server:
        for path in ("/news", "/review"):
            server.script(path, b"")
        top = f'site = "public"\nsite_url = "https://rt.example.org/"\nnotify = ["{server.url("/news")}"]'
        declare(project, top, source="cases.csv", review="always", reviewers=[server.url("/review")])
        yield server


def test_reviewers_hear_of_a_held_run_once_and_readers_only_of_its_release(project, hooks, api):
    hooks.script("/review", Reply(status=503), b"")
    states = [daily(["flu"], return_state=True) for _ in range(3)]
    assert [state.name for state in states] == ["Awaiting review"] * 3
    (held,) = Releases(layout_of(project), "flu").runs
    failed, told = hooks.posted("/review")
    assert told["run_id"] == failed["run_id"] == held.folder.name and told["url"].endswith("report.html")
    assert list(told["failed_checks"]) == ["stale data"] and "Failed, stale data" in told["text"]
    shown = {each["key"]: each["data"] for each in of_flow_run(api, "artifacts", held.manifest.flow_run["id"])}
    assert all(text in shown["flu-held-summary"] for text in ("Awaiting review", held.folder.name, "Stale data"))
    assert hooks.posted("/news") == [] and not (project / "public").exists() and result_of(project) is None

    release("flu", "duty-epidemiologist", note="checked with the laboratory")
    (news,) = hooks.posted("/news")
    assert news["url"] == f"https://rt.example.org/flu/{held.manifest.as_of}/index.html"
    assert (project / "public/flu/figures/rt-Up.png").is_file() and not (
        project / "public/flu/figures/sweep.png"
    ).exists()
    assert b"awaiting review" not in zipfile.ZipFile(held.folder / "bundle.zip").read("report.html")
    assert verify(layout_of(project)).problems == []
    listed = rtflow_here("release", "flu", "--list", cwd=project).stdout
    assert "duty-epidemiologist" in listed and "checked with the laboratory" in listed
    assert daily(["flu"], return_state=True).name == "Up to date"
    with pytest.raises(InputError, match="Nothing of flu is held"):
        release("flu", "duty-epidemiologist")


def test_a_backfill_is_held_resumes_and_is_released_in_one_step(project, hooks):
    declare(project, source="cases.csv", review="flagged", reviewers=[hooks.url("/review")])
    backfill("flu", day(50), day(51), figures="none")
    outcomes = backfill("flu", day(50), day(53), figures="none")
    layout = layout_of(project)
    assert {each.ending for each in outcomes} == {Ending.HELD} and len(layout.run_folders()) == 4
    assert result_of(project) is None and not layout.revisions("flu").exists()
    assert "a backfill of 4 dates" in hooks.posted("/review")[-1]["text"]
    release("flu", "duty-epidemiologist")
    assert layout.published_dates(RT, "flu") == [day(index) for index in range(50, 54)]
    assert (layout.revisions("flu") / "revisions.parquet").is_file()


def test_the_command_finishes_a_release_that_was_killed(project, hooks, api):
    held = write_run(project, day(70))
    command = ["release", "flu", "--author", "duty-epidemiologist"]
    assert exit_code(rtflow_killed_at, "os.rename .*/tables/", command, project, api) == -signal.SIGKILL
    assert result_of(project) == held and hooks.posted("/news") == [] and not (project / "public").exists()
    assert rtflow(*command, cwd=project, api=api).returncode == 0
    assert json.loads((project / "public/flu/latest.json").read_text())["run_id"] == held.folder.name
    assert len(hooks.posted("/news")) == 1
    refused = rtflow_here(*command, cwd=project, api=api)
    assert refused.returncode == 2 and "Nothing of flu is held" in refused.stderr
