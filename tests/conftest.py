import gc
import os
import tempfile
import uuid
from pathlib import Path

import certifi
import pytest
from hypothesis import HealthCheck, settings

# Before anything imports Prefect. An empty home keeps the developer's own profile, and server, out of reach.
_prefect_home = tempfile.TemporaryDirectory(prefix="rtflow-tests-", ignore_cleanup_errors=True)
os.environ["PREFECT_HOME"] = _prefect_home.name
os.environ["PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY"] = "false"
os.environ["DO_NOT_TRACK"] = "1"
os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
for name in (
    "RTFLOW_LAKE",
    "RTFLOW_MIRROR",
    "RTFLOW_CONFIG",
    "RTFLOW_FAILURE_WEBHOOK",
    "RTFLOW_NOTIFY",
    "PREFECT_API_URL",
    "PREFECT_API_KEY",
    "PREFECT_PROFILE",
):
    os.environ.pop(name, None)
# No test may reach the developer's own buckets.
for name in [name for name in os.environ if name.startswith("AWS_")]:
    del os.environ[name]
os.environ["RTFLOW_RETRY_SECONDS"] = "0.01"
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# Every client of Prefect's or of a bucket parses the trusted certificates as it starts, and no test speaks TLS to one.
_certificate = Path(_prefect_home.name, "certificate.pem")
_certificate.write_text("".join(certifi.contents().partition("-----END CERTIFICATE-----")[:2]), encoding="ascii")
os.environ["PREFECT_API_SSL_CERT_FILE"] = str(_certificate)
# As the command does: each collection searches the million objects that the imports make.
gc.set_threshold(100_000)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """A backfill collects garbage after each group of dates, and need not search what the imports made."""
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    """The folder of real data, which belongs to its publishers and is kept outside the repository."""
    folder = Path(os.environ.get("RTFLOW_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        reason = f"no real data at {folder}: set RTFLOW_TEST_DATA"
        if os.environ.get("CI") == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    return folder.resolve()


@pytest.fixture(scope="session")
def prefect_api():
    """The address of a real Prefect server that keeps no task runs or events. They would double a flow's cost."""
    from flows.server.local import temporary_server

    with temporary_server() as server:
        server.wait_until_ready()
        yield server.api


@pytest.fixture(scope="module")
def recording_api(tmp_path_factory):
    """That of one with all its services. They poll, so it is not kept for the session."""
    from flows.server.local import lake_server

    with lake_server(tmp_path_factory.mktemp("server"), 0) as server:
        yield server.api


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    """The variables that lead to a real S3 server on loopback."""
    from tests.support.servers import minio

    with minio(tmp_path_factory.mktemp("minio")) as variables:
        yield variables | {"SSL_CERT_FILE": str(_certificate), "SSL_CERT_DIR": str(tmp_path_factory.mktemp("none"))}


@pytest.fixture
def bucket(s3, monkeypatch):
    """The address of a new lake there."""
    for name, value in s3.items():
        monkeypatch.setenv(name, value)
    return f"s3://lakes/{uuid.uuid4().hex[:8]}/lake"


@pytest.fixture(scope="session")
def postgres_address():
    """That of a real PostgreSQL server on loopback, to be followed by a database's name."""
    from tests.support.servers import postgres

    with postgres() as (variables, _):
        yield "postgresql://{PGUSER}@{PGHOST}:{PGPORT}".format(**variables)


@pytest.fixture
def database(postgres_address):
    """The address of a new database there, whose table `notified` holds `three_regions()`."""
    import sqlalchemy

    from tests.support.tables import three_regions

    name, driven = f"epi_{uuid.uuid4().hex[:8]}", postgres_address.replace("://", "+psycopg://")
    options = {"poolclass": sqlalchemy.NullPool, "isolation_level": "AUTOCOMMIT"}
    with sqlalchemy.create_engine(f"{driven}/postgres", **options).connect() as server:
        server.exec_driver_sql(f"create database {name}")
    table = three_regions().rename(columns={"date": "day", "region": "district"})
    engine = sqlalchemy.create_engine(f"{driven}/{name}", **options)
    table.assign(day=table["day"].dt.date).to_sql("notified", engine, index=False)
    return f"{postgres_address}/{name}"
