"""The stages that the daily and backfill flows share, from ingested counts to a stored run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from prefect import tags
from prefect.utilities.annotations import quote

from flows.mapping import Runner, map_regions
from flows.outcome import Ending, Outcome, RunFailedError
from flows.progress import tick
from flows.request import Request
from rtcore.ingest import Copies
from rtcore.lake.catalog import Run
from rtcore.lake.writer import Writer
from rtcore.pipeline.assemble import Estimated
from rtcore.pipeline.batches import make_batches, swept_methods
from rtcore.pipeline.pooling import sigmas_of
from rtcore.pipeline.snapshot import Snapshot
from rtcore.publishing import Inputs, check_history, previous_run
from rtcore.result import Result
from rtcore.settings.dataset import Dataset
from tasks.aggregate import aggregate
from tasks.publish import publish_result
from tasks.sweep import estimate_region, pool_sigma, sweep_region

T = TypeVar("T")


def whole(value: T) -> T:
    """Hand a task an argument as it is. Otherwise Prefect walks through it, looking for futures."""
    quoted: Any = quote(value)
    return quoted  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Stages:
    request: Request
    writer: Writer
    runner: Runner

    def copies(self, dataset: Dataset) -> Copies:
        return Copies(dataset, self.writer.raw(dataset.name), self.request.mirror, self.request.source)

    def previous(self, inputs: Inputs) -> Run | None:
        """The result that this one would follow or replace, once sure that the source has not shrunk since."""
        if self.request.force or not self.request.publish:
            return None
        previous = previous_run(self.writer.layout, inputs.dataset.name, inputs.as_of)
        if previous:
            check_history(previous, inputs)
        return previous

    def estimate(self, dataset: Dataset, snapshots: Sequence[Snapshot]) -> Estimated:
        batches, settings = make_batches(snapshots), dataset.model_settings()
        with tags(dataset.name):
            sweeps = {}
            if swept_methods(settings):
                doing = f"{dataset.name}: sweeping sigma"
                sweeps = map_regions(self.runner, sweep_region, batches, doing, settings=settings)
            choices = pool_sigma(whole(snapshots), whole(sweeps), whole(settings))
            doing, sigmas = f"{dataset.name}: estimating", sigmas_of(choices)
            estimates = map_regions(self.runner, estimate_region, batches, doing, settings=settings, sigmas=sigmas)
        return Estimated(choices, estimates)

    def store(self, inputs: Inputs, snapshot: Snapshot, found: Estimated, figures: bool) -> tuple[Result, Run]:
        tick(f"{inputs.dataset.name}: {'drawing' if figures else 'writing'} the result as of {inputs.as_of}")
        result = aggregate(whole(inputs), whole(snapshot), whole(found), self.writer.new_run_id(), figures)
        return result, publish_result(self.writer, whole(result), whole(inputs), figures, self.request.publish)

    def outcome(self, result: Result, run: Run) -> Outcome:
        ending = Ending.PUBLISHED if self.request.publish else Ending.TRIAL
        return Outcome(result.dataset.name, result.as_of, ending, run.folder)


def raise_failures(outcomes: list[Outcome]) -> None:
    if any(outcome.ending is Ending.FAILED for outcome in outcomes):
        raise RunFailedError(outcomes)
