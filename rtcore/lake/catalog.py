"""Find published runs."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from rtcore.data.schemas import to_frame, with_added_columns
from rtcore.errors import LakeError
from rtcore.lake.layout import RT, Layout, Product
from rtcore.lake.manifest import Manifest, read_manifest
from rtcore.lake.storage import Location, read_with


@dataclass(frozen=True)
class Run:
    folder: Location

    @cached_property
    def manifest(self) -> Manifest:
        return read_manifest(self.folder)

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.folder / f"{name}.parquet")


def read_table(path: Location) -> pd.DataFrame:
    return to_frame(read_arrow(path))


def read_arrow(path: Location) -> pa.Table:
    try:
        with pq.ParquetFile(pa.BufferReader(path.read_bytes())) as file:
            return with_added_columns(path.name.removesuffix(".parquet"), file.read())
    except (OSError, pa.ArrowException) as error:
        raise LakeError(f"Cannot read {path}: {error}. `rtflow verify` checks the whole lake.") from None


def published_run(layout: Layout, dataset: str, as_of: dt.date, product: Product = RT) -> Run | None:
    """The run that the published file names."""
    path = layout.published(product, dataset, as_of)
    try:
        run_id = read_with(path, _first_run_id)
    except FileNotFoundError:
        return None
    except (OSError, pa.ArrowException, StopIteration, KeyError) as error:
        raise LakeError(f"{path} is damaged ({error}). Run that date again with --force.") from None
    return Run(layout.run(dataset, as_of, run_id))


def _first_run_id(handle: IO[bytes]) -> str:
    with pq.ParquetFile(handle) as file:
        return str(next(file.iter_batches(batch_size=1, columns=["run_id"]))["run_id"][0].as_py())


def newest_run(layout: Layout, dataset: str, product: Product = RT, until: dt.date = dt.date.max) -> Run | None:
    """Newest by as-of date, whenever it was computed."""
    dates = [day for day in layout.published_dates(product, dataset) if day <= until]
    return published_run(layout, dataset, dates[-1], product) if dates else None
