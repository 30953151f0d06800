"""Reports that the settings rule out: excluded days, and the newest days where they are incomplete."""

import numpy as np

from rtcore.arrays import Bools
from rtcore.data.series import Kind
from rtcore.prepare.ledger import Ledger
from rtcore.settings.model import ModelSettings


def withhold(ledger: Ledger, region: str, settings: ModelSettings) -> Bools:
    """Drop those reports, and return the days that they covered."""
    length = len(ledger.amount)
    ranges = [
        ((rule.start - ledger.start).days, ((rule.end or rule.start) - ledger.start).days, Kind.EXCLUDED)
        for rule in settings.exclude
        if rule.region in (None, region)
    ]
    if settings.incomplete_days:
        ranges.append((length - settings.incomplete_days, length - 1, Kind.INCOMPLETE))

    withheld = np.zeros(length, bool)
    for first, last, kind in ranges:
        spans = ledger.spans()
        touched = (spans.last >= first) & (spans.first <= last)
        if not touched.any():
            continue
        first, last = int(spans.first[touched][0]), int(spans.last[touched][-1])
        withheld[first : last + 1] = True
        why = "the settings exclude them" if kind is Kind.EXCLUDED else "the source is still filling them in"
        detail = f"The {last - first + 1} day(s) from this one, with {spans.total[touched].sum():,.0f} cases,"
        ledger.note(first, kind, f"{detail} are left out: {why}.")
        ledger.uncover(first, last)
    ledger.amount = np.where(withheld, 0.0, ledger.amount)
    return withheld
