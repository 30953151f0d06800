"""The server, its UI and the runner of the deployments, in one process tree."""

import asyncio
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from flows.server import talking_to
from flows.server.local import already_serving, lake_server, served_api
from flows.server.process import importing_quickly
from rtcore.lake.address import locate
from rtcore.lake.writer import Writer
from rtcore.settings.config import Schedule

_POLL_SECONDS = 3
_RUNS_AT_ONCE = 2


def serve_until_stopped(address: Path | str, port: int, schedule: Schedule, announce: Callable[[str], None]) -> None:
    lake = locate(address)
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if running := served_api(lake):
        raise already_serving(lake, running)
    with importing_quickly():
        from prefect.runner import Runner

        from flows.deployments import deployments
        from flows.notify import failure_webhook
        from flows.watchdog import watch

    served = deployments(schedule)
    # A lake that cannot be written should be known now, not at the first scheduled run.
    with Writer(lake):
        pass
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)

    with suppress(KeyboardInterrupt), lake_server(lake, port) as server, talking_to(server.api):
        try:
            runner = Runner("rtflow", query_seconds=_POLL_SECONDS, limit=_RUNS_AT_ONCE, pause_on_shutdown=False)
            for deployment in served:
                deployment_id = runner.add_deployment(deployment)
                watch(f"prefect.deployment.{deployment_id}", deployment.name, failure_webhook(None))
            announce(server.address)
            asyncio.run(runner.start())
        finally:
            _end_descendants(sparing=server.pid)


def _end_descendants(sparing: int) -> None:
    """Runs that are still going. The lake does not mind, and the server stays to hear of it."""
    runs = [child for child in psutil.Process().children(recursive=True) if child.pid != sparing]
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for run in runs:
            with suppress(psutil.NoSuchProcess):
                end(run)
        _, runs = psutil.wait_procs(runs, timeout=5)
