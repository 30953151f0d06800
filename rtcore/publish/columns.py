"""A few columns of a stored table: the whole of every earlier result would be slow to fetch."""

from collections.abc import Sequence
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from rtcore.errors import LakeError
from rtcore.lake.storage import Location, read_with


def read_columns(path: Location, columns: Sequence[str]) -> pa.Table:
    """Any that the file is too old to have are left out."""

    def read(handle: IO[bytes]) -> pa.Table:
        file = pq.ParquetFile(handle)
        return file.read([name for name in columns if name in file.schema_arrow.names])

    try:
        return read_with(path, read)
    except (OSError, pa.ArrowException) as error:
        raise LakeError(f"Cannot read {path}: {error}.") from None
