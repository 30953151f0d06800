"""What a page or a command says of unusual weeks."""

import datetime as dt
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rtcore.aggregate.unusual import newest_rows
from rtcore.data.schemas import FALSE_ALARMS
from rtcore.lists import listed, number
from rtcore.report import style, words
from rtcore.report.rows import Columns, where
from rtcore.report.small_charts import SmallChart
from rtcore.report.view import View

HISTORY_NEEDED = "It takes over a year of reports, or 6 months beside other regions that have as much."
_MOST_NAMES, _MOST_CHARTS = 8, 12


class NewestWeek(NamedTuple):
    region: str
    stratum: str | None
    name: str
    date: dt.date
    value: float
    expected: float
    threshold: float
    is_unusual: bool

    @property
    def key(self) -> str:
        return self.region if self.stratum is None else f"{self.region} [{self.stratum}]"


def newest_weeks(table: pd.DataFrame, names: Mapping[str, str]) -> list[NewestWeek]:
    """Each series' own, if it was judged and is at most a week behind the others'. The furthest above usual lead."""
    if table.empty:
        return []
    found = []
    for row in newest_rows(table).dropna(subset="unusual").to_dict("records"):
        region, stratum = row["region"], row["stratum"] if isinstance(row.get("stratum"), str) else None
        name = names.get(region, region) + ("" if stratum is None else f" ({stratum})")
        numbers = row["value"], row["expected"], row["threshold"]
        found.append(NewestWeek(region, stratum, name, row["date"].date(), *numbers, bool(row["unusual"])))
    return sorted(found, key=lambda week: -week.value / (week.expected or 1))


def false_alarms_expected(series: int, false_alarms: float = FALSE_ALARMS) -> str:
    weekly = series * false_alarms
    how_often = f"{weekly:,.0f} false alarms a week" if weekly >= 1.5 else "one false alarm a week"
    if weekly < 2 / 3:
        how_often = f"one false alarm in {1 / weekly:,.0f} weeks"
    over = f" over the {series:,} series that are screened" if series > 1 else ""
    return f"By chance alone, expect about {how_often}{over}."


def summary_lines(table: pd.DataFrame, names: Mapping[str, str], false_alarms: float) -> list[str]:
    if not (newest := newest_weeks(table, names)):
        return []
    lines = [
        f"{week.name}: {number(week.value)} in the week to {words.day(week.date)} is unusual for the time of year. "
        f"About {number(week.expected)} is usual, and up to {number(week.threshold)}."
        for week in newest
        if week.is_unusual
    ]
    earlier = int(table["unusual"].sum()) - len(lines)
    return [
        *(lines or ["The newest week is not unusual for the time of year."]),
        f"{words.counted(earlier, 'earlier week')} {'was' if earlier == 1 else 'were'} unusual.",
        false_alarms_expected(len(newest), false_alarms),
    ]


class UnusualWeeks:
    """A result's, for its page, its news and its review."""

    def __init__(self, view: View) -> None:
        self._view, self._table = view, view.table("unusual")
        self.newest = newest_weeks(self._table, {key: row.name for key, row in view.regions.items()})
        self.flagged = [week for week in self.newest if week.is_unusual]

    @property
    def sentence(self) -> str:
        """Empty unless a newest week is unusual."""
        if not self.flagged:
            return ""
        is_alone = len(self._view.regions) == len(self.newest) == 1
        where = "" if is_alone else f" in {listed([week.name for week in self.flagged], _MOST_NAMES)}"
        return f"The newest week is unusual for the time of year{where}. {self.false_alarms}"

    @property
    def false_alarms(self) -> str:
        return false_alarms_expected(len(self.newest))

    def charts(self) -> list[SmallChart]:
        """Of those that are unusual, and then of the totals and the highlighted regions."""
        totals = [key for key, row in self._view.regions.items() if row.is_total]
        others = {week.key: week for week in self.newest if not week.is_unusual}
        leading = [others[key] for key in dict.fromkeys([*totals, *self._view.highlighted]) if key in others]
        table = {str(name): column.to_numpy() for name, column in self._table.items()}
        return [self._chart(week, table) for week in [*self.flagged, *leading][:_MOST_CHARTS]]

    def _chart(self, week: NewestWeek, table: Columns) -> SmallChart:
        rows = where(table, table["region"] == week.region)
        rows = where(rows, pd.isna(rows["stratum"]) if week.stratum is None else rows["stratum"] == week.stratum)
        # The newest threshold matters most, and a winter's may be far above all else.
        top = float(np.nanmax([*rows["value"], *rows["expected"], week.threshold])) or 1.0
        verdict = f"{'Unusual' if week.is_unusual else 'Not unusual'} for the time of year."
        label = f"{self._view.dataset.counted_heading} by week, up to {number(top)}"
        first = pd.Timestamp(rows["date"].min()).date()
        chart = SmallChart(week.name, first, week.date, top, label, verdict, power=0.5)
        chart.add_band(rows["date"], rows["threshold"] * 0, rows["threshold"], style.FAINT)
        chart.add_line(rows["date"], rows["expected"], style.BELOW)
        chart.add_line(rows["date"], rows["value"], style.INK)
        chart.marks = chart.points(rows["date"], np.where(np.equal(rows["unusual"], True), rows["value"], np.nan))
        return chart
