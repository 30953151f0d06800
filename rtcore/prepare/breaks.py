"""Find where the newest counts break from their course in a way that an epidemic hardly can."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.series import Finding, Kind, RegionSeries
from rtcore.models.reports import Reports
from rtcore.models.weekdays import weekday_effects
from rtcore.workers import across_workers


@dataclass(frozen=True)
class _Test:
    """In reports. Chosen on simulated outbreaks, so that about 1 clean one in 50 is flagged."""

    history: int
    course: int
    """Over how many the course is drawn."""
    short_course: int
    """A break must be as large against this one, or it is only a bend."""
    newest: int
    """How far back a break may begin."""
    longest: int


_TESTS = {
    1: _Test(history=70, course=21, short_course=10, newest=9, longest=4),
    7: _Test(history=14, course=4, short_course=2, newest=2, longest=1),
}
_SDS = 3.4
_LEAST_LOG_RATIO = np.log(1.4)
_LEAST_SHARED_LOG_RATIO = np.log(1.25)
_FEWEST_REGIONS, _MOST_REGIONS_SHARE = 5, 2 / 3
_LEAST_NOISE = 0.03
_MOST_TIMES_MEDIAN = 14
# A report is judged while the log of its share has less variance. A stated share may be wrong, so it is tried down
# to about two fifths.
_MOST_VARIANCE, _MOST_VARIANCE_IF_STATED = 0.01, 0.04

ADVICE = (
    "For a holiday, set `holidays`; for counts that are still filling in, `completeness`; for a change in testing or "
    "reporting, `reporting_changes`; for a real change such as a lockdown, `breakpoints`."
)


def abrupt_changes(
    regions: Sequence[RegionSeries], period: int, completeness_is_stated: bool = False
) -> dict[str | None, Finding]:
    """By region; under None, a step that most regions take at once. Days that a setting explains are left out."""
    test = _TESTS.get(period)
    if test is None or regions[0].days < period * (test.course + 3):
        return {}
    days = np.arange(regions[0].days - 1, -1, -period)[: test.history][::-1]
    most_variance = _MOST_VARIANCE_IF_STATED if completeness_is_stated else _MOST_VARIANCE
    counts = np.array([_unexplained(series, days, most_variance) for series in regions])
    parts = np.array([not series.is_total for series in regions])
    steady = parts & (np.isnan(counts).sum(axis=1) == np.isnan(counts).all(axis=0).sum())
    together = counts[steady].sum(axis=0) if steady.any() else np.full(len(days), np.nan)
    starts, ratios, sds = _departures(np.vstack([counts, together]), test, period)

    def finding(row: int, least: float, agreed: np.ndarray | bool, subject: str) -> Finding | None:
        strength = np.where((np.abs(ratios[row]) > least) & agreed, np.abs(sds[row]), 0)
        if strength.max() < _SDS:
            return None
        ratio, day = np.exp(ratios[row, strength.argmax()]), days[starts[strength.argmax()]]
        detail = (
            f"From this report, {subject} are {abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'} their course."
        )
        return Finding(regions[0].date_at(day), Kind.ABRUPT_CHANGE, f"{detail} {ADVICE}")

    found: dict[str | None, Finding | None] = {
        series.region: finding(row, _LEAST_LOG_RATIO, True, "the counts") for row, series in enumerate(regions)
    }
    if steady.sum() >= _FEWEST_REGIONS:
        agreed = (ratios[:-1][steady] * ratios[-1] > 0).mean(axis=0) >= _MOST_REGIONS_SHARE
        found[None] = finding(-1, _LEAST_SHARED_LOG_RATIO, agreed, "the counts of most regions at once")
    return {region: one for region, one in found.items() if one}


def _unexplained(series: RegionSeries, days: np.ndarray, most_variance: float) -> Floats:
    """The counts as reported, since a repair near the end may have hidden the very break."""
    counts = np.where(series.reported[days] >= 0, series.reported[days], np.nan)
    # A report that carries closed days' cases is as it should be, and so are the zeros before it.
    for last in days[series.covers[days] > days[1] - days[0]]:
        counts[(days <= last) & (days > last - series.covers[last])] = np.nan
    repaired = np.isnan(series.modelled[days])
    # A lost day between usable reports misleads no method.
    counts[repaired & (np.cumsum(~repaired[::-1])[::-1] > 0)] = np.nan
    if any(finding.kind in (Kind.EXCLUDED, Kind.INCOMPLETE) for finding in series.findings):
        counts[repaired] = np.nan
    for day in ((one.date - series.start).days for one in series.findings if one.kind is Kind.HOLIDAY and one.date):
        counts[repaired & (np.abs(days - day) < 7)] = np.nan
    if shares := series.shares:
        counts /= (shares.completeness * shares.holiday * shares.effort)[days]
        inherited = (shares.step_variance + shares.change_variance)[days[0] :].cumsum()[days - days[0]]
        counts[shares.variance[days] + inherited > most_variance] = np.nan
    return counts


def _departures(counts: Floats, test: _Test, period: int) -> tuple[np.ndarray, Floats, Floats]:
    """For each run of the newest reports: its first; and by row, its log ratio to the line through those before it,
    and that in sds."""
    logs, length = np.log(counts + 0.5), counts.shape[1]
    settled = max(length - test.newest, test.course)
    if period == 1:
        logs = logs - np.array(across_workers(_log_weekday_effects, [(row, settled) for row in counts]))
    width = 7 if period == 1 else 3
    scatter = _scatter(logs[:, :settled], width) ** 2 * width / (width - 1)
    # Earlier holidays and faults are no part of the usual noise.
    ordered = np.sort(scatter, axis=1)
    median = ordered[np.arange(len(ordered)), np.maximum((~np.isnan(scatter)).sum(axis=1) - 1, 0) // 2]
    scatter = np.minimum(
        scatter, _MOST_TIMES_MEDIAN * median[:, None] + 1 / (counts[:, width // 2 : settled - width // 2] + 1)
    )
    known = np.maximum((~np.isnan(scatter)).sum(axis=1), 1)
    poisson = np.where(np.isnan(scatter), 0, 1 / (counts[:, width // 2 : settled - width // 2] + 1)).sum(axis=1) / known
    # Few reports tell the noise poorly.
    of_one = np.nansum(scatter, axis=1) / known * (1 + 7 / known)
    noise = np.maximum(of_one - poisson, _LEAST_NOISE**2)

    runs = [
        (start, first, end)
        for start in range(settled, length)
        for first, end in combinations(range(start, min(start + test.longest, length) + 1), 2)
    ]
    ratios, variances = _against_course(logs, runs, test.course, noise)
    near = _against_course(logs, runs, test.short_course, noise)[0]
    least = np.where(ratios * near > 0, np.where(np.abs(near) < np.abs(ratios), near, ratios), 0)
    return np.array([first for _, first, _ in runs]), least, ratios / np.sqrt(variances)


def _against_course(
    logs: Floats, runs: Sequence[tuple[int, int, int]], course: int, noise: Floats
) -> tuple[Floats, Floats]:
    """By row and run: its log ratio to the line through the reports before `start`, and that ratio's variance."""
    start, first, end = np.array(runs).T
    time = np.arange(-course, 0)
    before = logs[:, start[:, None] + time]
    used = ~np.isnan(before)
    size = np.maximum(used.sum(axis=2), 1)
    centre, level = used @ time / size, np.nansum(before, axis=2) / size
    apart = used * (time - centre[..., None])
    spread, ahead = np.maximum((apart**2).sum(axis=2), 1e-9), (first + end - 1) / 2 - start - centre
    expected = level + np.nansum(apart * before, axis=2) / spread * ahead
    seen = np.array([logs[:, begin:stop].mean(axis=1) for _, begin, stop in runs]).T
    of_one = noise[:, None] + np.exp(-np.clip(np.minimum(expected, level), -1, 30))
    variance = of_one * (1 / (end - first) + 1 / size + ahead**2 / spread)
    return np.nan_to_num(np.where(size > course / 2, seen - expected, 0)), variance


def _log_weekday_effects(counts: Floats, settled: int) -> Floats:
    """Learned from the days before `settled`."""
    effects, day = np.ones(len(counts)), np.flatnonzero(~np.isnan(counts))
    reports = Reports.whole(day, np.ones(len(day), np.int64), counts[day])
    if (day < settled).any():
        effects[day] = np.concatenate(weekday_effects(reports[day < settled], reports[day >= settled]))
    return np.log(effects)


def _scatter(logs: Floats, width: int) -> Floats:
    """Each value less the mean of those centred on it, where there are that many."""
    near = np.lib.stride_tricks.sliding_window_view(logs, width, axis=1)
    mean = np.nansum(near, axis=2) / np.maximum((~np.isnan(near)).sum(axis=2), 1)
    return np.asarray(logs[:, width // 2 : -(width // 2)] - mean)
