"""One region's signals, prepared for the estimators."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from rtcore.arrays import Days, Floats, Ints
from rtcore.data.unit import Unit
from rtcore.models.reports import Reports

# The forecast hubs' 23.
LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])


class Kind(StrEnum):
    """The kinds of row in the `quality` table."""

    NEGATIVE_CORRECTION = "negative_correction"
    ONE_DAY_ERROR = "one_day_error"
    MULTI_DAY_REPORT = "multi_day_report"
    BACKLOG = "backlog"
    OPENING_TOTAL = "opening_total"
    GAP = "gap"
    EXCLUDED = "excluded"
    INCOMPLETE = "incomplete"
    LATE_REPORTS = "late_reports"
    STOPPED_REPORTING = "stopped_reporting"
    HOLIDAY = "holiday"
    REPORTING_CHANGE = "reporting_change"
    ABRUPT_CHANGE = "abrupt_change"
    POOR_FIT = "poor_fit"
    OUTLIER = "outlier"
    FAULTY_REPORTS = "faulty_reports"
    SIGNAL_DISAGREES = "signal_disagrees"
    NOT_CONVERGED = "not_converged"
    NOT_ESTIMATED = "not_estimated"
    SIGMA = "sigma"


@dataclass(frozen=True)
class Finding:
    """A repair or a warning: one row of the `quality` table."""

    date: dt.date | None
    kind: Kind
    detail: str


@dataclass(frozen=True)
class Shares:
    """What part of its days' cases each report is expected to hold. The arrays line up with a series' `reports`."""

    completeness: Floats
    """Under 1 while late reports are still to come."""
    holiday: Floats
    variance: Floats
    """Of the log of their product, apart from `step_variance`."""
    step_variance: Floats
    """Of an error in `completeness`, on this day, that all newer reports inherit."""
    change_variance: Floats
    """Of a lasting step in the log of the share reported, on this day."""
    effort: Floats
    """The tests or visits behind it, as a multiple of the newest week's."""


@dataclass(frozen=True)
class Quantiles:
    """`values[i, j]` is quantile `LEVELS[j]` of the report that covers the `covers[i]` days to `dates[i]`."""

    dates: Days
    covers: Ints
    values: Floats


@dataclass(frozen=True)
class RegionSeries:
    """Every array has one entry a day, from `start` to the dataset's last day. NaN means unknown."""

    region: str
    name: str
    is_total: bool
    start: dt.date
    reported: Floats
    """New cases on the day they were reported, before repairs; may be negative."""
    cases: Floats
    """Repaired counts, with backlogs and corrections booked to earlier days, so that they keep the source's total."""
    modelled: Floats
    """Daily counts to estimate from: never negative, each report spread over the days it covers, and each
    distrusted report replaced by the level around it. The newest include the late reports that are expected."""
    smoothed: Floats
    """`modelled`, smoothed and rounded to whole numbers."""
    reports: Floats
    """Reports fit to be used, each on the last day it covers; NaN on all other days."""
    covers: Ints
    """How many days the entry in `reports` covers; 0 where there is none."""
    imported: Floats | None = None
    """The part of `modelled` that was infected elsewhere."""
    findings: tuple[Finding, ...] = ()
    shares: Shares | None = None
    """None where every report is whole."""
    nowcast: Quantiles | None = None
    undecided: tuple[int, int, float] | None = None
    """The last day, days covered and count of a newest report that may be a backlog or a surge."""
    unit: Unit = field(default_factory=Unit)
    """Any signal but a count is held in equivalent counts."""
    samples: Reports | None = None
    """The reports one by one, where they have more than a value: tests, a site or a limit of detection."""
    others: Mapping[str, "RegionSeries"] = field(default_factory=dict)
    """The region's other signals, by name. Each has its own `start`."""
    kernel: Floats | None = None
    """Of one of those: its delay from infection."""
    sites: tuple[str, ...] = ()
    """The names of the sites that `samples` number."""
    stratum_of: str | None = None
    population: int | None = None
    susceptible: float | None = None
    """At the start, where that limits the outbreak."""

    @property
    def days(self) -> int:
        return len(self.cases)

    @property
    def dates(self) -> Days:
        return np.datetime64(self.start, "D") + np.arange(self.days)

    @property
    def newest_report(self) -> int:
        """The day of the newest report that is used or undecided; -1 with none."""
        return self.undecided[0] if self.undecided else int(np.flatnonzero(self.covers).max(initial=-1))

    def usable_reports(self) -> Reports:
        reports = self.samples or Reports.from_daily(self.reports, self.covers)
        if not (shares := self.shares):
            return reports
        share, effort = (shares.completeness * shares.holiday)[reports.day], reports.effort * shares.effort[reports.day]
        return replace(reports, share=share, share_variance=shares.variance[reports.day], effort=effort)

    def date_at(self, index: int) -> dt.date:
        return self.start + dt.timedelta(days=int(index))

    def noting(self, findings: Sequence[Finding]) -> "RegionSeries":
        in_order = sorted((*self.findings, *findings), key=lambda finding: finding.date or self.start)
        return replace(self, findings=tuple(in_order))
