"""report.html."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rtcore.methods import method_named
from rtcore.report import answer, findings, sparklines, words
from rtcore.report.html import render
from rtcore.report.rows import date_of
from rtcore.report.safety import file_stems
from rtcore.report.view import View


@dataclass(frozen=True)
class Picture:
    """A figure's file, with its size in pixels so that the page keeps still while it loads."""

    href: str
    width: int
    height: int


@dataclass(frozen=True)
class Pictures:
    by_name: Mapping[str, Picture] = field(default_factory=dict)
    """By file name, without the ending."""
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """What figures call each region whose name no installed font can draw."""


@dataclass(frozen=True)
class Download:
    href: str
    size_bytes: int

    @property
    def name(self) -> str:
        return self.href.rpartition("/")[2]

    @property
    def size(self) -> str:
        kilobytes = math.ceil(self.size_bytes / 1000)
        return f"{kilobytes} kB" if kilobytes < 1000 else f"{kilobytes / 1000:,.1f} MB"


def render_report(view: View, pictures: Pictures, downloads: Sequence[Download]) -> str:
    paced = {region: row for region in view.regions if (row := view.paced(region))}
    return render(
        "report.html",
        view=view,
        result=view.result,
        dataset=view.dataset,
        answer=answer,
        paced=paced,
        stems=file_stems(row.region for row in view.drawn),
        spark=sparklines,
        sparklines=sparklines.sparklines(view),
        periods=_periods(view),
        findings_by_kind=findings.by_kind(view),
        findings_by_region=findings.by_region(view),
        descriptions={name: method_named(name).description for name in view.methods},
        pictures=pictures.by_name,
        stand_ins=pictures.stand_ins,
        downloads=downloads,
    )


def _periods(view: View) -> dict[str, list[tuple[str, str, str]]]:
    """Each drawn region's named periods: the name, the dates, and the mean Rt with its interval."""
    if view.table("periods").empty:
        return {}
    shown = {}
    for standing in view.drawn:
        rows = view.periods[view.headline, standing.region]
        columns = (rows[name].tolist() for name in ("period", "start", "end", "rt", "low_90", "high_90"))
        shown[standing.region] = [
            (name, _span(start, end), words.mean_rt(rt, low, high))
            for name, start, end, rt, low, high in zip(*columns, strict=True)
        ]
    return shown


def _span(start: float, end: float) -> str:
    first = "" if math.isnan(start) else words.day(date_of(start)) + " "
    return f"{first}to {words.day(date_of(end))}"
