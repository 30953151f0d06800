"""Each region's recent Rt as an SVG path, all on one scale so that they can be compared."""

import datetime as dt
from itertools import groupby

import numpy as np
import pandas as pd

from rtcore.report.view import View

WEEKS = 8
DAYS = 7 * WEEKS
HEIGHT = 100
# The scale is logarithmic, so halving and doubling are equally far from the middle.
HIGHEST_RT = 2.0
_MOST_POINTS = 30_000
_UNKNOWN = -1


def sparklines(view: View) -> dict[str, str]:
    """Path data by region, in a box `DAYS` wide and `HEIGHT` high with Rt = 1 across the middle."""
    estimates = view.table("estimates")
    first = view.result.last_report - dt.timedelta(days=DAYS - 1)
    x = (estimates["date"].to_numpy("datetime64[D]") - np.datetime64(first, "D")).astype(int)
    at = np.flatnonzero((x >= 0) & (x < DAYS))
    at = at[(estimates["method"].iloc[at] == view.headline).to_numpy()]
    codes, regions = pd.factorize(estimates["region"].iloc[at])
    rt = np.full((len(regions), DAYS), np.nan)
    rt[codes, x[at]] = estimates["rt"].to_numpy()[at]
    heights = np.round(HEIGHT / 2 * (1 - np.log(rt.clip(1 / HIGHEST_RT, HIGHEST_RT)) / np.log(HIGHEST_RT)))
    step = 1 if rt.size <= _MOST_POINTS else 3
    rows = np.nan_to_num(heights, nan=_UNKNOWN).astype(int).tolist()
    return {region: _path(row, step) for region, row in zip(regions.tolist(), rows, strict=True)}


def _path(heights: list[int], step: int) -> str:
    """Every `step`th day and both ends of each unbroken run; gaps stay gaps."""
    runs = []
    for is_known, group in groupby(enumerate(heights), key=lambda point: point[1] != _UNKNOWN):
        if is_known:
            *earlier, last = group
            points = " ".join(f"{x} {y}" for x, y in [*earlier[::step], last])
            # A line of no length shows a lone day as a dot.
            runs.append(f"M{points}" if earlier else f"M{points}h0")
    return "".join(runs)
