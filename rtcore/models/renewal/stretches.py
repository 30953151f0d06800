"""A series is fitted in separate stretches where no case, or no report, comes for long."""

from itertools import pairwise

import numpy as np

from rtcore.models.reports import Reports

_QUIET_DAYS, _QUIET_GENERATIONS = 21, 4.4
_SILENT_DAYS = 28


def longest_quiet(generation_days: float) -> float:
    """The days without a case after which an outbreak has ended."""
    return max(_QUIET_DAYS, _QUIET_GENERATIONS * generation_days)


def stretches(reports: Reports, quiet_days: float) -> list[Reports]:
    """Split at runs of zeros this long, and at long gaps. Each stretch starts with a value above 0."""
    with_cases = np.flatnonzero(reports.value > 0)
    if not len(with_cases):
        return []
    gaps = np.maximum(reports.first_day - np.append(reports.first_day[0], reports.day[:-1] + 1), 0)
    silence, unreported = np.diff(np.cumsum(gaps * (gaps >= 7))[with_cases]), np.diff(np.cumsum(gaps)[with_cases])
    quiet = reports.first_day[with_cases[1:]] - reports.day[with_cases[:-1]] - 1 - unreported
    starts = with_cases[np.append(True, (quiet >= quiet_days) | (silence >= _SILENT_DAYS))]
    parts = [reports[start:stop] for start, stop in pairwise([*starts, len(reports)])]
    return [part[part.day <= part.day[part.value > 0][-1] + quiet_days] for part in parts]
