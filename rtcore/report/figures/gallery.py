"""Every figure of a result, drawn one at a time."""

from collections.abc import Iterator
from pathlib import Path

from rtcore.report.figures import captions
from rtcore.report.figures.highlighted import highlighted_figure
from rtcore.report.figures.overview import overview_figure
from rtcore.report.figures.periods import periods_figure
from rtcore.report.figures.posteriors import posteriors_figure
from rtcore.report.figures.region import region_figure
from rtcore.report.figures.sheet import Sheet
from rtcore.report.figures.standings import standings_figure
from rtcore.report.figures.sweep import sweep_figure
from rtcore.report.page import Picture, Pictures
from rtcore.report.safety import file_stems
from rtcore.report.view import View


def draw_all(view: View, folder: Path) -> Pictures:
    """Write the figures into `folder`/figures."""
    (folder / "figures").mkdir(exist_ok=True)
    pictures = {}
    for name, sheet in sheets(view):
        if sheet is not None:
            href = f"figures/{name}.{view.dataset.figure_format}"
            pictures[name] = Picture(href, *sheet.save(folder / href))
    labels = {row.region: captions.region_label(view, row.region) for row in view.drawn}
    stand_ins = {region: label for region, label in labels.items() if label != view.regions[region].name}
    return Pictures(pictures, stand_ins)


def sheets(view: View) -> Iterator[tuple[str, Sheet | None]]:
    """Each figure under its file's name; None where there is nothing to draw."""
    if not view.drawn:
        return
    yield "overview", overview_figure(view)
    yield "highlighted", highlighted_figure(view)
    yield "standings", standings_figure(view)
    yield "periods", periods_figure(view)
    yield "sweep", sweep_figure(view)
    for region, stem in file_stems(row.region for row in view.drawn).items():
        yield f"rt-{stem}", region_figure(view, region)
        if region in view.result.posteriors:
            yield f"posteriors-{stem}", posteriors_figure(view, region)
