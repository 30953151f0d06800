"""All regions as small multiples."""

import math

import numpy as np

from rtcore.arrays import Floats
from rtcore.report import style, words
from rtcore.report.figures import captions, fonts, marks
from rtcore.report.figures.panel import Box, Panel
from rtcore.report.figures.sheet import MARGIN, SMALL, WIDTH, Key, Sheet
from rtcore.report.figures.ticks import Limits, number_ticks
from rtcore.report.rows import Columns, date_of, day_number, where
from rtcore.report.view import Standing, View

_DAYS = 84
_BACKGROUND, _BAND = "#eff2f5", "#ccd4dc"
_LEFT, _GAP, _LABELS = 0.6, 0.16, 0.44


def overview_figure(view: View) -> Sheet:
    last = day_number(view.result.last_report)
    series = [view.estimates[view.headline, row.region] for row in view.drawn]
    series = [where(rows, rows["date"] > last - _DAYS) for rows in series]
    first = min([last - 1, *(rows["date"][0] for rows in series if len(rows["date"]))])
    limits = _shared_limits([rows for rows, row in zip(series, view.drawn, strict=True) if row.is_estimated])
    boxes = _grid(len(series))
    keys = [Key("Rt below 1", style.BELOW), Key("Above 1", style.ABOVE), Key("90% interval", _BAND, "band")]
    if any(len(marks.still_changing(rows)) for rows in series):
        keys.append(Key("Still changing", style.PROVISIONAL, "band"))
    dates = f"from {words.day(date_of(first))} to {words.day(date_of(last))}"
    sheet = Sheet(
        captions.titled(view, "Rt in each region"),
        boxes[-1].bottom + 0.35,
        subtitles=[f"Each chart runs {dates}, on the same scale. {view.drawn_note}"],
        keys=keys,
        notes=captions.provenance(view, [view.headline]),
    )
    for at, (box, standing, rows) in enumerate(zip(boxes, view.drawn, series, strict=True)):
        panel = sheet.bare_panel(box, (first - 0.5, last + 0.5), limits)
        _draw_cell(panel, rows, standing.is_estimated)
        _label_cell(sheet, box, captions.region_label(view, standing.region), standing)
        if box.left == boxes[0].left:
            for value, label in number_ticks(limits, max(4, int(box.height / 0.25))):
                y = panel.y_inches(value)
                sheet.text(box.left - 0.05, y, label, size=7.5, colour=style.MUTED, align="right")
        if not any(later.left == box.left for later in boxes[at + 1 :]):
            start, end = (words.day(date_of(day)).rpartition(" ")[0] for day in (first, last))
            sheet.text(box.left, box.bottom + 0.11, start, size=7.5, colour=style.MUTED)
            sheet.text(box.right, box.bottom + 0.11, end, size=7.5, colour=style.MUTED, align="right")
    return sheet


def _grid(count: int) -> list[Box]:
    columns = min(count, 2 if count <= 4 else 3 if count <= 9 else 4 if count <= 16 else 5 if count <= 60 else 6)
    width = (WIDTH - MARGIN - _LEFT + _GAP) / columns - _GAP
    height = min(0.45 * width, 2.6)
    return [
        Box(_LEFT + at % columns * (width + _GAP), _LABELS + at // columns * (height + _LABELS + 0.06), width, height)
        for at in range(count)
    ]


def _shared_limits(series: list[Columns]) -> Limits:
    """Wide enough for most regions: one erratic region must not flatten the rest."""
    if not series:
        return 0.0, 2.0
    lows, highs = zip(*(marks.rt_limits([rows]) for rows in series), strict=True)
    low, high = min(lows), min(max(highs), 1.3 * float(np.quantile(highs, 0.75)))
    # The fastest growth is what a reader looks for, so its newest value stays in sight.
    newest = [rows["rt"][np.isfinite(rows["rt"])][-1:] for rows in series]
    high = max(high, 1.05 * np.concatenate(newest).max(initial=0))
    return math.floor(low * 4) / 4, math.ceil(high * 4) / 4


def _draw_cell(panel: Panel, rows: Columns, is_current: bool) -> None:
    panel.fill([marks.rectangle(panel.x_limits, panel.y_limits)], _BACKGROUND, zorder=0)
    marks.shade_still_changing(panel, marks.still_changing(rows))
    marks.band(panel, rows, 90, _BAND)
    marks.line_at_one(panel)
    x, rt = _with_crossings(rows["date"], rows["rt"], 1)
    for side, colour in ((rt <= 1, style.BELOW), (rt >= 1, style.ABOVE)):
        panel.line(x, np.where(side, rt, np.nan), colour if is_current else style.FAINT, 1.3, zorder=3)


def _with_crossings(x: Floats, y: Floats, level: float) -> tuple[Floats, Floats]:
    """The same line with a point wherever it crosses `level`, so that its colour can change just there."""
    at = np.flatnonzero((y[:-1] - level) * (y[1:] - level) < 0)
    crossings = x[at] + (x[at + 1] - x[at]) * (level - y[at]) / (y[at + 1] - y[at])
    return np.insert(x, at + 1, crossings), np.insert(y, at + 1, level)


def _label_cell(sheet: Sheet, box: Box, name: str, standing: Standing) -> None:
    sheet.text(box.left, box.top - 0.26, fonts.fitted(name, box.width, SMALL, bold=True), bold=True)
    trend = words.TRENDS[standing.trend]
    label = f"{standing.rt:.2f} {trend.lower()}" if standing.is_estimated else trend
    colour = style.TREND_COLOURS[standing.trend]
    sheet.text(box.left, box.top - 0.1, f"{style.TREND_SIGNS[standing.trend]} {label}", size=8, colour=colour)
