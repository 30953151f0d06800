import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

import rtcore
from flows.daily import daily
from flows.outcome import Ending, RunFailedError
from rtcore.dates import now
from rtcore.methods import method_named
from tests.support.commands import of_flow_run
from tests.support.http_server import Reply, refusing_address, serve
from tests.support.lakes import layout_of, make_project, numbers, result_of, write_run
from tests.support.tables import csv_bytes, day, three_regions

pytestmark = pytest.mark.usefixtures("api")
WHOLE = csv_bytes(three_regions())


def run(datasets=("flu",), figures=False, **parameters):
    return daily(list(datasets), figures=figures, **parameters)


def test_a_run_publishes_the_librarys_numbers_with_artifacts(project, api):
    (outcome,) = run(figures=True, methods=["systrom", "renewal"])
    published = result_of(project)
    assert (outcome.ending, outcome.as_of, outcome.folder) == (Ending.PUBLISHED, now().date(), published.folder)
    expected = rtcore.estimate(three_regions(), ["systrom", "renewal"]).drop(columns="run_id")
    stored, exact = numbers(published), expected["method"] == "systrom"
    pd.testing.assert_frame_equal(stored[exact], expected[exact], check_exact=True)
    # The lake holds renewal's columns rounded: Rt to four decimals, and doubling times to three figures.
    pd.testing.assert_frame_equal(stored, expected, rtol=0.005, atol=0.00005)
    assert (stored["rt"] - expected["rt"]).abs().max() <= 0.00005
    assert {"bundle.zip", "report.html", "figures/sweep.png"} < set(published.manifest.files)

    flow_run = published.manifest.flow_run["id"]
    artifacts = {artifact["key"]: str(artifact["data"]) for artifact in of_flow_run(api, "artifacts", flow_run)}
    assert "data:image/png" in artifacts["flu-summary"] and "source has stopped" in artifacts["flu-summary"]
    assert "Down" in artifacts["flu-standings"]


def test_the_readers_warnings_reach_the_report_the_manifest_and_python(project):
    table = three_regions()
    table.loc[[10, 20], "cases"] = -999
    (project / "cases.csv").write_bytes(csv_bytes(table))
    run()
    warning, published = "-999 is taken as a code for no report, and not as a correction.", result_of(project)
    assert warning in published.manifest.warnings and warning in rtcore.analyze(table, "cori").warnings
    assert warning in (published.folder / "report.html").read_text()


def test_nothing_new_is_up_to_date_and_any_change_is_not(project):
    run()
    state = run(return_state=True)
    assert (state.name, state.result()[0].ending) == ("Up to date", Ending.UP_TO_DATE)
    assert len(layout_of(project).run_folders()) == 1
    assert run(force=True)[0].ending is Ending.PUBLISHED
    assert run(serial_interval=5)[0].ending is Ending.PUBLISHED
    (project / "cases.csv").write_bytes(csv_bytes(three_regions(61)))
    assert run(serial_interval=5)[0].ending is Ending.PUBLISHED


def test_a_result_for_a_past_date_counts_as_up_to_date_only_if_it_saw_every_row(project):
    run(as_of=day(40))
    assert run()[0].ending is Ending.PUBLISHED


def test_a_trial_leaves_the_published_result_alone(project):
    (published,) = run()
    (trial,) = run(publish=False, sigma=0.9)
    assert (trial.ending, result_of(project).folder) == (Ending.TRIAL, published.folder)
    assert (trial.folder / "estimates.parquet").exists()


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(status=503), "503"),
        (Reply(b""), "empty"),
        (Reply(WHOLE, cut_after=900), "cut short"),
        (Reply(csv_bytes(three_regions(30))), "much less history"),
        (Reply(csv_bytes(three_regions().rename(columns={"cases": "deaths"}))), "reading has changed"),
        (Reply(b"<!DOCTYPE html><html><body><h1>Oops</h1></body></html>"), "page"),
        (Reply(b"colour,size\nred,large\nblue,small\n"), "date"),
    ],
    ids=["down", "empty", "cut short", "shrunk", "another column", "error page", "new layout"],
)
def test_a_failing_source_keeps_its_result_and_spares_the_others(project, reply, cause):
    with serve() as server:
        server.script("/cases.csv", WHOLE, reply)
        make_project(project, server.url("/cases.csv"), "cori")
        with (project / "rtflow.toml").open("a") as settings:
            settings.write('[datasets.other]\nsource = "cases.csv"\nmethods = ["cori"]\n')
        before = write_run(project, now().date())
        with pytest.raises(RunFailedError) as failure:
            run(["flu", "other"])
        assert server.url("/cases.csv") in str(failure.value) and cause in str(failure.value)
    assert [outcome.traceback for outcome in failure.value.outcomes] == [None, None]
    assert result_of(project).folder == before.folder
    assert result_of(project, dataset="other").folder == failure.value.outcomes[1].folder


def test_force_accepts_a_source_that_shrank(project):
    run()
    (project / "cases.csv").write_bytes(csv_bytes(three_regions(30)))
    run(force=True)
    assert result_of(project).manifest.last_report == day(29)


def test_with_no_network_the_message_offers_a_mirror_and_the_demo(project):
    with refusing_address() as address:
        make_project(project, f"{address}/cases.csv")
        with pytest.raises(RunFailedError, match=r"--mirror.*demo"):
            run()


def test_a_bug_in_one_region_fails_the_run_and_names_it(project, monkeypatch):
    sweep = method_named("systrom").sweep
    broken = lambda history, settings: 1 / 0 if history[0].region == "Down" else sweep(history, settings)  # noqa: E731
    monkeypatch.setattr(method_named("systrom"), "sweep", broken)
    state = run(return_state=True)
    assert state.is_failed() and "region Down" in state.message
    assert result_of(project) is None


@pytest.mark.parametrize(
    ("broken", "missing", "drawn"),
    [
        ("figures.gallery.sweep_figure", "figures/sweep.png is missing", {"figures/overview.png", "report.html"}),
        ("bundle.render_report", "The report is missing", set()),
    ],
)
def test_the_tables_are_published_though_drawing_fails(project, monkeypatch, caplog, broken, missing, drawn):
    with monkeypatch.context() as patch:
        patch.setattr(f"rtcore.report.{broken}", lambda *_: 1 / 0)
        assert run(figures=True)[0].ending is Ending.PUBLISHED
    about = result_of(project).manifest
    assert drawn | {"estimates.parquet"} <= set(about.files)
    assert ("bundle.zip" in about.files) == ("report.html" in about.files)
    assert missing in about.missing[0] and missing in caplog.text
    assert run(figures=True)[0].ending is Ending.PUBLISHED
    assert not result_of(project).manifest.missing


def test_a_failure_notifies_the_webhook(project):
    notices = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            notices.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as hook:
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        settings = project / "rtflow.toml"
        settings.write_text(f'failure_webhook = "http://127.0.0.1:{hook.server_port}/"\n{settings.read_text()}')
        run()
        (project / "cases.csv").unlink()
        with pytest.raises(RunFailedError):
            run()
        hook.shutdown()
    (notice,) = notices
    assert notice["state"] == "Failed" and "cases.csv" in notice["text"]
