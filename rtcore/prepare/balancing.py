"""Book what the estimators do not see, so that the repaired counts keep the source's total.

Nobody knows which days a backlog or a correction belongs to, and any guess would bend the growth rate on
those days. So the guess is made here, for the published counts only.
"""

import numpy as np

from rtcore.arrays import Floats
from rtcore.prepare.ledger import Ledger

_FEWEST_DAYS = 28
_LARGEST_CHANGE = 0.2


def balance(daily: Floats, ledger: Ledger) -> Floats:
    if not ledger.distrusted.any() and not ledger.amount[~ledger.covered].any():
        return daily
    balanced = np.nan_to_num(daily)
    known = ~np.isnan(daily)
    owed = np.where(ledger.covered, 0.0, ledger.amount)
    # Cases from days that no usable report covers, such as an opening total, stay where they were reported.
    balanced += np.maximum(owed, 0)
    known |= owed > 0
    owed = np.minimum(owed, 0)

    spans = ledger.spans()
    for report in np.flatnonzero(ledger.distrusted[spans.last]).tolist():
        last = spans.last[report]
        owed[last] = spans.total[report] - balanced[last - spans.days[report] + 1 : last + 1].sum()

    for day in np.flatnonzero(owed > 0).tolist():
        _book(balanced, day, owed[day])
        known[day] |= balanced[day] > 0
    for day in np.flatnonzero(owed < 0).tolist():
        _book(balanced, day, owed[day])
    return np.where(known, balanced, np.nan)


def _book(counts: Floats, day: int, amount: float) -> None:
    """Add `amount` to the days before `day`, in proportion to their counts."""
    looking_back = np.cumsum(counts[:day][::-1])
    earlier = looking_back[-1] if day else 0.0
    if amount > 0 and earlier == 0:
        counts[day] += amount
        return
    if earlier + amount < 0:
        # More is withdrawn than was ever reported, so later days give up the rest, as far as they can.
        counts[:day] = 0
        left = np.maximum(np.cumsum(counts[day:]) + earlier + amount, 0)
        counts[day:] = np.diff(left, prepend=0.0)
        return
    reach = max(_FEWEST_DAYS, int(np.searchsorted(looking_back, abs(amount) / _LARGEST_CHANGE)) + 1)
    window = counts[max(day - reach, 0) : day]
    running = np.cumsum(window)
    # Rounding the running change keeps whole counts whole, and takes no more from a day than it has.
    change = running * abs(amount) / running[-1]
    if (window == np.floor(window)).all() and float(amount).is_integer():
        change = np.floor(change)
    change[running == running[-1]] = abs(amount)
    window[:] = np.maximum(window + np.sign(amount) * np.diff(change, prepend=0.0), 0)
