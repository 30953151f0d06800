"""The requests that a lake makes of S3."""

import datetime as dt
import mimetypes
import os
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

from obstore.exceptions import AlreadyExistsError, BaseError, GenericError, PreconditionError
from obstore.store import S3Store

from rtcore.errors import InputError
from rtcore.lake.bucket.credentials import check_credentials, endpoint_of, without_secrets
from rtcore.lake.storage import ChangedError, StorageError

if TYPE_CHECKING:
    from obstore import GetOptions, ObjectMeta, PutMode

T = TypeVar("T")

RETRIES = 6
FIRST_PAUSE = dt.timedelta(seconds=0.2)
_FIXES = {
    "NoSuchBucket": "Create the bucket first",
    "InvalidAccessKeyId": "Check AWS_ACCESS_KEY_ID",
    "SignatureDoesNotMatch": "Check AWS_SECRET_ACCESS_KEY",
    "ExpiredToken": "Renew the credentials",
    "InvalidToken": "Check AWS_SESSION_TOKEN, or renew the credentials",
    "InvalidTokenId": "Check AWS_SESSION_TOKEN, or renew the credentials",
    "TokenRefreshRequired": "Renew the credentials",
    "RequestTimeTooSkewed": "This machine's clock differs too much from the server's. Set it right",
    "RequestTimeout": "The connection is too slow or keeps stalling. Try again",
    "AccessDenied": "The credentials must allow listing and reading and, for a run, writing and deleting",
    "NotImplemented": "The server must support conditional writes",
}


@dataclass(frozen=True)
class Entry:
    key: str
    size: int
    version: str
    """The ETag."""
    modified: dt.datetime


class Client:
    """Raises `FileNotFoundError`, `ChangedError` where a condition is not met, or `StorageError`."""

    def __init__(self, bucket: str, variables: dict[str, str]) -> None:
        check_credentials(variables)
        self._bucket, self._variables, self._endpoint = bucket, variables, endpoint_of(variables)
        try:
            self._store = S3Store(
                bucket,
                client_options={"allow_http": (self._endpoint or "").startswith("http:"), "timeout": "5m"},
                retry_config={"max_retries": RETRIES, "backoff": {"init_backoff": FIRST_PAUSE}},
            )
        except (BaseError, ValueError) as error:
            raise InputError(f"An AWS_* variable is wrong: {self._cause(error)}") from None

    def head(self, key: str) -> Entry | None:
        try:
            with self._asking("read", key):
                return _entry(self._sent(lambda: self._head(key)))
        except FileNotFoundError:
            return None

    def version(self, key: str) -> str | None:
        entry = self.head(key)
        return entry.version if entry else None

    def get(self, key: str) -> tuple[bytes, str]:
        """Its content and version."""
        with self._asking("read", key):
            reply = self._sent(lambda: self._store.get(key))
            version = _entry(reply.meta).version
            return bytes(reply.bytes()), version

    def get_part(self, entry: Entry, start: int, end: int) -> bytes:
        options: GetOptions = {"range": (start, end), "if_match": entry.version}
        with self._asking("read", entry.key):
            return bytes(self._sent(lambda: self._store.get(entry.key, options=options)).bytes())

    def children(self, folder: str) -> tuple[list[str], list[Entry]]:
        """The folders and files directly in it."""
        with self._asking("list", folder):
            found = self._sent(lambda: self._store.list_with_delimiter(folder))
        return list(found["common_prefixes"]), [_entry(meta) for meta in found["objects"]]

    def descendants(self, folder: str) -> list[Entry]:
        with self._asking("list", folder):
            return [_entry(meta) for meta in self._sent(lambda: self._store.list(folder).collect())]

    def put(self, key: str, data: bytes) -> str:
        return self._put(key, data, "overwrite")

    def put_over(self, key: str, data: bytes, version: str | None) -> str:
        """Only if the object is at that version or, for None, absent."""
        try:
            return self._put(key, data, {"e_tag": version} if version else "create")
        except FileNotFoundError:
            raise ChangedError(f"s3://{self._bucket}/{key} was deleted meanwhile. Try again.") from None

    def delete(self, keys: Sequence[str]) -> None:
        if keys:
            with self._asking("delete", keys[0]):
                self._sent(lambda: self._store.delete(list(keys)))

    def _put(self, key: str, data: bytes, mode: "PutMode") -> str:
        # With their types, a browser shows the pages where it would otherwise download them.
        kind = {"Content-Type": mimetypes.guess_type(key)[0] or "application/octet-stream"}

        def send() -> str:
            # In one part: the parts of a killed upload would stay in the bucket, unseen.
            return str(self._store.put(key, data, mode=mode, attributes=kind, use_multipart=False)["e_tag"])

        with self._asking("write", key):
            return self._sent(send, is_write=True)

    def _head(self, key: str) -> "ObjectMeta":
        try:
            return self._store.head(key)
        except (BaseError, PermissionError) as error:
            if not re.search(r"status code: 40[03]", str(error)):
                raise
        # The answer to HEAD has no body, and so no cause. That to GET has.
        return self._store.get(key).meta

    def _sent(self, send: Callable[[], T], is_write: bool = False) -> T:
        """The library repeats neither a 400 RequestTimeout, nor a conditional write whose connection broke.

        Ours are safe to repeat.
        """
        for attempt in range(RETRIES):
            try:
                return send()
            except GenericError as error:
                gave_up = re.search(r"status code|after \d+ retries|timed? ?out", str(error).partition("\n")[0], re.I)
                if self._cause(error) != "RequestTimeout" and (gave_up or not is_write):
                    raise
            pause(attempt)
        return send()

    @contextmanager
    def _asking(self, verb: str, key: str) -> Iterator[None]:
        """The library's own messages quote the server's, which may repeat the credentials."""
        address = f"s3://{self._bucket}/{key}"
        try:
            yield
        except (AlreadyExistsError, PreconditionError):
            raise ChangedError(f"{address} keeps changing. Try again.") from None
        except (BaseError, OSError) as error:
            cause = self._cause(error)
            if isinstance(error, FileNotFoundError) and cause != "NoSuchBucket":
                raise FileNotFoundError(f"{address} does not exist") from None
            fix = _FIXES.get(cause, "Check the server, AWS_ENDPOINT_URL and AWS_REGION, then try again")
            raise StorageError(f"Cannot {verb} {address} at {self._endpoint or 'Amazon S3'}: {cause}. {fix}.") from None

    def _cause(self, error: Exception) -> str:
        text = str(error)
        for pattern in (r"<Code>(\w+)</Code>", r"status code: (\d+[\w ]*)", r'message: "([^"]+)"'):
            if found := re.search(pattern, text):
                return without_secrets(found[1], self._variables)
        return without_secrets(text.partition("\n")[0].rpartition(" - ")[2], self._variables)


def pause(attempt: int = 0) -> None:
    time.sleep(FIRST_PAUSE.total_seconds() * (attempt + 1))


def client_of(bucket: str) -> Client:
    return _client(bucket, frozenset(item for item in os.environ.items() if item[0].startswith("AWS_")))


@lru_cache(maxsize=8)
def _client(bucket: str, variables: frozenset[tuple[str, str]]) -> Client:
    return Client(bucket, dict(variables))


def _entry(meta: "ObjectMeta") -> Entry:
    return Entry(meta["path"], meta["size"], str(meta["e_tag"]), meta["last_modified"])
