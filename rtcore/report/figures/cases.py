"""The upper panel of a region's figure: reports, the smoothed counts, marks, nowcast and forecast."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.report import style
from rtcore.report.figures import marks
from rtcore.report.figures.panel import DASHED, Panel
from rtcore.report.figures.sheet import Key, Sheet
from rtcore.report.figures.ticks import count_ticks
from rtcore.report.figures.timeline import Span
from rtcore.report.findings import MARKS
from rtcore.report.rows import LEVELS, Columns, where
from rtcore.report.view import View

MARK_KEYS = {
    "repair": Key("Repaired", style.REPAIR, "v"),
    "holiday": Key("Holiday", style.HOLIDAY, "*"),
    "incomplete": Key("Incomplete", style.NOWCAST, "o"),
    "change": Key("Change", style.INK, "D"),
}
# One wrong report, or a soaring forecast, must not flatten the rest.
_TALLEST_OVER_SMOOTHED = 1.7


@dataclass(frozen=True)
class Cases:
    """Heights are cases in `unit_days` days. A report for several days is a bar as wide as those days."""

    counted: str
    unit_days: int
    reports: Columns
    smoothed: Columns
    marked: dict[str, Floats]
    """The days of each kind of mark that occurs."""
    nowcast: Columns
    forecast: Columns

    @classmethod
    def of(cls, view: View, region: str) -> "Cases":
        rows, findings = view.cases[region], view.quality[region]
        reported = where(rows, np.isfinite(rows["reported"]))
        covers = np.maximum(reported["days_covered"], 1)
        unit = 7 if len(covers) and np.mean(covers == 7) > 0.9 else 1
        reports = {"date": reported["date"], "covers": covers, "height": reported["reported"] * unit / covers}
        # Zeros that a later report made up for lie under that report's bar.
        next_start = np.minimum.accumulate((reports["date"] - covers)[::-1])[::-1]
        reports = where(reports, reports["date"] <= np.append(next_start[1:], np.inf))
        kinds = np.array([MARKS.get(kind, "") for kind in findings["kind"]], str)
        return cls(
            counted=view.result.dataset.counted_heading,
            unit_days=unit,
            reports=reports,
            smoothed={"date": rows["date"], "height": rows["smoothed"] * unit},
            marked={mark: findings["date"][kinds == mark] for mark in MARK_KEYS if mark in kinds},
            nowcast=cls.heights(view.nowcasts[region], unit),
            forecast=cls.heights(view.forecasts[region], unit),
        )

    @staticmethod
    def heights(rows: Columns, unit: int) -> Columns:
        """A forecast's or a nowcast's intervals, for `unit` days."""
        covers = np.maximum(rows["days_covered"], 1)
        return {"date": rows["date"], "covers": covers} | {name: rows[name] * unit / covers for name in LEVELS}

    @property
    def keys(self) -> list[Key]:
        is_spread = (self.reports["covers"] > self.unit_days).any()
        keys = [
            Key("Reported, over the days covered" if is_spread else "Reported", style.BARS, "band"),
            Key("Smoothed", style.INK),
        ]
        keys += [MARK_KEYS[mark] for mark in self.marked]
        if len(self.nowcast["date"]):
            keys.append(Key("Still to be reported", style.NOWCAST_TINT, "band"))
        if len(self.forecast["date"]):
            keys.append(Key("Forecast, 50 and 90%", style.FORECAST, "dashed"))
        return keys

    @property
    def heading(self) -> str:
        return f"{self.counted} a {'week' if self.unit_days == 7 else 'day'}"

    @property
    def tallest(self) -> float:
        return _tallest(self.reports, self.smoothed, self.forecast, 0) * 1.12

    def draw(
        self, sheet: Sheet, span: Span, top: float, height: float, labelled: bool = False, room: float = 0
    ) -> Panel:
        """`room` is the height of anything more that is to be drawn on the panel."""
        reports, smoothed, forecast = map(span.cut, (self.reports, self.smoothed, self.forecast))
        limits = (0.0, _tallest(reports, smoothed, forecast, room) * 1.12)
        panel = sheet.panel(
            span.box(top, height),
            span.limits,
            limits,
            x_ticks=span.ticks(labelled),
            y_ticks=count_ticks(limits),
            title=span.title or self.heading,
        )
        gap, nowcast = 0.1 if span.is_roomy else 0, span.cut(self.nowcast)
        if len(nowcast["date"]):
            panel.fill([_bars(nowcast | {"height": nowcast["median"]}, gap)], style.NOWCAST_TINT, zorder=0.9)
            middles = nowcast["date"] - (nowcast["covers"] - 1) / 2
            panel.segments((middles, nowcast["low_90"]), (middles, nowcast["high_90"]), style.NOWCAST, 0.8)
        panel.fill([_bars(reports, gap)], style.BARS)
        panel.line(smoothed["date"], smoothed["height"], style.INK)
        for mark, dates in self.marked.items():
            days, (_, colour, shape) = span.cut({"date": dates})["date"], MARK_KEYS[mark]
            panel.markers(days, np.full(len(days), limits[1] * 0.965), colour, 7 if shape == "*" else 4.5, shape)
        if len(forecast["date"]):
            draw_forecast(panel, forecast)
        return panel


def draw_forecast(panel: Panel, forecast: Columns, alpha: float = 1) -> None:
    x = _edges(forecast)
    steps = {name: np.repeat(forecast[name], 2) for name in LEVELS}
    for level, colour in ((90, style.FORECAST_90), (50, style.FORECAST_50)):
        outline = marks.outlines(x, steps[f"low_{level}"], steps[f"high_{level}"], half_step=0)
        panel.fill(outline, colour, alpha)
    middles = forecast["date"] - (forecast["covers"] - 1) / 2
    panel.line(middles, forecast["median"], style.FORECAST, linestyle=DASHED)


def _edges(rows: Columns, gap: float = 0) -> Floats:
    """The left and right edge of each report's days, in turn."""
    return np.column_stack([rows["date"] - rows["covers"] + 0.5 + gap, rows["date"] + 0.5 - gap]).ravel()


def _bars(reports: Columns, gap: float) -> Floats:
    """All the bars as one polygon, which is far quicker to draw than one for each."""
    heights = np.outer(reports["height"].clip(0), [0, 1, 1, 0]).ravel()
    return np.column_stack([np.repeat(_edges(reports, gap), 2), heights])


def _tallest(reports: Columns, smoothed: Columns, forecast: Columns, room: float) -> float:
    def most(values: Floats) -> float:
        return float(np.nanmax(values, initial=0))

    level = most(smoothed["height"])
    level = max(level, min(most(forecast["median"]), level * _TALLEST_OVER_SMOOTHED))
    peak = max(most(reports["height"]), most(forecast["high_90"]), room)
    return max(level, min(peak, max(level * _TALLEST_OVER_SMOOTHED, 10)), 2)
