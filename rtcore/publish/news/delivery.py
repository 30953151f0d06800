"""Send to one address. An address is its own secret, so nothing here repeats one."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import requests

from rtcore.errors import RtflowError
from rtcore.publish.news.message import Message

if TYPE_CHECKING:
    from apprise import NotifyBase

_TIMEOUT_SECONDS = 10
_UNREADABLE = "Apprise cannot read it: check its scheme and its tokens"


class DeliveryError(RtflowError):
    """Its text is the cause, as a phrase."""


def check(address: str) -> None:
    if not _is_http(address):
        with _unlogged():
            _service(address)


def send(address: str, message: Message) -> None:
    with _unlogged():
        service = _service(address)
        if service is None:
            post_json(address, message.as_json())
            return
        from apprise import Apprise, NotifyFormat

        if not Apprise(service).notify(message.body, message.title, body_format=NotifyFormat.TEXT):
            raise DeliveryError("the service could not be reached, or refused the message")


def post_json(address: str, content: Mapping[str, Any]) -> None:
    try:
        with _unlogged():
            reply = requests.post(address, json=content, timeout=_TIMEOUT_SECONDS)
    except (requests.RequestException, ValueError) as error:
        raise DeliveryError(f"it could not be reached ({type(error).__name__})") from None
    if not reply.ok:
        raise DeliveryError(f"it answered with status {reply.status_code}")
    if reply.request.method != "POST":
        raise DeliveryError(f"it answered with a redirect ({reply.history[0].status_code}), which drops the message")


def _is_http(address: str) -> bool:
    return address.lower().startswith(("http://", "https://"))


def _service(address: str) -> "NotifyBase | None":
    """None for a plain http address. Apprise knows the webhooks of some services, such as Teams, by their hosts."""
    from apprise import Apprise

    try:
        service = Apprise.instantiate(address)
    except Exception:
        service = None
    if service is None and not _is_http(address):
        raise DeliveryError(_UNREADABLE)
    return service


@contextmanager
def _unlogged() -> Iterator[None]:
    """These libraries put addresses into their own logs."""
    loggers = [logging.getLogger(name) for name in ("apprise", "urllib3.connectionpool", "urllib3.connection")]

    def drop(_record: logging.LogRecord) -> bool:
        return False

    for logger in loggers:
        logger.addFilter(drop)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
