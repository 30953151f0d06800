"""A whole country's runs, with the default methods, beside those of another install if one is named.

python -m benchmarks.country backfill INDIA_FILE [--beside RTFLOW]
python -m benchmarks.country first-run INDIA_FILE [--beside RTFLOW]
python -m benchmarks.country areas
python -m benchmarks.country regions
python -m benchmarks.country dates
"""

import argparse
import datetime as dt
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import rtcore
from benchmarks.commands import simulate
from benchmarks.measure import RTFLOW, Cost, rtflow

Command = Callable[..., Cost]
BACKFILL = (dt.date(2021, 4, 1), dt.date(2021, 4, 16), dt.date(2021, 4, 30))
"""The first, middle and last of 30 dates."""


def backfill(command: Command, folder: Path, india: Path) -> None:
    options = ("india", "--source", india, "--no-figures")
    command("run", *options, "--as-of", BACKFILL[0], "--lake", "compiling")
    singles = [command("run", *options, "--as-of", day, "--lake", f"on-{day}") for day in BACKFILL]
    one = sorted(singles, key=lambda cost: cost.seconds)[1]
    many = command("backfill", *options, "--start", BACKFILL[0], "--end", BACKFILL[-1], "--lake", "many")
    print(f"run, the median of three dates {one}")
    print(f"backfill, 30 dates             {many}  {many.seconds / one.seconds:.1f} times one run")
    for day in BACKFILL:
        alone, together = (rtcore.Lake(folder / lake).read("estimates", "india", day) for lake in (f"on-{day}", "many"))
        same_days = alone["rt"].isna().equals(together["rt"].isna())
        difference = f"at most {(alone['rt'] - together['rt']).abs().max():.2g}" if same_days else "ITS MISSING DAYS"
        print(f"  as of {day}, Rt differs from the single run's by {difference}")


def first_run(command: Command, folder: Path, india: Path) -> None:
    estimate = ("estimate", india, "--dataset", "india", "--out", "rt.csv")
    for label, methods in (("India's methods", ()), ("renewal alone", ("--method", "renewal"))):
        extra = []
        for _ in range(3):
            cache = tempfile.mkdtemp(dir=folder)
            first, second = (command(*estimate, *methods, NUMBA_CACHE_DIR=cache) for _ in range(2))
            extra.append(first.seconds - second.seconds)
        print(f"{label:16} first {first}, second {second}; the median of three differences is {median(extra):.1f} s")


def regions(command: Command, folder: Path, _source: None) -> None:
    command("run", "demo", "--no-figures", "--lake", "compiling")
    for count in (300, 3000):
        source = simulate(folder / f"{count}.csv", count, 150, 5)
        print(f"run, {count:5,} simulated regions  {command('run', 'simulated', '--source', source, '--lake', count)}")


def areas(command: Command, folder: Path, _source: None) -> None:
    """Simulated weekly percentages of emergency visits, as for the US's health service areas."""
    rng, weeks = np.random.default_rng(1), pd.date_range("2022-07-02", periods=208, freq="7D")
    phase = 2 * np.pi * (np.arange(len(weeks)) + rng.normal(0, 1.5, (950, 1))) / 52.18
    visits = np.exp(rng.normal(7.5, 1, (950, 1)))
    percent = 100 * rng.poisson(visits * (0.002 + 0.06 * np.exp(-4 * (1 + np.cos(phase))))) / visits
    table = pd.DataFrame(percent.round(2).T, weeks.rename("date")).add_prefix("Area ").rename_axis(columns="region")
    table.stack().rename("percent").to_csv(folder / "areas.csv")
    options = ("--source", "areas.csv", "--signal", "share", "--disease", "influenza")
    print(f"run, 950 areas of 208 weeks    {command('run', 'simulated', *options)}")


def dates(command: Command, folder: Path, _source: None) -> None:
    """`cori` is quick, and lets the backfill's own use of memory show."""
    options = ("simulated", "--source", simulate(folder / "cases.csv", 37, 1500, 200), "--method", "cori")
    for count in (60, 300):
        end = dt.date(2025, 6, 30)
        span = ("--start", end - dt.timedelta(days=count - 1), "--end", end)
        cost = command("backfill", *options, *span, "--no-figures", "--lake", count)
        print(f"backfill, {count:3} simulated dates  {cost}")


def main() -> None:
    benchmarks = {
        "backfill": backfill,
        "first-run": first_run,
        "areas": areas,
        "regions": regions,
        "dates": dates,
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("name", choices=benchmarks)
    parser.add_argument("file", nargs="?", type=Path)
    parser.add_argument("--beside", metavar="RTFLOW", type=Path, help="another install's `rtflow` program")
    options = parser.parse_args()
    if (options.file is None) != (options.name in ("areas", "regions", "dates")):
        parser.error(f"{options.name} takes {'no' if options.file else 'a'} file")
    for program in filter(None, (RTFLOW, options.beside)):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "rtflow.toml").write_text("[datasets.simulated]\nsimulated = true")
            print(program, flush=True)
            command = partial(rtflow, folder=folder, program=program.absolute())
            benchmarks[options.name](command, folder, options.file and options.file.resolve())


if __name__ == "__main__":
    main()
