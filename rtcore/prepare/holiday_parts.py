"""A country's own calendar has only the holidays that all of its parts keep."""

from collections import Counter
from functools import cache

from rtcore.lists import listed

_MOST_PARTS = 0.7


@cache
def missed_holidays(place: str, year: int) -> tuple[str, ...]:
    """A warning, if most parts of the country keep a working day as a holiday that its own calendar lacks."""
    if "-" in place:
        return ()
    import holidays

    national = holidays.country_holidays(place, years=year)
    parts = national.subdivisions
    calendars = [holidays.country_holidays(place, subdiv=part, years=year) for part in parts]
    kept = Counter(day for each in calendars for day in each if day not in national and day.weekday() < 5)
    names = {day: name for each in calendars for day, name in each.items()}
    missed = [names[day] for day in sorted(kept) if kept[day] >= _MOST_PARTS * len(parts)]
    if not missed:
        return ()
    return (
        f"The holidays of {place} leave out {listed(missed)}, which most of its parts keep. To include them, set "
        f"`holidays` to one of {listed([f'{place}-{part}' for part in parts])}.",
    )
