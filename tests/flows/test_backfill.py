import datetime as dt

import pandas as pd
import pytest

from flows.backfill import backfill
from flows.daily import daily
from flows.outcome import Ending, RunFailedError
from rtcore import Lake
from rtcore.lake.catalog import Run
from rtcore.lake.layout import RT
from rtcore.lake.storage import sha256_of
from rtcore.methods import method_named
from tests.support.commands import rtflow_here
from tests.support.http_server import serve
from tests.support.lakes import layout_of, make_project, numbers, result_of
from tests.support.tables import csv_bytes, day, three_regions

pytestmark = pytest.mark.usefixtures("api")


def test_each_date_equals_a_run_as_of_that_date_in_an_empty_lake(project):
    # The demo has weekend totals, a dump and a correction, whose repairs change as days are added.
    methods, start = ["systrom", "window"], dt.date(2025, 4, 1)
    for outcome in backfill("demo", start, start + dt.timedelta(60), every=20, methods=methods, figures="none"):
        (alone,) = daily(["demo"], outcome.as_of, methods, figures=False, lake=f"lake-{outcome.as_of}")
        for table in ("cases", "quality", "sigma_sweep", "estimates", "standings"):
            expected = numbers(Run(alone.folder), table)
            pd.testing.assert_frame_equal(numbers(Run(outcome.folder), table), expected, check_exact=True)


def test_workers_and_overlapping_groups_change_no_number(project, monkeypatch):
    def run(lake):
        return backfill("flu", day(50), day(56), methods=["renewal"], figures="none", lake=lake)

    on_threads = run("threads")
    monkeypatch.setattr("flows.session._REGION_DAYS_FOR_WORKERS", 0)
    monkeypatch.setattr("flows.session.usable_cores", lambda: 2)
    monkeypatch.setattr("flows.backfill._MOST_DATES_IN_A_GROUP", 2)
    monkeypatch.setattr(method_named("renewal"), "estimate", lambda *_: pytest.fail("not on a worker"))
    for expected, outcome in zip(on_threads, run("workers"), strict=True):
        for table in ("estimates", "forecasts"):
            found = numbers(Run(outcome.folder), table)
            pd.testing.assert_frame_equal(found, numbers(Run(expected.folder), table), check_exact=True)


def test_it_takes_every_setting_that_the_daily_flow_takes():
    assert set(daily.parameters.properties) - set(backfill.parameters.properties) == {"datasets", "as_of"}


def test_it_downloads_once_draws_the_last_date_and_shows_the_revisions(project):
    with serve() as server:
        server.script("/cases.csv", csv_bytes(three_regions()))
        make_project(project, server.url("/cases.csv"))
        outcomes = backfill("flu", day(50), day(53))
    assert len(server.requests) == 1
    assert [Run(outcome.folder).manifest.has_figures for outcome in outcomes] == [False, False, False, True]

    revisions = Lake(project / "data_lake").read("revisions", "flu").query("region == 'Up'")
    then = [result_of(project, day(n)).table("estimates").query("region == 'Up'")["rt"].iloc[n] for n in range(50, 54)]
    now = result_of(project).table("estimates").query("region == 'Up'")["rt"].iloc[50:]
    assert (revisions["rt_then"].tolist(), revisions["rt_now"].tolist()) == (then, now.tolist())
    assert then != now.tolist()
    assert (layout_of(project).revisions("flu") / "revisions.png").read_bytes().startswith(b"\x89PNG")
    assert 'href="revisions/flu/revisions.png"' in layout_of(project).index.read_text()


def test_it_resumes_and_never_hides_the_newest_result(project):
    (newest,) = daily(["flu"], figures=False)
    first = backfill("flu", day(50), day(52), figures="none")
    layout_of(project).published(RT, "flu", day(51)).unlink()
    again = backfill("flu", day(49), day(52), figures="none")
    assert [outcome.ending for outcome in again] == [Ending.PUBLISHED, Ending.UP_TO_DATE] * 2
    assert again[1].folder == first[0].folder
    assert result_of(project).folder == newest.folder
    assert newest.folder.name in layout_of(project).index.read_text()


def test_the_front_page_follows_each_group_of_dates(project, monkeypatch):
    monkeypatch.setattr("flows.backfill._MOST_DATES_IN_A_GROUP", 2)
    monkeypatch.setattr("flows.backfill._Backfill.revise", lambda _: None)
    outcomes = backfill("flu", day(50), day(53), figures="none")
    assert outcomes[-1].folder.name in layout_of(project).index.read_text()


def test_a_bug_on_one_date_spares_the_others(project, monkeypatch):
    estimate = method_named("systrom").estimate
    broken = lambda history, *rest: 1 / 0 if any(one.main.days == 52 for one in history) else estimate(history, *rest)  # noqa: E731
    monkeypatch.setattr(method_named("systrom"), "estimate", broken)
    with pytest.raises(RunFailedError, match=f"as of {day(51)} failed"):
        backfill("flu", day(50), day(52), figures="none")
    assert layout_of(project).published_dates(RT, "flu") == [day(50), day(52)]


def test_the_command_lists_a_failed_date_and_exits_with_1(project, api):
    done = rtflow_here("backfill", "flu", "--start", day(-1), "--end", day(1), "--no-figures", cwd=project, api=api)
    assert done.returncode == 1
    assert "2 published, 1 failed" in done.stdout and f"Failed: {day(-1)}" in done.stdout
    assert f"[2/3] {day(0)} published, about " in done.stderr
    assert "[3/3]" in done.stderr and "Traceback" not in done.stderr


def test_each_date_uses_its_own_days_copy(project, data):
    from click.testing import CliRunner

    from flows.cli import rtflow as command

    copies = {dt.date.fromisoformat(path.stem[-10:]): path for path in (data / "samples/nyt_vintages").iterdir()}
    for vintage, path in copies.items():
        assert CliRunner().invoke(command, ["ingest", "us-nyt", str(path), "--vintage", str(vintage)]).exit_code == 0
    # An empty mirror, so that any wish for the newest copy fails here and does not go out to look for it.
    backfill("us-nyt", min(copies), max(copies), methods=["cori"], figures="none", mirror=str(project))
    for vintage, path in copies.items():
        source = result_of(project, vintage, "us-nyt").manifest.source
        assert (source.sha256, source.vintage) == (sha256_of(path), vintage)
