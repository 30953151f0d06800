import os
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import psutil
import pytest

import rtcore
from rtcore.workers import WorkerLostError, Workers, across_workers, on_a_worker
from tests.support.commands import wait_for


def test_calls_move_to_the_workers_once_they_start_and_they_end_with_their_use():
    where = on_a_worker(os.getpid)
    with Workers(1).in_use() as workers:
        assert where() == os.getpid()
        workers.start()
        worker = where()
        assert worker != os.getpid()
        assert workers.call(print, "this must not reach the answers") is None
        workers.rest()
        assert not psutil.pid_exists(worker)
        worker = where()
        assert worker != os.getpid()
    assert where() == os.getpid() and not psutil.pid_exists(worker)


def test_an_error_comes_back_with_its_traceback_and_a_dead_worker_is_replaced():
    with Workers(1).in_use() as workers:
        workers.start()
        with pytest.raises(ZeroDivisionError) as raised:
            workers.call(divmod, 1, 0)
        assert "Traceback" in raised.value.__notes__[0]
        with pytest.raises(WorkerLostError):
            workers.call(signal.raise_signal, signal.SIGKILL)
        assert workers.call(divmod, 7, 2) == (3, 1)


def test_a_worker_does_not_outlive_a_killed_parent():
    script = "import os; from rtcore.workers import Workers as W; w = W(1); w.start(); print(w.call(os.getpid))"
    done = subprocess.run([sys.executable, "-uc", f"{script}; os.kill(os.getpid(), 9)"], stdout=subprocess.PIPE)
    assert wait_for(lambda: has_ended(int(done.stdout)))


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


SPARES = """
import os, subprocess, sys
from rtcore.workers import Workers, spare_workers

def inherited():
    return loaded

other = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
loaded = "before the copy"
with spare_workers(2):
    loaded = "after it"
    other.stdin.close()
    other.wait(timeout=60)
    with Workers(1).in_use() as workers:
        print(workers.call(inherited), workers.call(os.getpid), sep="\\n")
        if sys.argv[1] == "killed":
            os.kill(os.getpid(), 9)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has spare workers.")
@pytest.mark.parametrize("ending", ["killed", "plain"])
def test_spare_workers_start_with_what_was_loaded_hold_no_others_pipe_and_end_with_their_parent(ending):
    # This returns only once every process has let go of standard error, the unused spare too.
    done = subprocess.run([sys.executable, "-uc", SPARES, ending], capture_output=True, text=True, timeout=120)
    assert done.stderr == ""
    loaded, worker = done.stdout.splitlines()
    assert loaded == "before the copy"
    assert wait_for(lambda: has_ended(int(worker)))


def test_many_calls_are_shared_among_the_workers_and_come_back_in_order():
    with Workers(2).in_use() as workers:
        assert set(across_workers(os.getpid, [()] * 450)) == {os.getpid()}
        workers.start()
        assert across_workers(divmod, [(n, 7) for n in range(450)]) == [divmod(n, 7) for n in range(450)]
        assert os.getpid() not in across_workers(os.getpid, [()] * 450)
        with pytest.raises(ZeroDivisionError):
            across_workers(divmod, [(1, n - 300) for n in range(450)])


def test_workers_change_no_number_of_a_country_with_many_regions():
    rng, days = np.random.default_rng(0), pd.date_range("2024-01-01", periods=40, name="date")
    new = rng.poisson(50, (40, 210)) * np.where(rng.random((40, 210)) < 0.03, 8, 1)
    table = pd.DataFrame(new.cumsum(axis=0), days).add_prefix("Place ").reset_index()
    alone = rtcore.analyze(table, "cori")
    with Workers(2).in_use() as workers:
        workers.start()
        shared = rtcore.analyze(table, "cori")
    assert "backlog" in set(alone.quality["kind"])
    for name in ("cases", "quality", "estimates"):
        pd.testing.assert_frame_equal(getattr(shared, name), getattr(alone, name))
