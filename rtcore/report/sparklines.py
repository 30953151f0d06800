"""Each region's recent Rt as an SVG path, all on one scale so that they can be compared."""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.report.rows import day_number, day_numbers
from rtcore.report.view import View

WEEKS = 8
DAYS = 7 * WEEKS
HEIGHT = 100
# The scale is logarithmic, so halving and doubling are equally far from the middle.
HIGHEST_RT = 2.0
_MOST_POINTS = 30_000


def sparklines(view: View) -> dict[str, str]:
    """Path data by region, in a box `DAYS` wide and `HEIGHT` high with Rt = 1 across the middle."""
    estimates = view.table("estimates")
    first = day_number(view.result.last_report) - DAYS + 1
    recent = estimates.loc[estimates["date"] >= np.datetime64(first, "D"), ["method", "region", "date", "rt"]]
    recent = recent[recent["method"] == view.headline]
    x = day_numbers(recent["date"]).astype(int) - first
    codes, regions = pd.factorize(recent["region"])
    rt = np.full((len(regions), DAYS), np.nan)
    rt[codes[x < DAYS], x[x < DAYS]] = recent["rt"].to_numpy()[x < DAYS]
    heights = np.round(HEIGHT / 2 * (1 - np.log(rt.clip(1 / HIGHEST_RT, HIGHEST_RT)) / np.log(HIGHEST_RT)))
    step = 1 if rt.size <= _MOST_POINTS else 3
    return {region: _path(row, step) for region, row in zip(regions, heights, strict=True)}


def _path(heights: Floats, step: int) -> str:
    """Every `step`th day and both ends of each unbroken run; gaps stay gaps."""
    edges = np.flatnonzero(np.diff(np.isfinite(heights), prepend=False, append=False)).tolist()
    values = heights.tolist()
    runs = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        days = [*range(start, stop - 1, step), stop - 1]
        # A line of no length shows a lone day as a dot.
        runs.append("M" + " ".join(f"{x} {values[x]:.0f}" for x in days) + ("h0" if len(days) == 1 else ""))
    return "".join(runs)
