"""A fitted interval, over the pairs that it was fitted to."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rtcore.arrays import Floats
from rtcore.report import style
from rtcore.report.figures.notebook import ShownFigure


def interval_plot(title: str, seen: Floats, expected: Floats, pmf: Floats) -> Figure:
    """Each array is by lag. `expected` is what the fit expects to have been seen so far."""
    figure = ShownFigure((8, 4.5), layout="constrained")
    axes, days = figure.subplots(), max(len(seen), int(np.searchsorted(pmf.cumsum(), 0.99)) + 1)
    axes.bar(np.arange(len(seen)), seen, color=style.BARS, label="Pairs seen")
    axes.plot(expected[:days], color=style.INK, label="The fit, for the intervals that could have ended")
    axes.plot(pmf[:days] * seen.sum(), color=style.BELOW, linestyle="--", label="The fit, for all intervals")
    axes.set(xlabel="Days between the dates", ylabel="Pairs")
    axes.set_title(title, loc="left")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure
