"""The columns of every table in the lake."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

_TEXT, _DATE, _NUMBER, _WHOLE, _FLAG = pa.string(), pa.date32(), pa.float64(), pa.int64(), pa.bool_()

RT_COLUMNS = ("rt", "low_50", "high_50", "low_90", "high_90", "low_95", "high_95", "p_growing")
# Only `renewal` fills these. They are in every file so that the whole history reads as one table.
GROWTH_COLUMNS = (
    "infections",
    "infections_low_90",
    "infections_high_90",
    "growth_rate",
    "growth_rate_low_90",
    "growth_rate_high_90",
    "doubling_days",
    "halving_days",
    "fastest_doubling_days",
    "fastest_halving_days",
)

LIKELY, SURE = 0.75, 0.90
"""The US CDC's cuts of the probability that Rt is on one side of 1."""
FALSE_ALARMS = 0.005
"""The share of ordinary weeks that a run may call unusual."""
LEVEL_NAMES = ("very_low", "low", "moderate", "high", "very_high")

_REGION = [("region", _TEXT), ("region_name", _TEXT)]
_RT = [(name, _NUMBER) for name in RT_COLUMNS]
_GROWTH = [(name, _NUMBER) for name in GROWTH_COLUMNS]

SCHEMAS: dict[str, pa.Schema] = {
    "cases": pa.schema(
        [
            *_REGION,
            ("date", _DATE),
            ("reported", _NUMBER),
            ("cases", _NUMBER),
            ("modelled", _NUMBER),
            ("smoothed", _NUMBER),
            ("days_covered", _WHOLE),
        ]
    ),
    "quality": pa.schema([("region", _TEXT), ("date", _DATE), ("kind", _TEXT), ("detail", _TEXT)]),
    "sigma_sweep": pa.schema(
        [
            ("method", _TEXT),
            ("region", _TEXT),
            ("sigma", _NUMBER),
            ("log_likelihood", _NUMBER),
            ("chosen", _FLAG),
            ("pooled", _FLAG),
        ]
    ),
    "estimates": pa.schema(
        [
            ("run_id", _TEXT),
            ("method", _TEXT),
            *_REGION,
            ("date", _DATE),
            ("cases", _NUMBER),
            *_RT,
            ("status", _TEXT),
            ("provisional", _FLAG),
            *_GROWTH,
        ]
    ),
    "standings": pa.schema(
        [
            ("method", _TEXT),
            *_REGION,
            ("is_total", _FLAG),
            ("date", _DATE),
            ("cases_last_7_days", _NUMBER),
            *_RT,
            ("status", _TEXT),
            ("control", _TEXT),
            ("trend", _TEXT),
            ("reason", _TEXT),
            *_GROWTH,
            ("informed_until", _DATE),
            ("borrowed", _FLAG),
            ("p_rise", _NUMBER),
            ("level", _TEXT),
            ("value", _NUMBER),
            ("per_100k", _NUMBER),
            ("season_start", _DATE),
            ("p_peak_passed", _NUMBER),
            ("unusual", _FLAG),
            ("p_over", _NUMBER),
            ("over_on", _DATE),
        ]
    ),
    "periods": pa.schema(
        [
            ("method", _TEXT),
            *_REGION,
            ("period", _TEXT),
            ("start", _DATE),
            ("end", _DATE),
            ("days_estimated", _WHOLE),
            ("rt", _NUMBER),
            ("low_90", _NUMBER),
            ("high_90", _NUMBER),
        ]
    ),
    "forecasts": pa.schema(
        [
            ("method", _TEXT),
            *_REGION,
            ("date", _DATE),
            ("days_covered", _WHOLE),
            ("quantile", _NUMBER),
            ("cases", _NUMBER),
            ("model", _TEXT),
            ("value", _NUMBER),
        ]
    ),
    "nowcasts": pa.schema(
        [
            *_REGION,
            ("date", _DATE),
            ("days_covered", _WHOLE),
            ("quantile", _NUMBER),
            ("cases", _NUMBER),
            ("value", _NUMBER),
        ]
    ),
    "observations": pa.schema(
        [
            *[(name, _TEXT) for name in ("signal", "region", "site")],
            ("date", _DATE),
            ("days_covered", _WHOLE),
            ("value", _NUMBER),
            ("fitted", _NUMBER),
            ("below_limit", _FLAG),
            ("least", _NUMBER),
            ("most", _NUMBER),
        ]
    ),
    "levels": pa.schema([("region", _TEXT), ("level", _TEXT), ("from_value", _NUMBER)]),
    "weeks": pa.schema([("region", _TEXT), ("date", _DATE), ("value", _NUMBER)]),
    "scenarios": pa.schema(
        [
            ("scenario", _TEXT),
            ("region", _TEXT),
            ("date", _DATE),
            ("days_covered", _WHOLE),
            ("quantile", _NUMBER),
            ("value", _NUMBER),
        ]
    ),
    "scenario_differences": pa.schema(
        [
            ("scenario", _TEXT),
            ("region", _TEXT),
            ("until", _DATE),
            *[(name, _NUMBER) for name in ("difference", "low_90", "high_90")],
        ]
    ),
    "effects": pa.schema(
        [
            ("region", _TEXT),
            ("name", _TEXT),
            ("date", _DATE),
            *[(name, _NUMBER) for name in ("change", "low_90", "high_90", "p_fell")],
            ("look_again", _DATE),
            ("until", _DATE),
            ("cases", _NUMBER),
            *[(f"cases_if_unchanged{end}", _NUMBER) for end in ("", "_low_90", "_high_90")],
        ]
    ),
    "trajectories": pa.schema(
        [("region", _TEXT), ("sample", _WHOLE), ("date", _DATE), ("days_covered", _WHOLE), ("value", _NUMBER)]
    ),
    "unusual": pa.schema(
        [
            ("region", _TEXT),
            ("date", _DATE),
            *[(name, _NUMBER) for name in ("value", "expected", "threshold")],
            ("unusual", _FLAG),
            ("stratum", _TEXT),
        ]
    ),
    "variants": pa.schema(
        [
            ("region", _TEXT),
            ("variant", _TEXT),
            ("date", _DATE),
            *[(name, _NUMBER) for name in ("share", "low_90", "high_90")],
        ]
    ),
    "variant_advantages": pa.schema(
        [
            ("variant", _TEXT),
            *[(name, _NUMBER) for name in ("growth_per_day", "low_90", "high_90", "growth_lately")],
            *[(name, _NUMBER) for name in ("rt_ratio", "rt_ratio_low_90", "rt_ratio_high_90", "share")],
            ("passes_half", _DATE),
            ("sequences", _WHOLE),
        ]
    ),
    "revisions": pa.schema(
        [
            ("method", _TEXT),
            *_REGION,
            ("as_of", _DATE),
            ("date", _DATE),
            ("rt_then", _NUMBER),
            ("low_90_then", _NUMBER),
            ("high_90_then", _NUMBER),
            ("rt_now", _NUMBER),
            ("low_90_now", _NUMBER),
            ("high_90_now", _NUMBER),
        ]
    ),
    "r0": pa.schema(
        [
            ("run_id", _TEXT),
            ("scenario", _TEXT),
            *[(name, _NUMBER) for name in ("r0_mean", "r0_low_95", "r0_high_95", "gamma_mean", "beta_mean")],
            *[(name, _NUMBER) for name in ("noise_infected", "noise_removed")],
            *[(name, _NUMBER) for name in ("peak_time", "peak_share", "final_size")],
            ("time_unit", _TEXT),
            ("invented_rows", _WHOLE),
            ("assumptions", _TEXT),
        ]
    ),
}

