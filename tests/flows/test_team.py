"""The runbook's deployment for a team, with its commands taken from the page."""

import os
import re
import subprocess
import textwrap
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest

from rtcore import Lake
from rtcore.lake.catalog import newest_run, published_run
from rtcore.lake.layout import RT, Layout
from tests.support.commands import BIN, LONGEST_WAIT_SECONDS, PROJECT, ask, environment, finished, kill, wait_for
from tests.support.http_server import serve
from tests.support.lakes import make_project
from tests.support.relay import UNAVAILABLE, relay
from tests.support.servers import KEY, SECRET, answers, free_port, postgres
from tests.support.tables import csv_bytes, day, three_regions

LAKE = "s3://lakes/rt"
HOOK = "/token-of-the-failure-webhook"


def runbook_steps(port):
    section = (PROJECT / "docs" / "runbook.md").read_text().partition("### A team")[2].partition("\n### ")[0]
    return [
        textwrap.dedent(block).replace("4200", str(port)) for block in re.findall(r"```sh\n(.*?) *```", section, re.S)
    ]


@pytest.mark.slow
def test_a_server_on_postgresql_two_workers_and_a_bucket(tmp_path, s3, bucket):
    port = free_port()
    api, layout = f"http://127.0.0.1:{port}/api", Layout(LAKE)
    everywhere, start_server, start_worker, deploy, requests, recover = runbook_steps(port)
    rerun, backfill = requests.splitlines()
    workers, killed, dead_runs = {}, [], []

    def kill_the_worker_of_the_second_date(request):
        if request.method == "PUT" and re.search(f"/runs/flu/{day(41)}/.*/report.html", request.path) and not killed:
            (run,) = flow_runs(state={"type": {"any_": ["RUNNING"]}})
            runner = psutil.Process(int(run["infrastructure_pid"].rpartition(":")[2]))
            dead_runs.append(run["id"])
            killed.append(workers.pop(runner.cwd()))
            kill(killed[0])
            return UNAVAILABLE
        return request.deliver()

    def flow_runs(**conditions):
        return ask(api, "/flow_runs/filter", {"flow_runs": conditions, "sort": "EXPECTED_START_TIME_ASC"})

    with postgres() as (database, programs), relay(kill_the_worker_of_the_second_date), ExitStack() as stack:
        env = environment(**database, PATH=os.pathsep.join([str(BIN), str(programs), os.environ["PATH"]]))
        env |= {
            "PREFECT_WORKER_QUERY_SECONDS": "2",
            "PREFECT_SERVER_UI_ENABLED": "false",
        }

        @contextmanager
        def started(step, folder):
            with (folder / "log").open("a") as log:
                options = {"cwd": folder, "env": env | {"PREFECT_HOME": str(folder / "home")}, "stderr": log}
                with subprocess.Popen(["bash", "-ec", everywhere + step], stdout=log, **options) as process:
                    try:
                        yield process
                    finally:
                        if process.poll() is None:
                            kill(process)

        def run(step):
            with started(step, tmp_path / "laptop") as process:
                assert process.wait(LONGEST_WAIT_SECONDS) == 0, (tmp_path / "laptop" / "log").read_text()

        source = stack.enter_context(serve())
        source.script("/flu/cases.csv", csv_bytes(three_regions()))
        source.script(HOOK, b"")
        env |= {"RTFLOW_MIRROR": source.url(), "RTFLOW_FAILURE_WEBHOOK": source.url(HOOK)}
        for name in ("server", "laptop", "one", "two"):
            (tmp_path / name).mkdir()
        stack.enter_context(started(start_server, tmp_path / "server"))
        wait_for(lambda: answers(f"{api}/health"))
        for folder in (tmp_path / "one", tmp_path / "two"):
            make_project(folder, source.url("/cases.csv"), method="cori")
            workers[str(folder)] = stack.enter_context(started(start_worker, folder))
            wait_for(lambda: "started!" in (folder / "log").read_text())  # noqa: B023
        declared = (PROJECT / "prefect.yaml").read_text()
        own = declared.replace("[greece, india, us]", "[flu]").replace("0 12 * * *", "* * * * *")
        (tmp_path / "laptop" / "prefect.yaml").write_text(own)
        run(deploy)

        scheduled = wait_for(lambda: flow_runs(state={"type": {"not_any_": ["SCHEDULED"]}}))[0]
        run("prefect deployment schedule clear daily/daily --accept-yes")
        assert scheduled["auto_scheduled"] and finished(api, scheduled["id"])["type"] == "COMPLETED"
        assert newest_run(layout, "flu").manifest.flow_run["id"] == scheduled["id"]

        run(rerun)
        assert Lake(LAKE).read("cases", "flu", as_of=day(50))["date"].max().date() == day(50)

        with started(backfill, tmp_path / "laptop"):
            wait_for(lambda: killed)
        assert finished(api, dead_runs[0])["type"] == "CRASHED"
        (notice,) = wait_for(lambda: source.posted(HOOK))
        assert (notice["flow"], notice["flow_run_id"], notice["state"]) == ("backfill", dead_runs[0], "Crashed")
        before = published_run(layout, "flu", day(40))
        assert before and not published_run(layout, "flu", day(41))
        run(backfill)
        assert layout.published_dates(RT, "flu")[:4] == [day(40), day(41), day(42), day(50)]
        assert published_run(layout, "flu", day(40)) == before
        (survivor,) = workers
        assert published_run(layout, "flu", day(41)).manifest.flow_run["name"] in Path(survivor, "log").read_text()
        run(recover)

        dump = subprocess.run([programs / "pg_dump", "prefect"], env=env, capture_output=True, check=True).stdout
        assert scheduled["id"].encode() in dump
        kept = [
            dump,
            *(path.read_bytes() for path in (*tmp_path.glob("*/log"), *layout.root.glob("runs/*/*/*/*.json"))),
        ]
        assert not any(secret.encode() in text for text in kept for secret in (KEY, SECRET, HOOK))
        assert not [*tmp_path.glob("*/data_lake"), *tmp_path.glob("*/s3:")]
