import os
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from flows.cli import rtflow
from tests.support.source_files import series

ROWS = "{date},=1+1,{count},7,young\n{date},=1+1,{count},7,old"
ARGUMENTS = ["estimate", "my cases.csv", "--method=cori", "--out", "rt.csv"]


@pytest.fixture(autouse=True)
def cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my cases.csv").write_text(series([30, 20] * 20, "date,region,cases,probable,age", ROWS))


def at_a_terminal(typed):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-m", "flows.cli", *ARGUMENTS], stdin=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.write(ours, typed.encode())
        shown = b""
        # Linux ends a closed terminal's output with an error.
        with os.fdopen(ours, "rb", buffering=0) as screen, suppress(OSError):
            while more := screen.read(4096):
                shown += more
    return process.returncode, shown.decode().splitlines()


def test_a_terminal_is_asked_each_question_and_told_how_to_skip_them():
    code, lines = at_a_terminal("\n9\n1\n1\n")
    assert code == 0
    assert "  2. --count-column probable  ('7')" in lines and "  3. --where age=old  (30; 20; 30)" in lines
    asked = pd.read_csv("rt.csv")
    assert (asked["cases"].sum(), set(asked["method"]), set(asked["region"])) == (2000, {"cori"}, {"'=1+1"})
    (command,) = (shlex.split(line) for line in lines if line.startswith("  rtflow "))
    assert command[1:] == [*ARGUMENTS, "--count-column", "cases", "--repeats", "sum"]
    assert CliRunner().invoke(rtflow, command[1:]).exit_code == 0
    pd.testing.assert_frame_equal(pd.read_csv("rt.csv"), asked)
    assert CliRunner().invoke(rtflow, [*command[1:], "--raw-csv"]).exit_code == 0
    assert set(pd.read_csv("rt.csv")["region"]) == {"=1+1"}


def test_with_no_answer_nothing_is_estimated():
    code, _ = at_a_terminal("\x04")
    assert code == 1 and not Path("rt.csv").exists()


def test_a_pipe_is_never_asked():
    refused = CliRunner().invoke(rtflow, ARGUMENTS, input="1\n1\n")
    assert refused.exit_code == 2 and not Path("rt.csv").exists()
    assert "--count-column cases" in refused.stderr and "--count-column probable" in refused.stderr
