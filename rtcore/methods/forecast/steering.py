"""The newest Rt, steered by the forecast so that a page does not contradict itself."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.schemas import LIKELY, SURE
from rtcore.methods.base import Newest, RegionEstimate
from rtcore.methods.renewal.columns import columns_of
from rtcore.settings.model import ModelSettings

_WIDENINGS = 1.1 ** np.arange(1, 20)


def steered_columns(
    estimate: RegionEstimate, newest: Newest, anchor: tuple[float, float], p_rise: float, settings: ModelSettings
) -> dict[str, Floats]:
    """A trend that is only likely, and that `p_rise` leans against, is unclear: the anchor is widened until it is."""
    estimated, (mean, sd) = np.flatnonzero(~np.isnan(estimate.columns["rt"])), anchor
    days = newest.posterior.first_day + np.arange(newest.posterior.log_rt.means.shape[1])
    own = np.isin(days, estimated)
    if not own.any():
        return dict(estimate.columns)

    def against(found: dict[str, Floats]) -> float:
        return float(0.5 + np.sign(0.5 - p_rise) * (found["p_growing"][own][-1] - 0.5))

    steered = columns_of(newest.posterior.steered(mean, sd), settings)
    if LIKELY <= against(steered) <= SURE:
        wider = (columns_of(newest.posterior.steered(mean, sd * each), settings) for each in _WIDENINGS)
        steered = next((each for each in wider if against(each) < LIKELY), steered)
    columns = {name: values.copy() for name, values in estimate.columns.items()}
    for name, values in steered.items():
        columns[name][days[own]] = values[own]
    return columns
