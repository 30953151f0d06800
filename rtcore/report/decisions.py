"""What a report says of scenarios, of changes across interventions, and of outbreaks that may be over."""

import math
from itertools import cycle
from typing import Any

import pandas as pd
from scipy.special import ndtri

from rtcore.report import style, words
from rtcore.report.rows import intervals
from rtcore.report.small_charts import SmallChart
from rtcore.report.story import roughly
from rtcore.report.view import View

_MOST_REGIONS = 12


def cut_needed(rt: float, high_90: float) -> float:
    """The share by which spread must fall for Rt to be under 1 with 90% probability. Log Rt is taken as normal."""
    return max(1 - 1 / (rt * float((high_90 / rt) ** (ndtri(0.9) / ndtri(0.95)))), 0)


class Decisions:
    def __init__(self, view: View) -> None:
        self._view = view
        names = view.table("scenarios").get("scenario", ())
        self.colours = dict(zip(dict.fromkeys(names), cycle((style.INK, *style.CATEGORIES[:6])), strict=False))

    def _regions(self, table: pd.DataFrame) -> list[str]:
        """Those of its regions that are shown, the highlighted ones first."""
        view, own = self._view, set(table["region"].unique()) if len(table) else set()
        order = dict.fromkeys([view.first_region, *view.highlighted, *view.by_size] if own else [])
        return [region for region in order if region in own][:_MOST_REGIONS]

    def charts(self) -> list[SmallChart]:
        found, table, differences = [], self._view.table("scenarios"), self._view.table("scenario_differences")
        for region in self._regions(table):
            rows, changes = (each[each["region"] == region] for each in (table, differences))
            rows = rows.assign(value=rows["value"] / rows["days_covered"] ** self._view.dataset.kind.adds_up)
            each = {str(name): intervals(own) for name, own in rows.groupby("scenario", sort=False)}
            top = 1.5 * max(float(own["median"].max()) for own in each.values()) or 1
            label = words.value(float(f"{top:.2g}")) + " a day" * self._view.dataset.kind.adds_up
            sentences = [*map(self._difference, changes.itertuples()), self._cut(region)]
            first, last = rows["date"].min().date(), rows["date"].max().date()
            chart = SmallChart(self._view.regions[region].name, first, last, top, label, " ".join(sentences))
            for name, own in each.items():
                chart.add_band(own["date"], own["low_50"], own["high_50"], self.colours[name])
                chart.add_line(own["date"], own["median"], self.colours[name])
            found.append(chart)
        return found

    def _difference(self, row: Any) -> str:
        dataset = self._view.dataset
        low, high = sorted(abs(each) for each in (row.low_90, row.high_90))
        size, low_text, high_text = (roughly(self._view, each) for each in (abs(row.difference), low, high))
        more, fewer = ("more", "fewer") if dataset.kind.are_cases else ("higher", "lower")
        what = f"{size} {more if row.difference > 0 else fewer}" + f" {dataset.counted}" * dataset.kind.are_cases
        return f"{row.scenario}: about {what} by {words.day(row.until)} (90% interval {low_text} to {high_text})."

    def _cut(self, region: str) -> str:
        row = self._view.regions[region]
        if not row.rt > 0:
            return ""
        if cut := math.ceil(100 * cut_needed(row.rt, row.high_90)):
            return f"A cut of {cut}% would bring Rt under 1 with 90% probability."
        return "Rt is already under 1 with 90% probability."

    def effects(self) -> list[tuple[str, str]]:
        table = self._view.table("effects")
        rows = list(table.itertuples())
        return [
            (self._view.regions[region].name, self._effect(row))
            for region in self._regions(table)
            for row in rows
            if row.region == region
        ]

    def _effect(self, row: Any) -> str:
        event = f"{row.name} ({words.day(row.date)})"
        if not pd.isna(row.look_again):
            return f"It is too early to tell how Rt changed after {event}. Look again on {words.day(row.look_again)}."
        if pd.isna(row.change):
            return f"There are too few reports around {event} to tell how Rt changed."
        said = (
            f"Rt changed by {row.change:+.0%} after {event} (90% interval {row.low_90:+.0%} to {row.high_90:+.0%}). "
            f"The chance that it fell is {words.chance(row.p_fell)}."
        )
        if pd.isna(row.cases):
            return said
        numbers = row.cases_if_unchanged, row.cases_if_unchanged_low_90, row.cases_if_unchanged_high_90
        would, low, high = (roughly(self._view, each) for each in numbers)
        return (
            f"{said} There were {words.value(row.cases)} {self._view.dataset.counted} to {words.day(row.until)}; with "
            f"Rt as before, there would have been about {would} ({low} to {high})."
        )

    def endings(self) -> list[tuple[str, str]]:
        """Of the regions whose outbreak is not yet, or has only lately become, surely over."""
        rows = self._view.table("standings").reindex(columns=["region", "p_over", "over_on"]).drop_duplicates("region")
        rows = rows[rows["p_over"].between(0.01, 0.999 if len(rows) > 1 else 1)].nsmallest(_MOST_REGIONS, "p_over")
        return [
            (
                self._view.regions[region].name,
                f"The chance that there will be no more cases is {words.chance(p_over)}."
                + ("" if pd.isna(day) else f" With none reported, it would pass 95% on {words.day(day)}."),
            )
            for region, p_over, day in rows.itertuples(index=False)
        ]
