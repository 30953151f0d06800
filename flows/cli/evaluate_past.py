"""`rtflow evaluate` on real data, as it stood on past dates."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from flows.cli.evaluate_simulated import tell_assumptions
from flows.cli.terminal import tell
from rtcore.data.counts import Counts
from rtcore.errors import InputError
from rtcore.evaluation.backtest import as_of_dates, backtest, summarise
from rtcore.evaluation.hubs.folder import holds_nowcasts, hub_counts
from rtcore.evaluation.hubs.forecasts import newest_weeks, score_cells, summarise_cells
from rtcore.evaluation.hubs.nowcasts import score_nowcasts
from rtcore.evaluation.hubs.other_targets import OTHER_SCORES, score_other_targets
from rtcore.evaluation.hubs.target import hub_dataset, hub_target
from rtcore.evaluation.replay import replay
from rtcore.evaluation.trends import summarise_trends, trend_cells, trend_dates
from rtcore.ingest.copies import Copies
from rtcore.lake.layout import Layout
from rtcore.lake.raw import RawStore
from rtcore.settings.config import load_config
from rtcore.settings.dataset import Dataset

_TRENDS_EVERY_DAYS = 28


def score_backtest(
    name: str,
    changes: dict[str, Any],
    every: int | None,
    trends: bool,
    regions: tuple[str, ...],
    mirror: str | None,
    source: str | None,
    config: str | None,
) -> pd.DataFrame:
    loaded = load_config(config)
    dataset = _for_renewal(loaded.dataset(name), changes)
    with TemporaryDirectory() as folder:
        store = RawStore(Layout(Path(folder)), name)
        counts = Copies(dataset, store, loaded.mirror_address(mirror), source).newest().counts
    if "vintage" not in counts.table:
        tell("The source keeps no history, so forecasts see earlier reports as they were later revised.")
    if trends:
        return _score_trends(counts, dataset, every)
    dates = as_of_dates(counts, every or 30)
    pairs = backtest(counts, dataset, dates, regions, lambda day: tell(f"Forecasting from {day}"))
    tell(f"{dataset.label}: score and errors are in log(1 + cases). The baseline is the same as last week.")
    return summarise(pairs)


def score_hub(
    folder: Path, changes: dict[str, Any], figure: Path | None, every: int | None, trends: bool
) -> list[pd.DataFrame]:
    from rtcore.evaluation.hubs.figure import draw_forecast_scores, draw_nowcast_scores

    nowcasts, target = holds_nowcasts(folder), hub_target(folder)
    counts, dataset = hub_counts(folder), _for_renewal(hub_dataset(target), changes)
    if target and target.unit == "proportion":
        counts = replace(counts, whole=1)
    if trends:
        return [_score_trends(counts, dataset, every)]
    if nowcasts:
        tables = [score_nowcasts(folder, counts, dataset, every or 1, _tell_date)]
    else:
        replays = replay(counts, dataset, newest_weeks(folder, every or 7), _tell_date)
        cells = score_cells(folder, counts, replays, target.outputs["quantile"].ids if target else ())
        tables = [summarise_cells(cells)]
        if (folder / f"{OTHER_SCORES}.parquet").is_file():
            tables.append(score_other_targets(folder, replays))
    tell("Lower scores are better. These are backtests, while the hub's teams worked in real time.")
    if not figure:
        tell("--out FILE.csv also draws the scores, as FILE.png.")
        return tables
    if nowcasts:
        draw_nowcast_scores(tables[0], folder.resolve().name, figure)
    else:
        draw_forecast_scores(cells, folder.resolve().name, figure)
    tell(f"Wrote {figure}")
    return tables


def _score_trends(counts: Counts, dataset: Dataset, every: int | None) -> pd.DataFrame:
    replays = replay(counts, dataset, trend_dates(counts, every or _TRENDS_EVERY_DAYS), _tell_date)
    changes = [change.date for change in dataset.reporting_changes]
    tell(
        "Brier scores, for whether the week that ends a fortnight after the newest was finally higher. Lower is better."
    )
    return summarise_trends(trend_cells(counts, replays, changes, dataset.signal == "count"))


def _for_renewal(dataset: Dataset, changes: dict[str, Any]) -> Dataset:
    if changes["methods"] not in (None, ["renewal"]):
        raise InputError("Only renewal forecasts, so --backtest and --hub take no other --method.")
    dataset = dataset.changed(**changes)
    if changes["sigma"] is None and "systrom" in dataset.methods:
        dataset = dataset.model_copy(update={"sigma": None})
    dataset = dataset.changed(methods=["renewal"])
    tell_assumptions(dataset)
    return dataset


def _tell_date(day: Any) -> None:
    tell(f"As of {day:%Y-%m-%d}")
