"""Die by SIGKILL just before a chosen change to a lake.

`python -m tests.support.killing PROJECT` is a run killed at each change in turn, in copies of PROJECT.
"""

import gc
import itertools
import os
import re
import shutil
import signal
import sys
from pathlib import Path


def on_each_change(act):
    def watch(event, arguments):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if writes or event in ("os.mkdir", "os.rename", "os.remove"):
            act(f"{event} {arguments[1] if event == 'os.rename' else arguments[0]}")

    sys.addaudithook(watch)


def die_when(chosen):
    on_each_change(lambda change: "data_lake" in change and chosen(change) and os.kill(os.getpid(), signal.SIGKILL))


def rtflow_killed_at(pattern, arguments, cwd, api):
    """The command, killed at the first matching change. Give it a process of its own, with `forks.exit_code`."""
    from tests.support.commands import rtflow_here

    die_when(re.compile(pattern).search)
    rtflow_here(*arguments, cwd=cwd, api=api)


def kill_at_each_change(project):
    from tests.support.lakes import write_run

    write_run(project)
    gc.freeze()
    for step in itertools.count():
        copy = shutil.copytree(project, project.with_name(f"killed-{step}"))
        with (copy / "cases.csv").open("a") as source:
            source.write("2024-02-29,Late,7\n")
        if not (child := os.fork()):
            changes = itertools.count()
            die_when(lambda _: next(changes) == step)  # noqa: B023
            write_run(copy)
            os._exit(0)
        if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) != -signal.SIGKILL:
            return


if __name__ == "__main__":
    kill_at_each_change(Path(sys.argv[1]))