# Only so many are converted for Parquet at once.
_ROWS_IN_A_GROUP = 2**18

SCHEMAS["signal_forecasts"] = SCHEMAS["forecasts"].append(pa.field("signal", _TEXT))
SCHEMAS["strata"] = SCHEMAS["estimates"].append(pa.field("stratum", _TEXT))
SCHEMAS["strata_standings"] = SCHEMAS["standings"].append(pa.field("stratum", _TEXT))

# By table, the columns that files of earlier releases lack. They are read as nulls.
ADDED_COLUMNS: dict[str, tuple[str, ...]] = {
    "standings": (
        "informed_until",
        "borrowed",
        "p_rise",
        "level",
        "value",
        "per_100k",
        "season_start",
        "p_peak_passed",
        "unusual",
        "p_over",
        "over_on",
    ),
    "forecasts": ("model", "value"),
    "nowcasts": ("value",),
    "observations": ("least", "most"),
}
ADDED_COLUMNS["strata_standings"] = ADDED_COLUMNS["standings"]


def with_added_columns(name: str, table: pa.Table) -> pa.Table:
    for index, field in enumerate(SCHEMAS.get(name, ())):
        if field.name in ADDED_COLUMNS.get(name, ()) and field.name not in table.column_names:
            # Earlier releases forecast only counts.
            is_count = field.name == "value" and "cases" in table.column_names
            column = table["cases"] if is_count else pa.nulls(len(table), field.type)
            table = table.add_column(min(index, table.num_columns), field, column)
    return table


def to_frame(table: pa.Table) -> pd.DataFrame:
    """Dates become datetime64, which pandas can compute with."""
    frame: pd.DataFrame = table.to_pandas(date_as_object=False, use_threads=False)
    return frame


def to_arrow(name: str, frame: pd.DataFrame) -> pa.Table:
    """The frame's columns, with the lake's types."""
    schema = _schema_of(name, frame)
    return pa.table([pa.array(frame[field.name], from_pandas=True).cast(field.type) for field in schema], schema=schema)


def parquet_bytes(name: str, frame: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(sink, _schema_of(name, frame), compression="zstd", compression_level=3) as writer:
        for first in range(0, max(len(frame), 1), _ROWS_IN_A_GROUP):
            writer.write_table(to_arrow(name, frame.iloc[first : first + _ROWS_IN_A_GROUP]))
    data: bytes = sink.getvalue().to_pybytes()
    return data


def _schema_of(name: str, frame: pd.DataFrame) -> pa.Schema:
    return pa.schema([SCHEMAS[name].field(column) for column in frame.columns])
