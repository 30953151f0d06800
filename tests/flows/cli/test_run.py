import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from flows.cli import rtflow as command
from rtcore import Lake
from rtcore.lake.verify import verify
from tests.support.commands import rtflow, rtflow_here
from tests.support.forks import exit_code
from tests.support.http_server import refusing_address
from tests.support.killing import rtflow_killed_at
from tests.support.lakes import layout_of, result_of, write_run
from tests.support.tables import day


def test_with_no_server_two_runs_at_once_end_quietly_and_leave_one_whole_result(project):
    (project / "tmp").mkdir()
    arguments = ("run", "flu", "--as-of", day(59), "--no-figures")
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda _: rtflow(*arguments, cwd=project, env={"TMPDIR": str(project / "tmp")}), "ab"))
    for done in runs:
        assert done.returncode == 0, done.stderr
        assert all(line.startswith(("flu: ", "Warning: flu: ")) for line in done.stderr.splitlines()), done.stderr
        assert "declining" in done.stdout and "Not estimated (no cases): Nil" in done.stdout
    assert sum(str(result_of(project).folder) in done.stdout for done in runs) == 1
    assert verify(layout_of(project)).problems == []
    assert list((project / "tmp").glob("rtflow-*")) == []


def test_the_founding_datasets_publish_and_a_failure_among_them_exits_with_1(project, data, prefect_api):
    (project / "cases.csv").unlink()
    options = ("--mirror", data / "mirror", "--method", "systrom", "--no-figures")
    done = rtflow_here("run", "greece", "flu", "india", "us", *options, cwd=project, api=prefect_api)
    assert done.returncode == 1
    assert "cases.csv: there is no such file" in done.stderr and "Traceback" not in done.stderr
    assert "Not estimated (no cases): Daman and Diu (DD)" in done.stdout

    lake = Lake(project / "data_lake")
    standings = {name: lake.read("standings", name).set_index("region") for name in ("greece", "india", "us")}
    assert [standings["greece"]["rt"].count(), standings["india"]["rt"].count(), len(standings["us"])] == [14, 37, 56]
    assert standings["india"].loc[["MH", "DL"], "reason"].isna().all()
    assert "too few cases" in standings["us"].loc["MP", "reason"]


@pytest.mark.parametrize(
    ("change", "published"),
    [
        ("rename .*/raw/", False),
        ("open .*/standings.parquet", False),
        ("rename .*/published/", False),
        ("rename .*/index", True),
    ],
)
def test_the_command_killed_while_writing(project, prefect_api, change, published):
    old = write_run(project)
    arguments = ["run", "flu", "--as-of", str(day(59)), "--method", "cori", "--no-figures"]
    assert exit_code(rtflow_killed_at, change, arguments, project, prefect_api) == -signal.SIGKILL
    assert (result_of(project) != old) == published
    assert CliRunner().invoke(command, ["verify"]).exit_code == 0
    assert write_run(project) == result_of(project)


def test_a_configured_server_that_is_down_is_named(project):
    with refusing_address() as address:
        done = rtflow("run", "flu", cwd=project, api=f"{address}/api")
    assert done.returncode == 1
    assert address in done.stderr and "PREFECT_API_URL" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run grece", "Did you mean 'greece'"),
        ("run flu --method nope", "unknown method 'nope'"),
        ("run flu --sigma -1", "sigma"),
        ("run flu --generation 4", "MEAN,SD"),
        ("run flu --as-of 2024-13-01", "not a date"),
        ("run flu --as-of 2999-01-01", "in the future"),
        ("run flu demo --source cases.csv", "one dataset"),
        ("run flu --source none.csv", "no such file"),
        ("run flu --lake cases.csv", "not a folder"),
        ("run flu --config none.toml", "Cannot read the settings"),
        ("run flu --dask many", "scheduler's address"),
        ("backfill flu --start 2024-02-01 --end 2024-01-01", "before --start"),
        ("backfill flu --start 1024-02-01 --end 2024-01-01", "year mistyped"),
        ("backfill flu --start 2024-01-01 --end 2024-02-01 --every 0", "1 or more"),
        ("verify", "no lake"),
    ],
)
def test_bad_options_exit_with_2_before_any_work(project, arguments, message):
    done = CliRunner().invoke(command, arguments.split())
    assert done.exit_code == 2
    assert message in done.stderr
    assert not (project / "data_lake").exists()
