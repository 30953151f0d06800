"""A result arranged for reading: which regions to show, in what order, and where each one stands."""

import datetime as dt
import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from rtcore.data.result import Result
from rtcore.ingest.sources import demo
from rtcore.report import words
from rtcore.report.history import History
from rtcore.report.rows import LEVELS, Rows, intervals
from rtcore.report.safety import one_line
from rtcore.report.weekly import Weeks
from rtcore.settings.signals import MAIN

_LARGEST_HIGHLIGHTED = 4
_LONGEST_NAME = 120
_RECENT_DAYS = 14
_SETTLED_WITHIN = 0.02
_READ = {
    *("method", "region", "region_name", "is_total", "date", "cases_last_7_days", "control", "trend", "reason"),
    *("rt", "low_90", "high_90", "p_growing", "growth_rate", "growth_rate_low_90", "growth_rate_high_90"),
    *("informed_until", "borrowed", "p_rise", "level", "value", "per_100k", "season_start", "p_peak_passed"),
}
_TREND_ORDER = {trend: place for place, trend in enumerate(words.TRENDS)}
_DIRECTIONS = {"growing": 1, "likely_growing": 1, "likely_declining": -1, "declining": -1}


@dataclass(frozen=True)
class Standing:
    """One row of the `standings` table."""

    method: str
    region: str
    name: str
    is_total: bool
    date: dt.date | None
    cases_last_7_days: float
    rt: float
    low_90: float
    high_90: float
    p_growing: float
    control: str
    trend: str
    """A key of `words.TRENDS`."""
    reason: str
    pace: str
    """The doubling or halving time in words; empty where the method has none."""
    informed_until: dt.date | None
    borrowed: bool
    p_rise: float
    level: str
    """A key of `words.LEVELS`, or empty."""
    value: float
    per_100k: float
    season_start: dt.date | None
    p_peak_passed: float

    @property
    def status(self) -> str:
        return words.status(self.level, self.trend)

    @property
    def is_estimated(self) -> bool:
        """False also where there is a number, but it is too old or rests on too few cases to act on."""
        return self.trend != "not_estimated"

    @property
    def direction(self) -> int:
        return _DIRECTIONS.get(self.trend, 0)

    @property
    def rank(self) -> tuple[int, float]:
        """Sorts the most worrying first."""
        return _TREND_ORDER[self.trend], -self.rt if self.is_estimated else 0.0

    @property
    def short_rt(self) -> str:
        """For a map's tile, starred where it is borrowed."""
        return f"{self.rt:.2f}{'*' * self.borrowed}" if self.is_estimated else ""

    @property
    def verdict(self) -> str:
        """Of infections."""
        title = words.TRENDS[self.trend]
        if not self.is_estimated:
            return words.sentence(f"{title}: {self.reason}" if self.reason else title)
        when = f" on {words.day(self.date)}" if self.date else ""
        return f"{title}, {words.rt_with_interval(self.rt, self.low_90, self.high_90)}{when}."

    @property
    def outlook(self) -> list[str]:
        lines = []
        if self.is_estimated and not math.isnan(self.p_rise):
            lines.append(f"The chance of a higher week two weeks on is {words.chance(self.p_rise)}.")
        return lines

    @property
    def grounds(self) -> list[str]:
        """What the estimate rests on, where that is not the region's own reports up to its date."""
        lines = ["It rests mostly on the other regions."] if self.borrowed else []
        if self.informed_until and self.date and self.informed_until < self.date:
            lines.append(f"Reports say little yet about infections after {words.day(self.informed_until)}.")
        return lines if self.is_estimated else []


def in_leading_order(methods: Iterable[str]) -> tuple[str, ...]:
    """`renewal` leads wherever it ran: the others are for comparison."""
    return tuple(sorted(methods, key=lambda name: name != "renewal"))


