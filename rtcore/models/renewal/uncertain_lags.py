"""Uncertainty in the mean generation interval and the mean delay, carried into Rt to first order."""

from dataclasses import replace

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.discretise import growth_rate, mean_lag
from rtcore.models.renewal.mixture import Mixture


def with_uncertain_lags(log_rt: Mixture, generation: Floats, generation_sd: float, delay_sd: float) -> Mixture:
    """Reports fix the growth rate. A longer generation turns it into an Rt further from 1 (Wallinga and Lipsitch
    2007), and a longer delay moves the whole curve earlier."""
    variance = log_rt.sds**2
    if generation_sd:
        # By the Euler-Lotka equation, adding a day to every generation adds the growth rate to log Rt.
        rate = np.clip(growth_rate(np.exp(log_rt.means), generation), -2 / mean_lag(generation), None)
        variance = variance + (rate * generation_sd) ** 2
    if delay_sd:
        days = np.arange(log_rt.means.shape[1])
        moved = [np.interp(days + shift, days, log_rt.mean) - log_rt.mean for shift in (-delay_sd, delay_sd)]
        variance = variance + np.mean(np.square(moved), axis=0)
    return replace(log_rt, sds=np.sqrt(variance))
