"""Time whole commands, with their peak memory."""

import os
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

RTFLOW = Path(sys.executable).with_name("rtflow")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak resident memory of all the command's processes together."""
    cpu_seconds: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:6.0f} MB {self.cpu_seconds:7.1f} s of CPU"


def rtflow(*arguments: object, folder: Path, program: Path = RTFLOW, exit_code: int = 0, **variables: str) -> Cost:
    """Run in `folder`, with a private Prefect server and none of the user's settings."""
    env = {key: value for key, value in os.environ.items() if not key.startswith(("RTFLOW_", "PREFECT_"))}
    env |= {"PREFECT_HOME": str(folder / "prefect"), **variables}
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen([program, *map(str, arguments)], cwd=folder, env=env, stdout=log, stderr=log)
        samples: list[int] = []
        threading.Thread(target=_sample_memory, args=(psutil.Process(process.pid), samples), daemon=True).start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != exit_code:
            log.seek(0)
            raise SystemExit(f"rtflow {shlex.join(map(str, arguments))} ended wrongly:\n{log.read()[-2000:]}")
    return Cost(seconds, max(samples, default=0) / 1e6, usage.ru_utime + usage.ru_stime)


def _sample_memory(command: psutil.Process, samples: list[int]) -> None:
    while command.is_running():
        with suppress(psutil.Error):
            samples.append(sum(one.memory_info().rss for one in (command, *command.children(recursive=True))))
        time.sleep(0.2)