class View:
    def __init__(self, result: Result, history: History | None = None) -> None:
        self.result = result
        self.history = history
        self.dataset = result.dataset
        self.methods = in_leading_order(result.dataset.methods)
        self.headline, *self.others = self.methods
        rows = read_standings(self.table("standings"), self.dataset.counted)
        self._standings = {(row.method, row.region): row for row in rows}
        first = [row for row in self._standings.values() if row.method == self.headline]
        self.regions = {row.region: row for row in first}
        """The headline method's standing for each region, in the dataset's order."""
        self.ranked = sorted(first, key=lambda row: (not row.is_total, row.rank))
        """The same with totals first, then the most worrying."""

    def table(self, name: str) -> pd.DataFrame:
        return self.result.tables[name] if name in self.result.tables else pd.DataFrame()

    def standing(self, method: str, region: str) -> Standing | None:
        return self._standings.get((method, region))

    def verdicts(self, region: str) -> list[str]:
        """The leading method's answer, a sentence to a line."""
        row = self.regions[region]
        # An interval that runs from halving to doubling says no more than the trend does.
        pace = [f"Infections are {row.pace}."] if row.pace.startswith(("doubling", "halving")) else []
        return [row.verdict, *pace, *row.outlook, *row.grounds]

    @property
    def is_recent(self) -> bool:
        """Old data must not be read as news."""
        return (self.result.as_of - self.result.last_report).days <= _RECENT_DAYS and not self.result.is_stale

    @cached_property
    def weeks(self) -> Weeks:
        return Weeks(self.result, self.nowcast_intervals if self.dataset.kind.are_cases else pd.DataFrame())

    def severity(self, row: Standing) -> float:
        """By which to put the worst first: its rate, or else its share of its usual peak, or else its newest week."""
        size = row.value if row.value >= 0 else row.cases_last_7_days
        found = {"rate": row.per_100k, "peak": size / self.thresholds.get(row.region, [math.nan])[-1], "size": size}
        return found[self.yardstick] if found[self.yardstick] >= 0 else -1.0

    @cached_property
    def yardstick(self) -> str:
        """The first of `severity`'s measures that most regions have."""
        rows = [row for row in self.regions.values() if row.value >= 0]
        if sum(row.per_100k >= 0 for row in rows) > len(rows) / 2:
            return "rate"
        has_peaks = not self.dataset.thresholds and sum(row.region in self.thresholds for row in rows) > len(rows) / 2
        return "peak" if has_peaks else "size"

    @cached_property
    def warnings(self) -> list[str]:
        return [words.in_terms_of(self.dataset.counted, warning) for warning in self.result.warnings]

    @cached_property
    def first_region(self) -> str:
        """The one to show until a reader chooses: a total, or else the first that is highlighted."""
        return next((row.region for row in self.ranked if row.is_total), self.highlighted[0])

    @cached_property
    def by_size(self) -> list[str]:
        """Region ids, from the most cases in all to the fewest."""
        table, column = (self.table("cases"), "cases") if self.dataset.kind.are_cases else (self.measured, "value")
        totals = table.groupby("region", sort=False, observed=True)[column].sum().to_dict()
        return sorted(self.regions, key=lambda region: -totals.get(region, 0))

    @cached_property
    def highlighted(self) -> list[str]:
        named = [region for region in dict.fromkeys(self.dataset.highlight) if region in self.regions]
        return named or self.by_size[: min(_LARGEST_HIGHLIGHTED, self.dataset.most_regions_drawn)]

    @cached_property
    def drawn(self) -> list[Standing]:
        """The regions that figures show, in ranked order: all, or the highlighted and then the largest."""
        most = self.dataset.most_regions_drawn
        if len(self.regions) <= most:
            return self.ranked
        wanted = list(dict.fromkeys([*self.highlighted, *self.by_size]))
        chosen = set(wanted[: max(most, len(self.highlighted))])
        return [row for row in self.ranked if row.region in chosen]

    @property
    def drawn_note(self) -> str:
        if len(self.drawn) == len(self.regions):
            return ""
        share = f"{len(self.drawn):,} of {len(self.regions):,}"
        return f"{share} regions are drawn: the highlighted and the largest."

    @cached_property
    def estimates(self) -> Rows:
        columns = ["rt", "low_50", "high_50", "low_90", "high_90", "provisional"]
        return Rows(self.table("estimates"), ["method", "region"], columns)

    @cached_property
    def cases(self) -> Rows:
        return Rows(self.table("cases"), ["region"], ["reported", "cases", "smoothed", "days_covered"])

    @cached_property
    def measured(self) -> pd.DataFrame:
        """The main signal's observations, with a number for each site."""
        table = self.table("observations")
        table = table[table["signal"] == MAIN]
        return table.assign(site=pd.factorize(table["site"])[0])

    @cached_property
    def observations(self) -> Rows:
        return Rows(self.measured, ["region"], ["days_covered", "value", "fitted", "site", "below_limit", "most"])

    @cached_property
    def other_signals(self) -> list[str]:
        """Those that the result used."""
        seen = self.table("observations")
        return [name for name in self.dataset.other_signals if len(seen) and (seen["signal"] == name).any()]

    @property
    def value_heading(self) -> str:
        unit = self.dataset.unit or words.unit_of(self.dataset, self.result.whole)
        return self.dataset.counted_heading + f" ({unit})" * bool(unit)

    @cached_property
    def has_levels(self) -> bool:
        return any(row.level for row in self.ranked)

    @cached_property
    def thresholds(self) -> dict[str, list[float]]:
        found: dict[str, list[float]] = {}
        for region, value in self.table("levels").reindex(columns=["region", "from_value"]).itertuples(index=False):
            found.setdefault(region, []).append(value)
        return found

    @cached_property
    def trajectories(self) -> Rows:
        return Rows(self.table("trajectories"), ["region"], ["sample", "days_covered", "value"])

    @cached_property
    def strata(self) -> dict[str, dict[str, Standing]]:
        """By region, and by the stratum's name."""
        table = self.table("strata_standings")
        found: dict[str, dict[str, Standing]] = {}
        for name, row in zip(table.get("stratum", ()), read_standings(table, self.dataset.counted), strict=True):
            if row.method == self.headline:
                found.setdefault(row.region, {})[name] = row
        return found

    @cached_property
    def quality(self) -> Rows:
        return Rows(self.table("quality"), ["region"], ["kind"])

    @cached_property
    def forecast_intervals(self) -> pd.DataFrame:
        return intervals(self.table("forecasts"))

    @cached_property
    def nowcast_intervals(self) -> pd.DataFrame:
        """Of the reports that are still expected to change."""
        keys = ["region", "date", "days_covered"]
        nowcasts = intervals(self.table("nowcasts"))
        if nowcasts.empty:
            return nowcasts.assign(reported=0.0)
        is_count = self.dataset.kind.are_cases
        reported = self.table("cases") if is_count else self.measured.rename(columns={"value": "reported"})
        nowcasts = nowcasts.merge(reported[[*keys, "reported"]], on=keys)
        change = nowcasts[["low_90", "high_90"]].sub(nowcasts["reported"], axis=0).abs().max(axis=1)
        return nowcasts[change > (_SETTLED_WITHIN * nowcasts["reported"]).clip(lower=0.5 * is_count)]

    @cached_property
    def forecasts(self) -> Rows:
        return Rows(self.forecast_intervals, ["region"], ["days_covered", *LEVELS])

    @cached_property
    def nowcasts(self) -> Rows:
        return Rows(self.nowcast_intervals, ["region"], ["days_covered", *LEVELS])

    @cached_property
    def truth(self) -> pd.DataFrame:
        """The Rt that the demo was simulated from; no rows for any other data."""
        table = pd.DataFrame({"region": [], "date": pd.to_datetime([]), "rt": []})
        if self.dataset.parser == "demo" and self.result.source.sha256 == hashlib.sha256(demo.generate()).hexdigest():
            table = demo.true_rt()
        return table[table["date"] <= pd.Timestamp(self.result.last_report)]

    @cached_property
    def true_rt(self) -> Rows:
        return Rows(self.truth, ["region"], ["rt"])

    @cached_property
    def periods(self) -> Rows:
        columns = ["period", "end", "days_estimated", "rt", "low_90", "high_90"]
        return Rows(self.table("periods"), ["method", "region"], columns, order="start")


