"""From a lake's address to its kind of storage."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rtcore.errors import InputError
from rtcore.lake.storage import Location, Storage
from rtcore.settings.config import LAKE_URL, expanded


def locate(address: Location | str) -> Location:
    if not isinstance(address, str | os.PathLike):
        return address
    url = LAKE_URL.match(os.fspath(address))
    if url is None:
        return expanded(address)
    if url[1].lower() != "s3":
        raise InputError(f"A lake cannot be kept in {url[1]}://. Give a folder, or s3://BUCKET/PREFIX.")
    if url[2] != "//":
        raise InputError("A bucket's address is text that starts with s3://, with both slashes.")
    if find_spec("obstore") is None:
        raise InputError(
            "A lake in a bucket needs rtflow's `s3` extra: install `rtflow[s3]` from where you got rtflow."
        )
    from rtcore.lake.bucket.paths import BucketPath

    return BucketPath.parse(url[3])


def storage_at(work: Location) -> Storage[Any]:
    """`work` is the lake's folder for locks and leases."""
    if isinstance(work, Path):
        from rtcore.lake.disk import Disk

        return Disk(work)
    from rtcore.lake.bucket.paths import BucketPath
    from rtcore.lake.bucket.storage import Bucket

    assert isinstance(work, BucketPath)
    return Bucket(work)
