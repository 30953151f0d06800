"""The stretch of days that a figure shows: all of them, and beside a long history the newest weeks."""

from dataclasses import dataclass

from rtcore.report.figures.panel import Box
from rtcore.report.figures.sheet import MARGIN, WIDTH
from rtcore.report.figures.ticks import Limits, Ticks, date_ticks
from rtcore.report.rows import Columns, where

LEFT = 0.75
RIGHT = WIDTH - MARGIN - 0.1
_RECENT_WEEKS = 6
_LONG_DAYS = 150
_RECENT_INCHES = 2.4
_GAP_INCHES = 0.6
_FEWEST_DAYS = 6


@dataclass(frozen=True)
class Span:
    first: float
    last: float
    left: float
    width: float
    title: str = ""
    """Set for the enlargement of the newest weeks."""

    @property
    def limits(self) -> Limits:
        pad = max(0.6, 0.006 * (self.last - self.first))
        return self.first - pad, self.last + pad

    @property
    def day_inches(self) -> float:
        return self.width / (self.limits[1] - self.limits[0])

    @property
    def is_roomy(self) -> bool:
        """Whether single days can be told apart."""
        return self.day_inches > 0.03

    def box(self, top: float, height: float) -> Box:
        return Box(self.left, top, self.width, height)

    def ticks(self, labelled: bool = True) -> Ticks:
        return [(day, label if labelled else "") for day, label in date_ticks(self.limits, self.width)]

    def cut(self, rows: Columns) -> Columns:
        return where(rows, (rows["date"] >= self.first) & (rows["date"] <= self.last))


def whole_span(first: float, last: float) -> Span:
    return Span(min(first, last - _FEWEST_DAYS), last, LEFT, RIGHT - LEFT)


def spans(first: float, last: float, days_ahead: float = 0) -> list[Span]:
    """One span, or two. Only the last of them reaches `days_ahead` into the future."""
    if last - first <= _LONG_DAYS:
        return [whole_span(first, last + days_ahead)]
    recent_first, recent_left = last - 7 * _RECENT_WEEKS + 1, RIGHT - _RECENT_INCHES
    return [
        Span(first, last, LEFT, recent_left - _GAP_INCHES - LEFT),
        Span(recent_first, last + days_ahead, recent_left, _RECENT_INCHES, f"Last {_RECENT_WEEKS} weeks"),
    ]
