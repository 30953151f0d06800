"""`rtflow evaluate`: how good the estimates and the forecasts are."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from flows.cli.options import config_option, mirror_option, model_options, source_option
from flows.cli.read_options import pop_read_settings, read_options
from flows.cli.terminal import show_table, tell
from rtcore.errors import InputError, SourceError

if TYPE_CHECKING:
    import pandas as pd

    from rtcore.settings.dataset import Dataset

_SIMULATED_DELAY = {"mean": 6, "sd": 3}
_SHARES = (
    "coverage_50",
    "coverage_90",
    "nowcast_coverage_90",
    "estimated",
    "labelled",
    "withheld",
    "label_right",
    "opposes_forecast",
)


@click.command()
@click.argument("file", required=False)
@click.option("--truth", metavar="CSV", help="FILE's true Rt: the columns region, date and true_rt.")
@click.option("--backtest", metavar="DATASET", help="Score forecasts against later reports.")
@click.option(
    "--hub", type=click.Path(path_type=Path), metavar="DIR", help="Score forecasts or nowcasts beside a hub's."
)
@click.option("--trends", is_flag=True, help="With --backtest or --hub: score the newest trend against later reports.")
@click.option(
    "--scenario",
    "scenarios",
    metavar="NAME",
    multiple=True,
    help="Simulate only this, or a group: known-rt, newest-day, signals, linked. Repeatable.",
)
@click.option(
    "--outbreaks", type=click.IntRange(min=1), help="Outbreaks in each scenario. Default: 20, or 6 countries."
)
@click.option("--seed", type=click.IntRange(min=0), help="Repeat a simulation. Default: a new seed.")
@click.option(
    "--every",
    type=click.IntRange(min=1),
    metavar="DAYS",
    help="Backtest this often. Default: 30, or a hub's every date.",
)
@click.option("--region", "regions", metavar="ID", multiple=True, help="Backtest only this region. Repeatable.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write the scores as CSV, and a hub's figure beside it.",
)
@model_options
@mirror_option
@source_option
@config_option
@read_options
def evaluate(file: str | None, backtest: str | None, hub: Path | None, out: Path | None, **options: Any) -> None:
    """Score the methods against a known Rt, or forecasts and nowcasts against later reports.

    With no FILE, every method is scored on newly simulated outbreaks. FILE is any table of counts that
    `rtflow estimate` reads; its true Rt is in --truth, or in its own true_rt column.
    """
    from flows.cli.evaluate_past import score_backtest, score_hub
    from flows.cli.evaluate_simulated import score_simulated

    if file and backtest:
        raise click.UsageError("Give FILE or --backtest, not both. To backtest a file, add --source FILE.")
    if hub and (file or backtest):
        raise click.UsageError("--hub brings its own data: give neither FILE nor --backtest with it.")
    if out and (out.suffix.lower() != ".csv" or not out.parent.is_dir()):
        raise InputError(f"--out {out}: give a .csv file in a folder that exists.")
    inputs = [Path(name).resolve() for name in (file, options["truth"], options["source"]) if name]
    if out and out.resolve() in inputs:
        raise InputError(f"--out {out} would overwrite an input.")
    read = pop_read_settings(options)
    if read and not (file or backtest):
        raise click.UsageError("The options for reading a table need FILE or --backtest.")
    for_file = _take(options, "FILE", bool(file), "truth")
    for_past = _take(options, "--backtest or --hub", bool(backtest or hub), "every", "trends")
    for_backtest = _take(options, "--backtest", bool(backtest), "regions", "mirror", "source", "config")
    for_simulation = _take(
        options, "simulated outbreaks", not (file or backtest or hub), "scenarios", "outbreaks", "seed"
    )

    if hub:
        tables = score_hub(hub, options, out and out.with_suffix(".png"), **for_past)
    elif backtest:
        tables = [score_backtest(backtest, options | {"read": read}, **for_past, **for_backtest)]
    elif file:
        tables = [_score_file(file, _settings(options | {"read": read}), **for_file)]
    else:
        delay = options["delay"] or (None if options["disease"] else _SIMULATED_DELAY)
        tables = score_simulated(_settings(options | {"delay": delay}), **for_simulation)
    for table in tables:
        show_table(list(table.columns), [[_cell(*item) for item in row.items()] for row in table.to_dict("records")])
    if out:
        try:
            tables[0].to_csv(out, index=False)
        except OSError as error:
            raise InputError(f"--out {out} cannot be written: {error.strerror}.") from None
        tell(f"Wrote {'the first table to ' if len(tables) > 1 else ''}{out}")


def _take(options: dict[str, Any], mode: str, chosen: bool, *names: str) -> dict[str, Any]:
    """Remove one mode's options, refusing any that were given without it."""
    taken = {name: options.pop(name) for name in names}
    for name, value in taken.items():
        if value is not False and value not in (None, ()) and not chosen:
            raise click.UsageError(
                f"--{name.removesuffix('s') if name in ('regions', 'scenarios') else name} goes only with {mode}."
            )
    return taken


def _settings(options: dict[str, Any]) -> "Dataset":
    """Every method, each told the same mean time between infections, unless the options say otherwise."""
    from rtcore.settings.dataset import Dataset
    from rtcore.settings.model import METHOD_NAMES

    settings = Dataset(name="evaluation").changed(methods=METHOD_NAMES[::-1]).changed(**options)
    return settings.changed(serial_interval=options["serial_interval"] or settings.generation.moments()[0])


def _score_file(file: str, settings: "Dataset", truth: str | None) -> "pd.DataFrame":
    from flows.cli.evaluate_simulated import tell_assumptions, tell_how_to_read
    from rtcore.evaluation.known_rt import read_truth, score_methods
    from rtcore.ingest.parsing import parse

    data = _read(file)
    counts = parse(data, settings, file)
    known = read_truth(_read(truth), truth, counts) if truth else read_truth(data, f"With no --truth, {file}", counts)
    for note in counts.notes:
        tell(note)
    tell_assumptions(settings)
    tell_how_to_read()
    return score_methods(counts, known, settings).sort_values("span", ascending=False, kind="stable")


def _read(address: str) -> bytes:
    from rtcore.ingest.fetch import fetch
    from rtcore.settings.config import is_url

    try:
        fetched = fetch(address)
    except SourceError as error:
        raise error if is_url(address) else InputError(str(error)) from None
    assert fetched is not None
    return fetched.data


def _cell(column: object, value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    if value != value:
        return "-"
    return f"{value:.0%}" if column in _SHARES else f"{value:.4f}"
