"""Whatever befalls a run, readers see the old result or the new one, and the next run succeeds."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from rtcore import Lake
from rtcore.lake.prune import prune
from rtcore.lake.verify import verify
from tests.support.commands import PROJECT
from tests.support.lakes import layout_of, make_project, result_of, write_run
from tests.support.tables import day

OLD, NEW = {"Up", "Down", "Nil"}, {"Up", "Down", "Nil", "Late"}


def test_a_run_killed_before_any_one_of_its_writes(tmp_path):
    (tmp_path / "project").mkdir()
    project = make_project(tmp_path / "project")
    subprocess.run([sys.executable, "-m", "tests.support.killing", project], cwd=PROJECT, check=True)

    seen = []
    for killed in sorted(tmp_path.glob("killed-*"), key=lambda path: int(path.name[7:])):
        layout = layout_of(killed)
        regions = set(pd.read_parquet(layout.root / "published")["region"])
        assert set(Lake(layout.root).read("cases", "flu")["region"]) == regions
        seen.append(regions)
        assert verify(layout).problems == []
        rerun = write_run(killed)
        prune(layout, delete=True)
        assert layout.run_folders() == [rerun.folder] == [result_of(killed).folder]
        assert verify(layout).problems == []
    assert seen == [OLD] * seen.count(OLD) + [NEW] * seen.count(NEW)
    assert seen.count(OLD) > 20 and seen.count(NEW) > 2


FILL_THE_DISK = """
import sys
from pathlib import Path
from rtcore import LakeError
from rtcore.lake.verify import verify
from tests.support.lakes import layout_of, make_project, result_of, write_run

project = make_project(Path(sys.argv[1]))
old = write_run(project)
with open(project / "filler", "wb", buffering=0) as filler:
    size, failures = filler.write(bytes(3_000_000)), 0
    while result_of(project) == old:
        try:
            write_run(project)
        except LakeError as error:
            assert "No space left on device" in str(error) and "is intact" in str(error), error
            failures += 1
        assert verify(layout_of(project)).problems == []
        size -= 16384
        filler.truncate(size)
(project / "filler").unlink()
write_run(project)
assert failures > 3 and verify(layout_of(project)).problems == []
"""


def test_a_disk_that_fills_at_any_point(tmp_path):
    on_a_small_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=2m tmpfs "$0" && exec "$@"', tmp_path]
    if not shutil.which("unshare") or subprocess.run([*on_a_small_disk, "true"]).returncode:
        pytest.skip("cannot mount a small disk in a namespace of our own")
    subprocess.run([*on_a_small_disk, sys.executable, "-c", FILL_THE_DISK, tmp_path], cwd=PROJECT, check=True)


def test_a_reader_among_racing_writers_always_sees_one_whole_run(tmp_path):
    project = make_project(tmp_path)
    write_run(project)
    lake = Lake(project / "data_lake")
    with ThreadPoolExecutor(3) as pool:
        writes = [pool.submit(write_run, project, day(59 - turn % 2)) for turn in range(18)]
        while not all(write.done() for write in writes):
            estimates = lake.read("estimates", "flu")
            assert (len(estimates), estimates["run_id"].nunique()) == (180, 1)
            assert verify(layout_of(project)).problems == []
    assert result_of(project) in [write.result() for write in writes]
    assert result_of(project).folder.name in layout_of(project).index.read_text()


@pytest.mark.slow
@pytest.mark.parametrize("storage", ["tmp_path", "bucket"])
def test_200_trials_of_kills_races_and_failed_requests(storage, request, tmp_path):
    lakes = f"{request.getfixturevalue(storage)}/lakes"
    command = [sys.executable, "-m", "tests.support.trials", tmp_path, lakes, "200"]
    lines = subprocess.run(command, cwd=PROJECT, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    trials = [json.loads(line) for line in lines]
    assert len(trials) == 200
    assert [trial for trial in trials if (trial["reader"], trial["check"]) != ("done", "done")] == []
    endings = Counter(ending for trial in trials for ending in trial["endings"])
    print(endings)
    assert set(endings) == {"done", "failed", "killed"} and min(endings.values()) > 50
