"""Simulated measurements of an outbreak, of each kind of signal. None has quite the noise that the model assumes."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from rtcore.arrays import Floats
from rtcore.models.discretise import gamma_pmf

DATES = pd.date_range("2024-01-01", periods=210)
DELAY, TO_DEATH, SHEDDING, STAY = (5.0, 2.5), (16.0, 7.0), (12.4, 8.68), (10.0, 8.0)
# The days of infections that come before `DATES`.
LEAD_DAYS = 70


def admissions(infections: Floats, rng: Generator, a_week: float = 8) -> pd.DataFrame:
    return _weekly(rng.poisson(a_week * _by_week(infections) * _noise(0.05, rng)))


def rate(infections: Floats, rng: Generator) -> pd.DataFrame:
    """Per 100,000 of a sentinel population, to one decimal."""
    people = rng.uniform(1e5, 2e6)
    cases = rng.poisson(20e-5 * people * _by_week(infections) * _noise(0.06, rng))
    return _weekly(np.round(cases / people * 1e5, 1))


def share(infections: Floats, rng: Generator) -> pd.DataFrame:
    """The percentage of emergency visits, whose number also varies, to two decimals."""
    visits = rng.uniform(4e4, 2e5)
    own = rng.poisson(0.008 * visits * _by_week(infections) * _noise(0.03, rng))
    return _weekly(np.round(100 * own / (own + visits * _noise(0.03, rng)), 2))


def positivity(infections: Floats, rng: Generator) -> pd.DataFrame:
    """Positives, beside the negatives of other illness."""
    others = rng.uniform(100, 1000) * _noise(0.1, rng)
    positives = rng.poisson(0.2 * others.mean() * _by_week(infections))
    return _weekly(positives).assign(denominator=positives + rng.poisson(others) + 1.0)


def wastewater(infections: Floats, rng: Generator, non_detects: float = 0) -> pd.DataFrame:
    """About two samples a week, diluted by rain, with gamma noise and a rare upward spike."""
    sampled = np.isin(DATES.day_of_week, (0, 3)) & (rng.random(len(DATES)) < 0.9)
    sampled[-1] = True
    load, days = _seen(infections, gamma_pmf(*SHEDDING))[sampled], int(sampled.sum())
    flow = 1e5 * (1 + rng.exponential(0.6, days) * (rng.random(days) < 0.3))
    spikes = 1 + rng.exponential(3, days) * (rng.random(days) < 0.03)
    values = 1e9 * load / flow * rng.gamma(8, 1 / 8, days) * spikes
    limit = np.quantile(values, non_detects) if non_detects else values.min() / 2
    return pd.DataFrame({"date": DATES[sampled], "count": values * (values >= limit), "flow": flow, "limit": limit})


def daily_admissions(infections: Floats, rng: Generator) -> Floats:
    """From `LEAD_DAYS` before the first date."""
    due = np.convolve(infections, gamma_pmf(*DELAY))[: len(infections)]
    return np.asarray(rng.poisson(40 * due / np.median(due)), float)


def beds(admitted: Floats, rng: Generator) -> pd.DataFrame:
    """Each patient stays for a time of their own."""
    day, stay = np.repeat(np.arange(len(admitted)), admitted.astype(int)), gamma_pmf(*STAY)
    left = day + rng.choice(len(stay), len(day), p=stay / stay.sum())
    return daily(admitted.cumsum() - np.bincount(left, minlength=len(admitted)).cumsum()[: len(admitted)])


def deaths(infections: Floats, rng: Generator) -> pd.DataFrame:
    return pd.DataFrame({"date": DATES, "count": rng.poisson(6 * _seen(infections, gamma_pmf(*TO_DEATH))) * 1.0})


def daily(values: Floats) -> pd.DataFrame:
    return pd.DataFrame({"date": DATES, "count": values[LEAD_DAYS:]})


def noise(_infections: Floats, rng: Generator) -> pd.DataFrame:
    """A share that has nothing to do with the outbreak."""
    return _weekly(np.round(_noise(0.3, rng), 2))


def _seen(infections: Floats, delay: Floats) -> Floats:
    """On `DATES`, over its median."""
    due = np.convolve(infections, delay)[LEAD_DAYS : len(infections)]
    return np.asarray(due / np.median(due))


def _by_week(infections: Floats) -> Floats:
    return np.asarray(_seen(infections, gamma_pmf(*DELAY)).reshape(-1, 7).mean(axis=1))


def _noise(sd: float, rng: Generator) -> Floats:
    return rng.lognormal(0, sd, len(DATES) // 7)


def _weekly(values: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"date": DATES[6::7], "count": values.astype(float)})
