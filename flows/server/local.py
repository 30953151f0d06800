"""Start and find rtflow's own Prefect servers."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from flows.server import process
from rtcore.errors import RtflowError
from rtcore.lake.storage import Location

_DATABASE = "prefect.db"


class LocalServer:
    def __init__(self, home: Path, port: int, temporary: bool) -> None:
        self._home, self._log = home, home / "server.log"
        settings = {"PREFECT_HOME": str(home), "PREFECT_SERVER_API_HOST": "127.0.0.1"}
        self._migrates = not (home / _DATABASE).exists() and not _copy_blank_database(home)
        if temporary:
            settings |= {
                "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{home / _DATABASE}",
                "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(self._migrates),
                "PYDANTIC_DISABLE_PLUGINS": "__all__",
                "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
                "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
            }
        else:
            # The default is inside Prefect's package, which may be read-only.
            settings |= {
                "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
                "PREFECT_SERVER_UI_API_URL": "/api",
                "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
            }
        inherited = {key: value for key, value in os.environ.items() if key != "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"}
        inherited.pop("PREFECT_PROFILE", None)
        with self._log.open("wb") as log:
            # In a session of its own, so that Ctrl-C reaches the run first and the server hears how it ended.
            self._process = subprocess.Popen(
                [sys.executable, "-P", process.__file__, str(port), "temporary" if temporary else "lasting"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=inherited | settings,
                start_new_session=True,
                text=True,
            )
        answer = self._read_line()
        if not answer.isdigit():
            self.stop()
            raise RtflowError(f"Cannot listen on 127.0.0.1:{port}: {answer}. Choose another port with --port.")
        self.address = f"http://127.0.0.1:{answer}"
        self.api = f"{self.address}/api"

    @property
    def pid(self) -> int:
        return self._process.pid

    def client_settings(self) -> dict[Any, Any]:
        """For a temporary server: spare its clients the checks and the logs that only a lasting one needs."""
        from prefect import settings

        return {
            settings.PREFECT_LOGGING_TO_API_ENABLED: False,
            settings.PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False,
        }

    def wait_until_ready(self) -> None:
        if self._read_line() != process.READY:
            last_lines = "\n".join(self._log.read_text(errors="replace").strip().splitlines()[-3:])
            raise RtflowError(f"The local Prefect server did not start:\n{last_lines}")
        if self._migrates:
            _keep_blank_database(self._home)

    def stop(self) -> None:
        if self._process.returncode is not None:
            return
        try:
            self._process.communicate(timeout=15)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _read_line(self) -> str:
        assert self._process.stdout is not None
        return self._process.stdout.readline().strip()


@contextmanager
def temporary_server() -> Iterator[LocalServer]:
    """With a database of its own, so that any number of runs can start at once."""
    try:
        home = Path(tempfile.mkdtemp(prefix="rtflow-prefect-"))
        server = LocalServer(home, 0, temporary=True)
    except OSError as error:
        raise RtflowError(f"Cannot start a local Prefect server: {error}") from None
    try:
        yield server
    finally:
        server.stop()
        shutil.rmtree(home, ignore_errors=True)


@contextmanager
def lake_server(lake: Location, port: int) -> Iterator[LocalServer]:
    """The server of `rtflow serve`, ready, whose history outlasts it."""
    home = _home_of(lake)
    home.mkdir(parents=True, exist_ok=True)
    try:
        held = _serving_lock(home).acquire(timeout=1)
    except Timeout:
        raise already_serving(lake, served_api(lake)) from None
    with held:
        (home / "api").unlink(missing_ok=True)
        server = LocalServer(home, port, temporary=False)
        try:
            server.wait_until_ready()
            (home / "api").write_text(server.api)
            yield server
        finally:
            (home / "api").unlink(missing_ok=True)
            server.stop()


def already_serving(lake: Location, api: str | None) -> RtflowError:
    state = f"running, at {api.removesuffix('/api')}" if api else "starting"
    return RtflowError(f"`rtflow serve` on {lake} is already {state}.")


def served_api(lake: Location) -> str | None:
    """Where `rtflow serve` answers for this lake. An address that a killed one left behind does not count."""
    home = _home_of(lake)
    try:
        api = (home / "api").read_text()
        with _serving_lock(home).acquire(blocking=False):
            return None
    except Timeout:
        return api or None
    except OSError:
        return None


def _home_of(lake: Location) -> Path:
    """Beside the lake's data, if that is on a disk."""
    if isinstance(lake, Path):
        return lake / ".prefect"
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    return state / "rtflow" / str(lake).replace("://", "/", 1) / ".prefect"


def _serving_lock(home: Path) -> FileLock:
    return FileLock(home / "serve.lock")


def _blank_database() -> Path:
    """Creating Prefect's tables takes longer than a whole run, so an empty database is kept to copy."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "rtflow" / f"blank-prefect-{version('prefect')}.db"


def _copy_blank_database(home: Path) -> bool:
    try:
        shutil.copyfile(_blank_database(), home / _DATABASE)
        with closing(sqlite3.connect(home / _DATABASE)) as database:
            database.execute("select version_num from alembic_version")
    except (OSError, sqlite3.Error):
        (home / _DATABASE).unlink(missing_ok=True)
        return False
    return True


def _keep_blank_database(home: Path) -> None:
    # Only a saving: with no writable cache, each start makes its own tables.
    with suppress(OSError, sqlite3.Error):
        blank = _blank_database()
        blank.parent.mkdir(parents=True, exist_ok=True)
        partial = blank.with_suffix(f".{os.getpid()}")
        with closing(sqlite3.connect(home / _DATABASE)) as made, closing(sqlite3.connect(partial)) as copy:
            made.backup(copy)
            copy.execute("select version_num from alembic_version")
        partial.replace(blank)
