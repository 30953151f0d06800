"""Simulated countries whose regions share a course of Rt, fitted with pooling and without."""

from functools import partial

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.data.counts import Counts, Region
from rtcore.data.kernels import delay_pmf, generation_pmf
from rtcore.evaluation.parallel import each
from rtcore.evaluation.scores import QUANTILE_COLUMNS, scores
from rtcore.models.recursions import autoregression
from rtcore.models.simulate import Reporting, Transmission, simulate
from rtcore.models.simulate_rt import random_rt
from rtcore.pipeline import compute
from rtcore.settings.dataset import Dataset

_REGIONS, _SURGING = 30, 3
_DATES = pd.date_range("2024-01-01", periods=140)
_SPANS = {"days 30 to 125": slice(30, 126), "last 7 days": slice(-7, None)}
_DEPARTURE_SD, _DEPARTURE_PERSISTENCE, _SURGE = 0.04, 0.95, 0.35
_FIRST_REPORTS, _SMALL = (1, 300), 5
_ASCERTAINED = 0.3
_SHAPES = ["waves", "walk", "ramps", "steps", "lockdowns"]


def simulate_country(dataset: Dataset, rng: np.random.Generator, linked: bool = True) -> tuple[Counts, pd.DataFrame]:
    """The counts, and the truth with each region's `kind`. Without `linked`, each region has a course of its own."""
    generation, delay = generation_pmf(dataset.generation), delay_pmf(dataset.delay)
    course, tables = _course(rng), []
    for number in range(_REGIONS):
        first, surges = np.exp(rng.uniform(*np.log(_FIRST_REPORTS))), linked and number < _SURGING
        rt = course * np.exp(_departure(rng) + surges * _surge(rng)) if linked else _course(rng)
        reporting = Reporting(delay, tuple(rng.lognormal(0, 0.15, 7)), rng.uniform(15, 60), _ASCERTAINED)
        reports = simulate(rt, Transmission(generation, first / _ASCERTAINED), reporting, rng).reports
        kind = "unrelated" if not linked else "surging" if surges else "small" if first < _SMALL else "large"
        tables.append(
            pd.DataFrame({"region": f"R{number}", "date": _DATES, "count": reports, "true_rt": rt, "kind": kind})
        )
    table = pd.concat(tables, ignore_index=True)
    regions = {region: Region(region, region) for region in table["region"].unique()}
    return Counts(table[["region", "date", "count"]], regions), table.drop(columns="count")


def score_pooling(dataset: Dataset, countries: int, seed: int) -> pd.DataFrame:
    """By kind of region and span, on the days that have an estimate both ways."""
    kinds = [(number, linked) for number in range(countries) for linked in (True, False)]
    parts = each(partial(_both_ways, dataset.changed(methods=["renewal"]), seed), kinds, lambda _kind: None)
    rows = []
    for kind, table in pd.concat(parts).groupby("kind"):
        for span, days in _SPANS.items():
            own = table[table["date"].isin(_DATES[days])]
            pooled, alone = (
                scores(own[[name + way for name in QUANTILE_COLUMNS]].to_numpy(float), own["true_rt"].to_numpy(float))
                for way in ("", "_alone")
            )
            rows.append(
                {"regions": kind, "span": span, "score": pooled["score"], "score_alone": alone["score"]}
                | {"ratio": pooled["score"] / alone["score"], "coverage_90": pooled["coverage_90"]}
            )
    return pd.DataFrame(rows)


def _both_ways(dataset: Dataset, seed: int, kind: tuple[int, bool]) -> pd.DataFrame:
    counts, both = simulate_country(dataset, np.random.default_rng([seed, *kind]), linked=kind[1])
    for way, pool in (("", True), ("_alone", False)):
        found = compute(counts, dataset.changed(pool=pool)).tables["estimates"].astype({"date": _DATES.dtype})
        both = both.merge(found.set_index(["region", "date"])[QUANTILE_COLUMNS].add_suffix(way).reset_index())
    return both.dropna()


def _course(rng: np.random.Generator) -> Floats:
    return random_rt(str(rng.choice(_SHAPES)), len(_DATES), rng)


def _departure(rng: np.random.Generator) -> Floats:
    steps = rng.normal(0, _DEPARTURE_SD, len(_DATES))
    steps[1:] *= np.sqrt(1 - _DEPARTURE_PERSISTENCE**2)
    return autoregression(steps, _DEPARTURE_PERSISTENCE)


def _surge(rng: np.random.Generator) -> Floats:
    """Three to four weeks, begun within a day to a week."""
    day, start, ramp = np.arange(len(_DATES)), rng.uniform(30, 125), rng.uniform(1, 7)
    end = start + rng.uniform(20, 28)
    return np.asarray(np.interp(day, [start, start + ramp, end, end + ramp], [0, _SURGE, _SURGE, 0]))
