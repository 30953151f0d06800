import json
import re
import shutil
import signal
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect

from rtcore.dates import now
from tests.support.browser import chromium, visit
from tests.support.commands import ask, finished, of_flow_run, rtflow, serving, wait_for
from tests.support.lakes import declare, make_project, result_of
from tests.support.tables import day

REASON = "a <b>double</b> upload"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    project = make_project(tmp_path_factory.mktemp("served"))
    with serving(project, "--cron", "0 0 29 2 *") as (_, address):
        yield project, address


@pytest.fixture
def served(server):
    """With its first settings, and a lake that holds only the server's own files."""
    project, address = server
    for path in (project / "data_lake").iterdir():
        if path.name not in (".prefect", "lake.json"):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    return make_project(project), address


def test_a_schedule_fires_and_ctrl_c_leaves_no_process(project):
    with serving(project, "--cron", "* * * * * */20") as (process, address):
        manifest = wait_for(lambda: result_of(project)).manifest
        assert (now().date() - manifest.as_of).days in (0, 1)
        assert ask(f"{address}/api", f"/flow_runs/{manifest.flow_run['id']}")["auto_scheduled"]

        started = psutil.Process(process.pid).children(recursive=True)
        listening = [link for one in started for link in one.net_connections() if link.status == "LISTEN"]
        assert {link.laddr.ip for link in listening} == {"127.0.0.1"}
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=90)
    assert process.returncode == 0 and "Traceback" not in errors, errors
    assert [one for one in started if one.is_running()] == []


def test_a_run_on_the_same_lake_shows_in_the_ui_with_all_its_tasks(served):
    project, address = served
    assert rtflow("run", "flu", "--as-of", day(40), "--no-figures", cwd=project).returncode == 0
    flow_run = result_of(project, day(40)).manifest.flow_run["id"]
    stages = ("ingest", "prepare", "pool", "forecast", "standings", "tables", "draw", "publish", "artifacts")
    mapped = {f"{stage}-{region}" for stage in ("sweep", "estimate") for region in ("Up", "Down", "Nil")}

    def completed():
        tasks = of_flow_run(f"{address}/api", "task_runs", flow_run)
        return [task["name"] for task in tasks if task["state_type"] == "COMPLETED"]

    expected = sorted([*stages, *["sweep", "estimate"] * 3])
    wait_for(lambda: sorted(name.partition("-")[0] for name in completed()) == expected)
    assert mapped < set(completed())


def test_a_second_serve_is_refused_with_the_reason(served, tmp_path):
    project, address = served
    same_lake = rtflow("serve", "--port", "0", cwd=project)
    assert same_lake.returncode == 1 and address in same_lake.stderr
    same_port = rtflow("serve", "--port", address.rpartition(":")[2], cwd=tmp_path)
    assert same_port.returncode == 1 and "--port" in same_port.stderr


def test_a_run_submitted_while_the_server_is_writing_is_created_once(served):
    project, address = served
    api = f"{address}/api"
    deployment = ask(api, "/deployments/name/daily/daily")["id"]
    pending = {"name": "submitted-while-busy", "state": {"type": "PENDING"}}
    with closing(sqlite3.connect(project / "data_lake/.prefect/prefect.db", timeout=60)) as database:
        database.execute("begin immediate")
        with ThreadPoolExecutor() as browser:
            submitted = browser.submit(ask, api, f"/deployments/{deployment}/create_flow_run", pending)
            time.sleep(1)
            database.rollback()
    created = ask(api, "/flow_runs/filter", {"flow_runs": {"name": {"any_": [pending["name"]]}}})
    assert [one["id"] for one in created] == [submitted.result()["id"]]


