"""Daily counts from reports, for the methods that need one count a day."""

from dataclasses import replace

import numpy as np

from rtcore.arrays import Floats
from rtcore.prepare.ledger import Ledger, Spans

_REFINEMENTS = 4
_RATE_FOR_NONE = 0.1  # so that a report of no cases has a log
_LONG_REPORT_DAYS = 5
_STEEPEST_DAILY_SLOPE = 0.25


def daily_counts(ledger: Ledger) -> Floats:
    """Each report spread over its days, with a distrusted one replaced by the level on both sides of it."""
    spans = ledger.spans()
    distrusted = ledger.distrusted[spans.last]
    if distrusted.any():
        levels = spans.only(~distrusted).levels
        # From the ends of a whole run of distrusted reports.
        joined = distrusted[1:] & distrusted[:-1] & (spans.first[1:] == spans.last[:-1] + 1)
        first = np.maximum.accumulate(np.where(np.append(False, joined), 0, spans.first))
        last = np.minimum.accumulate(np.where(np.append(joined, False), spans.series_days, spans.last)[::-1])[::-1]
        before, after = levels.mean(first - 7, first), levels.mean(last + 1, last + 8)
        level = np.sqrt((before + 0.5) * (after + 0.5)) - 0.5
        total = np.where(distrusted, np.rint(level * spans.days), spans.total)
        spans = replace(spans, total=total).only(~np.isnan(total))

    counts = spans.daily_rates.copy()
    if (spans.days > 1).any():
        counts[spans.covered_days] = _whole_shares(_smooth_shape(spans), spans)
    return counts


def _smooth_shape(spans: Spans) -> Floats:
    """A curve through the reports, log-linear between their middles, that keeps each one's total.

    Even shares would make a staircase, whose flat steps read as Rt = 1 and whose risers as bursts.
    """
    days, starts = spans.covered_days, np.cumsum(spans.days) - spans.days
    middles = spans.last - (spans.days - 1) / 2
    target = np.log(spans.rate + _RATE_FOR_NONE)
    knots = target.copy()
    for _ in range(_REFINEMENTS):
        log_shape = np.interp(days, middles, knots)
        for end, inner, outside in ((0, 1, days < middles[0]), (-1, -2, days > middles[-1])):
            if len(spans) > 1 and min(spans.days[end], spans.days[inner]) >= _LONG_REPORT_DAYS:
                slope = (knots[end] - knots[inner]) / (middles[end] - middles[inner])
                slope = np.clip(slope, -_STEEPEST_DAILY_SLOPE, _STEEPEST_DAILY_SLOPE)
                log_shape[outside] += slope * (days[outside] - middles[end])
        shape: Floats = np.exp(log_shape)
        knots += target - np.log(np.add.reduceat(shape, starts) / spans.days)
    return shape


def _whole_shares(shape: Floats, spans: Spans) -> Floats:
    """Share each total by the shape, in whole cases. Odd cases fall late, toward the day of the report."""
    ends = np.cumsum(spans.days)
    starts = ends - spans.days
    share = shape / np.repeat(np.add.reduceat(shape, starts), spans.days)
    running = np.cumsum(share)
    running -= np.repeat(running[starts] - share[starts], spans.days)
    totals = np.repeat(spans.total, spans.days)
    so_far = np.minimum(np.floor(running * totals + 1e-3), totals)
    so_far[ends - 1] = spans.total
    shares: Floats = np.diff(so_far, prepend=0.0)
    shares[starts] = so_far[starts]
    return shares
