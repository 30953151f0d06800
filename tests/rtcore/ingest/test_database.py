import gc
import sqlite3
import sys
from contextlib import closing

import pandas as pd
import psycopg
import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from rtcore.data.result import Basis
from rtcore.errors import InputError, SourceError
from rtcore.ingest import limits
from rtcore.lake.address import locate
from tests.support.http_server import refusing_address, serve
from tests.support.lakes import all_bytes, declare, make_project, numbers, result_of, write_run
from tests.support.tables import csv_bytes, day, three_regions

QUERY = "select day, district, cases from notified"


def sqlite_file(project):
    table = three_regions().rename(columns={"date": "day", "region": "district"})
    with closing(sqlite3.connect(project / "cases.db")) as file:
        table.assign(day=table["day"].astype(str)).to_sql("notified", file, index=False)
    return "sqlite:///cases.db"


def execute(database, statement):
    with psycopg.connect(database) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def test_the_same_table_gives_the_same_result_from_each_kind_of_source(tmp_path, database, bucket):
    expected = write_run(make_project(tmp_path))
    table, folder = three_regions(), locate(bucket)
    for name, data in {"cases.csv": table, "a.part.csv": table[:100], "b.part.csv": table[100:]}.items():
        (tmp_path / name).write_bytes(csv_bytes(data))
        folder.client.put((folder / name).key, csv_bytes(data))
    (tmp_path / f"drop_{day(59)}.csv").write_bytes(csv_bytes(table))
    with serve() as server:
        server.script("/cases.csv", csv_bytes(table))
        for source in (
            {"source": database, "query": QUERY},
            {"source": sqlite_file(tmp_path), "query": QUERY + ";"},
            {"source": database, "query": "select day::timestamp, district, cases::numeric(12,3) from notified"},
            {"source": f"{bucket}/cases.csv"},
            {"source": f"{bucket}/*.part.csv"},
            {"source": "*.part.csv"},
            {"source": "drop_{date}.csv"},
            {"source": server.url("/cases.csv")},
        ):
            run = write_run(declare(tmp_path, **source))
            for name in ("cases", "estimates", "standings"):
                pd.testing.assert_frame_equal(numbers(run, name), numbers(expected, name), obj=str(source))


def test_the_same_rows_in_another_order_are_the_same_copy(tmp_path, database):
    first = write_run(
        declare(tmp_path, source=database, query=f"{QUERY} order by random()"), as_of=pd.Timestamp.now("UTC").date()
    )
    again = write_run(tmp_path, first.manifest.as_of)
    assert again.manifest.fingerprint == first.manifest.fingerprint
    execute(database, "update notified set cases = cases + 1 where day = '2024-02-01'")
    assert write_run(tmp_path, first.manifest.as_of).manifest.fingerprint != first.manifest.fingerprint


