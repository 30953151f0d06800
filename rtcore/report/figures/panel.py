"""A rectangle of a sheet with scales of its own: matplotlib's axes, at a fraction of the cost."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox, BboxTransform, IdentityTransform, Transform, TransformedBbox
from numpy.typing import ArrayLike

from rtcore.arrays import Floats
from rtcore.report.figures.ticks import Limits

DASHED = (0, (3, 1.5))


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


class Panel:
    """Coordinates are the data's, and NaN breaks a line. Widths and sizes are in points."""

    def __init__(self, figure: Figure, inches: Transform, box: Box, x_limits: Limits, y_limits: Limits) -> None:
        self.box, self.x_limits, self.y_limits = box, x_limits, y_limits
        self._figure = figure
        frame = Bbox.from_extents(box.left, box.bottom, box.right, box.top)
        data = Bbox.from_extents(x_limits[0], y_limits[0], x_limits[1], y_limits[1])
        self._transform = BboxTransform(data, frame) + inches
        self._clip = TransformedBbox(Bbox.from_extents(box.left, box.top, box.right, box.bottom), inches)

    def x_inches(self, x: float) -> float:
        left, right = self.x_limits
        return self.box.left + self.box.width * (x - left) / (right - left)

    def y_inches(self, y: float) -> float:
        bottom, top = self.y_limits
        return self.box.bottom - self.box.height * (y - bottom) / (top - bottom)

    def add(self, artist: Artist, clip: bool = True) -> None:
        """Add any matplotlib artist."""
        artist.set_transform(self._transform)
        artist.set_clip_box(self._clip if clip else None)
        self._figure.add_artist(artist)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float = 1.2, **look: Any) -> None:
        """`look` takes the other properties of matplotlib's `Line2D`."""
        self.add(Line2D(x, y, color=colour, linewidth=width, solid_capstyle="butt", **look))

    def markers(self, x: ArrayLike, y: ArrayLike, colour: str, size: float, shape: str = "o") -> None:
        """Markers are not clipped, so that one on the edge shows whole."""
        if np.size(x):
            look = Line2D(x, y, color=colour, linestyle="", marker=shape, markersize=size, markeredgewidth=0)
            look.set_zorder(4)
            self.add(look, clip=False)

    def dots(self, x: Floats, y: Floats, colours: Floats, size: float) -> None:
        """Round markers, each with its own colour."""
        dots = PathCollection(
            [Path.unit_circle()],
            [(size / 2) ** 2],
            offsets=np.column_stack([x, y]),
            offset_transform=self._transform,
            transform=IdentityTransform(),
            facecolors=colours,
            linewidths=0,
            zorder=4,
        )
        self._figure.add_artist(dots)

    def segments(self, start: tuple[Any, Any], end: tuple[Any, Any], colours: Any, width: float, **look: Any) -> None:
        """Straight lines from each (x, y) of `start` to that of `end`. Single numbers serve for all."""
        ends = np.column_stack(np.broadcast_arrays(*start, *end)).reshape(-1, 2, 2)
        self.add(LineCollection(list(ends), colors=colours, linewidths=width, **look))

    def fill(self, polygons: list[Floats], colour: str, alpha: float = 1, zorder: float = 1) -> None:
        self.add(PolyCollection(polygons, facecolors=colour, linewidths=0, alpha=alpha, zorder=zorder))

    def image(self, colours: ArrayLike, x_limits: Limits, y_limits: Limits) -> None:
        """Rows of RGBA colours, from the bottom up."""
        extent = Bbox.from_extents(x_limits[0], y_limits[0], x_limits[1], y_limits[1])
        image = BboxImage(TransformedBbox(extent, self._transform), origin="lower", interpolation="nearest")
        image.set_data(colours)
        image.set_clip_box(self._clip)
        self._figure.add_artist(image)
