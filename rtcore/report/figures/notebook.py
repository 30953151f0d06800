"""The figures of `Analysis.plot`. Unlike the report's, they have matplotlib's own axes, for the user to restyle."""

import io
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from rtcore.report import style, words
from rtcore.report.figures import captions, fonts, marks
from rtcore.report.figures.cases import MARK_KEYS, Cases
from rtcore.report.figures.samples import Samples, signal_of
from rtcore.report.rows import Columns, day_number, where
from rtcore.report.view import View

_MOST_REGIONS = 24
_RECENT_DAYS = 84


class ShownFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        sink = io.BytesIO()
        self.savefig(sink, format="png")
        return sink.getvalue()


def region_plot(view: View, region: str) -> Figure:
    figure = ShownFigure((9, 6), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True)
    _draw_counts(upper, signal_of(view, region))
    _draw_rt(lower, view.estimates[view.headline, region])
    _title(upper, f"{captions.titled(view, captions.region_label(view, region))}\n{view.regions[region].verdict}", 11)
    lower.set_ylabel(f"Rt by {view.headline}")
    for name in view.others:
        rows = view.estimates[name, region]
        colour = style.METHOD_COLOURS.get(name, style.MUTED)
        lower.plot(_dates(rows), rows["rt"], color=colour, linewidth=0.8, label=f"{name}, for comparison")
    for axes in (upper, lower):
        axes.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, -0.12 if axes is lower else -0.03),
            ncols=5,
            fontsize=8,
            frameon=False,
        )
    return figure


def regions_plot(view: View) -> Figure:
    """The newest weeks of the largest regions, on one scale."""
    chosen = set(list(dict.fromkeys([*view.highlighted, *view.by_size]))[:_MOST_REGIONS])
    shown = [row for row in view.ranked if row.region in chosen]
    columns = min(4, math.ceil(math.sqrt(len(shown))))
    lines = math.ceil(len(shown) / columns)
    figure = ShownFigure((9, 0.5 + 2 * lines), layout="constrained")
    some = f": the {len(shown)} largest of {len(view.regions):,} regions" if len(shown) < len(view.regions) else ""
    figure.suptitle(captions.titled(view, f"Rt by {view.headline}, with 50 and 90% intervals{some}"))
    first = day_number(view.result.last_report) - _RECENT_DAYS
    series = [
        where(rows, rows["date"] > first) for rows in (view.estimates[view.headline, row.region] for row in shown)
    ]
    limits = marks.rt_limits(series)
    for at, (row, rows) in enumerate(zip(shown, series, strict=True), 1):
        axes = figure.add_subplot(lines, columns, at, sharex=figure.axes[0] if figure.axes else None)
        _draw_rt(axes, rows)
        axes.set_ylim(limits)
        axes.tick_params(labelsize=8)
        _title(axes, f"{captions.region_label(view, row.region)}\n{words.TRENDS[row.trend]} {row.short_rt}", 9)
    return figure


def _dates(rows: Columns) -> "np.typing.NDArray[np.datetime64]":
    return rows["date"].astype(int).astype("datetime64[D]")


def _title(axes: Axes, text: str, size: float) -> None:
    axes.set_title(text, loc="left", fontproperties=fonts.font_for(text.replace("\n", " "), size), parse_math=False)


def _draw_counts(axes: Axes, cases: Cases) -> None:
    def bars(rows: Columns, low: str | None, high: str, colour: str, label: str) -> None:
        if len(rows["date"]):
            bottom, starts = rows[low] if low else 0, _dates(rows) - (rows["covers"] - 1).astype(int)
            left = starts.astype("datetime64[h]") - 12
            axes.bar(
                left,
                rows[high] - bottom,
                rows["covers"].astype(int).astype("timedelta64[D]"),
                bottom,
                align="edge",
                color=colour,
                label=label,
            )

    if isinstance(cases, Samples):
        _draw_samples(axes, cases)
    else:
        bars(cases.nowcast, None, "median", style.NOWCAST_TINT, "Still to be reported")
        bars(cases.reports, None, "height", style.BARS, "Reported")
        axes.plot(_dates(cases.smoothed), cases.smoothed["height"], color=style.INK, label="Smoothed")
    bars(cases.forecast, "low_90", "high_90", style.FORECAST_90, "Forecast, 90%")
    bars(cases.forecast, "low_50", "high_50", style.FORECAST_50, "Forecast, 50%")
    for mark, days in cases.marked.items():
        label, colour, shape = MARK_KEYS[mark]
        top = np.full(len(days), 0.97)
        axes.plot(_dates({"date": days}), top, shape, color=colour, label=label, transform=axes.get_xaxis_transform())
    axes.set_ylim(0, cases.tallest)
    axes.set_ylabel(cases.heading, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_samples(axes: Axes, samples: Samples) -> None:
    for at, rows in enumerate(samples.by_site):
        # A label that starts with an underscore stays out of the legend.
        dates, missed, hidden = _dates(rows), rows["below_limit"], "_" * bool(at)
        axes.plot(dates[~missed], rows["height"][~missed], ".", color=style.FAINT, label=f"{hidden}Observed")
        axes.plot(dates, rows["fitted"], color=style.INK, label=f"{hidden}Fitted")
    if (missed := samples.reports["below_limit"]).any():
        axes.plot(
            _dates(samples.reports)[missed],
            np.zeros(missed.sum()),
            "v",
            color=style.REPAIR,
            label="Not detected",
            clip_on=False,
        )


def _draw_rt(axes: Axes, rows: Columns) -> None:
    dates = _dates(rows)
    for level, colour in ((90, style.BAND_90), (50, style.BAND_50)):
        axes.fill_between(
            dates, rows[f"low_{level}"], rows[f"high_{level}"], color=colour, linewidth=0, label=f"{level}% interval"
        )
    axes.plot(dates, rows["rt"], color=style.BELOW, label="Rt")
    axes.axhline(1, color=style.INK, linewidth=0.8)
    if len(changing := _dates({"date": marks.still_changing(rows)})):
        axes.axvspan(
            changing[0], changing[-1], color=style.PROVISIONAL_GLAZE, alpha=0.25, linewidth=0, label="Still changing"
        )
    axes.set_ylim(marks.rt_limits([rows]))
    locator = AutoDateLocator(minticks=2, maxticks=9)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
    axes.spines[["top", "right"]].set_visible(False)
