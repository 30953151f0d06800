"""Time whole commands, with their peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

RTFLOW = Path(sys.executable).with_name("rtflow")


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak resident memory of the command's largest process."""

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:6.0f} MB"


def rtflow(*arguments: object, folder: Path) -> Cost:
    """Run in `folder`, with a private Prefect server and none of the user's settings."""
    env = {key: value for key, value in os.environ.items() if not key.startswith(("RTFLOW_", "PREFECT_"))}
    env["PREFECT_HOME"] = str(folder / "prefect")
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen([RTFLOW, *map(str, arguments)], cwd=folder, env=env, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"rtflow {' '.join(map(str, arguments))} failed:\n{log.read()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
