"""Write runs and publish them."""

import datetime as dt
import json
import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Self

import pandas as pd

from rtcore.errors import LakeError
from rtcore.lake import files
from rtcore.lake.catalog import Run, published_run
from rtcore.lake.index import refresh_index
from rtcore.lake.layout import FORMAT_VERSION, MANIFEST, Layout, Product
from rtcore.lake.leases import Lease
from rtcore.lake.manifest import Manifest
from rtcore.lake.raw import RawStore
from rtcore.lake.schemas import parquet_bytes


class Writer:
    """A session of writing. While it is open, `prune` leaves its runs and all raw data alone."""

    def __init__(self, root: Path) -> None:
        self.layout = Layout(root)

    def __enter__(self) -> Self:
        self.layout.check_format()
        with files.writing_to(self.layout.root):
            self._lease = Lease(self.layout)
        if not self.layout.marker.exists():
            self.replace(self.layout.marker, json.dumps({"format_version": FORMAT_VERSION}).encode())
        return self

    def __exit__(self, *_: object) -> None:
        self._lease.release()

    def raw(self, dataset: str) -> RawStore:
        return RawStore(self.layout, dataset)

    def new_run_id(self) -> str:
        return f"{dt.datetime.now(dt.UTC):%Y%m%dT%H%M%S%fZ}-{self._lease.id}"

    def replace(self, path: Path, data: bytes) -> None:
        with files.writing_to(self.layout.root):
            files.replace(path, data, self.layout.work)

    def write_run(self, manifest: Manifest, tables: Mapping[str, pd.DataFrame], draw: Callable[[Path], None]) -> Run:
        """Write the tables, let `draw` add its files, and complete the run by writing its manifest last."""
        folder = self.layout.run(manifest.dataset, manifest.as_of, manifest.run_id)
        with files.writing_to(self.layout.root):
            files.make_folder(folder.parent)
            folder.mkdir()
            try:
                for name, frame in tables.items():
                    (folder / f"{name}.parquet").write_bytes(parquet_bytes(name, frame))
                draw(folder)
                self._seal(folder, manifest)
            except BaseException:
                shutil.rmtree(folder, ignore_errors=True)
                raise
        return Run(folder)

    def publish(self, run: Run, product: Product) -> Path:
        """The one step that readers can see."""
        path = self.layout.published(product, run.manifest.dataset, run.manifest.as_of)
        try:
            self.replace(path, (run.folder / path.name).read_bytes())
        except LakeError:
            # On a full disk, each failed attempt would otherwise take more of the space that the next needs.
            if published_run(self.layout, run.manifest.dataset, run.manifest.as_of, product) != run:
                shutil.rmtree(run.folder, ignore_errors=True)
            raise
        return path

    def refresh_index(self) -> None:
        with files.writing_to(self.layout.root):
            refresh_index(self.layout)

    def _seal(self, folder: Path, manifest: Manifest) -> None:
        contents = sorted(folder.rglob("*"))
        for path in (*contents, folder.parent):
            files.flush(path)
        hashes = {path.relative_to(folder).as_posix(): files.sha256_of(path) for path in contents if path.is_file()}
        text = manifest.model_copy(update={"files": hashes}).model_dump_json(indent=2)
        files.replace(folder / MANIFEST, text.encode(), self.layout.work)
