"""A region's figure: its cases above, and Rt by every method below."""

import numpy as np

from rtcore.report import answer, style, words
from rtcore.report.figures import captions, fonts, marks
from rtcore.report.figures.cases import Cases
from rtcore.report.figures.panel import Panel
from rtcore.report.figures.sheet import SMALL, Key, Sheet, key_height
from rtcore.report.figures.timeline import Span, spans
from rtcore.report.rows import Columns, day_number
from rtcore.report.view import View

_CASES_TOP, _CASES_HEIGHT, _RT_HEIGHT = 0.33, 1.45, 2.7
_MOST_PERIODS_LISTED = 12


def region_figure(view: View, region: str) -> Sheet:
    cases = Cases.of(view, region)
    estimates = {method: view.estimates[method, region] for method in view.methods}
    periods = view.periods[view.headline, region]
    last = day_number(view.result.last_report)
    first = np.min(cases.smoothed["date"], initial=last)
    ahead = np.max(cases.forecast["date"], initial=last) - last
    keys, keys_top = _keys(estimates, periods), _CASES_TOP + _CASES_HEIGHT + 0.2
    rt_top = keys_top + key_height(keys) + _CASES_TOP
    sheet = Sheet(
        captions.titled(view, captions.region_label(view, region)),
        rt_top + _RT_HEIGHT + 0.45,
        subtitles=[view.regions[region].verdict, answer.pace_sentence(view, region)],
        keys=cases.keys,
        notes=[_periods_note(periods), *captions.provenance(view, view.methods)],
    )
    sheet.key(keys_top, keys)
    for span in spans(first, last, ahead):
        upper = cases.draw(sheet, span, _CASES_TOP, _CASES_HEIGHT)
        lower = _draw_rt(sheet, span, rt_top, [span.cut(rows) for rows in estimates.values()])
        marks.shade_still_changing(lower, marks.still_changing(estimates[view.headline]))
        if len(periods["end"]) and not span.title:
            _draw_periods(sheet, span, (upper, lower), periods)
    return sheet


def _keys(estimates: dict[str, Columns], periods: Columns) -> list[Key]:
    headline, *others = estimates
    by = f" ({headline})" if others else ""
    keys = [
        Key(f"Rt below 1{by}", style.BELOW, "o"),
        Key("Above 1", style.ABOVE, "o"),
        Key("50% interval", style.BAND_50, "band"),
        Key("90%", style.BAND_90, "band"),
        *(
            Key(f"Rt by {name}, 90%", colour)
            for name, colour in zip(others, style.OTHER_METHODS, strict=False)
        ),
    ]
    if len(marks.still_changing(estimates[headline])):
        keys.append(Key("Still changing", style.PROVISIONAL, "band"))
    if np.isfinite(periods["rt"]).any():
        keys.append(Key("Period's mean", style.INK, "+"))
    return keys


def _draw_rt(sheet: Sheet, span: Span, top: float, estimates: list[Columns]) -> Panel:
    headline, *others = estimates
    box = span.box(top, _RT_HEIGHT)
    panel = sheet.panel(box, span.limits, marks.rt_limits(estimates), x_ticks=span.ticks(), title="Rt")
    if not any(np.isfinite(rows["rt"]).any() for rows in estimates):
        middle = box.left + box.width / 2
        sheet.text(middle, box.top + box.height / 4, "No estimates", colour=style.MUTED, align="center")
    marks.band(panel, headline, 90, style.BAND_90)
    marks.band(panel, headline, 50, style.BAND_50)
    marks.line_at_one(panel)
    for rows, colour in zip(others, style.OTHER_METHODS, strict=False):
        marks.band(panel, rows, 90, colour, alpha=0.14)
        panel.line(rows["date"], rows["rt"], colour, 1.4 if span.day_inches > 0.03 else 1, zorder=3)
    _draw_points(panel, headline, float(np.clip(span.day_inches * 90, 2.0, 5.5)))
    return panel


def _draw_points(panel: Panel, rows: Columns, size: float) -> None:
    date, rt = rows["date"], rows["rt"]
    low, high = panel.y_limits
    panel.line(date, rt, style.NEAR, 0.5, zorder=2.8)
    inside = (rt >= low) & (rt <= high)
    panel.dots(date[inside], rt[inside], marks.rt_colours(rt[inside]), size)
    # An arrowhead on the edge stands for an estimate beyond it.
    panel.markers(date[rt > high], np.full(np.sum(rt > high), high), style.ABOVE, 3.5, "^")
    panel.markers(date[rt < low], np.full(np.sum(rt < low), low), style.BELOW, 3.5, "v")


def _draw_periods(sheet: Sheet, span: Span, panels: tuple[Panel, Panel], periods: Columns) -> None:
    starts = np.fmax(periods["start"], span.first) - 0.5
    ends = np.fmin(periods["end"], span.last) + 0.5
    dividers = np.unique([*starts[starts > span.first], *ends[ends < span.last]])
    for panel in panels:
        low, high = panel.y_limits
        panel.segments((dividers, low), (dividers, high), style.MUTED, 0.6, linestyles="dashed")
    lower, free_from = panels[1], 0.0
    for at in np.flatnonzero(starts < ends):
        start, end, rt = starts[at], ends[at], periods["rt"][at]
        middle = (start + end) / 2
        y = [rt, rt, np.nan, periods["low_90"][at], periods["high_90"][at]]
        lower.line([start, end, np.nan, middle, middle], y, style.INK, 1.1, zorder=5)
        label = f"{at + 1}. {periods['period'][at]}"
        if fonts.width(label, SMALL) > (end - start) * span.day_inches - 0.06 or not fonts.can_draw(label):
            label = str(at + 1)
        x, half = lower.x_inches(middle), fonts.width(label, SMALL) / 2
        if x - half > free_from:
            sheet.text(x, lower.box.bottom - 0.1, label, align="center")
            free_from = x + half + 0.02


def _periods_note(periods: Columns) -> str:
    rows = zip(*(periods[name] for name in ("period", "rt", "low_90", "high_90")), strict=True)
    means = [f"{number}. {name}: {words.mean_rt(*values)}" for number, (name, *values) in enumerate(rows, 1)]
    if len(means) > _MOST_PERIODS_LISTED:
        means[_MOST_PERIODS_LISTED:] = ["the report has the rest"]
    return f"Mean Rt and 90% interval in each period. {'; '.join(means)}." if means else ""
