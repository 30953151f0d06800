"""`rtflow r0`."""

import datetime as dt
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from flows.cli.options import as_of_option, flow_options
from flows.cli.terminal import show, show_table, showing_progress, tell

_FOR_A_TABLE = ("table", "scenarios", "out")


@click.command()
@click.argument("dataset", required=False)
@click.option(
    "--scenario",
    "scenarios",
    metavar="NAME",
    multiple=True,
    help="upper, middle, lower, observed or synthetic, or one of the table's. Repeatable. Default: all.",
)
@click.option("--table", metavar="FILE", help="Fit your own time, infected, removed; no Prefect and no lake.")
@click.option("--out", type=Path, metavar="FILE", help="Write the summaries to this .csv or .parquet file.")
@click.option("--population", type=int, metavar="N", help="How many were susceptible, for `observed`.")
@as_of_option
@flow_options
def r0(table: str | None, scenarios: tuple[str, ...], out: Path | None, **options: Any) -> None:
    """Estimate R0 by fitting an SIR model.

    Fits DATASET (default: wuhan) and publishes to the lake. With --table, fits that file and prints CSV.
    """
    from rtcore.publish.export import check_destination

    check_destination(out, table or options["source"] or "")
    if table is None:
        _run_flow(scenarios, out, **options)
        return
    context = click.get_current_context()
    for parameter in context.command.params:
        given = context.get_parameter_source(parameter.name or "") is ParameterSource.COMMANDLINE
        if given and parameter.name not in _FOR_A_TABLE:
            raise click.UsageError(f"{parameter.get_error_hint(context)} does not go with --table.")
    _fit_table(table, scenarios, out)


def _fit_table(table: str, wanted: Sequence[str], out: Path | None) -> None:
    from rtcore.publish.export import write_table
    from rtcore.r0.fitting import fit_scenario, summary_table, warnings_of
    from rtcore.r0.table import read_scenarios

    fits = []
    for scenario in read_scenarios(table, wanted):
        tell(f"{scenario.name}: {scenario.assumptions}")
        fits.append(fit_scenario(scenario))
    for warning in warnings_of(fits):
        tell(f"Warning: {warning}")
    write_table("r0", summary_table(fits), out)


def _run_flow(
    scenarios: Sequence[str],
    out: Path | None,
    dataset: str | None,
    population: int | None,
    as_of: dt.date | None,
    no_figures: bool,
    **options: Any,
) -> None:
    from flows.request import check_not_future, make_request
    from flows.server import prefect_server, starting_server
    from rtcore.lake.catalog import Run
    from rtcore.lake.layout import R0, REPORT, Layout
    from rtcore.publish.export import write_table
    from rtcore.r0.request import DEFAULT_DATASET, for_r0

    check_not_future(as_of, "--as-of")
    request = make_request([dataset or DEFAULT_DATASET], **options)
    name = for_r0(request.datasets[0], scenarios, population).name
    with showing_progress(), starting_server() as own, prefect_server(own, request.lake, "flows.r0"):
        flow = import_module("flows.r0").r0
        outcome = flow(name, list(scenarios), population, as_of, figures=not no_figures, **options)

    run = Run(outcome.folder)
    summaries = run.table(R0.table)
    show(f"\n{name}: R0 {outcome.ending}. {run.manifest.title}, as of {outcome.as_of}")
    show_table(["Scenario", "R0", "95% interval", "Note"], [_cells(row) for row in summaries.itertuples()])
    show(f"Report:    {run.folder / REPORT}")
    show(f"Tables:    {run.folder}")
    if request.publish:
        show(f"Published: {Layout(request.lake).published(R0, name, outcome.as_of)}")
    if out:
        write_table("r0", summaries.drop(columns="run_id"), out)


def _cells(row: Any) -> list[str]:
    lead = row.assumptions.partition(". ")[0]
    return [row.scenario, f"{row.r0_mean:.2f}", f"{row.r0_low_95:.2f} to {row.r0_high_95:.2f}", lead]
