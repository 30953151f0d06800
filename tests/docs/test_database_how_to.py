import datetime as dt
import os
import re
import subprocess
import sys

import duckdb
import psycopg

from rtcore.dates import now
from tests.docs.test_how_to import blocks
from tests.support.commands import ask, rtflow_here, serving
from tests.support.tables import day


def test_from_a_database_to_a_daily_schedule(tmp_path, database, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EPI_PASSWORD", "sesame")
    with psycopg.connect(database) as connection:
        connection.execute("update notified set day = day + %s", [(now().date() - dt.timedelta(days=1) - day(59)).days])
    address = database.replace("@", ":${EPI_PASSWORD}@")
    (tmp_path / "rtflow.toml").write_text(re.sub('postgresql://[^"]+', address, blocks("database.md", "toml")[0]))
    inspect, run, serve, *upkeep = (line.split()[1:] for line in "".join(blocks("database.md", "sh")).splitlines())
    assert serve == ["serve"]
    with serving(tmp_path) as (_, server):
        (schedule,) = ask(f"{server}/api", "/deployments/name/daily/daily")["schedules"]
        assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == ("30 7 * * *", "Europe/Athens")
        assert schedule["parameters"] == {"datasets": ["flu"]}
        for command in (inspect, run, *upkeep):
            done = rtflow_here(*command, cwd=tmp_path)
            assert done.returncode == 0, done.stderr
    rows = duckdb.sql(blocks("database.md", "sql")[0]).df().set_index("region")
    assert rows["trend"].to_dict() == {"Up": "growing", "Down": "declining", "Nil": "not_estimated"}

    variables = dict(line.split("=") for line in blocks("database.md", "text")[0].splitlines())
    read = "from prefect.settings import get_current_settings as s; print(s().server.services.db_vacuum)"
    shown = subprocess.run([sys.executable, "-c", read], env=os.environ | variables, capture_output=True, text=True)
    assert "flow_runs" in shown.stdout and "days=90" in shown.stdout
