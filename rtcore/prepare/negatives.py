"""Negative reports: either one half of a passing error, or a correction of earlier days."""

import numpy as np

from rtcore.data.series import Kind
from rtcore.prepare.ledger import Ledger, Spans

_LONGEST_ERROR_DAYS = 7
_CONTEXT_DAYS = 14
_LOWEST_SHARE_OF_LEVEL = 0.6
_LEVEL_TOO_LOW_TO_JUDGE = 3.0


def cancel_errors(ledger: Ledger) -> None:
    """Merge each fall with the rise that it undoes, or that undoes it.

    A wrong cumulative value, up or down, makes two wrong differences whose sum is right.
    """
    spans = ledger.spans()
    merged_up_to = -1
    for fall in (spans.total < 0).nonzero()[0].tolist():
        partner = None if fall <= merged_up_to else _partner(spans, fall, merged_up_to + 1)
        if partner is None:
            continue
        wrong, right = sorted((fall, partner))
        ledger.closes[spans.last[wrong] : spans.last[right]] = False
        merged_up_to = right
        ledger.errors.append(int(spans.last[wrong]))
        ledger.note(
            spans.last[wrong],
            Kind.ONE_DAY_ERROR,
            f"A change of {spans.total[wrong]:+,.0f} was undone by {spans.total[right]:+,.0f} on "
            f"{ledger.date(spans.last[right])}. The net {spans.total[wrong : right + 1].sum():,.0f} "
            "is shared among those days.",
        )


def _partner(spans: Spans, fall: int, earliest: int) -> int | None:
    """The rise that, merged with the fall, leaves a rate nearest to the one around them."""
    size, rates = -spans.total[fall], spans.daily_rates
    candidates = []
    for rise in range(max(fall - _LONGEST_ERROR_DAYS, earliest), min(fall + _LONGEST_ERROR_DAYS + 1, len(spans))):
        adjacent = abs(rise - fall) == 1
        if spans.total[rise] < 0.7 * size:
            continue
        if not adjacent and (size < 10 or abs(spans.last[rise] - spans.last[fall]) > _LONGEST_ERROR_DAYS):
            continue
        low, high = sorted((fall, rise))
        first, last = spans.last[low] - spans.days[low] + 1, spans.last[high]
        days, net = spans.days[low : high + 1].sum(), spans.total[low : high + 1].sum()
        if net < 0 or days != last - first + 1 or days > 2 * _LONGEST_ERROR_DAYS:
            continue
        around = np.concatenate(
            (rates[max(first - _CONTEXT_DAYS, 0) : first], rates[last + 1 : last + 1 + _CONTEXT_DAYS])
        )
        around = around[around >= 0]
        level = float(around.mean()) if len(around) else 0.0
        usual = level * spans.days[fall]
        unmistakable = size > 3 * usual + 10
        undone = unmistakable and net < size and spans.total[rise] >= size
        plausible = usual < _LEVEL_TOO_LOW_TO_JUDGE or net / days >= _LOWEST_SHARE_OF_LEVEL * level
        if (adjacent and (plausible or undone)) or (unmistakable and plausible):
            candidates.append((not adjacent, abs(np.log((net / days + 1) / (level + 1))), rise))
    return min(candidates)[2] if candidates else None


def distrust_corrections(ledger: Ledger) -> None:
    """Mark the reports that are still negative, and record each fall that was not undone."""
    spans = ledger.spans()
    ledger.distrusted[spans.last[spans.total < 0]] = True
    explained = set(ledger.covering(ledger.errors).tolist())
    for day in np.flatnonzero(ledger.amount < 0).tolist():
        report = int(np.searchsorted(spans.last, day))
        if report in explained:
            continue
        absorbed = ledger.covered[day] and spans.total[report] >= 0
        where = "the next report" if absorbed else "earlier days, and the day's own count is unknown"
        detail = f"A correction of {ledger.amount[day]:,.0f} is taken from {where}."
        ledger.note(day, Kind.NEGATIVE_CORRECTION, detail)
