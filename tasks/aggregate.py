"""Gather the regions' estimates into tables."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from rtcore.pipeline.assemble import Estimated, assemble
from rtcore.pipeline.snapshot import Snapshot
from rtcore.publishing import Inputs
from rtcore.result import Result


@task(task_run_name="standings-{inputs.dataset.name}-{inputs.as_of}", cache_policy=NO_CACHE, persist_result=False)
def aggregate(inputs: Inputs, snapshot: Snapshot, found: Estimated, run_id: str, for_drawing: bool) -> Result:
    """Build the standings and the other tables."""
    return assemble(inputs.dataset, snapshot, found, inputs.source, run_id, for_drawing)
