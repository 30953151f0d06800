"""The daily flow: one result for each dataset."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from prefect.runtime import flow_run
from prefect.settings import get_current_settings
from prefect.states import Completed

import flows.clashes  # noqa: F401
from flows.derived import refresh_derived
from flows.form import RUN_FIELDS, RUN_FIELDS_BY_POSITION, DatasetName, form_flow
from flows.mapping import mapped
from flows.news import send_news
from flows.outcome import Ending, Outcome, raise_failures
from flows.progress import say, tick, warn
from flows.request import check_not_future, make_request
from flows.reviewers import awaiting_review, tell_reviewers
from flows.server import is_private
from flows.session import Session, open_session, outcome_of, tell_of
from rtcore.aggregate.freshness import staleness
from rtcore.data.result import Result
from rtcore.dates import now
from rtcore.ingest.inputs import Inputs
from rtcore.lake.catalog import Run
from rtcore.lake.layout import RT
from rtcore.lake.status import max_age_of
from rtcore.pipeline import Stages, results
from rtcore.publish.precision import as_stored
from rtcore.publish.review.holding import judged
from rtcore.publish.review.withholding import with_corrections
from rtcore.publish.runs import is_current, still_held
from rtcore.report.maps import unmatched_notes
from rtcore.settings.config import DEFAULT_DATASETS
from rtcore.settings.dataset import Dataset
from tasks.aggregate import aggregate
from tasks.draw import draw
from tasks.forecast import forecast
from tasks.ingest import ingest
from tasks.prepare import prepare, prepare_on_a_worker
from tasks.publish import post_artifacts, publish_run, write_tables
from tasks.sweep import estimate, pool_regions, sweep


@form_flow(RUN_FIELDS, by_position=("datasets", "as_of", *RUN_FIELDS_BY_POSITION))
def daily(
    datasets: list[DatasetName] = list(DEFAULT_DATASETS),  # noqa: B006 (never changed; the form needs a list)
    as_of: dt.date | None = None,
    figures: bool = True,
    **options: Any,
) -> Any:
    """Estimate Rt for each dataset, and publish it to the lake.

    Args:
        datasets: The datasets to update. One that fails does not stop the others.
        as_of: Use nothing dated after this day. Left empty, it is the day for which the run was scheduled.
        figures: Draw the figures and make the bundle.
    """
    check_not_future(as_of, "--as-of")
    request = make_request(datasets, **options)
    # The scheduled time outlasts a late start and a retry. A run started early must not date itself ahead.
    scheduled = min(flow_run.scheduled_start_time, now())

    outcomes = []
    with open_session(request) as session:
        for dataset in request.datasets:
            day = as_of or dataset.day_at(scheduled)
            try:
                outcomes.append(_update(session, dataset, day, figures, routine=as_of is None))
            except Exception as error:
                outcomes.append(Outcome.failure(dataset.name, day, error))
                say(f"{dataset.name}: failed")
    raise_failures(outcomes)
    if held := awaiting_review(outcomes):
        return held
    if all(outcome.ending is Ending.UP_TO_DATE for outcome in outcomes):
        return Completed(name="Up to date", message="Nothing has changed: up to date.", data=outcomes)
    return outcomes


def _update(session: Session, dataset: Dataset, as_of: dt.date, figures: bool, routine: bool) -> Outcome:
    name, request = dataset.name, session.request
    say(f"{name}: reading its source, as of {as_of}")
    inputs = ingest(session.copies(dataset), as_of, routine, session.corrections(dataset))
    previous = session.previous(inputs)
    if routine and (held := still_held(session.waiting(dataset), inputs, figures)):
        say(f"{name}: nothing has changed since the run as of {held.manifest.as_of}, which still awaits review")
        refresh_derived(session.writer.layout, request.config)
        tell_reviewers(session.writer, request.config, inputs.dataset, [held])
        return outcome_of(held)
    if routine and previous and is_current(previous, inputs, figures):
        say(f"{name}: source, settings and code are unchanged since the result as of {previous.manifest.as_of}")
        for warning in staleness(as_of, previous.manifest.last_report, max_age_of(previous.manifest), inputs.source):
            warn(f"{name}: {warning}")
        # The run before may have been killed between publishing and listing.
        refresh_derived(session.writer.layout, request.config)
        send_news(session.writer, request.config, inputs.dataset, previous, previous, as_of)
        return Outcome(name, previous.manifest.as_of, Ending.UP_TO_DATE, previous.folder)

    for note in inputs.known.remarks:
        say(f"{name}: {note}")
    say(f"{name}: estimating {len(inputs.known.regions):,} region(s), with reports to {inputs.coverage.last_date}")
    (result,) = estimate_dates(session, [inputs], drawn=lambda _day: figures)
    session.free_memory([inputs])
    result, run = publish_result(session, inputs, result, figures, looks_back=True)
    if request.publish:
        refresh_derived(session.writer.layout, request.config)
    tell_of(result)
    for note in unmatched_notes(result):
        warn(f"{name}: {note}")
    if result.held:
        tell_reviewers(session.writer, request.config, inputs.dataset, [run])
    elif routine and request.publish and not request.force:
        send_news(session.writer, request.config, inputs.dataset, run, previous, as_of)
    if not is_private(get_current_settings().api.url):
        post_artifacts(result, run)
    return outcome_of(run)


def estimate_dates(session: Session, dates: Sequence[Inputs], drawn: Callable[[dt.date], bool]) -> Iterator[Result]:
    """The stages from ingested counts to tables, for one dataset on one or more dates."""
    name, is_single = dates[0].dataset.name, len(dates) == 1
    session.gear_up_for(dates)
    stages = Stages(
        prepare=prepare if is_single else prepare_on_a_worker,
        sweep=mapped(session.runner, sweep, name),
        pool=pool_regions,
        estimate=mapped(session.runner, estimate, name),
        forecast=forecast,
        aggregate=aggregate,
        free_memory=lambda: session.free_memory(dates),
    )
    made = zip(results(stages, dates, session.writer.new_run_id, drawn), dates, strict=True)
    return (as_stored(with_corrections(result, inputs.corrections)) for result, inputs in made)


def publish_result(
    session: Session,
    inputs: Inputs,
    result: Result,
    figures: bool,
    looks_back: bool,
    is_backfill: bool = False,
    relist: bool = True,
) -> tuple[Result, Run]:
    """The stages from tables to the lake. The result comes back with whether it is held, and what it replaces."""
    # Again, now that the dates before it are published.
    session.previous(inputs)
    result = judged(session.writer.layout, inputs, result, not session.request.publish, is_backfill)
    tick(f"{inputs.dataset.name}: {'drawing' if figures else 'writing'} the result as of {inputs.as_of}")
    draft = write_tables(session.writer, result, inputs)
    draft = draw(session.writer, draft, result, figures, looks_back)
    return result, publish_run(session.writer, draft, RT, trial=result.trial, relist=relist)
