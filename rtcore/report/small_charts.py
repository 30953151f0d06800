"""Small charts that a page draws as SVG, with no script and no picture file."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

WIDTH, HEIGHT = 300, 110


@dataclass
class SmallChart:
    """Its paths lie in a box of `WIDTH` by `HEIGHT`, which runs from 0 up to `top`."""

    title: str
    first: dt.date
    last: dt.date
    top: float
    top_label: str
    description: str
    power: float = 1
    """0.5 for a scale of square roots."""
    bands: list[tuple[str, str]] = field(default_factory=list)
    """Each with its colour, as `lines` are."""
    lines: list[tuple[str, str]] = field(default_factory=list)
    marks: list[tuple[int, int]] = field(default_factory=list)

    def points(self, dates: ArrayLike, values: ArrayLike) -> list[tuple[int, int]]:
        days = (np.asarray(dates, "datetime64[D]") - np.datetime64(self.first, "D")).astype(float)
        x = days / max((self.last - self.first).days, 1) * WIDTH
        y = HEIGHT * (1 - (np.asarray(values, float).clip(0, self.top) / self.top) ** self.power)
        return [(a, b) for a, b in np.rint([x, y]).T[~np.isnan(y)].astype(int).tolist()]

    def add_line(self, dates: ArrayLike, values: ArrayLike, colour: str) -> None:
        self.lines.append((_path(self.points(dates, values)), colour))

    def add_band(self, dates: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str) -> None:
        self.bands.append((_path(self.points(dates, high) + self.points(dates, low)[::-1]), colour))


def _path(points: list[tuple[int, int]]) -> str:
    return "M" + " ".join(f"{x} {y}" for x, y in points) if points else ""
