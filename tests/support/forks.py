"""Processes of a test's own that start with rtflow and Prefect imported, which takes a new one two seconds."""

import multiprocessing
import multiprocessing.forkserver

import pytest

from tests.support.commands import LONGEST_WAIT_SECONDS

_IMPORTED = ["flows.daily", "flows.release", "flows.cli", "distributed", "tests.support.killing"]


def fork_server():
    """Started once, with no threads, so it is safe to fork where pytest's own process is not."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTED)
    # It keeps the environment that it starts in, and no later test may inherit this one's.
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PREFECT_API_URL", raising=False)
        multiprocessing.forkserver.ensure_running()
    return context


def exit_code(work, *arguments):
    """Of a process that does `work`, a module's own function."""
    process = fork_server().Process(target=work, args=arguments)
    process.start()
    try:
        process.join(LONGEST_WAIT_SECONDS)
        return process.exitcode
    finally:
        process.kill()
