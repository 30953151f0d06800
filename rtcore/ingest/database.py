"""The rows of one query, as a Parquet file. It runs read-only, and is bounded in time and size."""

import datetime as dt
import hashlib
import math
import os
import re
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from time import monotonic
from typing import Any
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa

from rtcore.deadline import within
from rtcore.errors import InputError, SourceError, SourceUnavailableError
from rtcore.ingest import limits
from rtcore.ingest.addresses import public_address
from rtcore.ingest.web import CONNECT_SECONDS, with_retries
from rtcore.settings.sources import AS_OF

_USUAL_SECONDS = 600.0
# The server's own limit should end a query first, as it then stops working on it.
_GRACE_SECONDS = 2.0
_FIRST_ROWS, _MOST_ROWS_AT_ONCE, _BYTES_AT_ONCE = 8, 20_000, 2**23
_READ_ONLY = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
}
_SQLITE_READS = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_REFUSED_LOGIN = re.compile(r"authentication|password|denied|does not exist|pg_hba", re.IGNORECASE)


@dataclass(frozen=True)
class Rows:
    parquet: bytes
    digest: str
    """The same for the same rows in any order, since a database promises none."""


def run_query(address: str, query: str, as_of: dt.date, time_zone: str) -> Rows:
    reading = _Reading(public_address(address), _url(address), query, as_of, ZoneInfo(time_zone), _seconds())
    return with_retries(lambda: within(reading.seconds + _GRACE_SECONDS, reading.rows, reading.too_slow()))


def _url(address: str) -> sa.URL:
    try:
        url = sa.make_url(address)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("A database's address is such as postgresql://reader@host:5432/name.") from None
    if url.drivername in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        return url
    if not (file := Path(url.database or "")).is_file():
        raise SourceError(f"{public_address(address)}: there is no such file.")
    return url.set(database=file.absolute().as_uri(), query={"mode": "ro", "uri": "true"})


def _seconds() -> float:
    text = os.environ.get("RTFLOW_QUERY_SECONDS") or _USUAL_SECONDS
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 86_400:
        raise InputError(f"RTFLOW_QUERY_SECONDS must be above 0 and at most 86400, not '{text}'.")
    return seconds


