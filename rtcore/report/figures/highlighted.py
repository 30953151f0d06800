"""The highlighted regions on one axis."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.report import style
from rtcore.report.figures import captions, marks
from rtcore.report.figures.sheet import Key, Sheet
from rtcore.report.figures.timeline import spans
from rtcore.report.rows import Columns, day_number
from rtcore.report.view import View

_TOP, _HEIGHT = 0.35, 3.6


def highlighted_figure(view: View) -> Sheet | None:
    """None where fewer than two of them have estimates."""
    series = {region: view.estimates[view.headline, region] for region in view.highlighted}
    series = {region: rows for region, rows in series.items() if np.isfinite(rows["rt"]).any()}
    if len(series) < 2:
        return None
    colours = dict(zip(series, style.CATEGORIES, strict=False))
    keys = [Key(captions.region_label(view, region), colour) for region, colour in colours.items()]
    changing = np.concatenate([marks.still_changing(series[region]) for region in colours])
    if len(changing):
        keys.append(Key("Still changing", style.PROVISIONAL, "band"))
    left_out = f" The first {len(colours)} of {len(series)} are drawn." if len(series) > len(colours) else ""
    sheet = Sheet(
        captions.titled(view, "Rt in the highlighted regions"),
        _TOP + _HEIGHT + 0.45,
        subtitles=[f"Shading is each region's 50% interval.{left_out}"],
        keys=keys,
        notes=captions.provenance(view, [view.headline]),
    )
    first = min(series[region]["date"][np.isfinite(series[region]["rt"])][0] for region in colours)
    for span in spans(first, day_number(view.result.last_report)):
        shown = {colour: span.cut(series[region]) for region, colour in colours.items()}
        title = span.title or "Rt"
        if not span.is_roomy:
            shown = {colour: _weekly_means(rows) for colour, rows in shown.items()}
            title = "Rt, averaged over 7 days"
        limits = marks.rt_limits(
            rows | {"low_90": rows["low_50"], "high_90": rows["high_50"]} for rows in shown.values()
        )
        box = span.box(_TOP, _HEIGHT)
        panel = sheet.panel(box, span.limits, limits, x_ticks=span.ticks(), title=title)
        marks.line_at_one(panel)
        marks.shade_still_changing(panel, changing)
        for colour, rows in shown.items():
            marks.band(panel, rows, 50, colour, alpha=0.1)
            panel.line(rows["date"], rows["rt"], colour, 1.6 if span.is_roomy else 1.1)
    return sheet


def _weekly_means(rows: Columns) -> Columns:
    """Over years, several regions' weekday swings would hide one another. Days with no estimate stay so."""
    known = np.isfinite(rows["rt"])

    def totals(values: Floats) -> Floats:
        return np.convolve(np.pad(np.where(known, values, 0), 3), np.ones(7), "valid")

    days = np.where(known, totals(np.ones(len(known))), np.nan)
    return rows | {name: totals(rows[name]) / days for name in ("rt", "low_50", "high_50")}
