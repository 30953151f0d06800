"""The daily flow: one result for each dataset."""

import datetime as dt
from typing import Any

from prefect import flow
from prefect.runtime import flow_run
from prefect.states import Completed

from flows.form import DatasetName
from flows.mapping import region_runner
from flows.notify import notify_failure
from flows.outcome import Ending, Outcome
from flows.progress import say, warn
from flows.request import check_not_future, make_request
from flows.stages import Stages, raise_failures, whole
from rtcore.dates import now
from rtcore.lake.writer import Writer
from rtcore.pipeline.assemble import staleness
from rtcore.publishing import is_current
from rtcore.settings.config import DEFAULT_DATASETS
from rtcore.settings.dataset import Dataset
from rtcore.settings.model import MethodName
from tasks.ingest import ingest
from tasks.prepare import prepare
from tasks.publish import post_artifacts


@flow(name="daily", on_failure=[notify_failure], on_crashed=[notify_failure], persist_result=False)
def daily(
    datasets: list[DatasetName] = list(DEFAULT_DATASETS),  # noqa: B006 (never changed; the form needs a list)
    as_of: dt.date | None = None,
    methods: list[MethodName] = [],  # noqa: B006
    sigma: float | None = None,
    serial_interval: float | None = None,
    force: bool = False,
    publish: bool = True,
    figures: bool = True,
    generation: str | None = None,
    delay: str | None = None,
    clean: bool | None = None,
    lake: str | None = None,
    mirror: str | None = None,
    source: str | None = None,
    config: str | None = None,
    dask: str | None = None,
) -> Any:
    """Estimate Rt for each dataset, and publish it to the lake.

    Args:
        datasets: The datasets to update. One that fails does not stop the others.
        as_of: Use nothing dated after this day. Left empty, it is the day for which the run was scheduled.
        methods: The estimators to run. Left empty, each dataset uses its own.
        sigma: How far Rt may move in a day. Left empty, a sweep chooses it.
        serial_interval: Days between one case and the next, for systrom, window and cumulative.
        force: Compute even if nothing has changed, and publish even if the source has lost history.
        publish: Turn this off for a trial run, which leaves the published result alone.
        figures: Draw the figures and make the bundle.
        generation: The generation interval for renewal and cori: MEAN,SD in days, or a lag,p CSV file.
        delay: The delay from infection to report for renewal: MEAN,SD in days, or a lag,p CSV file.
        clean: Repair the counts. Left empty, each dataset decides; the built-in ones all do.
        lake: The lake's folder.
        mirror: A folder or URL to read in place of the sources' public addresses.
        source: A file or URL to read in place of the one dataset's source.
        config: A settings file to use in place of rtflow.toml.
        dask: Run the regions on Dask: 'local', or a scheduler's address.
    """
    check_not_future(as_of, "--as-of")
    request = make_request(
        datasets,
        methods=methods,
        sigma=sigma,
        serial_interval=serial_interval,
        generation=generation,
        delay=delay,
        clean=clean,
        force=force,
        publish=publish,
        lake=lake,
        mirror=mirror,
        source=source,
        config=config,
        dask=dask,
    )
    # The scheduled time outlasts a late start and a retry. A run started early must not date itself ahead.
    scheduled = min(flow_run.scheduled_start_time, now())

    outcomes = []
    with Writer(request.lake) as writer, region_runner(request.dask) as runner:
        stages = Stages(request, writer, runner)
        for dataset in request.datasets:
            day = as_of or dataset.day_at(scheduled)
            try:
                outcomes.append(_update(stages, dataset, day, figures, routine=as_of is None))
            except Exception as error:
                outcomes.append(Outcome.failure(dataset.name, day, error))
                say(f"{dataset.name}: failed")
    raise_failures(outcomes)
    if all(outcome.ending is Ending.UP_TO_DATE for outcome in outcomes):
        return Completed(name="Up to date", message="Nothing has changed: up to date.", data=outcomes)
    return outcomes


def _update(stages: Stages, dataset: Dataset, as_of: dt.date, figures: bool, routine: bool) -> Outcome:
    name = dataset.name
    say(f"{name}: reading {dataset.label}, as of {as_of}")
    inputs = ingest(stages.copies(dataset), as_of, look_for_news=routine)
    previous = stages.previous(inputs)
    if routine and previous and is_current(previous, inputs, figures):
        say(f"{name}: source, settings and code are unchanged since the result as of {previous.manifest.as_of}")
        for warning in staleness(dataset, as_of, previous.manifest.last_report, inputs.source):
            warn(f"{name}: {warning}")
        # The run before may have been killed between publishing and listing.
        stages.writer.refresh_index()
        return Outcome(name, previous.manifest.as_of, Ending.UP_TO_DATE, previous.folder)

    for note in inputs.known.notes:
        say(f"{name}: {note}")
    snapshot = prepare(whole(inputs))
    say(f"{name}: estimating {len(snapshot.series):,} region(s), with reports to {snapshot.last_report}")
    found = stages.estimate(dataset, [snapshot])
    say(f"{name}: writing the tables" + (" and drawing the figures" if figures else ""))
    result, run = stages.store(inputs, snapshot, found, figures)
    for method, assumed in result.assumptions.items():
        say(f"{name}: {method} assumed {assumed}")
    for warning in result.warnings:
        warn(f"{name}: {warning}")
    post_artifacts(whole(result), whole(run))
    return stages.outcome(result, run)
