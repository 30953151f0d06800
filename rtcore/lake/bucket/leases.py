"""Who is at work in a bucket, which has no locks. docs/bucket.md explains why this is safe.

A process keeps an object in `.work/` fresh. Once that is stale, anyone may revoke it. Both are conditional writes, so
a holder that was only slow finds out at its next renewal, and it renews before each change that it makes.
"""

import datetime as dt
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal

from pydantic import BaseModel, Field, ValidationError

from rtcore.dates import now
from rtcore.lake.bucket.client import Entry, pause
from rtcore.lake.bucket.paths import BucketPath
from rtcore.lake.storage import ChangedError, StorageError, until_unchanged

STALE_AFTER = dt.timedelta(minutes=1)
RENEWALS_BEFORE_STALE = 6
# Some servers let a conditional write recreate a deleted object. So a revoked lease stays for longer than its
# holder may sleep and still go on.
_LONGEST_SLEEP = dt.timedelta(days=1)
KEPT_AFTER_REVOKING = dt.timedelta(days=7)

Role = Literal["writer", "pruner"]
Write = tuple[str, str | None]
"""A key, and the version that a conditional write is to replace."""


class _Record(BaseModel):
    revoked: bool = False
    pending: list[Write] = Field(default_factory=list)
    """Writes that may still arrive."""
    nonce: str = Field(default_factory=lambda: uuid.uuid4().hex)
    """An ETag is a hash of the content, and each renewal needs a new one."""

    def encode(self) -> bytes:
        return self.model_dump_json().encode()


class Lease:
    def __init__(self, work: BucketPath, name: str, role: Role) -> None:
        self._work, self._client, self._key = work, work.client, (work / f"{name}.{role}.json").key
        self._pending: list[Write] = []
        self._version: str | None = None
        self._renewed = now()
        self._turn = threading.Lock()

    @contextmanager
    def held(self) -> Iterator[None]:
        self.renew()
        done = threading.Event()
        heart = threading.Thread(target=self._keep_fresh, args=(done,), name="rtflow-lease", daemon=True)
        try:
            self._check_conditions_are_honoured()
            heart.start()
            yield
        finally:
            done.set()
            if heart.is_alive():
                heart.join()
            # If this fails too, the lease goes stale.
            with suppress(StorageError):
                if self._pending:
                    self._client.put(self._key, _Record(revoked=True, pending=self._pending).encode())
                else:
                    self._client.delete([self._key])

    @contextmanager
    def announcing(self, key: str, version: str | None) -> Iterator[None]:
        """Around a conditional write. If that fails it stays announced, since it may only be late."""
        self._pending.append((key, version))
        try:
            self.renew()
        except StorageError:
            self._pending.remove((key, version))
            raise
        yield
        self._pending.remove((key, version))

    def renew(self) -> None:
        with self._turn:
            until_unchanged(self._try_to_renew)
            if now() - self._renewed > _LONGEST_SLEEP:
                raise self._lost()
            self._renewed = now()

    def others(self, role: Role, revoke: bool) -> dict[str, bool]:
        """For each other holder, whether it may still change the lake."""
        _, entries = self._client.children(self._work.key)
        # By the server's clock alone: the holders' clocks may differ.
        present = next((entry.modified for entry in entries if entry.key == self._key), None)
        if present is None:
            raise self._lost()
        ending = f".{role}.json"
        return {
            entry.key.rpartition("/")[2].removesuffix(ending): self._is_alive(entry, present - entry.modified, revoke)
            for entry in entries
            if entry.key.endswith(ending) and entry.key != self._key
        }

    def _is_alive(self, entry: Entry, age: dt.timedelta, revoke: bool) -> bool:
        record, version = self._read(entry.key)
        if record is None:
            return False
        if record.revoked and age > KEPT_AFTER_REVOKING:
            if revoke:
                self._client.delete([entry.key])
            return False
        if not record.revoked and (age < STALE_AFTER or version.strip('"') != entry.version.strip('"')):
            return True
        pending = [(key, replaced) for key, replaced in record.pending if self._client.version(key) == replaced]
        if revoke and (not record.revoked or pending != record.pending):
            try:
                self._client.put_over(entry.key, _Record(revoked=True, pending=pending).encode(), version)
            except ChangedError:
                return True
        return bool(pending)

    def _try_to_renew(self) -> None:
        sent = _Record(pending=self._pending)
        try:
            self._version = self._client.put_over(self._key, sent.encode(), self._version)
        except ChangedError:
            # Either it is revoked, or a renewal of ours arrived and its answer did not.
            found, version = self._read(self._key)
            if found is None and self._version is None:
                pause()  # a 409: the server was busy with the key, and there is no lease yet to lose
                raise
            if found is None or found.revoked:
                raise self._lost() from None
            self._version = version
            if found.nonce != sent.nonce:
                raise

    def _keep_fresh(self, done: threading.Event) -> None:
        while not done.wait(STALE_AFTER.total_seconds() / RENEWALS_BEFORE_STALE):
            with suppress(StorageError):
                self.renew()

    def _read(self, key: str) -> tuple[_Record | None, str]:
        try:
            data, version = self._client.get(key)
            return _Record.model_validate_json(data), version
        except FileNotFoundError:
            return None, ""
        except ValidationError:
            raise StorageError(f"s3://{self._work.bucket}/{key} is damaged: delete it while nothing runs.") from None

    def _check_conditions_are_honoured(self) -> None:
        for wrong_version in (None, f'"{"0" * 32}"'):
            with suppress(ChangedError):
                self._client.put_over(self._key, _Record().encode(), wrong_version)
                raise StorageError(
                    f"The server of {self._work.parent} ignores If-Match or If-None-Match on writes, without which "
                    "a lake is not safe. Use a server that honours them."
                )

    def _lost(self) -> StorageError:
        return StorageError(
            f"This process was out of touch with {self._work.parent} for so long that it was taken for dead. "
            "What was published is intact. Run it again."
        )
