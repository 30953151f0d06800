"""Where an axis is marked, and with what words. Marks are spaced so that their labels cannot touch."""

import datetime as dt
import math

from matplotlib.ticker import MaxNLocator

from rtcore.report.rows import date_of, day_number
from rtcore.report.words import MONTHS

Ticks = list[tuple[float, str]]
Limits = tuple[float, float]

_DATE_LABEL_INCHES = 0.56
_MONTH_DAYS = 30.4


def number_ticks(limits: Limits, most: int = 5, whole: bool = False) -> Ticks:
    low, high = limits
    locator = MaxNLocator(max(most, 1), steps=[1, 2, 5, 10], integer=whole)
    values = [float(value) for value in locator.tick_values(low, high)]
    step = values[1] - values[0]
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return [
        (value, f"{value + 0.0:,.{decimals}f}".replace("-", "−"))
        for value in values
        if low - step * 1e-6 <= value <= high + step * 1e-6
    ]


def count_ticks(limits: Limits, most: int = 5) -> Ticks:
    unit, sign = (1e6, "M") if limits[1] >= 2e6 else (1e3, "k") if limits[1] >= 2e4 else (1, "")
    ticks = number_ticks(limits, most, whole=True)
    return [(value, f"{value / unit:,g}{sign}" if value else "0") for value, _ in ticks]


def value_ticks(limits: Limits, most: int = 5) -> Ticks:
    """For values of any size, whole or not."""
    if limits[1] >= 1e9 or limits[1] < 1e-3:
        values = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(*limits)
        return [(float(value), f"{value:.2g}") for value in values if limits[0] <= value <= limits[1]]
    return count_ticks(limits, most) if limits[1] >= 10 else number_ticks(limits, most)


def date_ticks(limits: Limits, inches: float) -> Ticks:
    """Days, Mondays, months or years, as room allows. The year goes on a second line where it changes."""
    first, last = math.ceil(limits[0]), math.floor(limits[1])
    needed = (limits[1] - limits[0]) * _DATE_LABEL_INCHES / inches
    if needed <= 14:
        step = next(days for days in (1, 2, 7, 14) if days >= needed)
        monday = day_number(dt.date(2020, 1, 6))
        dates = [date_of(day) for day in range(first, last + 1) if (day - monday) % step == 0]
        labels = [f"{date.day} {MONTHS[date.month - 1]}" for date in dates]
    else:
        months = next((n for n in (1, 2, 3, 4, 6) if n * _MONTH_DAYS >= needed), 12 * math.ceil(needed / 365))
        count = range(date_of(first).year * 12, date_of(last).year * 12 + 12)
        dates = [dt.date(n // 12, n % 12 + 1, 1) for n in count if n % months == 0]
        dates = [date for date in dates if first <= day_number(date) <= last]
        if months >= 12:
            return [(day_number(date), str(date.year)) for date in dates]
        labels = [MONTHS[date.month - 1] for date in dates]
    return [
        (day_number(date), label if at and date.year == dates[at - 1].year else f"{label}\n{date.year}")
        for at, (date, label) in enumerate(zip(dates, labels, strict=True))
    ]
