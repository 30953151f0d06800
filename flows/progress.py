"""Tell whoever is watching: the run's log in the UI, and the terminal."""

import logging

from prefect import get_run_logger

_terminal = logging.getLogger("rtflow.progress")
_terminal.propagate = False
_terminal.addHandler(logging.NullHandler())


def say(message: str) -> None:
    get_run_logger().info("%s", message)
    _terminal.info("%s", message)


def warn(message: str) -> None:
    get_run_logger().warning("%s", message)
    _terminal.warning("Warning: %s", message)


def tick(message: str) -> None:
    """Passing news, shown only on a terminal's status line."""
    _terminal.debug("%s", message)
