"""Reports that were thin because their cases were held back, and came later in one dump."""

import numpy as np

from rtcore.arrays import Bools, Floats
from rtcore.models.renewal.noise import rough_dispersion
from rtcore.models.renewal.reports import Reports

_LONGEST_HELD_DAYS = 14
_THIN_SHARE = 0.85
_SIGNIFICANT_SDS = 3.0


def held_back(reports: Reports, effects: Floats, rough: Floats, dumps: Reports) -> Bools:
    """Mark the thin run before each dump. Left in, a dip with its dump set aside would read as a fall in Rt.

    `rough` is a robust guess at each report's count, and `dumps` are those already taken out of `reports`.
    """
    dispersion = rough_dispersion(reports, rough)
    spike = reports.count > 1.5 * rough + 4 * np.sqrt(rough + dispersion * rough**2)
    rest, exposure = reports[~spike], (effects * reports.covers)[~spike]
    thin, dumps = np.zeros(len(rest), dtype=np.bool_), dumps.then(reports[spike])
    for day, count in zip(dumps.day, dumps.count, strict=True):
        thin[_thin_run(rest, exposure, day, count, dispersion)] = True
    marked = np.zeros(len(reports), dtype=np.bool_)
    marked[~spike] = thin
    return marked


def _thin_run(reports: Reports, exposure: Floats, day: int, dumped: float, dispersion: float) -> slice:
    """The run up to `day` that falls most clearly short of a line between the weeks on either side of it."""

    def level(start: int, stop: int) -> tuple[float, float]:
        rate = (reports.count[start:stop].sum() + 0.5) / exposure[start:stop].sum()
        return float(reports.middle[start:stop].mean()), float(np.log(rate))

    earliest, stop, end = np.searchsorted(reports.day, [day - _LONGEST_HELD_DAYS, day, day + 8])
    after = [level(stop, end)] if end > stop else []
    best, best_sds = slice(0), _SIGNIFICANT_SDS
    for start in range(max(earliest, 3), stop):
        run, week_before = slice(start, stop), np.searchsorted(reports.day, reports.day[start - 1] - 6)
        anchors = np.array([level(int(week_before), start), *after])
        due = exposure[run] * np.exp(np.interp(reports.middle[run], anchors[:, 0], anchors[:, 1]))
        missing = due.sum() - reports.count[run].sum()
        sds = missing / np.sqrt(np.sum(due + dispersion * due**2))
        # A take-off also falls short of a straight line, but it is no dip.
        is_dip = reports.count[run].sum() < _THIN_SHARE * exposure[run].sum() * np.exp(anchors[:, 1].min())
        if is_dip and sds > best_sds and missing < 1.5 * dumped:
            best, best_sds = run, sds
    return best
