"""The backfill flow: one result for each of many past dates."""

import datetime as dt
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Literal

from prefect import flow

from flows.daily import estimate_dates, publish_result
from flows.form import DatasetName
from flows.notify import notify_failure
from flows.outcome import Ending, Outcome, raise_failures
from flows.pace import Pace
from flows.progress import say, tick
from flows.request import backfill_dates, make_request
from flows.session import Session, open_session, outcome_of, tell_of
from rtcore.data.result import Result
from rtcore.errors import LakeError
from rtcore.ingest.inputs import Inputs
from rtcore.methods.batches import backfill_load
from rtcore.publish.index import refresh_index
from rtcore.publish.runs import is_current
from rtcore.settings.dataset import Dataset
from rtcore.settings.model import MethodName
from rtcore.settings.signals import SignalKind
from tasks.ingest import ingest
from tasks.publish import publish_revisions

Figures = Literal["last", "all", "none"]

# Together these bound the memory of a backfill, however long.
_MOST_DATES_IN_A_GROUP = 15
_GROUPS_AHEAD = 2


@flow(name="backfill", on_failure=[notify_failure], on_crashed=[notify_failure], persist_result=False)
def backfill(
    dataset: DatasetName,
    start: dt.date,
    end: dt.date,
    every: int = 1,
    methods: list[MethodName] = [],  # noqa: B006 (never changed; the form needs a list)
    sigma: float | None = None,
    serial_interval: float | None = None,
    force: bool = False,
    publish: bool = True,
    figures: Figures = "last",
    generation: str | None = None,
    delay: str | None = None,
    clean: bool | None = None,
    lake: str | None = None,
    mirror: str | None = None,
    source: str | None = None,
    config: str | None = None,
    dask: str | None = None,
    disease: str | None = None,
    holidays: str | None = None,
    completeness: str | None = None,
    offspring_dispersion: float | None = None,
    pool: bool | None = None,
    signal: SignalKind | None = None,
    detection_limit: float | None = None,
    stay: str | None = None,
    by: str | None = None,
    population: int | None = None,
    immune: float | None = None,
    thresholds: str | None = None,
) -> list[Outcome]:
    """Publish one result for each as-of date, as it would have been on that day.

    Args:
        dataset: The dataset to backfill.
        start: The first as-of date.
        end: The last as-of date.
        every: Days from one as-of date to the next.
        methods: The estimators to run. Left empty, the dataset uses its own.
        sigma: How far Rt may move in a day. Left empty, a sweep chooses it for each date.
        serial_interval: Days between one case and the next, for systrom, window and cumulative.
        force: Compute dates that are already current too, and publish even if the source has lost history.
        publish: Turn this off for a trial run, which leaves the published results alone.
        figures: The dates to draw figures for.
        generation: The generation interval for renewal and cori: MEAN,SD in days, or a lag,p CSV file.
        delay: The delay from infection to report for renewal: MEAN,SD in days, or a lag,p CSV file.
        clean: Repair the counts. Left empty, the dataset decides; the built-in ones all do.
        lake: The lake's folder, or s3://bucket/prefix.
        mirror: A folder or URL to read in place of the source's public address.
        source: A file or URL to read in place of the source and of any kept copies.
        config: A settings file to use in place of rtflow.toml.
        dask: Run the regions on Dask: 'local', or a scheduler's address.
        disease: A preset, such as influenza or measles. `rtflow diseases` lists them.
        holidays: When reporting may dip: a country such as DE, a part such as US-CA, dates with commas, or none.
        completeness: The share of each newest count that has arrived, newest first: 0.2,0.45,0.8.
        offspring_dispersion: The k of superspreading. Lower is more.
        pool: Let the regions inform each other. Left empty, the dataset decides; the built-in ones all do.
        signal: What the source's values are. Left empty, the dataset decides.
        detection_limit: For wastewater, the value under which a sample is a non-detect.
        stay: For occupancy, the length of stay: MEAN,SD in days, or a lag,p CSV file.
        by: A column of strata, such as age, to estimate beside their sum.
        population: The number of people in the only region.
        immune: The share immune at the start. With it, Rt falls as the rest are infected.
        thresholds: The weekly values from which a level is low, moderate, high and very high: 50,200,400,700.
    """
    dates = backfill_dates(start, end, every)
    request = make_request(
        [dataset],
        methods=methods,
        sigma=sigma,
        serial_interval=serial_interval,
        generation=generation,
        delay=delay,
        clean=clean,
        disease=disease,
        holidays=holidays,
        completeness=completeness,
        offspring_dispersion=offspring_dispersion,
        pool=pool,
        signal=signal,
        detection_limit=detection_limit,
        stay=stay,
        by=by,
        population=population,
        immune=immune,
        thresholds=thresholds,
        force=force,
        publish=publish,
        lake=lake,
        mirror=mirror,
        source=source,
        config=config,
        dask=dask,
    )
    with open_session(request) as session:
        work = _Backfill(session, request.datasets[0], dates, figures)
        say(f"{dataset}: backfilling {len(dates):,} date(s), {dates[0]} to {dates[-1]}")
        work.compute()
        if publish:
            work.revise()
    outcomes = sorted(work.outcomes, key=lambda outcome: outcome.as_of)
    raise_failures(outcomes)
    return outcomes


