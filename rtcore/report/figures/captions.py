"""What every figure says about itself, so that it still makes sense when passed on alone."""

from collections.abc import Sequence

from rtcore.report import words
from rtcore.report.figures import fonts
from rtcore.report.view import View


def region_label(view: View, region: str) -> str:
    """The region's name; where no installed font has its letters, its id, or else its place in the list."""
    name = view.regions[region].name
    if fonts.can_draw(name):
        return name
    return region if fonts.can_draw(region) else f"Region {list(view.regions).index(region) + 1}"


def provenance(view: View, methods: Sequence[str]) -> list[str]:
    result, dataset = view.result, view.dataset
    label = dataset.label
    if not fonts.can_draw(label):
        label = dataset.model_copy(update={"title": ""}).label
    data_end = f", with data to {words.day(result.last_report)}" if result.last_report != result.as_of else ""
    return [
        " ".join(f"Method {method}: {result.assumptions[method]}." for method in methods),
        f"{label}, as of {words.day(result.as_of)}{data_end}. {words.credit(dataset)}",
    ]


def titled(view: View, title: str) -> str:
    return f"{title} (simulated)" if view.dataset.simulated else title
