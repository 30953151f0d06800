"""Build frames with exactly the lake's columns and types."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from rtcore.data.schemas import SCHEMAS, to_frame
from rtcore.memory import give_back_memory

_MANY_ROWS = 250_000


def from_columns(table: str, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Columns that are not given are null."""
    schema, length = SCHEMAS[table], len(next(iter(columns.values())))

    def frame_of(fields: Sequence[pa.Field]) -> pd.DataFrame:
        arrays = [
            pa.array(columns[field.name], field.type, from_pandas=True)
            if field.name in columns
            else pa.nulls(length, field.type)
            for field in fields
        ]
        return to_frame(pa.table(arrays, schema=pa.schema(fields)))

    if length < _MANY_ROWS:
        return frame_of(list(schema))
    # Converted all at once, a table is in memory three times over.
    frames = []
    for field in schema:
        frames.append(frame_of([field]))
        give_back_memory()
    return pd.concat(frames, axis=1)


def from_rows(table: str, rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    return from_columns(table, {name: [row.get(name) for row in rows] for name in SCHEMAS[table].names})


def repeated(texts: Sequence[str], times: Sequence[int]) -> pa.Array:
    """Each text repeated, without making a Python object for every row."""
    return pa.array(texts, pa.string()).take(np.repeat(np.arange(len(texts)), times))
