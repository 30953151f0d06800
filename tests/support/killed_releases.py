"""`python -m tests.support.killed_releases FOLDER PLACE`: a release, killed before each of its changes in turn.

PLACE is a folder or a bucket's address, for the lakes and sites. It prints which result readers saw after each kill.
All the kills come first, since a process that has used a bucket cannot be forked.
"""

import gc
import itertools
import json
import os
import signal
import sys
import traceback
from contextlib import suppress
from pathlib import Path

import pandas as pd

from rtcore.lake.address import locate, storage_at
from rtcore.lake.bucket.client import Client
from rtcore.lake.releases import Releases
from rtcore.lake.verify import verify
from rtcore.publish.review.releasing import RefusedError
from tests.support.killing import on_each_change
from tests.support.lakes import declare, layout_of, make_project, release_run, result_of, write_run
from tests.support.tables import day


def in_a_child(work, *arguments):
    if not (child := os.fork()):
        try:
            work(*arguments)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -signal.SIGKILL)
    return code


def at(project, place):
    return declare(project, f'lake = "{place}/lake"\nsite = "{place}/site"', source="cases.csv", review="always")


def killed(project, first, place, step):
    target = locate(place)
    storage = storage_at(target / ".work")
    for file in filter(Path.is_file, first.rglob("*")):
        storage.put(target / file.relative_to(first).as_posix(), file.read_bytes())
    changes = itertools.count()

    def change(name):
        # A folder, a lock or a file in transit is nothing that a reader sees.
        if (
            str(target).rpartition("/")[2] in name
            and not any(part in name for part in (".part", ".lock", ".writer", "mkdir"))
            and next(changes) == step
        ):
            os.kill(os.getpid(), signal.SIGKILL)

    put = Client._put
    Client._put = lambda client, key, *more: change(key) or put(client, key, *more)
    on_each_change(lambda name: name.startswith(("os.rename", "os.remove")) and change(name))
    release_run(project)


def look_and_mend(project, place):
    layout, site = layout_of(project), locate(place) / "site"
    old, new = (run.folder.name for run in Releases(layout, "flu").runs)
    seen = [result_of(project).folder.name, json.loads((site / "flu/latest.json").read_bytes())["run_id"]]
    assert verify(layout).problems == [] and seen in ([old, old], [new, old], [new, new])
    with suppress(RefusedError):
        release_run(project)
    assert verify(layout).problems == [] and Releases(layout, "flu").waiting == []
    for page in ("flu/latest.json", "flu/index.html", f"flu/{day(59)}/index.html"):
        assert new.encode() in (site / page).read_bytes()
    with (layout.tables / f"standings/dataset=flu/as_of={day(59)}/standings.parquet").open("rb") as file:
        assert set(pd.read_parquet(file)["run_id"]) == {new}
    assert b"awaiting review" not in (result_of(project).folder / "report.html").read_bytes()
    print("new" if seen[0] == new else "old", flush=True)


def main(folder, place):
    (project := folder / "project").mkdir()
    at(make_project(project), folder / "first")
    write_run(project)
    release_run(project)
    write_run(project, window_days=5)
    gc.freeze()
    places = []
    for step in itertools.count():
        places.append(own := f"{place}/killed-{step}")
        if in_a_child(killed, at(project, own), folder / "first", own, step) == 0:
            break
    for own in places:
        look_and_mend(at(project, own), own)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
