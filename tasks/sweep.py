"""The tasks that are mapped over regions. They touch no files, so they can run on any worker."""

import datetime as dt
from collections.abc import Mapping, Sequence

from prefect import task
from prefect.cache_policies import NO_CACHE

from rtcore.methods.base import RegionEstimate, Sweep
from rtcore.pipeline.batches import Batch, Key, estimate_batch, sweep_batch
from rtcore.pipeline.pooling import Choices, choose_sigmas
from rtcore.pipeline.snapshot import Snapshot
from rtcore.settings.model import ModelSettings


@task(task_run_name="sweep-{batch.label}", cache_policy=NO_CACHE, persist_result=False)
def sweep_region(batch: Batch, settings: ModelSettings) -> dict[Key, Sweep]:
    """Score each candidate sigma on a region's smoothed counts."""
    return sweep_batch(batch, settings)


@task(task_run_name="pool-sigma", cache_policy=NO_CACHE, persist_result=False)
def pool_sigma(snapshots: Sequence[Snapshot], sweeps: Mapping[Key, Sweep], settings: ModelSettings) -> Choices:
    """Choose the sigma that serves all regions best."""
    return choose_sigmas(snapshots, sweeps, settings)


@task(task_run_name="estimate-{batch.label}", cache_policy=NO_CACHE, persist_result=False)
def estimate_region(
    batch: Batch, settings: ModelSettings, sigmas: Mapping[tuple[dt.date, str], float]
) -> dict[Key, RegionEstimate]:
    """Estimate a region's Rt by each method."""
    return estimate_batch(batch, settings, sigmas)
