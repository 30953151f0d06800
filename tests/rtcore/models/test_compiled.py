import os
import subprocess
import sys

MODULE = """
from rtcore.models.compiled import compiled, compiled_part

@compiled_part
def half(x):
    return x / 2

@compiled
def ratio(x, y):
    return half(x) / y

print(ratio(6.0, 1.5), ratio(1.0, 0.0), sum(ratio.stats.cache_hits.values()))
"""


def run_module(folder, cache_home):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env |= {"HOME": str(cache_home), "XDG_CACHE_HOME": str(cache_home)}
    done = subprocess.run([sys.executable, folder / "loop.py"], env=env, capture_output=True, text=True)
    assert done.stderr == ""
    return done.stdout.split()


def unwritable_package(folder):
    # A file in the cache folder's place stops root too, which permissions would not.
    (folder / "loop.py").write_text(MODULE)
    (folder / "__pycache__").touch()


def test_a_read_only_package_caches_in_the_users_folder(tmp_path):
    unwritable_package(tmp_path)
    assert run_module(tmp_path, tmp_path / "home") == ["2.0", "inf", "0"]
    assert run_module(tmp_path, tmp_path / "home") == ["2.0", "inf", "1"]


def test_code_runs_with_no_writable_folder_at_all(tmp_path):
    unwritable_package(tmp_path)
    assert run_module(tmp_path, tmp_path / "loop.py" / "home") == ["2.0", "inf", "0"]
