import io

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from rtcore.aggregate.frames import from_columns, repeated
from rtcore.data.schemas import SCHEMAS, parquet_bytes, to_frame


def forecasts(rows):
    dates = np.datetime64("2024-01-01") + np.arange(rows) % 14
    return from_columns("forecasts", {"region": repeated(["a"], [rows]), "date": dates, "value": np.arange(rows) / 2})


def test_a_long_table_is_built_and_stored_in_parts_and_is_like_a_short_one():
    long = forecasts(300_000)
    pd.testing.assert_frame_equal(long[:20], forecasts(20))
    long.loc[0, "value"] = 7
    stored = pq.ParquetFile(io.BytesIO(parquet_bytes("forecasts", long)))
    assert stored.num_row_groups == 2
    assert stored.schema_arrow == SCHEMAS["forecasts"]
    pd.testing.assert_frame_equal(to_frame(stored.read()), long)
