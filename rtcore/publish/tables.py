"""`tables/`: the published results' small tables, each of which a BI tool reads as one."""

import datetime as dt
import hashlib
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq

from rtcore.data.schemas import SCHEMAS
from rtcore.errors import LakeError
from rtcore.lake.catalog import published_run, read_arrow
from rtcore.lake.derived import Derived, Piece
from rtcore.lake.layout import Layout
from rtcore.lake.storage import writing_to

TABLES = ("standings", "forecasts", "nowcasts", "levels")


def refresh_tables(layout: Layout, dataset: str) -> list[str]:
    """Returns why any result is left out."""
    # When a release adds a column, every file gets it, so that they still read together.
    columns = hashlib.sha256(str([SCHEMAS[name].names for name in TABLES]).encode()).hexdigest()[:8]

    def plan() -> dict[str, Piece]:
        return {
            f"as_of={day}": Piece(f"{version} {columns}", partial(_files, layout, dataset, day))
            for day, version in layout.published_versions(dataset).items()
        }

    def owner(path: str) -> str:
        return path.split("/")[2]

    within = tuple(f"{name}/dataset={dataset}" for name in TABLES)
    with writing_to(layout.root):
        return Derived(layout, f"tables.{dataset}", layout.storage, layout.tables, plan, owner, within).mend()


def _files(layout: Layout, dataset: str, day: dt.date) -> dict[str, bytes]:
    run = published_run(layout, dataset, day)
    if run is None:
        return {}
    files = {}
    for name in TABLES:
        schema, file = SCHEMAS[name], f"{name}.parquet"
        stored = read_arrow(run.folder / file) if file in run.manifest.files else schema.empty_table()
        try:
            table = stored.select(schema.names).cast(schema)
        except (KeyError, pa.ArrowException):
            raise LakeError(f"{run.folder}: its `{name}` is damaged. `rtflow verify` checks the whole lake.") from None
        sink = pa.BufferOutputStream()
        pq.write_table(table.append_column("run_id", pa.repeat(run.folder.name, len(table))), sink)
        files[f"{name}/dataset={dataset}/as_of={day}/{file}"] = sink.getvalue().to_pybytes()
    return files
