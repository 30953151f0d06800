"""report.html."""

from pathlib import Path

from rtcore.r0.fitting import inputs_table
from rtcore.r0.result import R0Result
from rtcore.report.html import render
from rtcore.report.page import Picture


def write_report(result: R0Result, folder: Path, figures: bool) -> None:
    """Write report.html and fitted_rows.csv into `folder` and, unless they are turned off, figures/."""
    inputs_table(result.fits).to_csv(folder / "fitted_rows.csv", index=False, lineterminator="\n")
    pictures = {}
    if figures:
        from rtcore.report.r0.figures import sheets

        (folder / "figures").mkdir(exist_ok=True)
        for name, sheet in sheets(result):
            href = f"figures/{name}.{result.dataset.figure_format}"
            pictures[name] = Picture(href, *sheet.save(folder / href))
    (folder / "report.html").write_text(render("r0.html", result=result, pictures=pictures), encoding="utf-8")
