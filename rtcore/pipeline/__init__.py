"""The stages from parsed counts to a result. The flows run the same stages as Prefect tasks."""

import datetime as dt
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from rtcore.cores import one_blas_thread, usable_cores
from rtcore.pipeline.assemble import Estimated, assemble
from rtcore.pipeline.batches import Batch, Key, estimate_batch, make_batches, sweep_batch
from rtcore.pipeline.pooling import choose_sigmas, sigmas_of
from rtcore.pipeline.snapshot import check_regions, cut, take_snapshot
from rtcore.result import Basis, Provenance, Result
from rtcore.settings.dataset import Dataset
from rtcore.sources.counts import Counts

UNPUBLISHED_RUN_ID = "unpublished"
_IN_MEMORY = Provenance("", "", Basis.GIVEN)

T = TypeVar("T")


def compute(
    counts: Counts,
    dataset: Dataset,
    *,
    as_of: dt.date | None = None,
    regions: Sequence[str] = (),
    source: Provenance = _IN_MEMORY,
    for_drawing: bool = False,
) -> Result:
    """Run every stage in this process. `regions` limits the result; sigma is still pooled over them all."""
    check_regions(counts, (rule.region for rule in dataset.exclude), "exclude")
    known = cut(counts, as_of)
    check_regions(known, regions, "--region")
    snapshot = take_snapshot(known, as_of, dataset)

    sweeps = _map(lambda batch: sweep_batch(batch, dataset), make_batches([snapshot]))
    choices = choose_sigmas([snapshot], sweeps, dataset)
    if regions:
        snapshot = snapshot.only(regions)
    estimates = _map(lambda batch: estimate_batch(batch, dataset, sigmas_of(choices)), make_batches([snapshot]))
    found = Estimated(choices, estimates)
    return assemble(dataset, snapshot, found, source.with_history(known.vintage), UNPUBLISHED_RUN_ID, for_drawing)


def _map(work: Callable[[Batch], dict[Key, T]], batches: Sequence[Batch]) -> dict[Key, T]:
    pool = ThreadPoolExecutor(usable_cores())
    try:
        with one_blas_thread():
            return {key: value for part in pool.map(work, batches) for key, value in part.items()}
    finally:
        pool.shutdown(cancel_futures=True)
