"""The methods' three steps. The mapped ones touch no files, so they can run on any worker."""

from rtcore.methods import stages
from rtcore.workers import on_a_worker
from tasks.stage import as_task, stage

sweep = as_task("sweep-{batch.label}")(on_a_worker(stages.sweep))
pool_regions = stage("pool")(stages.pool)
estimate = as_task("estimate-{batch.label}")(on_a_worker(stages.estimate))
