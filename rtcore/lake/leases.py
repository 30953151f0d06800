"""Who is writing to the lake now.

A writer holds a file lock, which the operating system releases however the process ends. Its id is the end of
each of its run ids, so a half-written run can be told from an abandoned one.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from rtcore.lake.layout import Layout


@contextmanager
def exclusive(layout: Layout) -> Iterator[None]:
    """Held to start writing, to rewrite the index and to prune."""
    layout.work.mkdir(parents=True, exist_ok=True)
    with FileLock(layout.work / "lake.lock"):
        yield


class Lease:
    def __init__(self, layout: Layout) -> None:
        self.id = uuid.uuid4().hex[:8]
        self._marker = layout.work / f"{self.id}.writer"
        self._lock = _lock_of(self._marker)
        with exclusive(layout):
            self._lock.acquire()
            self._marker.touch()

    def release(self) -> None:
        self._marker.unlink(missing_ok=True)
        self._lock.release()
        Path(self._lock.lock_file).unlink(missing_ok=True)


def writers(layout: Layout) -> dict[str, bool]:
    """For each writer that has not signed off, whether it is still alive."""
    alive = {}
    for marker in layout.work.glob("*.writer"):
        try:
            with _lock_of(marker).acquire(blocking=False):
                alive[marker.stem] = False
        except Timeout:
            alive[marker.stem] = True
    return alive


def forget(layout: Layout, writer: str) -> None:
    for ending in ("writer", "lock"):
        (layout.work / f"{writer}.{ending}").unlink(missing_ok=True)


def writer_of(run_id: str) -> str:
    return run_id.rpartition("-")[2]


def _lock_of(marker: Path) -> FileLock:
    return FileLock(marker.with_suffix(".lock"), thread_local=False)