def test_a_custom_run_from_the_uis_form_reaches_the_lake(served):
    project, address = served
    with chromium() as browser, visit(browser, address) as seen:
        page = seen.page
        page.set_default_timeout(90_000)
        page.wait_for_url(f"{address}/v2/**")
        # The runbook's steps.
        for link in ("Deployments", "daily"):
            page.get_by_role("link", name=link, exact=True).first.click()
        page.get_by_role("button", name="Run", exact=True).click()
        page.get_by_role("menuitem", name="Custom run").click()
        page.get_by_role("tab", name="date", exact=True).click()
        page.get_by_role("button", name="Pick a date").click()
        page.get_by_placeholder("yyyy-MM-dd").fill(str(day(45)))
        page.keyboard.press("Enter")
        page.keyboard.press("Escape")
        page.get_by_role("tab", name="float").first.click()
        page.get_by_role("spinbutton").fill("0.35")
        page.get_by_role("button", name="Select methods").click()
        page.get_by_role("option", name="window").click()
        page.keyboard.press("Escape")
        page.get_by_role("switch", name="figures").click()
        with page.expect_response(re.compile("create_flow_run")) as created:
            page.get_by_role("button", name="Submit").click()
        assert created.value.ok, created.value.text()
        flow_run = created.value.json()["id"]
    assert seen.outside_requests == []
    assert finished(f"{address}/api", flow_run)["type"] == "COMPLETED"
    manifest = result_of(project, day(45)).manifest
    assert (manifest.flow_run["id"], manifest.settings["sigma"]) == (flow_run, 0.35)
    assert (manifest.settings["methods"], manifest.has_figures) == (["window"], False)


def test_from_a_held_run_to_a_correction_a_rerun_and_a_release(served):
    """The runbook's weekly routine."""
    project, address = served
    declare(project, 'site = "public"', source="cases.csv", review="always")
    with chromium() as browser, visit(browser, address) as seen:
        page = seen.page
        page.set_default_timeout(90_000)
        expect.set_options(timeout=90_000)

        def open_form(deployment):
            for link in ("Deployments", deployment):
                page.get_by_role("link", name=link, exact=True).first.click()
            page.get_by_role("button", name="Run", exact=True).click()
            page.get_by_role("menuitem", name="Custom run").click()

        def submit():
            with page.expect_response(re.compile("create_flow_run")) as created:
                page.get_by_role("button", name="Submit").click()
            flow_run = created.value.json()["id"]
            state = finished(f"{address}/api", flow_run)
            assert state["type"] == "COMPLETED", state
            # As a link does. To load the whole UI again takes seconds.
            page.evaluate("path => history.pushState({}, '', path)", f"/v2/runs/flow-run/{flow_run}")
            expect(page.get_by_role("tab", name="Artifacts")).to_be_visible()
            expect(page.get_by_text(state["name"], exact=True).first).to_be_visible()
            return state["name"]

        def fill(**texts):
            page.get_by_role("button", name="Select dataset").click()
            page.get_by_role("option", name="flu", exact=True).click()
            for name, text in texts.items():
                page.get_by_role("textbox", name=re.compile(f"^{name}")).fill(text)

        def run_and_look(text):
            open_form("daily")
            page.get_by_role("switch", name="figures").click()
            assert submit() == "Awaiting review"
            page.get_by_role("tab", name="Artifacts").click()
            page.get_by_text("flu-held-summary").first.click()
            expect(page.get_by_text(text).first).to_be_visible()

        run_and_look("Stale data")
        open_form("correct")
        fill(author="duty-epidemiologist", reason=REASON, region="Up")
        page.get_by_role("tab", name="date", exact=True).first.click()
        page.get_by_role("button", name="Pick a date").click()
        page.get_by_placeholder("yyyy-MM-dd").fill(str(day(45)))
        page.keyboard.press("Enter")
        page.keyboard.press("Escape")
        submit()
        run_and_look(REASON)
        assert result_of(project) is None and not (project / "public").exists()
        open_form("release")
        fill(author="duty-epidemiologist")
        ending = submit()
        page.reload()
        expect(page.get_by_text(ending, exact=True).first).to_be_visible()

        page.goto((project / "public/flu/index.html").as_uri())
        expect(page.get_by_text(f"15 Feb 2024 in Up are left out: {REASON}")).to_be_visible()
    assert seen.outside_requests == []
    released = result_of(project)
    assert json.loads((project / "public/flu/latest.json").read_text())["run_id"] == released.folder.name
    assert released.table("cases").query("region == 'Up'")["modelled"].isna().sum() == 1
