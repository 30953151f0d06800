"""A source that reports once a week, with only a trickle on the days between."""

import numpy as np

from rtcore.prepare.reports import Reports
from rtcore.series import Kind

# A Monday that carries a weekend holds about 3/7 of its week.
_SHARE_OF_WEEK = 0.6
_SMALLEST_BATCH = 30


def merge_weekly_batches(reports: Reports) -> None:
    """Where one weekday holds most of the cases three weeks running, each such day reports its whole week."""
    amount = np.maximum(reports.amount, 0) * reports.covered
    week_to_date = np.convolve(amount, np.ones(7))[: len(amount)]
    is_batch = reports.closes & (amount >= _SMALLEST_BATCH) & (amount >= _SHARE_OF_WEEK * week_to_date)
    batches = set(is_batch.nonzero()[0].tolist())
    for day in sorted(batches):
        regular = any({start, start + 7, start + 14} <= batches for start in (day - 14, day - 7, day))
        if not regular or day < 6 or not reports.covered[day - 6 : day].all():
            continue
        reports.closes[day - 6 : day] = False
        waiting = len(amount) - 1 - day
        if 0 < waiting < 7 and reports.covered[day + 1 :].any():
            reports.uncover(day + 1, day + waiting)
            detail = f"The weekly report for the {waiting} day(s) from this one has not come yet: they are unknown."
            reports.note(day + 1, Kind.GAP, detail)
