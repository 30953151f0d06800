"""What was believed on each day, beside what is believed now."""

import numpy as np

from rtcore.report import style
from rtcore.report.figures import captions, marks
from rtcore.report.figures.sheet import Key, Sheet
from rtcore.report.figures.timeline import Span, whole_span
from rtcore.report.rows import Columns, Rows, where
from rtcore.report.view import View

_MOST_REGIONS = 6
_HEIGHT, _STEP = 1.55, 2.3
_VALUES = ("rt", "low_90", "high_90")


def revisions_figure(view: View) -> Sheet | None:
    """A panel for each highlighted region that has revisions; None where no region has."""
    table = view.table("revisions")
    if table.empty:
        return None
    table = table[table["rt_then"].notna()]
    method = next((name for name in view.methods if (table["method"] == name).any()), None)
    table = table[table["method"] == method]
    present = set(table["region"].unique())
    regions = [region for region in view.highlighted if region in present]
    regions = regions[:_MOST_REGIONS] or [region for region in view.by_size if region in present][:_MOST_REGIONS]
    if method is None or not regions:
        return None
    # Each result's newest estimate is the one that people acted on.
    table = table[table["region"].isin(regions)].sort_values("date")
    newest = table.drop_duplicates(["region", "as_of"], keep="last")
    rows = Rows(newest, ["region"], [f"{name}_{when}" for name in _VALUES for when in ("then", "now")])
    sheet = Sheet(
        captions.titled(view, "What was believed then, and what is believed now"),
        _STEP * len(regions) + 0.05,
        subtitles=["Each point is the newest estimate in that day's result. The line is the same day, seen now."],
        keys=[
            Key("Rt then, with its 90% interval", style.ABOVE, "o"),
            Key("Rt now", style.INK),
            Key("90% interval now", style.BAND_90, "band"),
        ],
        notes=captions.provenance(view, [method]),
    )
    days = np.concatenate([rows[region]["date"] for region in regions])
    span = whole_span(days.min(), days.max())
    for at, region in enumerate(regions):
        title = captions.region_label(view, region) + _typical_change(rows[region])
        then = {"date": rows[region]["date"]} | {name: rows[region][f"{name}_then"] for name in _VALUES}
        _draw(sheet, span, 0.35 + at * _STEP, title, then, _now(rows[region]))
    return sheet


def _now(rows: Columns) -> Columns:
    now = {"date": rows["date"]} | {name: rows[f"{name}_now"] for name in _VALUES}
    return where(now, np.diff(rows["date"], prepend=-np.inf) > 0)


def _typical_change(rows: Columns) -> str:
    changes = np.abs(rows["rt_now"] - rows["rt_then"])
    return f": median revision {np.nanmedian(changes):.2f}" if np.isfinite(changes).any() else ""


def _draw(sheet: Sheet, span: Span, top: float, title: str, then: Columns, now: Columns) -> None:
    limits = marks.rt_limits([then, now])
    panel = sheet.panel(span.box(top, _HEIGHT), span.limits, limits, x_ticks=span.ticks(), title=title)
    marks.band(panel, now, 90, style.BAND_90)
    marks.line_at_one(panel)
    diameter = float(np.clip(span.width * 72 / len(then["date"]), 2, 4.5))
    ends = (then["date"], then["low_90"]), (then["date"], then["high_90"])
    panel.segments(*ends, style.ABOVE, diameter / 4, alpha=0.4)
    panel.line(now["date"], now["rt"], style.INK, 1.4, zorder=3, marker=".", markersize=3)
    inside = (then["rt"] >= limits[0]) & (then["rt"] <= limits[1])
    panel.markers(then["date"][inside], then["rt"][inside], style.ABOVE, diameter)
