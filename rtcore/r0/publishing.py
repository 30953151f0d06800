"""From a copy of the source to scenarios, and from their fits to the lake."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from rtcore.errors import InputError, LakeError
from rtcore.lake.catalog import Run, newest_run
from rtcore.lake.layout import R0, Layout
from rtcore.lake.manifest import Manifest, Outcome
from rtcore.lake.raw import RawStore
from rtcore.lake.writer import Writer
from rtcore.publishing import Inputs, check_history, recorded_settings
from rtcore.r0.fitting import full_table, warnings_of
from rtcore.r0.recipes import build
from rtcore.r0.result import R0Result
from rtcore.r0.scenario import Scenario
from rtcore.report.r0.page import write_report
from rtcore.settings.r0 import R0Settings
from rtcore.sources.dxy import Updates, parse_updates


def check_not_cut_short(layout: Layout, inputs: Inputs) -> None:
    # A damaged result is for this run to replace.
    with suppress(LakeError):
        if previous := newest_run(layout, inputs.dataset.name, R0, until=inputs.as_of):
            check_history(previous, inputs)


def updates_of(inputs: Inputs, raw: RawStore) -> Updates:
    """Every update up to the as-of date, from the very copy that was ingested."""
    updates = parse_updates(raw.load(inputs.source.sha256), inputs.dataset)
    known = updates.totals.index < pd.Timestamp(inputs.as_of) + pd.Timedelta(days=1)
    return replace(updates, totals=updates.totals[known])


def build_all(updates: Updates, settings: R0Settings) -> tuple[list[Scenario], list[str]]:
    """The scenarios that the data allows, and why the others are left out."""
    confirmed = updates.daily()["confirmed"].max()
    if settings.population and settings.population < confirmed:
        raise InputError(f"The population, {settings.population:,}, is below {updates.place}'s {confirmed:,.0f} cases.")
    scenarios, left_out = [], []
    for name in settings.scenarios:
        try:
            scenarios.append(build(name, updates, settings))
        except InputError as error:
            left_out.append(f"Scenario '{name}' is left out: {error}")
    if left_out and all(scenario.name == "synthetic" for scenario in scenarios):
        raise InputError(" ".join(left_out))
    return scenarios, left_out


def store(
    writer: Writer, result: R0Result, inputs: Inputs, flow_run: Mapping[str, str], *, figures: bool, publish: bool
) -> Run:
    dataset = result.dataset
    fitted = {each.scenario.name: each.scenario.assumptions for each in result.fits}
    manifest = Manifest(
        product=R0.label,
        dataset=dataset.name,
        title=dataset.label,
        simulated=dataset.simulated,
        credit=dataset.credit,
        licence=dataset.licence,
        as_of=result.as_of,
        last_report=result.last_report,
        run_id=result.run_id,
        trial=not publish,
        flow_run=dict(flow_run),
        settings=recorded_settings(dataset),
        source=result.source,
        coverage=inputs.coverage,
        fingerprint=inputs.fingerprint,
        assumptions=fitted,
        warnings=[*result.left_out, *warnings_of(result.fits)],
        regions={result.updates.place: {name: Outcome(estimated=name in fitted) for name in dataset.r0.scenarios}},
    )
    summaries = full_table(result.fits)
    summaries.insert(0, "run_id", result.run_id)
    run = writer.write_run(manifest, {R0.table: summaries}, lambda folder: write_report(result, folder, figures))
    if publish:
        writer.publish(run, R0)
        writer.refresh_index()
    return run
