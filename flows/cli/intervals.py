"""`rtflow intervals`: a delay or a serial interval, from a line list."""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from flows.cli.asking import fetch_file
from flows.cli.options import DATE
from flows.cli.read_options import pop_read_settings, some_read_options
from flows.cli.terminal import show, show_table, tell
from rtcore.errors import InputError

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("file")
@click.option("--from", "start", required=True, metavar="COLUMN", help="The first dates, or the infectors' ids.")
@click.option("--to", "end", required=True, metavar="COLUMN", help="The second dates.")
@click.option("--id", "ids", metavar="COLUMN", help="With infectors, the cases' own ids. Default: inferred.")
@click.option("--as-of", type=DATE, help="The day up to which FILE is complete. Default: its latest date.")
@click.option("--out", type=_FILE, help="Write the lag,p file that --delay and --generation take, and draw beside it.")
@click.option("--figure", type=_FILE, help="Draw the fit in this .png, .svg or .pdf file.")
@some_read_options("where", "drop", "date_order", "encoding", "delimiter", "sheet", "header_row")
def intervals(
    file: str,
    start: str,
    end: str,
    ids: str | None,
    as_of: dt.date | None,
    out: Path | None,
    figure: Path | None,
    **options: Any,
) -> None:
    """Fit a delay or a serial interval to pairs of dates.

    FILE has a row for each case. For a delay, use --from onset --to report. For a serial interval, use
    --from infector --to onset.
    """
    from rtcore.ingest.table.formats import read_sheet
    from rtcore.ingest.table.pairs import read_pairs
    from rtcore.intervals import fit_pairs
    from rtcore.settings.dataset import Dataset
    from rtcore.settings.lags import Lags

    figure = figure or (out and out.with_name(f"{out.stem}.png"))
    if figure and figure.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--figure {figure}: its name must end in .png, .svg or .pdf.")
    if len({path.resolve() for path in (out, figure, Path(file)) if path}) < 1 + bool(out) + bool(figure):
        raise InputError("FILE, --out and --figure must be different files.")
    read = Dataset(name="file").changed(read=pop_read_settings(options)).read
    fit = fit_pairs(read_pairs(read_sheet(fetch_file(file).data, read), read, start, end, as_of, ids))
    for note in fit.notes:
        tell(note)
    rows = [
        [row["family"], *(f"{row[name]:.2f}" for name in ("mean", "sd", "aic"))] for row in fit.fits.to_dict("records")
    ]
    show_table(["Distribution", "Mean", "SD", "AIC"], rows)
    show(f"\nThe best is the {fit.family}: mean {fit.mean:.2f} ± {fit.mean_sd:.2f} days, and sd {fit.sd:.2f} days.")
    try:
        if out:
            out.write_text("lag,p\n" + "".join(f"{lag},{p:.8f}\n" for lag, p in enumerate(fit.pmf)), encoding="utf-8")
            tell(f"Wrote {out}")
        if figure:
            fit.plot().savefig(figure, dpi=120)
            tell(f"Wrote {figure}")
    except OSError as error:
        raise InputError(f"Cannot write {error.filename}: {error.strerror}.") from None
    mean_sd = Lags.model_validate(fit).mean_sd
    value = f"{out},{mean_sd:.2f}" if out else f"{fit.mean:.2f},{fit.sd:.2f},{mean_sd:.2f}"
    show(f"With its uncertainty, give it to --delay or --generation as: {value}")
    if not figure:
        tell("--out FILE.csv keeps its shape too, and draws it as FILE.png.")