def read_standings(table: pd.DataFrame, counted: str) -> list[Standing]:
    names = [str(name) for name in table.columns if name in _READ]
    standings = []
    for values in zip(*(table[name].tolist() for name in names), strict=True):
        row = dict(zip(names, values, strict=True))
        growth = (_number(row.get(f"growth_rate{end}")) for end in ("", "_low_90", "_high_90"))
        standings.append(
            Standing(
                method=row["method"],
                region=row["region"],
                name=one_line(row["region_name"], _LONGEST_NAME) or one_line(row["region"]) or "(no name)",
                is_total=bool(row["is_total"]),
                date=_date(row["date"]),
                cases_last_7_days=_number(row["cases_last_7_days"]),
                rt=_number(row["rt"]),
                low_90=_number(row["low_90"]),
                high_90=_number(row["high_90"]),
                p_growing=_number(row["p_growing"]),
                control=row["control"],
                trend=words.trend_for_readers(row["trend"], _number(row["low_90"]), _number(row["high_90"])),
                reason="" if pd.isna(row["reason"]) else one_line(words.in_terms_of(counted, row["reason"])),
                pace="" if row["trend"] == "not_estimated" else words.pace(*growth),
                informed_until=_date(row.get("informed_until")),
                borrowed=row.get("borrowed") is True,
                level=row["level"] if row.get("level") in words.LEVELS else "",
                season_start=_date(row.get("season_start")),
                **{name: _number(row.get(name)) for name in ("p_rise", "value", "per_100k", "p_peak_passed")},
            )
        )
    return standings


def _date(value: pd.Timestamp | None) -> dt.date | None:
    return None if value is None or pd.isna(value) else value.date()


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)
