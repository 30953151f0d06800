"""A dataset's own past forecasts, over the reports that came."""

from dataclasses import replace

import numpy as np

from rtcore.report import style
from rtcore.report.figures import captions
from rtcore.report.figures.cases import draw_forecast
from rtcore.report.figures.samples import signal_of
from rtcore.report.figures.sheet import Key, Sheet
from rtcore.report.figures.timeline import whole_span
from rtcore.report.rows import LEVELS, Columns, Rows, day_number, where
from rtcore.report.view import View

_MOST_REGIONS = 4
_HEIGHT, _STEP = 1.6, 2.35
_DAYS_BEFORE = 28


def forecasts_figure(view: View) -> Sheet | None:
    """None where no earlier result forecast a day that has since passed, in a highlighted region."""
    if view.history is None:
        return None
    last = day_number(view.result.last_report)
    table = Rows(view.history.forecasts, ["region"], ["as_of", "days_covered", *LEVELS])
    by_region = {region: _end_to_end(table[region], last) for region in view.highlighted}
    regions = [region for region, forecasts in by_region.items() if forecasts][:_MOST_REGIONS]
    if not regions:
        return None
    sheet = Sheet(
        captions.titled(view, "Past forecasts, and what came"),
        _STEP * len(regions) + 0.05,
        subtitles=["Each forecast is drawn from where the one before it ends. The report's table scores them all."],
        keys=[
            Key("Reported", style.INK, "o"),
            Key("Smoothed", style.INK),
            Key("Forecast, 50 and 90%", style.FORECAST, "dashed"),
        ],
        notes=captions.provenance(view, [view.headline]),
    )
    days = np.concatenate([rows["date"] for region in regions for rows in by_region[region]])
    span = whole_span(days.min() - _DAYS_BEFORE, days.max())
    for at, region in enumerate(regions):
        cases = signal_of(view, region)
        forecasts = [cases.heights(rows, cases.unit_days) for rows in by_region[region]]
        title = f"{captions.region_label(view, region)}. {cases.heading}"
        tallest = max(rows["high_90"].max() for rows in forecasts)
        alone = replace(cases, marked={}, forecast=where(cases.forecast, cases.forecast["date"] < -np.inf))
        panel = alone.draw(sheet, replace(span, title=title), 0.35 + at * _STEP, _HEIGHT, labelled=True, room=tallest)
        for rows in forecasts:
            draw_forecast(panel, rows, alpha=0.6)
        came = where(span.cut(cases.reports), span.cut(cases.reports)["height"].clip(0) < panel.y_limits[1])
        panel.markers(
            came["date"] - (came["covers"] - 1) / 2, came["height"].clip(0), style.INK, 2 + cases.unit_days / 3
        )
    return sheet


def _end_to_end(rows: Columns, last: float) -> list[Columns]:
    """Forecasts that do not overlap, of those that begin by the day `last`."""
    chosen: list[Columns] = []
    for as_of in np.unique(rows["as_of"]):
        own = where(rows, rows["as_of"] == as_of)
        if own["date"][0] <= last and (not chosen or own["date"][0] > chosen[-1]["date"][-1]):
            chosen.append(own)
    return chosen
