"""A region's figure: its cases above, and Rt by every method below."""

import numpy as np

from rtcore.report import style
from rtcore.report.figures import captions, marks, periods
from rtcore.report.figures.cases import Cases
from rtcore.report.figures.panel import DASHED, Panel
from rtcore.report.figures.sheet import Key, Sheet, key_height
from rtcore.report.figures.timeline import Span, spans
from rtcore.report.rows import Columns, day_number
from rtcore.report.view import View

_ABOVE_PANEL, _CASES_HEIGHT, _RT_HEIGHT = 0.33, 1.45, 2.7


def region_figure(view: View, region: str) -> Sheet:
    cases = Cases.of(view, region)
    estimates = {method: view.estimates[method, region] for method in view.methods}
    named = view.periods[view.headline, region]
    last = day_number(view.result.last_report)
    first = np.min(cases.smoothed["date"], initial=last)
    ahead = np.max(cases.forecast["date"], initial=last) - last
    keys, keys_top = _keys(estimates, named), _ABOVE_PANEL + _CASES_HEIGHT + 0.27
    rt_top = keys_top + key_height(keys) + _ABOVE_PANEL
    sheet = Sheet(
        captions.titled(view, captions.region_label(view, region)),
        rt_top + _RT_HEIGHT + 0.45,
        subtitles=view.verdicts(region),
        keys=cases.keys,
        notes=[*periods.notes(named), *captions.provenance(view, view.methods)],
    )
    sheet.key(keys_top, keys)
    for span in spans(first, last, ahead):
        upper = cases.draw(sheet, span, _ABOVE_PANEL, _CASES_HEIGHT)
        lower = _draw_rt(sheet, span, rt_top, {name: span.cut(rows) for name, rows in estimates.items()})
        if len(named["end"]) and not span.title:
            periods.draw_dividers(upper, named)
            periods.draw_dividers(lower, named)
            periods.draw_means(lower, named, estimates[view.headline])
            periods.draw_names(sheet, upper, named, upper.box.bottom + 0.13)
    return sheet


def _keys(estimates: dict[str, Columns], named: Columns) -> list[Key]:
    headline, *others = estimates
    keys = [
        Key(f"{headline if others else 'Rt'} below 1", style.BELOW, "o"),
        Key("Above 1", style.ABOVE, "o"),
        Key("50% interval", style.BAND_50, "band"),
        Key("90%", style.BAND_90, "band"),
        *(Key(f"{name}, 90%", style.METHOD_COLOURS.get(name, style.MUTED)) for name in others),
    ]
    if len(marks.still_changing(estimates[headline])):
        keys.append(Key("Still changing", style.PROVISIONAL, "band"))
    if any(len(marks.still_changing(estimates[name])) for name in others):
        keys.append(Key("Curve still changing", style.MUTED, "dashed"))
    if np.isfinite(named["rt"]).any():
        keys.append(periods.MEAN_KEY._replace(label="Period's mean"))
    return keys


def _draw_rt(sheet: Sheet, span: Span, top: float, estimates: dict[str, Columns]) -> Panel:
    (_, headline), *others = estimates.items()
    box = span.box(top, _RT_HEIGHT)
    limits = marks.rt_limits(estimates.values())
    panel = sheet.panel(box, span.limits, limits, x_ticks=span.ticks(), title="Rt")
    if not any(np.isfinite(rows["rt"]).any() for rows in estimates.values()):
        middle = box.left + box.width / 2
        sheet.text(middle, box.top + box.height / 4, "No estimates", colour=style.MUTED, align="center")
    marks.shade_still_changing(panel, marks.still_changing(headline))
    marks.band(panel, headline, 90, style.BAND_90)
    marks.band(panel, headline, 50, style.BAND_50)
    marks.line_at_one(panel)
    for name, rows in others:
        _draw_curve(panel, rows, style.METHOD_COLOURS.get(name, style.MUTED), span.is_roomy)
    _draw_points(panel, headline, float(np.clip(span.day_inches * 100, 2.0, 5.5)))
    return panel


def _draw_curve(panel: Panel, rows: Columns, colour: str, is_roomy: bool) -> None:
    marks.band(panel, rows, 90, colour, alpha=0.12)
    date, width = rows["date"], 1.5 if is_roomy else 1.1
    settled_to = np.min(marks.still_changing(rows), initial=np.inf) - 1
    panel.line(date[date <= settled_to], rows["rt"][date <= settled_to], colour, width, zorder=4.5)
    changing = date >= settled_to
    panel.line(date[changing], rows["rt"][changing], colour, width, zorder=4.5, linestyle=DASHED)
    if is_roomy:
        edges = np.r_[rows["low_90"], np.nan, rows["high_90"]]
        panel.line(np.r_[date, np.nan, date], edges, colour, 0.4, alpha=0.6)


def _draw_points(panel: Panel, rows: Columns, size: float) -> None:
    date, rt = rows["date"], rows["rt"]
    low, high = panel.y_limits
    panel.line(date, rt, style.NEAR, 0.5, zorder=2.8)
    inside = (rt >= low) & (rt <= high)
    panel.dots(date[inside], rt[inside], marks.rt_colours(rt[inside]), size)
    # An arrowhead on the edge stands for an estimate beyond it.
    panel.markers(date[rt > high], np.full(np.sum(rt > high), high), style.ABOVE, 3.5, "^")
    panel.markers(date[rt < low], np.full(np.sum(rt < low), low), style.BELOW, 3.5, "v")
