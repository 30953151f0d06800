"""What earlier results said."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class History:
    """The tables hold the leading method's rows, and their `as_of` column is a place in `dates`."""

    dates: Sequence[dt.date]
    standings: pd.DataFrame
    """Every region's: region, as_of, date, trend, rt, low_90, high_90."""
    estimates: pd.DataFrame
    """The newest weeks of each result, for the largest regions: region, as_of, date, rt, low_90, high_90."""
    forecasts: pd.DataFrame
    """For the same regions, as `rows.intervals` gives them, with as_of and weeks_ahead."""
    predictions: pd.DataFrame
    """Every region's forecasts and trends, for the track record: see `rtcore.publish.predictions`."""