@pytest.mark.parametrize("kind", ["postgres", "sqlite"])
def test_a_query_with_as_of_is_asked_for_each_past_date_once(tmp_path, database, kind):
    source, late = (
        (database, ":as_of::date - 2") if kind == "postgres" else (sqlite_file(tmp_path), "date(:as_of, '-2 days')")
    )
    run = write_run(
        declare(tmp_path, source=source, query=f"{QUERY} where day <= {late} and district <> ' :x'"), day(40)
    )
    assert (run.manifest.last_report, run.manifest.source.basis) == (day(38), Basis.SOURCE_HISTORY)
    assert write_run(tmp_path, day(41)).manifest.last_report == day(39)
    execute(database, "delete from notified")
    assert write_run(tmp_path, day(40)).manifest.fingerprint == run.manifest.fingerprint


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        (f"{QUERY} where cases < 0", "returned no rows"),
        ("select day, district, cases from notifed", '"notifed" does not exist'),
        ("select day, cases, cases from notified", "two columns named 'cases'"),
        ("select n, n < 5000 or pg_terminate_backend(pg_backend_pid()) from generate_series(1, 9999) n", "was lost"),
        ("select pg_sleep(30)", "did not finish within 1 s"),
        ("select generate_series(1, 1000000000)", "more than the limit"),
        ("select repeat('x', 100000), generate_series(1, 1000000)", "more than the limit"),
        ("delete from notified returning *", "read-only"),
        ("with gone as (delete from notified returning *) select * from gone", "read-only"),
        ("select 1; commit; delete from notified", "read-only"),
        ("select empty_it()", "read-only transaction"),
    ],
)
def test_a_bad_answer_is_a_clear_error_and_changes_nothing(tmp_path, database, monkeypatch, query, cause):
    execute(database, "create function empty_it() returns int as 'delete from notified; select 1' language sql")
    before = write_run(declare(tmp_path, source=database, query=QUERY))
    monkeypatch.setenv("RTFLOW_QUERY_SECONDS", "1" if "sleep" in query else "60")
    monkeypatch.setattr(limits, "MOST_ROWS", 10_000)
    monkeypatch.setattr(limits, "MOST_BYTES", 2**20)
    with pytest.raises(SourceError, match=cause):
        write_run(declare(tmp_path, source=database, query=query))
    assert result_of(tmp_path) == before
    assert execute(database, "select count(*) from notified") == [(180,)]
    assert all(each.closed for each in gc.get_objects() if type(each) is psycopg.ServerCursor)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("delete from notified returning *", "read-only"),
        ("vacuum into 'copy.db'", "read-only"),
        ("with recursive n(x) as (select 1 union all select x + 1 from n) select max(x) from n", "did not finish"),
    ],
)
def test_sqlite_is_read_only_and_limited_too(tmp_path, monkeypatch, query, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RTFLOW_QUERY_SECONDS", "0.5")
    declare(tmp_path, source=sqlite_file(tmp_path), query=query)
    before = (tmp_path / "cases.db").read_bytes()
    with pytest.raises(SourceError, match=cause):
        write_run(tmp_path)
    assert (tmp_path / "cases.db").read_bytes() == before and not (tmp_path / "copy.db").exists()


def test_what_is_missing_is_named(tmp_path, monkeypatch):
    with pytest.raises(SourceError, match="no such file"):
        write_run(declare(tmp_path, source="sqlite:///none.db", query=QUERY))
    assert not (tmp_path / "none.db").exists()
    with pytest.raises(SourceError, match="`query`"):
        write_run(declare(tmp_path, source=sqlite_file(tmp_path)))
    with refusing_address() as address:
        declare(tmp_path, source=address.replace("http://", "postgresql://reader:open-sesame@") + "/epi", query=QUERY)
        with pytest.raises(SourceError, match=r"cannot connect to the database.*Tried 4 times") as raised:
            write_run(tmp_path)
        assert "sesame" not in str(raised.value)
        monkeypatch.setitem(sys.modules, "psycopg", None)
        with pytest.raises(InputError, match=r"psycopg.*rtflow\[postgres\]"):
            write_run(tmp_path)


def test_a_password_may_hold_any_sign_and_stays_out_of_the_lake(tmp_path, database, monkeypatch):
    monkeypatch.setenv("EPI_PASSWORD", "sesame@/:#?%41")
    write_run(declare(tmp_path, source=database.replace("@", ":${EPI_PASSWORD}@"), query=QUERY))
    assert b"sesame" not in all_bytes(tmp_path / "data_lake")


def test_inspect_and_estimate_read_a_database(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    declare(tmp_path, source=sqlite_file(tmp_path), query=QUERY)
    for source in (["--dataset", "flu"], ["sqlite:///cases.db", "--query", QUERY]):
        assert "3 region(s), from 2024-01-01 to 2024-02-29" in CliRunner().invoke(rtflow, ["inspect", *source]).stdout
        assert CliRunner().invoke(rtflow, ["estimate", *source, "--method", "cori"]).stdout.count("\n") == 181
