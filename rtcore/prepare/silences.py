"""Zeros that mean "no report today", told apart from days that truly had no cases."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Bools, Floats, Ints
from rtcore.data.series import Kind
from rtcore.prepare.ledger import LONGEST_REPORT_DAYS, Ledger, Spans, note_overlong_report

# Zeros are false when noisy counts (negative binomial of this size) give them less than this probability.
_NOISE_SIZE = 5.0
_LOG_PROBABILITY_OF_TRUE_ZEROS = np.log(1e-4)
# An outbreak may truly end, so a long run is no stronger evidence than its first days.
_MOST_DAYS_OF_EVIDENCE = 7
# Three weeks back and three ahead, nearest first.
_WEEK_OFFSETS = np.array([[-7, -14, -21], [7, 14, 21]])[:, :, None]
_SMALL_REGION_LEVEL = 10.0
_TRICKLE_SHARE = 0.1
_SMALLEST_BATCH = 15
_WEEKEND_DAYS = 2
_LONGEST_WAIT_DAYS = 10


@dataclass(frozen=True)
class _Runs:
    """Unbroken runs of silent reports, each with the report that ends it, if one does."""

    first: Ints
    last: Ints
    level_before: Floats
    followed: Bools
    closing_total: Floats
    closing_days: Ints
    closes_alone: Bools
    """The closing report has another silence right after it."""

    @property
    def days(self) -> Ints:
        return self.last - self.first + 1

    @property
    def merged_days(self) -> Ints:
        return self.days + self.closing_days

    def makes_up_for(self, level: Floats) -> Bools:
        """Whether the closing report is nearer to the whole run's cases than to its own days'."""
        midway: Floats = level * np.sqrt(self.merged_days * self.closing_days)
        return self.followed & (self.closing_total >= midway)


def resolve_silences(ledger: Ledger, period_days: int) -> None:
    """Join each false run of zeros to the report after it, or make its days unknown."""
    spans = ledger.spans()
    silent = _silent(spans)
    if not silent.any():
        return
    runs = _find_runs(spans, silent)
    level = _expected_level(runs, spans)
    repeats = _weekly_repeats(spans, silent, runs.first, runs.last) * (period_days == 1)
    evidence = np.minimum(runs.days, _MOST_DAYS_OF_EVIDENCE) / period_days * (1 + repeats)
    log_probability = -evidence * _NOISE_SIZE * np.log1p(level * period_days / _NOISE_SIZE)
    # Small outbreaks come in clusters, so there a run of zeros needs a catch-up report or a weekly habit too.
    credible = (level >= _SMALL_REGION_LEVEL) | runs.makes_up_for(runs.level_before) | (repeats >= 2)

    # A closing report of about its own day's size shows that the silent days were never made up.
    short = (runs.days <= _WEEKEND_DAYS) & (period_days == 1)
    made_up = np.where(short, _makes_up_by_weekday(runs, spans, level), runs.makes_up_for(level))
    made_up |= (runs.closing_total < 0) | (repeats > 0)
    merges = runs.followed & made_up & (runs.merged_days <= LONGEST_REPORT_DAYS)
    for run in np.flatnonzero(credible & (log_probability < _LOG_PROBABILITY_OF_TRUE_ZEROS)).tolist():
        first, last = runs.first[run], runs.last[run]
        if merges[run]:
            ledger.closes[first : last + 1] = False
        elif runs.closes_alone[run] and made_up[run]:
            note_overlong_report(ledger, first, last + runs.closing_days[run])
        else:
            _leave_unknown(ledger, first, last, level[run])
    _extend_first_report(ledger)


def _expected_level(runs: _Runs, spans: Spans) -> Floats:
    """The cases a day that each run would have had, on the low side: an outbreak may begin, or end, in it."""
    has_cases = runs.followed & (runs.closing_total > 0)
    merged_rate = np.where(has_cases, runs.closing_total / runs.merged_days, np.inf)
    after = spans.levels.mean(runs.last + 1, runs.last + 15)
    level = np.minimum(runs.level_before, np.fmax(merged_rate, after))
    # Many cases on one day between two silences are a batch, however quiet it was before.
    batch = has_cases & runs.closes_alone & (runs.closing_total >= _SMALLEST_BATCH) & (runs.first > spans.first[0])
    return np.where(batch, np.maximum(level, merged_rate), level)


def _makes_up_by_weekday(runs: _Runs, spans: Spans, level: Floats) -> Bools:
    """For a day or two, growth and weekdays matter as much as the missing cases, so earlier weeks are the guide."""

    def usual(first: Ints, end: Ints) -> Floats:
        weeks = np.array([[7], [14]])
        growth = spans.levels.mean(runs.first - 7, runs.first) / (
            spans.levels.mean(runs.first - 7 - weeks, runs.first - weeks) + 0.1
        )
        rates = spans.levels.mean(first - weeks, end - weeks) * growth
        rate = np.where(np.isnan(rates[1]), rates[0], rates.mean(axis=0))
        return np.asarray(np.where(rate > 0, rate, level + 0.1) * (end - first))

    own, lost = usual(runs.last + 1, runs.last + 1 + runs.closing_days), usual(runs.first, runs.last + 1)
    return np.asarray(runs.closing_total >= np.sqrt(own * (own + lost)))


def _leave_unknown(ledger: Ledger, first: int, last: int, level: float) -> None:
    ledger.uncover(first, last)
    days = last - first + 1
    stopped = days > _LONGEST_WAIT_DAYS and not ledger.covered[last:].any()
    detail = (
        f"The {days} day(s) from this one show next to no cases, where about {level:,.0f} a day were due: "
        "they are taken as unreported, not as zeros."
    )
    ledger.note(first, Kind.STOPPED_REPORTING if stopped else Kind.GAP, detail)


def _silent(spans: Spans) -> Bools:
    """Reports of nothing, or of a trickle beside the weeks around them."""
    first, last = spans.first, spans.last
    last_week = spans.levels.mean(first - 7, first)
    week_before = spans.levels.mean(first - 14, first - 7)
    next_week = spans.levels.mean(last + 1, last + 8)
    # Until a week has passed, the next days may all be part of the same silence.
    next_week[last + 7 >= spans.series_days] = np.nan
    level = np.fmin(np.minimum(last_week, week_before), next_week)
    silent: Bools = (spans.total == 0) | ((np.abs(spans.rate) < _TRICKLE_SHARE * level) & (spans.days == 1))
    return silent


def _find_runs(spans: Spans, silent: Bools) -> _Runs:
    touches_next = np.append(spans.first[1:] == spans.last[:-1] + 1, False)
    next_is_silent = np.append(silent[1:], False) & touches_next
    continues = silent & next_is_silent
    begin = np.flatnonzero(silent & ~np.append(False, continues[:-1]))
    end = np.flatnonzero(silent & ~continues)
    closing = np.minimum(end + 1, len(spans) - 1)
    return _Runs(
        first=spans.first[begin],
        last=spans.last[end],
        level_before=_level_before(spans, silent, begin),
        followed=touches_next[end],
        closing_total=spans.total[closing],
        closing_days=spans.days[closing],
        closes_alone=touches_next[end] & next_is_silent[closing],
    )


def _level_before(spans: Spans, silent: Bools, begin: Ints) -> Floats:
    """Cases a day before each run: the lower of the last fortnight's rate and the last two reports'."""
    first = spans.first[begin]
    spoken = np.concatenate(([-1, -1, -1], spans.last[~silent]))
    third_last = spoken[np.searchsorted(spoken, first) - 3]
    recent = spans.levels.mean(third_last + 1, first)
    return np.fmax(np.minimum(recent, spans.levels.mean(first - 14, first)), 0)


def _weekly_repeats(spans: Spans, silent: Bools, first: Ints, last: Ints) -> Ints:
    """In how many neighbouring weeks in a row the same weekdays were silent, though the week had cases."""
    spoke = np.zeros(spans.series_days + 1)
    spoke[spans.last[~silent] + 1] = 1
    spoken_before = spoke.cumsum()
    begin = first + _WEEK_OFFSETS
    at_begin = spoken_before.take(begin, mode="clip")
    quiet = spoken_before.take(begin + last - first + 1, mode="clip") == at_begin
    had_cases = spoken_before.take(begin + 7, mode="clip") > at_begin
    alike = quiet & had_cases & (begin >= 0) & (begin + 7 <= spans.series_days)
    repeats: Ints = alike.cumprod(axis=1).sum(axis=(0, 1))
    return repeats


def _extend_first_report(ledger: Ledger) -> None:
    """With nothing before it to judge by, the first report with cases takes the cadence of the next two."""
    spans = ledger.spans()
    with_cases = np.flatnonzero(spans.total > 0)
    if len(with_cases) < 3:
        return
    opening, second, third = with_cases[:3]
    day, cadence = spans.last[opening], spans.days[second]
    if 1 < cadence == spans.days[third] and spans.days[opening] == 1 and spans.last[second] == day + cadence:
        begin = max(day - cadence + 1, 0)
        ledger.closes[begin:day] = False
        ledger.covered[begin:day] = True
