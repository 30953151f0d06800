import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from rtcore.lake.catalog import newest_run
from rtcore.lake.layout import Layout
from tests.support.commands import rtflow, rtflow_here, wait_for
from tests.support.forks import fork_server
from tests.support.lakes import numbers

RUN = ("run", "demo", "--method", "systrom", "--method", "cori", "--no-figures")


@pytest.fixture(scope="module")
def on_threads(tmp_path_factory, prefect_api):
    folder = tmp_path_factory.mktemp("threads")
    assert rtflow_here(*RUN, cwd=folder, api=prefect_api).returncode == 0
    return folder


def assert_same_tables(folder, other):
    ours, theirs = (newest_run(Layout(Path(place) / "data_lake"), "demo") for place in (folder, other))
    for table in ("estimates", "sigma_sweep", "standings", "quality"):
        pd.testing.assert_frame_equal(numbers(ours, table), numbers(theirs, table), check_exact=True)


def test_a_cluster_that_loses_a_worker_gives_the_same_tables(tmp_path, prefect_api, on_threads):
    fork_server()
    with (
        dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"}),
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        pids = client.run(os.getpid)
        running = pool.submit(rtflow, *RUN, "--dask", cluster.scheduler_address, cwd=tmp_path, api=prefect_api)

        def a_worker_with_work_done_and_to_do():
            assert not running.done(), running.result().stderr
            workers = list(cluster.scheduler.workers.values())
            return next((worker.address for worker in workers if worker.has_what and worker.processing), None)

        os.kill(pids[wait_for(a_worker_with_work_done_and_to_do)], signal.SIGKILL)
        assert running.result().returncode == 0, running.result().stderr
    assert_same_tables(tmp_path, on_threads)


def test_a_local_cluster_gives_the_same_tables_quietly(tmp_path, on_threads):
    done = rtflow(*RUN, "--dask", "local", cwd=tmp_path)
    assert done.returncode == 0
    *progress, warning = done.stderr.splitlines()
    assert all(line.startswith("demo: ") for line in progress), done.stderr
    assert warning.startswith("Warning: demo: The newest counts are still filling in.")
    assert_same_tables(tmp_path, on_threads)
