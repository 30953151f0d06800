"""A region's figure: its cases above, and Rt by every method below."""

import numpy as np
from matplotlib.axes import Axes

from rtcore.report import answer, style, words
from rtcore.report.figures import captions, fonts, marks
from rtcore.report.figures.cases import Cases
from rtcore.report.figures.sheet import SMALL, Key, Sheet
from rtcore.report.figures.timeline import Span, spans
from rtcore.report.rows import Columns, day_number
from rtcore.report.view import View

_CASES_TOP, _CASES_HEIGHT = 0.35, 1.45
_RT_TOP, _RT_HEIGHT = 2.2, 2.75
_MOST_PERIODS_LISTED = 12


def region_figure(view: View, region: str) -> Sheet:
    cases = Cases.of(view, region)
    estimates = {method: view.estimates[method, region] for method in view.methods}
    periods = view.periods[view.headline, region]
    last = day_number(view.result.last_report)
    first = np.min(cases.smoothed["date"], initial=last)
    ahead = np.max(cases.forecast["date"], initial=last) - last
    sheet = Sheet(
        captions.titled(view, captions.region_label(view, region)),
        _RT_TOP + _RT_HEIGHT + 0.45,
        subtitles=[view.regions[region].verdict, answer.pace_sentence(view, region)],
        keys=[*cases.keys, *_keys(estimates, periods)],
        notes=[_periods_note(periods), *captions.provenance(view, view.methods)],
    )
    for span in spans(first, last, ahead):
        upper = cases.draw(sheet, span, _CASES_TOP, _CASES_HEIGHT)
        lower = _draw_rt(sheet, span, [span.cut(rows) for rows in estimates.values()])
        changing = marks.still_changing(estimates[view.headline])
        if len(changing):
            marks.shade_days(lower, changing[0], changing[-1], style.PROVISIONAL)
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
        keys.append(Key("Period's mean", style.INK, "_"))
    return keys


def _draw_rt(sheet: Sheet, span: Span, estimates: list[Columns]) -> Axes:
    headline, *others = estimates
    limits = marks.rt_limits(estimates)
    box = span.box(_RT_TOP, _RT_HEIGHT)
    axes = sheet.panel(box, span.limits, limits, x_ticks=span.ticks(), title="Rt")
    if not any(np.isfinite(rows["rt"]).any() for rows in estimates):
        middle = box.left + box.width / 2
        sheet.text(middle, box.top + box.height / 3, "No estimates", colour=style.MUTED, align="center")
    marks.band(axes, headline, 90, style.BAND_90)
    marks.band(axes, headline, 50, style.BAND_50)
    marks.line_at_one(axes)
    for rows, colour in zip(others, style.OTHER_METHODS, strict=False):
        marks.band(axes, rows, 90, colour, alpha=0.14)
        axes.plot(rows["date"], rows["rt"], color=colour, lw=1.3, zorder=3)
    _draw_points(axes, headline, float(np.clip(span.day_inches * 72, 2.0, 5.5)))
    return axes


def _draw_points(axes: Axes, rows: Columns, diameter: float) -> None:
    date, rt = rows["date"], rows["rt"]
    low, high = axes.get_ylim()
    axes.plot(date, rt, color=style.NEAR, lw=0.5, zorder=2.8)
    inside = (rt >= low) & (rt <= high)
    colours = marks.rt_colours(rt[inside])
    axes.scatter(
        date[inside], rt[inside], diameter**2, colours, marker="o", linewidths=0, zorder=4, clip_on=False
    )
    for beyond, edge, marker, colour in (
        (rt > high, high, "^", style.ABOVE),
        (rt < low, low, "v", style.BELOW),
    ):
        if beyond.any():
            axes.plot(
                date[beyond], np.full(beyond.sum(), edge), marker, color=colour, ms=3.5, mew=0, clip_on=False
            )


def _draw_periods(sheet: Sheet, span: Span, panels: tuple[Axes, Axes], periods: Columns) -> None:
    starts = np.fmax(periods["start"], span.first) - 0.5
    ends = np.fmin(periods["end"], span.last) + 0.5
    dividers = np.unique([*starts[starts > span.first], *ends[ends < span.last]])
    for axes in panels:
        heights = np.tile([*axes.get_ylim(), np.nan], len(dividers))
        axes.plot(np.repeat(dividers, 3), heights, color=style.MUTED, lw=0.6, ls=(0, (2, 2)), zorder=2)
    free_from = 0.0
    for at in np.flatnonzero(starts < ends):
        start, end, rt = starts[at], ends[at], periods["rt"][at]
        middle = (start + end) / 2
        x = [start, end, np.nan, middle, middle]
        y = [rt, rt, np.nan, periods["low_90"][at], periods["high_90"][at]]
        panels[1].plot(x, y, color=style.INK, lw=1.3, zorder=5, solid_capstyle="butt")
        label = f"{at + 1}. {periods['period'][at]}"
        if fonts.width(label, SMALL) > (end - start) * span.day_inches - 0.06 or not fonts.can_draw(label):
            label = str(at + 1)
        half = fonts.width(label, SMALL) / 2
        if span.inches_at(middle) - half > free_from:
            sheet.text(span.inches_at(middle), _RT_TOP + _RT_HEIGHT - 0.1, label, align="center")
            free_from = span.inches_at(middle) + half + 0.02


def _periods_note(periods: Columns) -> str:
    rows = zip(*(periods[name] for name in ("period", "rt", "low_90", "high_90")), strict=True)
    means = [f"{number}. {name}: {words.mean_rt(*values)}" for number, (name, *values) in enumerate(rows, 1)]
    if len(means) > _MOST_PERIODS_LISTED:
        means[_MOST_PERIODS_LISTED:] = ["the report has the rest"]
    return f"Mean Rt and 90% interval in each period. {'; '.join(means)}." if means else ""
