"""Which Prefect server a command talks to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module

from flows.server.local import LocalServer, served_api, temporary_server
from flows.server.process import importing_quickly
from rtcore.errors import RtflowError
from rtcore.lake.storage import Location

_DRAIN_SECONDS = 30
_private_apis: set[str] = set()


def is_private(api: str | None) -> bool:
    """Whether the server is one that this command started, and will discard."""
    return api in _private_apis


@contextmanager
def starting_server() -> Iterator[LocalServer | None]:
    """A private server, in case one is needed. It takes longer to start than finding that out does."""
    with nullcontext() if os.environ.get("PREFECT_API_URL") else temporary_server() as own:
        yield own


@contextmanager
def prefect_server(own: LocalServer | None, lake: Location, flow_module: str) -> Iterator[None]:
    """Use the configured server; else that of `rtflow serve` on this lake; else `own`, from `starting_server`.

    Call this before anything else imports Prefect. It imports `flow_module` while `own` starts.
    """
    # The run's log goes to the UI. The terminal gets rtflow's own progress lines.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    if (served := served_api(lake)) and own:
        own.stop()
    with importing_quickly():
        from prefect.settings import get_current_settings, temporary_settings

        import_module(flow_module)
    if api := get_current_settings().api.url or served:
        if own:
            own.stop()
        with talking_to(api):
            _check_health(api)
            yield
        return
    assert own is not None
    _private_apis.add(own.api)
    with temporary_settings(own.client_settings()), talking_to(own.api):
        _load_meanwhile()
        own.wait_until_ready()
        yield


def _load_meanwhile() -> None:
    """What a run would otherwise load at its first use, for the server is still starting."""
    import numpy as np

    from rtcore.models.recursions import autoregression
    from rtcore.report.html import load_templates

    # Prefect encodes a run's parameters with it.
    import_module("fastapi")
    # Any compiled call sets Numba up.
    autoregression(np.zeros(1), 0.0)
    load_templates()


@contextmanager
def talking_to(api: str) -> Iterator[None]:
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker
    from prefect.settings import PREFECT_API_URL, temporary_settings

    # The variable is for the processes that we start, and the setting for this one.
    before = os.environ.get("PREFECT_API_URL")
    os.environ["PREFECT_API_URL"] = api
    with temporary_settings({PREFECT_API_URL: api}):
        try:
            yield
        finally:
            # Task records and logs are sent in the background: they must arrive before the server can go.
            for sender in (EventsWorker, APILogWorker):
                sender.drain_all(timeout=_DRAIN_SECONDS, at_exit=False)
            if before is None:
                del os.environ["PREFECT_API_URL"]
            else:
                os.environ["PREFECT_API_URL"] = before


def _check_health(api: str) -> None:
    from prefect import get_client

    from rtcore.ingest.addresses import public_address

    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
    if error:
        raise RtflowError(
            f"The Prefect server at {public_address(api)} does not answer ({error}). Start it, or unset "
            "PREFECT_API_URL (in the environment or the Prefect profile) to let rtflow use a local one."
        )
