"""Which rtflow this is."""

import hashlib
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path


@cache
def package_version() -> str:
    try:
        return version("rtflow")
    except PackageNotFoundError:
        return "unknown"


@cache
def code_hash() -> str:
    """Changes with any edit to the library, which the version number of a checkout does not."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(package).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()
