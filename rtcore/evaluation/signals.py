"""Rt from each kind of signal, and from two at once, each scored beside a plainer way to use the same measurements."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from rtcore.arrays import Floats
from rtcore.data.counts import Counts, Region
from rtcore.data.series import LEVELS
from rtcore.evaluation import measurements as of
from rtcore.evaluation.measurements import DATES, LEAD_DAYS
from rtcore.evaluation.scores import QUANTILE_COLUMNS, scores, weighted_interval_score
from rtcore.models.discretise import shifted_gamma_pmf
from rtcore.models.simulate import Outbreak, Reporting, Transmission, simulate
from rtcore.models.simulate_rt import random_rt
from rtcore.pipeline import compute
from rtcore.settings.dataset import Dataset

_GENERATION = (4.7, 2.9)
_SHAPES = ("waves", "walk", "ramps", "steps")
_WIDEST_RANGE = 60
_SCORED_FROM = DATES[30]
_FORECAST_DAYS = 14
# Scaled to counts, the median value becomes this many.
_SCALED_MEDIAN = 1000

Measure = Callable[[Floats, Generator], pd.DataFrame]


@dataclass(frozen=True)
class SignalScenario:
    measure: Measure
    settings: Mapping[str, Any] = field(default_factory=dict)
    second: Measure | None = None
    """A share, given as another signal."""


_WASTEWATER = {"signal": "wastewater", "delay": of.SHEDDING}
_OCCUPANCY = {"signal": "occupancy", "stay": of.STAY}
_OF_RT = {
    "rate": SignalScenario(of.rate, {"signal": "rate"}),
    "share": SignalScenario(of.share, {"signal": "share"}),
    "positivity": SignalScenario(of.positivity, {"signal": "positivity"}),
    "wastewater": SignalScenario(of.wastewater, _WASTEWATER),
    "wastewater, a quarter undetected": SignalScenario(partial(of.wastewater, non_detects=0.25), _WASTEWATER),
    "wastewater, half undetected": SignalScenario(partial(of.wastewater, non_detects=0.5), _WASTEWATER),
    "occupancy": SignalScenario(lambda infections, rng: of.beds(of.daily_admissions(infections, rng), rng), _OCCUPANCY),
    "admissions and a share": SignalScenario(of.admissions, second=of.share),
    "admissions and noise": SignalScenario(partial(of.admissions, a_week=100), second=of.noise),
}
_OF_FORECASTS: dict[str, Mapping[str, Any]] = {"beds forecast": _OCCUPANCY, "deaths forecast": {"delay": of.TO_DEATH}}
SIGNAL_SCENARIOS = (*_OF_RT, *_OF_FORECASTS)


def score_signal(name: str, outbreaks: int, seed: int) -> pd.DataFrame:
    """`ratio` is its score over that of the `plainer` way."""
    rngs = [np.random.default_rng([seed, *name.encode(), number]) for number in range(outbreaks)]
    made = [_outbreak(_SHAPES[number % len(_SHAPES)], rng) for number, rng in enumerate(rngs)]
    plainer, own, theirs = (_score_rt if name in _OF_RT else _score_forecast)(name, made, rngs)
    row = {"scenario": name, "score": own["score"], "coverage_90": own["coverage_90"], "plainer": plainer}
    return pd.DataFrame(
        [row | {"ratio": own["score"] / theirs["score"], "error_ratio": own["error"] / theirs["error"]}]
    )


Compared = tuple[str, dict[str, float], dict[str, float]]


def _score_rt(name: str, made: Sequence[Outbreak], rngs: Sequence[Generator]) -> Compared:
    """On the days that have an estimate both ways."""
    scenario, pairs = _OF_RT[name], list(zip(made, rngs, strict=True))
    counts = _counts([scenario.measure(one.infections, rng) for one, rng in pairs])
    dataset = _dataset(**scenario.settings)
    if scenario.second:
        second = _counts([scenario.second(one.infections, rng) for one, rng in pairs])
        joint = dataset.changed(other_signals={"second": {"signal": "share", "delay": of.DELAY}})
        plainer, ways = "the admissions alone", [(replace(counts, others={"second": second}), joint), (counts, dataset)]
    else:
        as_counts = _dataset(delay=scenario.settings.get("delay", of.DELAY))
        plainer, ways = "scaled to counts", [(counts, dataset), (_scaled_to_counts(counts), as_counts)]
    truth = pd.concat({str(number): pd.Series(one.rt[LEAD_DAYS:], DATES) for number, one in enumerate(made)})
    found = [
        compute(*way).tables["estimates"].set_index(["region", "date"]).reindex(truth.index)[QUANTILE_COLUMNS]
        for way in ways
    ]
    kept = found[0]["rt"].notna() & found[1]["rt"].notna() & (truth.index.get_level_values(1) >= _SCORED_FROM)
    own, theirs = (scores(each[kept].to_numpy(float), np.asarray(truth[kept], float)) for each in found)
    return plainer, own, theirs


def _score_forecast(name: str, made: Sequence[Outbreak], rngs: Sequence[Generator]) -> Compared:
    """Of the last fortnight, in log(1 + count)."""
    admitted = [of.daily_admissions(one.infections, rng) for one, rng in zip(made, rngs, strict=True)]
    later = [
        of.beds(own, rng) if name == "beds forecast" else of.deaths(one.infections, rng)
        for one, own, rng in zip(made, admitted, rngs, strict=True)
    ]
    main, second, settings = _counts([of.daily(own) for own in admitted]), _counts(later), _OF_FORECASTS[name]
    joint = _dataset(other_signals={"second": {"delay": of.DELAY, **settings}})
    day = DATES[-1 - _FORECAST_DAYS].date()
    tables = (
        compute(replace(main, others={"second": second}), joint, as_of=day).tables["signal_forecasts"],
        compute(second, _dataset(**settings), as_of=day).tables["forecasts"],
    )
    own, theirs = (
        np.log1p(each.pivot(index=["region", "date"], columns="quantile", values="value")) for each in tables
    )
    cells = own.index.intersection(theirs.index)  # type: ignore[attr-defined]
    truth = np.log1p(second.table.set_index(["region", "date"])["count"].reindex(cells).to_numpy(float))

    def scored(table: Any) -> dict[str, float]:
        wis = weighted_interval_score(table.loc[cells].to_numpy(float), truth, LEVELS).mean()
        return scores(table.loc[cells, [0.05, 0.25, 0.5, 0.75, 0.95]].to_numpy(float), truth) | {"score": wis}

    return "that series alone", scored(own), scored(theirs)


def _outbreak(shape: str, rng: Generator) -> Outbreak:
    while True:
        rt = random_rt(shape, LEAD_DAYS + len(DATES), rng)
        outbreak = simulate(rt, Transmission(shifted_gamma_pmf(*_GENERATION), 5000), Reporting(np.ones(1)), rng)
        if outbreak.infections[LEAD_DAYS:].max() < _WIDEST_RANGE * outbreak.infections[LEAD_DAYS:].min():
            return outbreak


def _dataset(**settings: Any) -> Dataset:
    return Dataset(name="signals").changed(**{"generation": _GENERATION, "delay": of.DELAY, "pool": False, **settings})


def _counts(tables: Sequence[pd.DataFrame]) -> Counts:
    table = pd.concat([own.assign(region=str(number)) for number, own in enumerate(tables)], ignore_index=True)
    period = 7 if tables[0]["date"].diff().min() == pd.Timedelta(days=7) else 1
    regions = {region: Region(region, region) for region in table["region"].unique()}
    return Counts(table, regions, period_days=period, gaps_carry_over=False)


def _scaled_to_counts(counts: Counts) -> Counts:
    table = counts.table
    values = table["count"] * table.get("flow", 1) / table.get("denominator", 1)
    scaled = values / values.where(values > 0).groupby(table["region"]).transform("median") * _SCALED_MEDIAN
    return replace(counts, table=table[["region", "date"]].assign(count=scaled.round()))