@dataclass(frozen=True)
class _Reading:
    shown: str
    url: sa.URL
    query: str
    as_of: dt.date
    zone: ZoneInfo
    seconds: float

    def rows(self) -> Rows:
        deadline = monotonic() + self.seconds
        with self._connect() as connection:
            try:
                self._restrict(connection, deadline)
                with connection.execute(self._statement(), execution_options={"stream_results": True}) as result:
                    if not result.returns_rows:
                        raise SourceError(f"{self.shown}: `query` must be one SELECT.")
                    return self._gather(list(result.keys()), _batches(result, self._plain), deadline)
            except sa.exc.DBAPIError as error:
                if monotonic() > deadline:
                    raise self.too_slow() from None
                if error.connection_invalidated:
                    raise SourceUnavailableError(
                        f"{self.shown}: the connection was lost before all rows had come ({_cause(error)})."
                    ) from None
                raise SourceError(
                    f"{self.shown}: the query failed ({_cause(error)}). `query` must be one SELECT, and runs read-only."
                ) from None

    def too_slow(self) -> SourceError:
        return SourceError(
            f"{self.shown}: the query did not finish within {self.seconds:g} s. Make it quicker, or raise "
            "RTFLOW_QUERY_SECONDS."
        )

    def _connect(self) -> sa.Connection:
        backend = self.url.get_backend_name()
        waits = {"connect_timeout": int(CONNECT_SECONDS)} if "psycopg" in self.url.drivername else {}
        try:
            return sa.create_engine(self.url, poolclass=sa.NullPool, connect_args=waits).connect()
        except sa.exc.NoSuchModuleError:
            raise SourceError(
                f"{self.shown}: only paths, http(s) and s3 addresses, and databases can be read. If '{backend}' is "
                "a database, install its dialect for SQLAlchemy."
            ) from None
        except ImportError as error:
            is_ours = self.url.drivername == "postgresql+psycopg"
            fix = "rtflow's `postgres` extra, `rtflow[postgres]`, from where you got rtflow" if is_ours else "it"
            driver = "psycopg" if is_ours else error.name
            raise InputError(f"{self.shown} needs the driver `{driver}`: install {fix}.") from None
        except sa.exc.DBAPIError as error:
            if _REFUSED_LOGIN.search(cause := _cause(error)):
                raise SourceError(
                    f"{self.shown}: the database refused the login ({cause}). Check the user, the password and the "
                    "database's name in `source`."
                ) from None
            raise SourceUnavailableError(f"{self.shown}: cannot connect to the database ({cause}).") from None

    def _restrict(self, connection: sa.Connection, deadline: float) -> None:
        """Nothing is ever committed, whatever the database."""
        for statement in _READ_ONLY.get(self.url.get_backend_name(), ()):
            connection.exec_driver_sql(statement.format(milliseconds=math.ceil(1000 * self.seconds)))
        if isinstance(file := connection.connection.driver_connection, sqlite3.Connection):
            file.set_authorizer(
                lambda action, *_: sqlite3.SQLITE_OK if action in _SQLITE_READS else sqlite3.SQLITE_DENY
            )
            file.set_progress_handler(lambda: monotonic() > deadline, 10_000)

    def _statement(self) -> sa.TextClause:
        """Any other colon is the query's own, as in a time or a cast."""
        pieces = AS_OF.split(self.query.strip().rstrip(";"))
        statement = sa.text("(:as_of)".join(piece.replace(":", "\\:") for piece in pieces))
        return statement.bindparams(sa.bindparam("as_of", self.as_of, sa.Date)) if pieces[1:] else statement

    def _plain(self, value: object) -> object:
        if isinstance(value, dt.datetime) and value.tzinfo:
            return value.astimezone(self.zone).replace(tzinfo=None)
        if isinstance(value, Decimal):
            return float(value)
        return value if value is None or isinstance(value, str | int | float | dt.date) else str(value)

    def _gather(self, names: list[str], batches: Iterator[list[pa.Array]], deadline: float) -> Rows:
        if twice := [name for name in names if names.count(name) > 1]:
            raise SourceError(f"{self.shown}: the query gives two columns named '{twice[0]}'. Rename one with AS.")
        kept, rows, size = [], 0, 0
        for batch in batches:
            kept.append(batch)
            rows, size = rows + len(batch[0]), size + sum(column.nbytes for column in batch)
            if rows > limits.MOST_ROWS or size > limits.MOST_BYTES:
                raise SourceError(
                    f"{self.shown}: the query returns more than the limit of {limits.MOST_ROWS:,} rows or "
                    f"{limits.MOST_BYTES / 2**20:g} MiB. Select fewer columns, or add up the rows with GROUP BY."
                )
            if monotonic() > deadline:
                raise self.too_slow()
        if not rows:
            raise SourceError(f"{self.shown}: the query returned no rows.")
        table = pa.table([_joined(parts) for parts in zip(*kept, strict=True)], names=names)
        ordered = table.sort_by([(name, "ascending") for name in names])
        return Rows(_parquet(table), hashlib.sha256(_parquet(ordered.combine_chunks())).hexdigest())


def _batches(result: sa.CursorResult[Any], plain: Callable[[object], object]) -> Iterator[list[pa.Array]]:
    """They grow only while they stay small, since one cell may hold a document."""
    wanted = _FIRST_ROWS
    while rows := result.fetchmany(wanted):
        batch = [_array([plain(value) for value in column]) for column in zip(*rows, strict=True)]
        yield batch
        fitting = _BYTES_AT_ONCE * len(rows) // max(sum(column.nbytes for column in batch), 1)
        wanted = max(1, min(4 * wanted, fitting, _MOST_ROWS_AT_ONCE))


def _array(values: Sequence[object]) -> pa.Array:
    """A column of SQLite may mix numbers and text."""
    try:
        return pa.array(values)
    except (pa.ArrowException, OverflowError):
        return pa.array([None if value is None else str(value) for value in values], pa.string())


def _joined(parts: Sequence[pa.Array]) -> pa.ChunkedArray:
    types = {part.type for part in parts} - {pa.null()}
    common = next(iter(types)) if len(types) == 1 else pa.float64() if types == {pa.int64(), pa.float64()} else None
    return pa.chunked_array([part.cast(common or pa.string()) for part in parts])


def _parquet(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    return bytes(sink.getvalue().to_pybytes())


def _cause(error: sa.exc.DBAPIError) -> str:
    return str(error.orig).strip().partition("\n")[0].rstrip(".")
