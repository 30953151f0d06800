"""The ways in which real reporting goes wrong, applied to simulated daily reports. Each returns a copy."""

import numpy as np

from rtcore.arrays import Bools, Floats


def held_over(reports: Floats, closed: Bools) -> Floats:
    """Nothing is reported on `closed` days (NaN); their cases arrive with the next report."""
    result = np.full(len(reports), np.nan)
    result[~closed] = np.diff(np.cumsum(reports)[~closed], prepend=0)
    return result


def with_backlog(reports: Floats, day: int, days_held: int, share: float) -> Floats:
    """A `share` of the cases of the `days_held` days before `day` is reported only on `day`."""
    result = reports.copy()
    held = slice(max(day - days_held, 0), day)
    late = np.floor(result[held] * share)
    result[held] -= late
    result[day] += np.nansum(late)
    return result


def with_dump(reports: Floats, day: int, days_worth: float) -> Floats:
    """Old cases, which belong to no recent day, are added to the report of `day`."""
    result = reports.copy()
    result[day] += np.round(days_worth * np.nanmean(reports[max(day - 6, 0) : day + 1]))
    return result


def with_correction(reports: Floats, day: int, days_worth: float) -> Floats:
    """Duplicates counted in the four weeks before `day` are all struck off on `day`."""
    result = reports.copy()
    before = slice(max(day - 28, 0), day)
    duplicates = days_worth * reports[day] * reports[before] / max(float(np.nansum(reports[before])), 1)
    result[before] += np.ceil(duplicates)
    result[day] -= np.nansum(np.ceil(duplicates))
    return result
