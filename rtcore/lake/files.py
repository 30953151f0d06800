"""Writes that survive a crash: a file is whole and on disk before its name appears."""

import errno
import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rtcore.errors import LakeError


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def flush(path: Path) -> None:
    """Put a file's bytes, or a folder's names, on disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        flush(folder.parent)


def replace(path: Path, data: bytes, transit: Path) -> None:
    """Readers see the old file or the new one. `transit` is a folder on the same disk that no reader scans."""
    make_folder(transit)
    temporary = transit / f"{uuid.uuid4().hex}.part"
    try:
        temporary.write_bytes(data)
        flush(temporary)
        make_folder(path.parent)
        temporary.replace(path)
        flush(path.parent)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def writing_to(lake: Path) -> Iterator[None]:
    """Report a refused write as what it is."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        fix = "Free some space (see `rtflow prune`)" if full else "Check the path and its permissions"
        raise LakeError(
            f"Cannot write to the lake at {lake}: {cause}. What was published is intact. {fix}, then run again."
        ) from error
