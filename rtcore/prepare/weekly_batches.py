"""A source that reports once a week, with only a trickle on the days between."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.series import Kind
from rtcore.prepare.ledger import Ledger

# A Monday that carries a weekend holds about 3/7 of its week.
_SHARE_OF_WEEK = 0.6
_SMALLEST_BATCH = 30
_MOST_SHARE_OF_A_DAILY_REPORT = 0.35
_LEAST_SHARE_OF_USUAL_DAY = 0.7


def merge_weekly_batches(ledger: Ledger) -> None:
    """Where one weekday holds most of the cases three weeks running, each such day reports its whole week."""
    amount = np.maximum(ledger.amount, 0) * ledger.covered
    week_to_date = np.convolve(amount, np.ones(7))[: len(amount)]
    is_batch = ledger.closes & (amount >= _SMALLEST_BATCH) & (amount >= _SHARE_OF_WEEK * week_to_date)
    batches = set(is_batch.nonzero()[0].tolist())
    for day in sorted(batches):
        regular = any({start, start + 7, start + 14} <= batches for start in (day - 14, day - 7, day))
        if not regular or day < 6 or not ledger.covered[day - 6 : day].all() or _follows_daily_reports(amount, day):
            continue
        ledger.closes[day - 6 : day] = False
        waiting = len(amount) - 1 - day
        if 0 < waiting < 7 and ledger.covered[day + 1 :].any():
            ledger.uncover(day + 1, day + waiting)
            detail = f"The weekly report for the {waiting} day(s) from this one has not come yet: they are unknown."
            ledger.note(day + 1, Kind.GAP, detail)


def _follows_daily_reports(amount: Floats, day: int) -> bool:
    """Whether daily reports went on at their usual level up to this batch, which then is not their week's report."""
    if day < 13:
        return False
    week_before = amount[day - 13 : day - 6]
    usual = _LEAST_SHARE_OF_USUAL_DAY * week_before.mean()
    return is_daily(week_before) and bool(np.median(amount[day - 6 : day]) >= usual)


def is_daily(week: Floats) -> bool:
    """Whether a week's cases came in day by day."""
    return len(week) == 7 and bool(week.max() < _MOST_SHARE_OF_A_DAILY_REPORT * week.sum())
