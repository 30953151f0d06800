"""A backfill on a private server, cut short while its worker processes are busy."""

import os
import signal
import subprocess
from contextlib import suppress

import numpy as np
import pandas as pd
import psutil
import pytest

from rtcore.cores import usable_cores
from rtcore.lake.layout import RT
from rtcore.lake.verify import verify
from tests.support.commands import BIN, environment, has_ended, rtflow, wait_for
from tests.support.lakes import declare, layout_of

DAYS = pd.date_range("2022-01-01", periods=900, name="date")
# More than the groups that are fitted at once, so that workers are still busy when the first is published.
DATES = 50
COMMAND = ["backfill", "flu", "--start", f"{DAYS[-DATES]:%F}", "--end", f"{DAYS[-1]:%F}", "--no-figures"]


def busy_workers(process):
    with suppress(psutil.NoSuchProcess):
        workers = [one for one in process.children() if "rtcore.workers" in one.cmdline()]
        return [one for one in workers if one.status() == psutil.STATUS_RUNNING]


@pytest.mark.slow
@pytest.mark.skipif(usable_cores() == 1, reason="One core gets no workers.")
@pytest.mark.parametrize("how", ["a worker is killed", "the command is killed", "Ctrl-C"])
def test_it_leaves_a_whole_lake_and_no_process_and_a_rerun_finishes(project, how):
    counts = np.random.default_rng(0).poisson(200, (len(DAYS), 12))
    pd.DataFrame(counts, DAYS).add_prefix("Place ").to_csv(project / "cases.csv")
    declare(project, source="cases.csv", methods=["renewal", "cori"], read='{ counts = "new" }')
    (project / "tmp").mkdir()
    env, layout = environment(TMPDIR=str(project / "tmp")), layout_of(project)
    with psutil.Popen([BIN / "rtflow", *COMMAND], env=env, stderr=subprocess.PIPE, text=True, process_group=0) as run:
        worker, *_ = wait_for(lambda: layout.published_dates(RT, "flu") and busy_workers(run))
        started = run.children(recursive=True)
        if how == "Ctrl-C":
            os.killpg(run.pid, signal.SIGINT)
        else:
            (worker if "worker" in how else run).kill()
        errors = run.communicate(timeout=240)[1]
    wait_for(lambda: all(has_ended(one.pid) for one in started))
    assert verify(layout).problems == [] and list((project / "tmp").glob("rtflow-*")) == []
    assert "Traceback" not in errors, errors
    assert (run.returncode == 0) == ("worker" in how), errors
    assert rtflow(*COMMAND, cwd=project).returncode == 0
    assert len(layout.published_dates(RT, "flu")) == DATES
