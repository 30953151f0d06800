import subprocess
import sys
import zipfile

from tests.support.commands import PROJECT, environment


def test_the_wheel_holds_every_file_and_works_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, PROJECT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    files = (path for package in ("flows", "tasks", "rtcore") for path in (PROJECT / package).rglob("*"))
    assert packed == {
        path.relative_to(PROJECT).as_posix() for path in files if path.is_file() and "__pycache__" not in path.parts
    }

    script = "import rtcore, flows.cli; print(rtcore.__file__); flows.cli.main()"
    env = environment(PYTHONPATH=str(tmp_path / "site"))
    done = subprocess.run(
        [sys.executable, "-c", script, "datasets"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.stdout.startswith(str(tmp_path / "site")) and "simulated" in done.stdout
