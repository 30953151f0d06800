"""The one shape that every source is parsed into."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from rtcore.sources.editions import SharesReported, shares_reported


@dataclass(frozen=True)
class Region:
    id: str
    name: str
    is_total: bool = False
    """A sum of other regions, such as a nation: estimated, but left out when sigma is pooled."""


@dataclass(frozen=True)
class Counts:
    """Counts as the source gave them, unrepaired.

    `table` has one row for each report: `region` (text or categorical), `date` (datetime64, midnight) and
    `count` (float, never NaN, possibly negative). A day with no report has no row. Optional columns:
    `imported` (the part of `count` infected elsewhere) and `vintage` (datetime64: the day on which the source
    published that row, for sources that keep their own history).
    """

    table: pd.DataFrame
    regions: Mapping[str, Region]
    """Every region, by id, in the order to list them. A region may have no rows."""
    cumulative: bool = False
    period_days: int = 1
    """7 where every count is a week's total, dated by the week's last day."""
    gaps_carry_over: bool | None = None
    """Whether a new-case report includes the unreported days before it. None: judge each gap by its size."""
    notes: tuple[str, ...] = ()
    """What the parser inferred or left out, as sentences for the user."""
    vintage: dt.date | None = None
    """Set by `as_of` where the source's own history supplied the rows."""
    shares_reported: SharesReported = field(default_factory=dict)
    """Set by `as_of` where that history shows that the newest counts are still filling in."""

    def as_of(self, day: dt.date | None) -> "Counts":
        """Only what is dated on or before `day`, as the source had it then, where it keeps a history."""
        table, vintage, shares = self.table, self.vintage, self.shares_reported
        if "vintage" in table:
            published = table["vintage"]
            known = published if day is None else published[published <= pd.Timestamp(day)]
            # Before the history begins, the rule is the newest copy, cut at the day.
            chosen = known.max() if len(known) else published.max()
            vintage = chosen.date() if len(known) else None
            if vintage and not self.cumulative:
                shares = shares_reported(table, chosen, self.period_days)
            table = table[published == chosen].drop(columns="vintage")
        if day is not None:
            table = table[table["date"] <= pd.Timestamp(day)]
        return replace(self, table=table, vintage=vintage, shares_reported=shares)
