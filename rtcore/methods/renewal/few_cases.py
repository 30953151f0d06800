"""An outbreak too small to fit has one Rt for its whole course, from the ratio of its cases to their infectiousness."""

import numpy as np
from scipy.special import gammaincc, gammaincinv

from rtcore.data.kernels import generation_pmf
from rtcore.data.series import Series
from rtcore.methods.base import RegionEstimate
from rtcore.methods.lags import RT_LEVELS
from rtcore.methods.renewal.outbreaks import LEAST_CASES
from rtcore.models.ending import between_reports, posterior_of_r
from rtcore.settings.model import ModelSettings

_FEWEST_DAYS_WITH_CASES = 3


def estimate_few_cases(series: Series, settings: ModelSettings) -> RegionEstimate | None:
    """None for a series that is only short, or scattered: its first report need not hold its first cases."""
    cases = np.nan_to_num(series.modelled)
    if not series.kind.are_cases or cases.sum() >= LEAST_CASES:
        return None
    if np.count_nonzero(series.reports.value) < _FEWEST_DAYS_WITH_CASES:
        return None
    interval, first = between_reports(generation_pmf(settings.generation), series.kernel), int(np.argmax(cases > 0))
    local = cases if series.tally.imported is None else cases - np.nan_to_num(series.tally.imported)
    shape, rate = posterior_of_r(local, cases, interval, settings.offspring_dispersion or np.inf)
    if series.days - first < np.searchsorted(interval.cumsum(), 0.5) + 3:
        return None
    # An exponential prior that puts 5% above the highest plausible Rt.
    rate += 3 / settings.highest_rt
    values = {name: gammaincinv(shape, level) / rate for name, level in RT_LEVELS.items()}
    values["p_growing"] = gammaincc(shape, rate)
    columns = {name: np.where(np.arange(series.days) >= first, value, np.nan) for name, value in values.items()}
    return RegionEstimate(columns, withheld="too few cases for a trend: this Rt is of the whole outbreak")
