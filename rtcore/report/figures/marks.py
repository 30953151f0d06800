"""Marks that several figures share: bands, the line at 1, and the limits of an Rt axis."""

from collections.abc import Iterable

import numpy as np
from matplotlib.colors import LinearSegmentedColormap

from rtcore.arrays import Floats
from rtcore.report import style
from rtcore.report.figures.panel import Panel
from rtcore.report.figures.ticks import Limits
from rtcore.report.rows import Columns

_DIVERGING = LinearSegmentedColormap.from_list("rt", [style.BELOW, style.NEAR, style.ABOVE])
_FULL_COLOUR_AT = 0.15
_USEFUL_WIDTH = 1.5
_FEW_DAYS = 45


def rt_colours(rt: Floats) -> Floats:
    return np.asarray(_DIVERGING(np.clip(0.5 + (rt - 1) / (2 * _FULL_COLOUR_AT), 0, 1)))


def rt_limits(series: Iterable[Columns]) -> Limits:
    """Room for 1, the bulk of the estimates and the newest of each series, but not for wild early days."""
    lows, highs = [0.85], [1.15]
    for rows in series:
        known = np.isfinite(rows["rt"])
        if not known.any():
            continue
        rt, low, high = (rows[name][known] for name in ("rt", "low_90", "high_90"))
        firm = high - low <= max(_USEFUL_WIDTH, float(np.median(high - low)))
        lows.append(low[-1])
        highs.append(min(high[-1], 1 + 1.5 * rt[-1]))
        if len(rt) <= _FEW_DAYS:
            lows.append(low[firm].min())
            highs.append(high[firm].max())
        else:
            least, usual, most = np.quantile(rt[firm], [0.01, 0.9, 0.995])
            lows += [least, np.quantile(low[firm], 0.1)]
            highs += [min(most, 1.7 * usual), np.quantile(high[firm], 0.9)]
    pad = 0.07 * (max(highs) - min(lows))
    bottom = min(lows) - pad
    return (float(bottom) if bottom > 0.25 else 0.0), float(max(highs) + pad)


def outlines(x: Floats, low: Floats, high: Floats, half_step: float = 0.5) -> list[Floats]:
    """A polygon for each unbroken run of days, so that gaps stay gaps and a lone day still shows."""
    edges = np.flatnonzero(np.diff(np.isfinite(low) & np.isfinite(high), prepend=False, append=False))
    polygons = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        at = np.array([start, *range(start, stop), stop - 1])
        along = np.concatenate([[x[start] - half_step], x[start:stop], [x[stop - 1] + half_step]])
        polygons.append(np.column_stack([np.r_[along, along[::-1]], np.r_[low[at], high[at][::-1]]]))
    return polygons


def band(panel: Panel, rows: Columns, level: int, colour: str, alpha: float = 1) -> None:
    panel.fill(outlines(rows["date"], rows[f"low_{level}"], rows[f"high_{level}"]), colour, alpha)


def line_at_one(panel: Panel) -> None:
    panel.line(panel.x_limits, [1, 1], style.INK, 0.8, zorder=2.5)


def rectangle(x_limits: Limits, y_limits: Limits) -> Floats:
    return np.column_stack([np.repeat(x_limits, 2), [*y_limits, *y_limits[::-1]]])


def shade_still_changing(panel: Panel, days: Floats) -> None:
    if len(days):
        days_shaded = (days.min() - 0.5, days.max() + 0.5)
        panel.fill([rectangle(days_shaded, panel.y_limits)], style.PROVISIONAL_GLAZE, alpha=0.3, zorder=1.5)


def still_changing(rows: Columns) -> Floats:
    """The days whose estimates will change as reports arrive."""
    days: Floats = rows["date"][rows["provisional"].astype(bool) & np.isfinite(rows["rt"])]
    return days
