"""Summaries written outside any lake."""

import sys
from pathlib import Path

import pandas as pd

from rtcore.errors import RtflowError
from rtcore.lake.schemas import parquet_bytes


def write_summaries(table: pd.DataFrame, out: Path | None) -> None:
    """CSV on standard output if `out` is None; else CSV or Parquet, by its ending."""
    text = table.to_csv(index=False, lineterminator="\n", float_format="%.6g").encode()
    if out is None:
        sys.stdout.buffer.write(text)
        return
    try:
        out.write_bytes(text if out.suffix.lower() == ".csv" else parquet_bytes("r0", table))
    except OSError as error:
        raise RtflowError(f"Cannot write {out}: {error.strerror}.") from None
