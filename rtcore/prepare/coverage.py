"""Turn a source's values into reports, deciding which days each one covers."""

import datetime as dt

import numpy as np

from rtcore.arrays import Bools, Floats, Ints
from rtcore.data.counts import Counts
from rtcore.data.series import Kind
from rtcore.prepare.ledger import LONGEST_REPORT_DAYS, Ledger, Windows, note_overlong_report

_DAY_TO_DAY_VARIANCE = 0.06  # of a log count, beyond Poisson noise
_MOST_EVIDENCE_FROM_LIKE_GAPS = 4.0
_SHARE_OF_ONES_WHERE_ZEROS_ARE_OMITTED = 0.25
_RATE_TOO_LOW_TO_MATTER = 0.5


def new_cases(values: Floats, cumulative: bool) -> Floats:
    """New cases on each day with a report, NaN on the others."""
    if not cumulative:
        return values
    days = np.flatnonzero(~np.isnan(values))
    increases = values.copy()
    increases[days] = np.diff(values[days], prepend=0.0)
    return increases


def read_reports(reported: Floats, start: dt.date, counts: Counts, judge_gaps: bool) -> Ledger:
    closes = ~np.isnan(reported)
    ledger = Ledger(start, np.nan_to_num(reported), closes.copy(), closes, np.zeros(len(reported), bool))
    days = np.flatnonzero(closes)
    if not len(days):
        return ledger
    period = counts.period_days
    ledger.covered[max(days[0] - period + 1, 0) : days[0]] = True

    after_gap = np.flatnonzero(np.diff(days) > 1) + 1
    last, length = days[after_gap], days[after_gap] - days[after_gap - 1]
    if counts.cumulative or counts.gaps_carry_over:
        carried = np.ones(len(last), bool)
    elif period > 1 or counts.gaps_carry_over is False or not judge_gaps or not len(last):
        carried = np.zeros(len(last), bool)
    elif _omits_zeros(reported[days]):
        ledger.covered[days[0] : days[-1]] = ledger.closes[days[0] : days[-1]] = True
        detail = "The counts are small and none is 0, so the days with no row are taken as zeros."
        ledger.note(last[0] - length[0] + 1, Kind.GAP, detail)
        return ledger
    else:
        carried = _looks_carried_over(reported, last, length)

    for day, span, whole in zip(last.tolist(), length.tolist(), carried.tolist(), strict=True):
        _cover_gap(ledger, day, span, span if whole else min(period, span))
    return ledger


def _cover_gap(ledger: Ledger, last: int, since_previous: int, covers: int) -> None:
    ledger.covered[last - covers + 1 : last] = True
    first = last - since_previous + 1
    if covers < since_previous:
        missing = since_previous - covers
        ledger.note(first, Kind.GAP, f"No report covers the {missing} day(s) from this one: they are unknown.")
    elif covers > LONGEST_REPORT_DAYS and abs(ledger.amount[last]) < _RATE_TOO_LOW_TO_MATTER * covers:
        ledger.closes[first:last] = True
    elif covers > LONGEST_REPORT_DAYS:
        note_overlong_report(ledger, first, last)


def _omits_zeros(amounts: Floats) -> bool:
    return not (amounts == 0).any() and (amounts == 1).mean() >= _SHARE_OF_ONES_WHERE_ZEROS_ARE_OMITTED


def _looks_carried_over(reported: Floats, last: Ints, length: Ints) -> Bools:
    """Whether each report after a gap is the size of the whole gap's cases, rather than of one day's."""
    single_day = (reported >= 0) & np.concatenate(([False], ~np.isnan(reported[:-1])))
    single_days = Windows(reported, single_day)
    before = single_days.mean(last - length - 6, last - length + 1)
    after = single_days.mean(last + 1, last + 8)
    level = np.sqrt(np.where(np.isnan(before), after, before) * np.where(np.isnan(after), before, after)) + 0.5

    excess = np.log(np.maximum(reported[last], 0) + 0.5) - np.log(level)
    variance = _DAY_TO_DAY_VARIANCE + 1 / level
    evidence = np.nan_to_num((excess**2 - (excess - np.log(length)) ** 2) / (2 * variance))
    # One short gap is weak evidence, but a source treats gaps of the same length alike.
    of_like_gaps = np.bincount(length, weights=evidence)[length] - evidence
    evidence += np.clip(of_like_gaps, -_MOST_EVIDENCE_FROM_LIKE_GAPS, _MOST_EVIDENCE_FROM_LIKE_GAPS)
    # With no daily reports near, the source has moved to a slower cadence.
    carried: Bools = np.where(np.isnan(level), length <= LONGEST_REPORT_DAYS, evidence > 1)
    return carried
