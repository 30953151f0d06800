"""All of a figure's text as one artist.

Matplotlib lays out and rasterises each text letter by letter, every time. Most of one region's words are the
next one's too, so their outlines are kept and filled instead.
"""

import unicodedata
from functools import cache, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.textpath import TextToPath
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from rtcore.arrays import Floats
from rtcore.report.figures import fonts

Align = Literal["left", "center", "right"]
_SHARE_TO_THE_LEFT = {"left": 0.0, "center": 0.5, "right": 1.0}
_HALF_CAPITAL_EM = 0.36


class Label(NamedTuple):
    """One line of text, in inches, centred vertically on `y`."""

    x: float
    y: float
    text: str
    size: float
    colour: str
    align: Align
    bold: bool

    @property
    def width(self) -> float:
        return _outline(self.text, self.bold)[1] * self.size / 72

    @property
    def left(self) -> float:
        return self.x - self.width * _SHARE_TO_THE_LEFT[self.align]


class Lettering(Artist):
    zorder = 10

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[Label] = []

    def draw(self, renderer: RendererBase) -> None:
        is_raster = type(renderer) is RendererAgg
        pen = renderer.new_gc()
        pen.set_linewidth(0)
        pen.set_snap(False)
        for label in self.labels:
            x, y = self.get_transform().transform((label.left, label.y + _HALF_CAPITAL_EM * label.size / 72))
            if is_raster:
                em = float(np.asarray(renderer.points_to_pixels(label.size)))
                place = Affine2D.from_values(em, 0, 0, em, x, round(y))
                outline, _ = _outline(label.text, label.bold)
                renderer.draw_path(pen, outline, place, to_rgba(label.colour))
            else:
                # In SVG each letter's outline is written once, however often it is used.
                pen.set_foreground(label.colour)
                y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
                renderer.draw_text(pen, x, y, label.text, fonts.font_for(label.text, label.size, label.bold), 0)
        pen.restore()


@lru_cache(maxsize=512)
def _outline(text: str, bold: bool) -> tuple[Path, float]:
    """A text's outline and its width, in ems."""
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text):
        # Only the whole line tells in which order words that run from right to left should stand.
        points, codes = _traced(text, bold)
    else:
        outlines, steps, advances = zip(*(_word(word, bold) for word in text.split(" ")), strict=True)
        starts = np.cumsum([0, *advances[:-1]])
        points = np.concatenate([word + np.array([x, 0]) for word, x in zip(outlines, starts, strict=True)])
        codes = np.concatenate(steps)
    return Path(points, codes, readonly=True), float(points[:, 0].max(initial=0))


@lru_cache(maxsize=2048)
def _word(word: str, bold: bool) -> tuple[Floats, NDArray[np.uint8], float]:
    """A word's outline, and where the next word starts: found by seeing where a bar after it lands."""
    points, codes = _traced(f"{word} |", bold)
    bar = _bar(bold)
    return points[: -len(bar)], codes[: -len(bar)], float(points[-len(bar), 0] - bar[0, 0])


@cache
def _bar(bold: bool) -> Floats:
    return _traced("|", bold)[0]


def _traced(text: str, bold: bool) -> tuple[Floats, NDArray[np.uint8]]:
    converter = TextToPath()
    points, codes = converter.get_text_path(fonts.font_for(text, 10, bold), text, ismath=False)
    return np.asarray(points, dtype=float).reshape(-1, 2) / converter.FONT_SCALE, np.asarray(codes, np.uint8)
