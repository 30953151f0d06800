"""Reports far above all those around them: old cases released at once, which are not growth."""

import numpy as np

from rtcore.arrays import Bools, Floats, Ints
from rtcore.data.series import Kind
from rtcore.prepare.ledger import Ledger, Spans
from rtcore.prepare.weekly_batches import is_daily

# Eight days take in the same weekday, so a source's regular weekly peak has a peer.
_PEER_DAYS = 8
_BEFORE, _AFTER = np.arange(-_PEER_DAYS, 0), np.arange(1, _PEER_DAYS + 1)
_TIMES_HIGHEST_PEER = 2.5
_TIMES_THIRD_HIGHEST_PEER = 6.0
_TIMES_PEERS_WHEN_NEWEST = 3.0
_FASTEST_DAILY_GROWTH = 1.2
_SMALLEST_EXCESS = 15.0
_THIN_SHARE = 0.4
_MOST_AFTER_CATCH_UP = 2.0
_LONGEST_WEEKEND_DAYS = 3


def distrust_backlogs(ledger: Ledger, cumulative: bool) -> None:
    spans = ledger.spans()
    suspects = _suspects(spans)
    # A running total's first value has a rule of its own.
    suspects = suspects[suspects > 0] if cumulative else suspects
    if not len(suspects):
        return
    total, days = spans.total[suspects], spans.days[suspects]
    before, after = _peer_rates(spans, suspects, _BEFORE), _peer_rates(spans, suspects, _AFTER)
    earlier, later = (before >= 0).sum(axis=1), (after >= 0).sum(axis=1)
    peers = np.sort(np.fmax(np.hstack((before, after)), 0), axis=1)

    # Nothing yet shows that the newest report is a spike and not a take-off, so it must stand out more.
    when_newest = _TIMES_PEERS_WHEN_NEWEST * _FASTEST_DAILY_GROWTH ** (days - 1)
    judged = (later > 0) | (earlier * days >= 7)
    alone = judged & _exceeds(total, peers[:, -1] * days, np.where(later > 0, _TIMES_HIGHEST_PEER, when_newest))
    # Two backlogs in one week would hide each other.
    in_company = (earlier >= 6) & (later >= 6) & _exceeds(total, peers[:, -3] * days, _TIMES_THIRD_HIGHEST_PEER)

    # A rise that every later report has kept is a surge, however uneven.
    lowest_since, highest_before = np.where(after >= 0, after, np.inf).min(axis=1), np.fmax(before, 0).max(axis=1)
    has_lasted = (later > 0) & (earlier > 0) & _exceeds(lowest_since * days, highest_before * days, _TIMES_HIGHEST_PEER)

    for at in np.flatnonzero((alone | in_company) & ~has_lasted).tolist():
        day = spans.last[suspects[at]]
        usual_rate = np.nanmedian(np.append(before[at], after[at]))
        if _is_habit(ledger, day, total[at]) or _merge_catch_up(ledger, spans, suspects[at], usual_rate):
            continue
        ledger.distrusted[day] = True
        ledger.spikes.append(int(day))
        usual = usual_rate * days[at]
        verdict = (
            "taken as a backlog, and kept out of the estimates"
            if later[at]
            else "a backlog or a sudden rise; until later reports show which, only renewal uses it"
        )
        ledger.note(day, Kind.BACKLOG, f"{total[at]:,.0f} cases against about {usual:,.0f} nearby: {verdict}.")


def distrust_overlapping_week(ledger: Ledger) -> None:
    """A source that turns weekly may open with a whole week's total, though it has reported most of those days."""
    spans = ledger.spans()
    before_a_week = (spans.days[1:] == 7) & (spans.first[1:] == spans.last[:-1] + 1)
    for at in np.flatnonzero(before_a_week & (spans.days[:-1] <= _LONGEST_WEEKEND_DAYS)).tolist():
        day, days, total = spans.last[at], spans.days[at], spans.total[at]
        week_before = ledger.amount[max(spans.first[at] - 7, 0) : spans.first[at]]
        if ledger.distrusted[day] or not is_daily(week_before):
            continue
        # Nearer to a week's cases than to its own days'.
        if not _exceeds(total, max(week_before.mean(), spans.rate[at + 1]) * days, np.sqrt(7 / days)):
            continue
        ledger.distrusted[day] = True
        detail = f"{total:,.0f} cases in {days} day(s), just as reports turn weekly, are about a whole week's"
        ledger.note(day, Kind.BACKLOG, f"{detail}: kept out of the estimates.")


def set_aside_opening_total(ledger: Ledger) -> None:
    """A running total that begins mid-outbreak opens with all the cases from before the series."""
    spans = ledger.spans()
    if not len(spans):
        return
    opening, following = spans.total[0], spans.rate[1:5].max(initial=0)
    if opening > 1.5 * following * spans.days[0] + 3 * np.sqrt(max(opening, 0)):
        ledger.uncover(spans.first[0], spans.last[0])
        detail = f"The running total opens at {opening:,.0f}: these cases are from unknown earlier days."
        ledger.note(spans.last[0], Kind.OPENING_TOTAL, detail)


def _suspects(spans: Spans) -> Ints:
    """A quick first pass: a backlog stands well above at least one of its three nearest peers."""
    large = np.flatnonzero(spans.total > _SMALLEST_EXCESS)
    lowest = np.fmax(_peer_rates(spans, large, np.array([-1, 1, 2])), 0).min(axis=1)
    suspects: Ints = large[spans.rate[large] > _TIMES_HIGHEST_PEER * lowest]
    return suspects


def _is_habit(ledger: Ledger, day: int, total: float) -> bool:
    """Whether a report of like size came on about this weekday in each of the two weeks before.

    Such a peak is how the source reports, and to drop it would be to drop most of its cases.
    """
    earlier = [ledger.amount[max(day - lag - 1, 0) : max(day - lag + 2, 0)].max(initial=0) for lag in (7, 14)]
    return bool(min(earlier) * _TIMES_HIGHEST_PEER >= total)


def _merge_catch_up(ledger: Ledger, spans: Spans, report: int, usual_rate: float) -> bool:
    """Where the spike only makes up for a few thin days before it, such as holidays, it reports them too."""
    first = report
    while first > max(report - _PEER_DAYS, 0) and 0 <= spans.rate[first - 1] < _THIN_SHARE * usual_rate:
        first -= 1
    days = spans.last[report] - spans.first[first] + 1
    merged = slice(first, report + 1)
    if first == report or days != spans.days[merged].sum() or days > 2 * _PEER_DAYS:
        return False
    if spans.total[merged].sum() > _MOST_AFTER_CATCH_UP * usual_rate * days:
        return False
    ledger.closes[spans.first[first] : spans.last[report]] = False
    return True


def _exceeds(total: Floats, expected: Floats, times: Floats | float) -> Bools:
    beyond_noise: Bools = total > expected + 6 * np.sqrt(expected) + _SMALLEST_EXCESS
    return (total > times * expected) & beyond_noise


def _peer_rates(spans: Spans, reports: Ints, offsets: Ints) -> Floats:
    """The rates of the reports at these offsets from each one; NaN where that is no near, usable report."""
    own = reports[:, None]
    wanted = own + offsets
    peers = wanted.clip(0, len(spans) - 1)
    apart = np.maximum(spans.first[peers] - spans.last[own], spans.first[own] - spans.last[peers])
    rates = spans.rate[peers]
    return np.where((peers == wanted) & (apart <= _PEER_DAYS) & (rates >= 0), rates, np.nan)
