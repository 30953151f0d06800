"""Named periods: their marks on any panel of Rt, and a figure of them for the highlighted regions."""

import numpy as np

from rtcore.report import style, words
from rtcore.report.figures import captions, fonts, marks
from rtcore.report.figures.panel import Panel
from rtcore.report.figures.sheet import MARGIN, SMALL, WIDTH, Key, Sheet
from rtcore.report.figures.timeline import whole_span
from rtcore.report.rows import Columns, day_number
from rtcore.report.view import View

MEAN_KEY = Key("Period's mean and interval", style.INK, "+")
_MOST_LISTED = 12
_MOST_REGIONS = 6
_TOP, _HEIGHT, _STEP = 0.7, 1.35, 2.45


def periods_figure(view: View) -> Sheet | None:
    """None where no highlighted region has an estimate in any period."""
    by_region = {region: view.periods[view.headline, region] for region in view.highlighted}
    regions = [region for region, rows in by_region.items() if np.isfinite(rows["rt"]).any()][:_MOST_REGIONS]
    if not regions:
        return None
    fullest = max((by_region[region] for region in regions), key=lambda rows: len(rows["end"]))
    first = min(by_region[region]["start"][0] for region in regions)
    span = whole_span(first, min(fullest["end"].max(), day_number(view.result.last_report)))
    names = [f"{number}. {name}" for number, name in enumerate(fullest["period"], 1)]
    if any(forms[-1].endswith("*") for region in regions for forms in _means(by_region[region])):
        names.append("* From only part of the period")
    sheet = Sheet(
        captions.titled(view, "Rt in each period"),
        _STEP * len(regions) + 0.05,
        subtitles=["The numbers are the means of each period's daily Rt and daily 90% bounds."],
        keys=[Key("Daily Rt", style.BELOW), Key("90% interval", style.BAND_90, "band"), MEAN_KEY],
        notes=[*_packed(names), *captions.provenance(view, [view.headline])],
    )
    for at, region in enumerate(regions):
        rows, periods = span.cut(view.estimates[view.headline, region]), by_region[region]
        box = span.box(_TOP + at * _STEP, _HEIGHT)
        top = max(marks.rt_limits([rows])[1], 1.4 * np.nanmax(periods["rt"]))
        panel = sheet.panel(box, span.limits, (0, top), x_ticks=span.ticks())
        name = fonts.fitted(captions.region_label(view, region), box.width, 10, bold=True)
        sheet.text(box.left, box.top - 0.48, name, size=10, bold=True)
        marks.band(panel, rows, 90, style.BAND_90)
        marks.line_at_one(panel)
        panel.line(rows["date"], rows["rt"], style.BELOW, 1)
        draw_dividers(panel, periods)
        draw_means(panel, periods, rows)
        draw_names(sheet, panel, periods, box.top - 0.27)
        _label(sheet, panel, periods, box.top - 0.11, _means(periods))
    return sheet


def draw_dividers(panel: Panel, periods: Columns) -> None:
    days = np.unique([*(periods["start"] - 0.5), *(periods["end"] + 0.5)])
    days = days[(days > panel.x_limits[0] + 1) & (days < panel.x_limits[1] - 1)]
    low, high = panel.y_limits
    panel.segments((days, low), (days, high), style.MUTED, 0.6, linestyles="dashed")


def draw_means(panel: Panel, periods: Columns, estimates: Columns) -> None:
    """A mean spans only the days from its period's first estimate to its last."""
    days = estimates["date"][np.isfinite(estimates["rt"])]
    within = [
        days[(days >= start) & (days <= end)] for start, end in zip(periods["start"], periods["end"], strict=True)
    ]
    starts, ends = np.array([(own[0] - 0.5, own[-1] + 0.5) if len(own) else (np.nan, np.nan) for own in within]).T
    middles = (starts + ends) / 2
    panel.segments((starts, periods["rt"]), (ends, periods["rt"]), style.INK, 1.6, zorder=5)
    panel.segments((middles, periods["low_90"]), (middles, periods["high_90"]), style.INK, 0.7, zorder=5)


def draw_names(sheet: Sheet, panel: Panel, periods: Columns, y: float) -> None:
    """Each period's name, or its number where the name does not fit."""
    choices = [[f"{number}. {name}", str(number)] for number, name in enumerate(periods["period"], 1)]
    _label(sheet, panel, periods, y, choices)


def notes(periods: Columns) -> list[str]:
    named = enumerate(zip(periods["period"], _means(periods), strict=True), 1)
    means = [f"{number}. {name}: {mean[0]}" for number, (name, mean) in named]
    return _packed(["Mean Rt (90% interval):", *means]) if means else []


def _means(periods: Columns) -> list[list[str]]:
    """Each period's mean in words, from the fullest form to the shortest."""
    forms = []
    for at, rt in enumerate(periods["rt"]):
        days = int(periods["end"][at] - periods["start"][at]) + 1
        coverage = words.coverage(int(periods["days_estimated"][at]), days)
        full = words.mean_rt(rt, periods["low_90"][at], periods["high_90"][at])
        short = "–" if np.isnan(rt) else f"{rt:.2f}"
        forms.append([full + coverage, short + coverage, short + ("*" if coverage else "")])
    return forms


def _label(sheet: Sheet, panel: Panel, periods: Columns, y: float, choices: list[list[str]]) -> None:
    """Over each period the first of its choices that fits, or the last unless it would touch a neighbour."""
    starts, ends = np.clip([periods["start"] - 0.5, periods["end"] + 0.5], *panel.x_limits)
    free_from = 0.0
    for start, end, texts in zip(starts, ends, choices, strict=True):
        left, right = panel.x_inches(start), panel.x_inches(end)
        fitting = (text for text in texts if fonts.can_draw(text) and fonts.width(text, SMALL) < right - left - 0.06)
        text = next(fitting, texts[-1])
        middle, half = (left + right) / 2, fonts.width(text, SMALL) / 2
        if right > left and middle - half > free_from:
            sheet.text(middle, y, text, align="center")
            free_from = middle + half + 0.02


def _packed(entries: list[str]) -> list[str]:
    """Lines that break only between entries."""
    if len(entries) > _MOST_LISTED + 1:
        entries = [*entries[:_MOST_LISTED], "the report has the rest"]
    lines = [entries[0]]
    for entry in entries[1:]:
        joined = f"{lines[-1]}{' ' if lines[-1].endswith(':') else ' · '}{entry}"
        if fonts.width(joined, SMALL) <= WIDTH - 2 * MARGIN:
            lines[-1] = joined
        else:
            lines.append(entry)
    return lines
