"""Repair and smooth."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from rtcore.pipeline.snapshot import Snapshot, take_snapshot
from rtcore.publishing import Inputs


@task(task_run_name="prepare-{inputs.dataset.name}-{inputs.as_of}", cache_policy=NO_CACHE, persist_result=False)
def prepare(inputs: Inputs) -> Snapshot:
    """Repair and smooth every region's counts."""
    return take_snapshot(inputs.known, inputs.as_of, inputs.dataset)
