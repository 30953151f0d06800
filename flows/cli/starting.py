"""A flow's command starts its server on one core, and meanwhile gets ready to fit on another."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from flows.request import Request
    from flows.server.local import LocalServer


def start_server() -> "LocalServer | None":
    """Before any slow import. It ends with the command."""
    from flows.server import starting_server

    return click.get_current_context().with_resource(starting_server())


@contextmanager
def ready_to_fit(request: "Request") -> Iterator[None]:
    """Load `renewal` once, and copy this process for each core: its fits hold the GIL for half of their time."""
    from flows.cli.compiling import warm_up_renewal
    from flows.cli.imports import defer_numpy_tools
    from flows.server.process import importing_quickly
    from rtcore.cores import usable_cores
    from rtcore.report.html import load_templates
    from rtcore.workers import MOST_WORKERS, spare_workers

    defer_numpy_tools()
    fits_renewal = any("renewal" in dataset.methods for dataset in request.datasets)
    if fits_renewal:
        with importing_quickly():
            warm_up_renewal()
    cores = min(usable_cores(), MOST_WORKERS)
    with spare_workers(cores if fits_renewal and cores > 1 and not request.dask else 0):
        load_templates()
        yield
