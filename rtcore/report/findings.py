"""The `quality` table, cut down to what a page can hold."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

import pandas as pd

from rtcore.report.safety import one_line
from rtcore.report.view import View
from rtcore.series import Kind

MOST_OF_A_KIND = 50
_MOST_OF_A_REGION = 5

KIND_TITLES: dict[str, str] = {
    Kind.NOT_CONVERGED: "Fits that did not converge",
    Kind.STOPPED_REPORTING: "Regions that stopped reporting",
    Kind.NOT_ESTIMATED: "Regions not estimated",
    Kind.SIGMA: "The choice of sigma",
    Kind.NEGATIVE_CORRECTION: "Negative corrections",
    Kind.ONE_DAY_ERROR: "One-day errors",
    Kind.BACKLOG: "Backlogs reported at once",
    Kind.OUTLIER: "Outlying reports",
    Kind.OPENING_TOTAL: "Opening totals",
    Kind.MULTI_DAY_REPORT: "Reports that cover several days",
    Kind.GAP: "Gaps in reporting",
    Kind.EXCLUDED: "Days excluded by the settings",
    Kind.INCOMPLETE: "Days still incomplete",
}


@dataclass(frozen=True)
class Entry:
    name: str
    date: dt.date | None
    detail: str


@dataclass(frozen=True)
class Group:
    title: str
    count: int
    newest: list[Entry]


def by_kind(view: View) -> list[Group]:
    """Each kind of finding that occurs, the gravest first, with its newest rows."""
    quality = _newest_first(view)
    if quality.empty:
        return []
    counts = quality["kind"].value_counts().to_dict()
    entries = _entries(view, quality.groupby("kind", observed=True).head(MOST_OF_A_KIND), "kind")
    kinds = [kind for kind in dict.fromkeys([*KIND_TITLES, *entries]) if kind in entries]
    return [
        Group(KIND_TITLES.get(kind, kind.replace("_", " ").capitalize()), counts[kind], entries[kind])
        for kind in kinds
    ]


def by_region(view: View) -> dict[str, Group]:
    """The newest findings of each region that is drawn."""
    quality = _newest_first(view)
    if quality.empty:
        return {}
    quality = quality[quality["region"].isin([row.region for row in view.drawn])]
    counts = quality["region"].value_counts().to_dict()
    entries = _entries(view, quality.groupby("region", observed=True).head(_MOST_OF_A_REGION), "region")
    return {
        region: Group(view.regions[region].name, counts[region], rows) for region, rows in entries.items()
    }


def _newest_first(view: View) -> pd.DataFrame:
    quality = view.table("quality")
    if quality.empty:
        return quality
    return quality.sort_values("date", ascending=False, na_position="first", kind="stable")


def _entries(view: View, rows: pd.DataFrame, key: str) -> dict[str, list[Entry]]:
    entries = defaultdict(list)
    columns = (rows[name].tolist() for name in (key, "region", "date", "detail"))
    for group, region, date, detail in zip(*columns, strict=True):
        standing = view.regions.get(region)
        name = standing.name if standing else "All regions" if pd.isna(region) else one_line(region, 120)
        entries[group].append(Entry(name, None if pd.isna(date) else date.date(), one_line(detail, 500)))
    return entries
