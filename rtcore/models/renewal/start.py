"""Whether an outbreak began with its first reports, or was under way before them.

It matters: cases that are put down to unseen earlier ones lower Rt, and with few cases they are much of the evidence.
"""

import numpy as np
from scipy.special import expit

from rtcore.arrays import Floats
from rtcore.models.discretise import growth_rate, longest_lag
from rtcore.models.renewal.mixture import log_sum
from rtcore.models.renewal.outbreak import Outbreak

_TELLING_GENERATIONS = 2.5
# Index cases are few, and the first of a few reports comes early in the delay.
_MOST_INDEX_CASES = 30
_FIRST_REPORT_QUANTILE = 0.25
# Wider than usual, as Rt is held constant.
_DISPERSION = 0.09
_NORMAL_GRID = np.linspace(-2.5, 2.5, 21)
_SIZES = np.exp(np.linspace(np.log(0.3), np.log(_MOST_INDEX_CASES * 10), 36))


def index_day(outbreak: Outbreak) -> int:
    """The day on which the first reported cases would have been infected."""
    reports = outbreak.reports
    return int(reports.first_day[0]) - longest_lag(outbreak.disease.kernels.delays[0], 1 - _FIRST_REPORT_QUANTILE)


def probability_of_index_start(outbreak: Outbreak) -> float:
    """From even odds, by how well each start explains the first generations' reports with a constant Rt.

    Under either, a report is expected to hold Rt times the infectiousness of earlier reports, plus what the start
    leaves: the index cases' own reports, or the offspring of cases before the first report.
    """
    kernels, reports = outbreak.disease.kernels, outbreak.reports
    first = int(reports.first_day[0])
    reports = reports[reports.first_day < first + _TELLING_GENERATIONS * kernels.generation_days].moved(-first)
    if reports.value[0] > _MOST_INDEX_CASES or reports.covers[0] > kernels.generation_days:
        return 0.0
    days = int(reports.day[-1]) + 1
    cases = np.nan_to_num(reports.by_day(reports.rate, days))
    if outbreak.imported is not None:
        cases = cases + np.interp(first + np.arange(days), np.arange(len(outbreak.imported)), outbreak.imported, 0)
    generation, delay = (np.append(pmf, np.zeros(days)) for pmf in (kernels.generation, kernels.delays[0]))
    rt = np.exp(_NORMAL_GRID * np.log(outbreak.disease.highest_rt) / 2)[:, None]
    covered = (np.arange(days)[:, None] >= reports.first_day) & (np.arange(days)[:, None] <= reports.day)
    offspring = (rt * np.convolve(cases, generation)[:days] + 0.02) @ covered

    lags, growth = np.arange(len(generation)), growth_rate(rt, kernels.generation)
    unseen = np.cumsum((generation * np.exp(-growth * lags))[:, ::-1], axis=1)[:, ::-1][:, 1 : days + 1]
    under_way = rt * unseen * np.exp(growth * np.arange(days))
    index = np.append(delay, np.zeros(days))[first - index_day(outbreak) :][:days]

    def evidence(left: Floats) -> float:
        mean = offspring + _SIZES[:, None, None] * (left @ covered / left.sum(axis=-1, keepdims=True))
        fit = outbreak.main.observation.support(reports, mean, np.full(len(reports), _DISPERSION))
        return log_sum((fit.sum(axis=2) - _NORMAL_GRID**2 / 2).ravel())

    return float(expit(evidence(index + 1e-12) - evidence(under_way + 1e-12)))
