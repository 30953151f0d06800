"""The frame of every figure: a title, a key, panels and notes, laid out in inches.

Matplotlib's layout engines, legends and tick objects take most of the time of an ordinary figure, and read
global settings. A sheet places plain text and lines itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from PIL import Image

from rtcore.report import style
from rtcore.report.figures import fonts
from rtcore.report.figures.ticks import Limits, Ticks, number_ticks

WIDTH = 10.0
MARGIN = 0.25
DPI = 130
SMALL, NORMAL, LARGE = 8.5, 10.0, 15.0
_LINE = 1.45 / 72
_SWATCH = 0.24


class Box(NamedTuple):
    """Inches from the left edge of the sheet and from the top of its body."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class Key:
    """One entry of a figure's key."""

    label: str
    colour: str
    shape: str = "line"
    """ "line", "dashed", "band", or a matplotlib marker."""
    hollow: bool = False


class Sheet:
    """A figure whose body is `body_height` inches high. All text given to it is drawn as it is."""

    def __init__(
        self,
        title: str,
        body_height: float,
        *,
        subtitles: Sequence[str] = (),
        keys: Sequence[Key] = (),
        notes: Sequence[str] = (),
    ) -> None:
        room = WIDTH - 2 * MARGIN
        above = [line for text in subtitles for line in fonts.wrapped(text, room, NORMAL)]
        below = [line for text in notes for line in fonts.wrapped(text, room, SMALL)]
        key_rows = _flowed(keys, room)
        header = 0.56 + len(above) * NORMAL * _LINE + len(key_rows) * 0.21 + (0.08 if keys else 0)
        height = round((header + body_height + len(below) * SMALL * _LINE + 0.2) * DPI) / DPI
        self.figure = Figure((WIDTH, height), DPI, facecolor=style.PAPER)
        self.figure.set_layout_engine("none")
        self._height, self._header = height, header
        self._inches = Affine2D().scale(1, -1).translate(0, height - header) + self.figure.dpi_scale_trans

        self.text(MARGIN, 0.33 - header, fonts.fitted(title, room, LARGE, bold=True), size=LARGE, bold=True)
        for row, line in enumerate(above):
            self.text(MARGIN, 0.6 - header + row * NORMAL * _LINE, line, size=NORMAL)
        for row, entries in enumerate(key_rows):
            for left, key in entries:
                self._draw_key(MARGIN + left, -0.1 - (len(key_rows) - 1 - row) * 0.21, key)
        for row, line in enumerate(below):
            self.text(MARGIN, body_height + (row + 0.6) * SMALL * _LINE, line, colour=style.MUTED)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float = SMALL,
        colour: str = style.INK,
        align: Literal["left", "center", "right"] = "left",
        bold: bool = False,
    ) -> None:
        """One line, centred vertically on `y`."""
        text = fonts.drawable(text)
        self.add(
            Text(
                x,
                y + 0.36 * size / 72,
                text,
                color=colour,
                fontproperties=fonts.font_for(text, size, bold),
                horizontalalignment=align,
                verticalalignment="baseline",
                parse_math=False,
                usetex=False,
                zorder=10,
            )
        )

    def line(self, x: Any, y: Any, colour: str, width: float = 0.8, **look: Any) -> None:
        """A line or markers, in inches. NaN breaks the line."""
        self.add(Line2D(x, y, color=colour, linewidth=width, solid_capstyle="butt", **look))

    def add(self, artist: Artist) -> None:
        """Add an artist whose coordinates are inches, as a `Box`'s are."""
        artist.set_transform(self._inches)
        self.figure.add_artist(artist)

    def panel(
        self,
        box: Box,
        x_limits: Limits,
        y_limits: Limits,
        *,
        x_ticks: Ticks | None = None,
        y_ticks: Ticks | None = None,
        title: str = "",
        x_label: str = "",
    ) -> Axes:
        """Axes to plot on. Leave 0.25 in above for a title, 0.6 to the left, and 0.5 below for labels."""
        bottom = 1 - (self._header + box.bottom) / self._height
        axes = self.figure.add_axes((box.left / WIDTH, bottom, box.width / WIDTH, box.height / self._height))
        axes.set_axis_off()
        axes.set_xlim(x_limits)
        axes.set_ylim(y_limits)
        x_ticks = number_ticks(x_limits, int(box.width / 0.7)) if x_ticks is None else x_ticks
        y_ticks = number_ticks(y_limits, int(box.height / 0.4)) if y_ticks is None else y_ticks
        self._mark_x(box, x_limits, x_ticks)
        self._mark_y(box, y_limits, y_ticks)
        if title:
            self.text(
                box.left, box.top - 0.14, fonts.fitted(title, box.width, 9, bold=True), size=9, bold=True
            )
        if x_label:
            self.text(
                box.left + box.width / 2, box.bottom + 0.35, x_label, colour=style.MUTED, align="center"
            )
        return axes

    def save(self, path: Path) -> tuple[int, int]:
        """Write PNG or SVG, by the path's ending, and return the size in pixels."""
        if path.suffix == ".svg":
            self.figure.savefig(path, metadata={"Date": None}, facecolor=style.PAPER)
        else:
            _write_png(self.figure, path)
        return round(WIDTH * DPI), round(self._height * DPI)

    def _mark_x(self, box: Box, limits: Limits, ticks: Ticks) -> None:
        places = [box.left + box.width * (at - limits[0]) / (limits[1] - limits[0]) for at, _ in ticks]
        marks_y = np.tile([box.bottom, box.bottom + 0.04, np.nan], len(places))
        self.line(
            [*np.repeat(places, 3), box.left, box.right], [*marks_y, box.bottom, box.bottom], style.FAINT
        )
        for x, (_, label) in zip(places, ticks, strict=True):
            for row, line in enumerate(label.splitlines()):
                self.text(x, box.bottom + 0.14 + row * 0.15, line, colour=style.MUTED, align="center")

    def _mark_y(self, box: Box, limits: Limits, ticks: Ticks) -> None:
        places = [box.bottom - box.height * (at - limits[0]) / (limits[1] - limits[0]) for at, _ in ticks]
        across = np.tile([box.left, box.right, np.nan], len(places))
        self.line(across, np.repeat(places, 3), style.GRID, 0.6, zorder=-1)
        for y, (_, label) in zip(places, ticks, strict=True):
            self.text(box.left - 0.06, y, label, colour=style.MUTED, align="right")

    def _draw_key(self, x: float, y: float, key: Key) -> None:
        if key.shape in ("line", "dashed", "band"):
            dashes = (0, (3, 1.5)) if key.shape == "dashed" else "-"
            self.line(
                [x, x + _SWATCH - 0.06], [y, y], key.colour, 8 if key.shape == "band" else 1.8, ls=dashes
            )
        else:
            fill = style.PAPER if key.hollow else key.colour
            self.line([x + _SWATCH / 2], [y], key.colour, marker=key.shape, ms=5.5, mfc=fill)
        self.text(x + _SWATCH, y, key.label)


def _flowed(keys: Sequence[Key], room: float) -> list[list[tuple[float, Key]]]:
    """The keys in rows, each with its distance from the left."""
    rows: list[list[tuple[float, Key]]] = []
    left = room
    for key in keys:
        label = fonts.fitted(key.label, room / 2, SMALL)
        needed = _SWATCH + fonts.width(label, SMALL)
        if left + needed > room:
            rows.append([])
            left = 0
        rows[-1].append((left, Key(label, key.colour, key.shape, key.hollow)))
        left += needed + 0.16
    return rows


def _write_png(figure: Figure, path: Path) -> None:
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.save(path, "png", compress_level=4)
