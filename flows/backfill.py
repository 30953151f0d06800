"""The backfill flow: one result for each of many past dates."""

import datetime as dt
import gc
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Any, Literal

from prefect.settings import get_current_settings

from flows.daily import estimate_dates, publish_result
from flows.derived import refresh_derived
from flows.form import RUN_FIELDS, RUN_FIELDS_BY_POSITION, DatasetName, form_flow
from flows.outcome import Ending, Outcome, raise_failures
from flows.pace import Pace
from flows.progress import say, tick
from flows.request import backfill_dates, make_request
from flows.reviewers import awaiting_review, tell_reviewers
from flows.server import is_private
from flows.session import Session, open_session, outcome_of, tell_of
from rtcore.data.result import Result
from rtcore.errors import LakeError
from rtcore.ingest.inputs import Inputs
from rtcore.lake.catalog import Run
from rtcore.lake.releases import is_backfilled
from rtcore.methods.batches import backfill_load
from rtcore.publish.runs import is_current, still_held
from rtcore.settings.dataset import Dataset
from tasks.ingest import ingest
from tasks.publish import post_artifacts, publish_revisions

Figures = Literal["last", "all", "none"]

# Together these bound the memory of a backfill, however long.
_MOST_DATES_IN_A_GROUP = 15
_GROUPS_AHEAD = 2


@form_flow(RUN_FIELDS, by_position=("dataset", "start", "end", "every", *RUN_FIELDS_BY_POSITION))
def backfill(
    dataset: DatasetName, start: dt.date, end: dt.date, every: int = 1, figures: Figures = "last", **options: Any
) -> Any:
    """Publish one result for each as-of date, as it would have been on that day.

    Args:
        dataset: The dataset to backfill.
        start: The first as-of date.
        end: The last as-of date.
        every: Days from one as-of date to the next.
        figures: The dates to draw figures for.
    """
    dates = backfill_dates(start, end, every)
    request = make_request([dataset], **options)
    with open_session(request) as session:
        work = _Backfill(session, request.datasets[0], dates, figures)
        say(f"{dataset}: backfilling {len(dates):,} date(s), {dates[0]} to {dates[-1]}")
        work.compute()
        if request.publish:
            work.revise()
    outcomes = sorted(work.outcomes, key=lambda outcome: outcome.as_of)
    raise_failures(outcomes)
    return awaiting_review(outcomes) or outcomes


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
        corrections, waiting = self.session.corrections(self.dataset), self.session.waiting(self.dataset)
        backfilled = {run.manifest.as_of: [run] for run in waiting if is_backfilled(run)}
        group: list[Inputs] = []
        for day in self.dates:
            tick(f"{self.dataset.name}: reading {day}")
            try:
                inputs = ingest(copies, day, False, corrections)
                previous = self.session.previous(inputs)
                if held := still_held(backfilled.get(day, []), inputs, self._draws(day)):
                    self._record(outcome_of(held))
                    continue
                if previous and previous.manifest.as_of == day and is_current(previous, inputs, self._draws(day)):
                    self._record(Outcome(self.dataset.name, day, Ending.UP_TO_DATE, previous.folder))
                    continue
            except Exception as error:
                self._record(Outcome.failure(self.dataset.name, day, error))
                continue
            group.append(inputs)
            # The next date is about as large as this one.
            if (len(group) + 1) * backfill_load(inputs) > 1 or len(group) == _MOST_DATES_IN_A_GROUP:
                yield group
                group = []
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
                is_last = day == self.dates[-1]
                result, run = publish_result(
                    self.session, left[0], result, self._draws(day), is_last, is_backfill=True, relist=len(left) == 1
                )
                left.pop(0)
                # The date's finished tasks hold its tables in cycles, which are still among the youngest objects.
                gc.collect(0)
                self.pace.published(time.monotonic() - started)
                self._record(outcome_of(run))
                if is_last:
                    tell_of(result)
                if is_last and result.held and not is_private(get_current_settings().api.url):
                    post_artifacts(result, run)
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
        """A held backfill leaves this to its release."""
        if held := [Run(each.folder) for each in self.outcomes if each.ending is Ending.HELD and each.folder]:
            tell_reviewers(self.session.writer, self.session.request.config, self.dataset, held)
            return
        try:
            for path in publish_revisions(self.session.writer, self.dataset, self.figures != "none"):
                say(f"{self.dataset.name}: wrote {path}")
            refresh_derived(self.session.writer.layout, self.session.request.config)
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