@dataclass
class _Backfill:
    session: Session
    dataset: Dataset
    dates: Sequence[dt.date]
    figures: Figures
    outcomes: list[Outcome] = field(default_factory=list)
    pace: Pace = field(default_factory=Pace)

    def groups(self) -> Iterator[list[Inputs]]:
        """The dates that need computing, in groups that are estimated together so as to share their work."""
        copies = self.session.copies(self.dataset)
        group: list[Inputs] = []
        load = 0.0
        for day in self.dates:
            tick(f"{self.dataset.name}: reading {day}")
            try:
                inputs = ingest(copies, day, look_for_news=False)
                previous = self.session.previous(inputs)
                if previous and previous.manifest.as_of == day and is_current(previous, inputs, self._draws(day)):
                    self._record(Outcome(self.dataset.name, day, Ending.UP_TO_DATE, previous.folder))
                    continue
            except Exception as error:
                self._record(Outcome.failure(self.dataset.name, day, error))
                continue
            group.append(inputs)
            load += backfill_load(inputs)
            if load >= 1 or len(group) == _MOST_DATES_IN_A_GROUP:
                yield group
                group, load = [], 0.0
        if group:
            yield group

    def compute(self) -> None:
        """Publish the groups in order, while any workers estimate the next ones."""
        ahead: deque[tuple[list[Inputs], Callable[[], Iterator[Result]]]] = deque()
        threads = ThreadPoolExecutor(_GROUPS_AHEAD)
        try:
            for group in self.groups():
                # A date that fills a group by itself is too large to hold beside others.
                overlaps = self.session.gear_up_for(group) and len(group) > 1
                ahead.append((group, threads.submit(copy_context().run, self._estimate, group).result))
                while len(ahead) > (_GROUPS_AHEAD if overlaps else 0):
                    self._publish(*ahead.popleft())
            while ahead:
                self._publish(*ahead.popleft())
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _estimate(self, group: Sequence[Inputs]) -> Iterator[Result]:
        """The first result takes all the group's fits. The others' tables are made as they are asked for."""
        results = estimate_dates(self.session, group, self._draws)
        first = next(results)
        self.pace.estimated(len(group))
        return chain([first], results)

    def _publish(self, group: Sequence[Inputs], estimated: Callable[[], Iterator[Result]]) -> None:
        left = list(group)
        try:
            results = estimated()
            while left:
                started, day, result = time.monotonic(), left[0].as_of, next(results)
                run = publish_result(self.session, left[0], result, self._draws(day), looks_back=day == self.dates[-1])
                left.pop(0)
                self.pace.published(time.monotonic() - started)
                self._record(outcome_of(run))
                if day == self.dates[-1]:
                    tell_of(result)
        except Exception as error:
            if not left:
                raise
            if len(left) == 1:
                self._record(Outcome.failure(self.dataset.name, left[0].as_of, error))
                return
            # Find the dates at fault, so that the others still publish.
            for half in (left[: len(left) // 2], left[len(left) // 2 :]):
                self._publish(half, partial(estimate_dates, self.session, half, self._draws))

    def revise(self) -> None:
        try:
            for path in publish_revisions(self.session.writer, self.dataset, self.figures != "none"):
                say(f"{self.dataset.name}: wrote {path}")
            refresh_index(self.session.writer.layout)
        except LakeError:
            # With a full disk, say, the dates' own failures tell more.
            raise_failures(self.outcomes)
            raise

    def _draws(self, day: dt.date) -> bool:
        return self.figures == "all" or (self.figures == "last" and day == self.dates[-1])

    def _record(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        done = f"{outcome.dataset}: [{len(self.outcomes)}/{len(self.dates)}] {outcome.as_of} {outcome.ending}"
        left = self.pace.time_left(len(self.dates) - len(self.outcomes))
        say(f"{done}, about {left} left" if left else done)
