"""Get a source's bytes from a path, standard input or an http(s) address."""

import datetime as dt
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from rtcore.errors import SourceError
from rtcore.ingest import limits
from rtcore.ingest.addresses import public_address
from rtcore.settings.config import expanded

# A reply's validator, and the request header that sends it back.
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_LARGEST_LOCK_FILE = 512


@dataclass(frozen=True)
class Fetched:
    data: bytes
    address: str
    """Where the bytes came from, without credentials: safe to show and to store."""
    validators: dict[str, str]
    """Give these to the next `fetch`, to learn whether the source has changed."""
    vintage: dt.date | None = None
    """The day on which the source published these bytes, where it says."""


def fetch(address: str, validators: Mapping[str, str] | None = None) -> Fetched | None:
    """The bytes at `address` (`-` is standard input), all pages of them; or None if they still match `validators`."""
    if address.lower().startswith(("http://", "https://")):
        return _download(address, validators or {})
    if address.lower().startswith("file://"):
        from urllib.request import url2pathname

        address = url2pathname(urlsplit(address).path)
    elif "://" in address:
        raise SourceError(f"{public_address(address)}: only paths and http(s) addresses can be read.")
    return _read(address)


def _download(address: str, validators: Mapping[str, str]) -> Fetched | None:
    from rtcore.ingest import paging, web

    conditions = {header: validators[name] for name, header in _CONDITIONS.items() if name in validators}
    reply = web.with_retries(lambda: web.get(address, headers=conditions))
    if reply.not_modified:
        # A first page may be unchanged while others are added.
        return _download(address, {}) if reply.next_link else None
    data = paging.whole(address, reply)
    kept = {name: reply.headers[name] for name in _CONDITIONS if name in reply.headers}
    return Fetched(data, public_address(address), kept if data is reply.body else {})


def _read(address: str) -> Fetched:
    name = "standard input" if address == "-" else address
    try:
        data = sys.stdin.buffer.read(limits.MOST_BYTES + 1) if address == "-" else _read_file(address)
    except FileNotFoundError:
        raise SourceError(f"{name}: there is no such file.") from None
    except OSError as error:
        raise SourceError(f"{name}: it cannot be read ({error.strerror}).") from None
    if len(data) > limits.MOST_BYTES:
        raise SourceError(f"{name}: {limits.too_large(limits.MOST_BYTES)}")
    return Fetched(data, name, {})


def _read_file(address: str) -> bytes:
    path = expanded(address)
    if path.name.startswith("~$") and path.stat().st_size < _LARGEST_LOCK_FILE:
        raise SourceError(f"{address}: it is the lock file of an open workbook. Give the workbook, {path.name[2:]}.")
    if path.stat().st_size > limits.MOST_BYTES:
        raise SourceError(f"{address}: {limits.too_large(limits.MOST_BYTES)}")
    with path.open("rb") as file:
        # A pipe has no size to check beforehand.
        return file.read() if path.is_file() else file.read(limits.MOST_BYTES + 1)
