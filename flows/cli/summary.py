"""The short standings table that follows a run."""

from pathlib import Path
from typing import Any

import pandas as pd

from flows.cli.terminal import show, show_table
from flows.outcome import Ending, Outcome
from rtcore.lake.catalog import Run
from rtcore.lake.layout import REPORT, RT, Layout

_MOST_ROWS = 15
_MOST_NAMES = 12


def show_outcome(outcome: Outcome, lake: Path) -> None:
    assert outcome.folder is not None
    run = Run(outcome.folder)
    show(f"\n{outcome.dataset}: {outcome.ending}. {run.manifest.title}, as of {outcome.as_of}")
    if outcome.ending is not Ending.UP_TO_DATE:
        show_standings(run.table("standings"))
    show(f"Report:    {run.folder / REPORT}")
    show(f"Tables:    {run.folder}")
    if outcome.ending is not Ending.TRIAL:
        show(f"Published: {Layout(lake).published(RT, outcome.dataset, outcome.as_of)}")


def show_standings(standings: pd.DataFrame) -> None:
    method = standings["method"].iloc[0]
    rows = standings[standings["method"] == method]
    judged = rows[rows["reason"].isna()].sort_values(["is_total", "rt"], ascending=False, kind="stable")
    if len(judged):
        shown = judged.head(_MOST_ROWS).itertuples()
        show_table(
            ["Region", f"Rt ({method})", "90% interval", "Trend", "Date"], [_cells(row) for row in shown]
        )
    if len(judged) > _MOST_ROWS:
        show(f"... and {len(judged) - _MOST_ROWS:,} more with a lower Rt")
    for line in reason_lines(rows):
        show(line)


def reason_lines(standings: pd.DataFrame) -> list[str]:
    """The regions with no estimate at all, then those with no current trend, by reason."""
    lines = []
    explained = standings[standings["reason"].notna()]
    for lead, rows in (
        ("Not estimated", explained[explained["rt"].isna()]),
        ("No current trend", explained[explained["rt"].notna()]),
    ):
        stopped = rows["reason"].str.replace(r" (after|since) \d{4}-\d\d-\d\d$", " lately", regex=True)
        for reason, group in rows.groupby(stopped.str.replace("reporting lately", "reporting"), sort=False):
            names = [_name(row) for row in group.head(_MOST_NAMES).itertuples()]
            more = f" and {len(group) - _MOST_NAMES:,} more" if len(group) > _MOST_NAMES else ""
            lines.append(f"{lead} ({reason}): {', '.join(names)}{more}")
    return lines


def _cells(row: Any) -> list[str]:
    interval = f"{row.low_90:.2f} to {row.high_90:.2f}"
    return [_name(row), f"{row.rt:.2f}", interval, row.trend.replace("_", " "), f"{row.date:%Y-%m-%d}"]


def _name(row: Any) -> str:
    return str(row.region if row.region == row.region_name else f"{row.region_name} ({row.region})")
