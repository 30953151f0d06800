"""Which Prefect server a command talks to."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from importlib import import_module

from flows.server.local import served_api, temporary_server
from flows.server.process import importing_quickly
from rtcore.errors import RtflowError
from rtcore.lake.storage import Location

_DRAIN_SECONDS = 30
_private_apis: set[str] = set()


def is_private(api: str) -> bool:
    """Whether the server is one that this command started, and will discard."""
    return api in _private_apis


@contextmanager
def prefect_server(
    lake: Location, flow_module: str, meanwhile: AbstractContextManager[object] | None = None
) -> Iterator[None]:
    """Use the configured server; else that of `rtflow serve` on this lake; else one of our own, for now.

    While that last one starts, `meanwhile` is entered, and then Prefect and `flow_module` are imported.
    Call this before anything else imports Prefect.
    """
    # The run's log goes to the UI. The terminal gets rtflow's own progress lines.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    served = served_api(lake)
    with ExitStack() as stack:
        # Started before we know that it is needed: only Prefect can read its profiles, and it is slow to import.
        starting = stack.enter_context(ExitStack())
        own = None if served or os.environ.get("PREFECT_API_URL") else starting.enter_context(temporary_server())
        stack.enter_context(meanwhile or nullcontext())
        with importing_quickly():
            from prefect.settings import get_current_settings, temporary_settings

            import_module(flow_module)
        if api := get_current_settings().api.url or served:
            starting.close()
            stack.enter_context(talking_to(api))
            _check_health(api)
        else:
            assert own is not None
            _private_apis.add(own.api)
            stack.enter_context(temporary_settings(own.client_settings()))
            stack.enter_context(talking_to(own.api))
            own.wait_until_ready()
        yield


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
