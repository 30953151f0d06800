"""Reports far above all those around them: old cases released at once, which are not growth."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rtcore.arrays import Floats
from rtcore.prepare.reports import Reports, Spans
from rtcore.series import Kind

# Eight days take in the same weekday, so a source's regular weekly peak has a peer.
_PEER_DAYS = 8
_TIMES_HIGHEST_PEER = 2.5
_TIMES_THIRD_HIGHEST_PEER = 6.0
_TIMES_PEERS_WHEN_NEWEST = 3.0
_FASTEST_DAILY_GROWTH = 1.2
_SMALLEST_EXCESS = 15.0


def distrust_backlogs(reports: Reports, cumulative: bool) -> None:
    spans = reports.spans()
    before, after = _peer_rates(spans, reports)
    earlier, later = (~np.isnan(before)).sum(axis=1), (~np.isnan(after)).sum(axis=1)
    peers = np.sort(np.nan_to_num(np.hstack((before, after))), axis=1)

    # Nothing yet shows that the newest report is a spike and not a take-off, so it must stand out more.
    times = np.where(
        later > 0, _TIMES_HIGHEST_PEER, _TIMES_PEERS_WHEN_NEWEST * _FASTEST_DAILY_GROWTH ** (spans.days - 1)
    )
    judged = (later > 0) | (earlier * spans.days >= 7)
    alone = judged & _exceeds(spans, peers[:, -1], times)
    # Two backlogs in one week would hide each other.
    in_company = (earlier >= 6) & (later >= 6) & _exceeds(spans, peers[:, -3], _TIMES_THIRD_HIGHEST_PEER)

    for report in np.flatnonzero(alone | in_company).tolist():
        day, total = spans.last[report], spans.total[report]
        if report == 0 and cumulative:
            continue
        reports.distrusted[day] = True
        usual = np.nanmean(np.append(before[report], after[report])) * spans.days[report]
        verdict = (
            "taken as a backlog, and kept out of the estimates"
            if later[report]
            else "a backlog or a sudden rise; it is kept out of the estimates until later reports show which"
        )
        reports.note(day, Kind.BACKLOG, f"{total:,.0f} cases against about {usual:,.0f} nearby: {verdict}.")


def set_aside_opening_total(reports: Reports) -> None:
    """A running total that begins mid-outbreak opens with all the cases from before the series."""
    spans = reports.spans()
    if not len(spans):
        return
    following = np.maximum(spans.rate[1 : 1 + _PEER_DAYS], 0)[:3].max(initial=0)
    if spans.total[0] > 1.5 * following * spans.days[0] + 3 * np.sqrt(spans.total[0].clip(0)):
        reports.uncover(spans.first[0], spans.last[0])
        detail = (
            f"The running total opens at {spans.total[0]:,.0f}: these cases are from unknown earlier days."
        )
        reports.note(spans.last[0], Kind.OPENING_TOTAL, detail)


def _exceeds(spans: Spans, peer_rate: Floats, times: Floats | float) -> np.ndarray:
    expected = peer_rate * spans.days
    beyond_chance = spans.total > expected + 6 * np.sqrt(expected) + _SMALLEST_EXCESS
    exceeds: np.ndarray = (spans.total > times * expected) & beyond_chance
    return exceeds


def _peer_rates(spans: Spans, reports: Reports) -> tuple[Floats, Floats]:
    """The rates of the nearby reports before and after each one; NaN where there is none."""
    padding = np.full(_PEER_DAYS, np.nan)

    def windows(values: Floats) -> Floats:
        return sliding_window_view(np.concatenate((padding, values, padding, [np.nan])), 2 * _PEER_DAYS + 1)[
            :-1
        ]

    rates = windows(np.where(reports.distrusted[spans.last], np.nan, spans.rate))
    first, last = spans.first.astype(float), spans.last.astype(float)
    apart = np.maximum(windows(first) - last[:, None], first[:, None] - windows(last))
    rates = np.where(apart <= _PEER_DAYS, rates, np.nan)
    return rates[:, :_PEER_DAYS], rates[:, _PEER_DAYS + 1 :]
