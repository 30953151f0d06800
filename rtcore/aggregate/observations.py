"""What each signal showed, beside what the fit expected of it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from rtcore.aggregate.frames import from_columns, repeated
from rtcore.arrays import Floats
from rtcore.data.series import RegionSeries
from rtcore.settings.signals import MAIN


def observations_table(regions: Sequence[RegionSeries], fitted: Mapping[str, Mapping[str, Floats]]) -> pd.DataFrame:
    """`fitted` is by region and signal. It holds the reports that the fit could use."""
    signals = [(name, own) for series in regions for name, own in {MAIN: series, **series.others}.items()]
    parts = [_columns(own, fitted.get(own.region, {}).get(name)) for name, own in signals]
    lengths = [len(part["date"]) for part in parts]
    sites = [
        pa.array(own.sites).take(own.samples.site) if own.samples and own.sites else pa.nulls(length, pa.string())
        for (_, own), length in zip(signals, lengths, strict=True)
    ]
    return from_columns(
        "observations",
        {
            "signal": repeated([name for name, _ in signals], lengths),
            "region": repeated([own.region for _, own in signals], lengths),
            "site": pa.concat_arrays(sites),
        }
        | {column: np.concatenate([part[column] for part in parts]) for column in parts[0]},
    )


def _columns(series: RegionSeries, fitted: Floats | None) -> dict[str, np.ndarray]:
    reports, unit = series.usable_reports(), series.unit
    value = unit.to_own(reports.value, reports.covers) * (1 if reports.tests is None else 1 + 0.5 / reports.tests)
    expected = np.full(len(reports), np.nan) if fitted is None else unit.to_own(fitted, reports.covers, rounded=False)
    return {
        "date": series.dates[reports.day],
        "days_covered": reports.covers,
        "value": value if unit.kind == "count" else _to_twelve_figures(value),
        "fitted": expected,
        "below_limit": (reports.value == 0) & (reports.limit is not None),
    }


def _to_twelve_figures(values: Floats) -> Floats:
    """This undoes the trip to the model's scale and back."""
    return np.array([float(f"{value:.12g}") for value in values.tolist()])
