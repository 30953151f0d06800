"""Zeros that mean "no report today", told apart from days that truly had no cases."""

import numpy as np

from rtcore.arrays import Bools, Floats, Ints
from rtcore.prepare.reports import LONGEST_REPORT_DAYS, Reports, Spans, daily_rates, window_mean
from rtcore.series import Kind

# Zeros are false when noisy counts (negative binomial of this size) give them less than this chance.
_NOISE_SIZE = 5.0
_LOG_CHANCE_OF_TRUE_ZEROS = np.log(1e-4)
# An outbreak may truly end, so a long run is no stronger evidence than its first days.
_MOST_DAYS_OF_EVIDENCE = 7
_WEEKS_COMPARED = 3
_TRICKLE_SHARE = 0.1
_ALWAYS_CARRIED_DAYS = 2


def resolve_silences(reports: Reports, period_days: int) -> None:
    """Join each false run of zeros to the report after it, or make its days unknown."""
    spans = reports.spans()
    if not len(spans):
        return
    rates = daily_rates(spans, len(reports.amount))
    silent = _silent(spans, rates)
    if not silent.any():
        return
    begin, end = _runs(silent, spans)
    first, last = spans.first[begin], spans.last[end]
    following = np.minimum(end + 1, len(spans) - 1)
    followed = (end + 1 < len(spans)) & (spans.first[following] == last + 1)
    closing_total = spans.total[following]
    merged_days = spans.last[following] - first + 1

    repeats = _weekly_repeats(spans, silent, first, last, len(rates)) if period_days == 1 else 0
    before = _level_before(spans, silent, rates, begin)
    after = window_mean(rates, rates >= 0, last + 1, last + 15)
    merged_rate = np.where(followed & (closing_total > 0), closing_total / merged_days, np.inf)
    level = np.minimum(before, np.fmax(merged_rate, np.where(followed, after, np.inf)))
    days_of_evidence = np.minimum(last - first + 1, _MOST_DAYS_OF_EVIDENCE) / period_days * (1 + repeats)
    log_chance = -days_of_evidence * _NOISE_SIZE * np.log1p(level * period_days / _NOISE_SIZE)

    # Past a weekend, a next report of about one day's size shows that the silent days were never made up.
    one_days_size = closing_total < level * np.sqrt(merged_days * spans.days[following])
    lost = one_days_size & (closing_total > 0) & (last - first + 1 > _ALWAYS_CARRIED_DAYS) & (repeats == 0)
    for run in np.flatnonzero(log_chance < _LOG_CHANCE_OF_TRUE_ZEROS).tolist():
        if followed[run] and not lost[run] and merged_days[run] <= LONGEST_REPORT_DAYS:
            reports.closes[first[run] : last[run] + 1] = False
        else:
            _leave_unknown(reports, first[run], last[run], before[run])
    _extend_first_report(reports)


def _leave_unknown(reports: Reports, first: int, last: int, level: float) -> None:
    reports.uncover(first, last)
    kind = Kind.GAP if reports.covered[last:].any() else Kind.STOPPED_REPORTING
    detail = (
        f"The {last - first + 1} day(s) from this one show next to no cases, after about {level:,.0f} a day: "
        "they are taken as unreported, not as zeros."
    )
    reports.note(first, kind, detail)


def _silent(spans: Spans, rates: Floats) -> Bools:
    """Reports of nothing, or of a trickle beside the weeks around them."""
    first, last, counted = spans.first, spans.last, rates >= 0
    last_week = window_mean(rates, counted, first - 7, first)
    week_before = window_mean(rates, counted, first - 14, first - 7)
    next_week = window_mean(rates, counted, last + 1, last + 8)
    # Until a week has passed, the next days may all be part of the same silence.
    next_week[last + 7 >= len(rates)] = np.nan
    level = np.fmin(np.minimum(last_week, week_before), next_week)
    silent: Bools = (spans.total == 0) | ((np.abs(spans.rate) < _TRICKLE_SHARE * level) & (spans.days == 1))
    return silent


def _runs(silent: Bools, spans: Spans) -> tuple[Ints, Ints]:
    """The first and last report of each unbroken run of silent ones."""
    continues = silent[1:] & silent[:-1] & (spans.first[1:] == spans.last[:-1] + 1)
    return np.flatnonzero(silent & ~np.append(False, continues)), np.flatnonzero(
        silent & ~np.append(continues, False)
    )


def _level_before(spans: Spans, silent: Bools, rates: Floats, begin: Ints) -> Floats:
    """Cases a day before each run: the lower of the last fortnight's rate and the last two reports'."""
    counted, first = rates >= 0, spans.first[begin]
    spoken = np.concatenate(([-1, -1, -1], spans.last[~silent]))
    third_last = spoken[np.searchsorted(spoken, first) - 3]
    recent = window_mean(rates, counted, third_last + 1, first)
    return np.nan_to_num(np.minimum(recent, window_mean(rates, counted, first - 14, first)))


def _weekly_repeats(spans: Spans, silent: Bools, first: Ints, last: Ints, length: int) -> Ints:
    """In how many neighbouring weeks in a row the same weekdays were silent, though the week had cases."""
    spoke = np.zeros(length)
    spoke[spans.last[~silent]] = 1
    every_day = np.ones(length, bool)
    repeats = np.zeros(len(first), np.int64)
    for step in (-7, 7):
        unbroken = last - first < 6
        for week in range(1, _WEEKS_COMPARED + 1):
            begin = first + step * week
            inside = (begin >= 0) & (begin + 7 <= length)
            quiet = window_mean(spoke, every_day, begin, begin + last - first + 1) == 0
            unbroken &= inside & quiet & (window_mean(spoke, every_day, begin, begin + 7) > 0)
            repeats += unbroken
    return repeats


def _extend_first_report(reports: Reports) -> None:
    """With nothing before it to judge by, the first report with cases takes the cadence of the next two."""
    spans = reports.spans()
    with_cases = np.flatnonzero(spans.total > 0)
    if len(with_cases) < 3:
        return
    opening, second, third = with_cases[:3]
    day, cadence = spans.last[opening], spans.days[second]
    if 1 < cadence == spans.days[third] and spans.days[opening] == 1 and spans.last[second] == day + cadence:
        begin = max(day - cadence + 1, 0)
        reports.closes[begin:day] = False
        reports.covered[begin:day] = True
