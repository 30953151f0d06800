"""Simulated outbreaks: from a path of Rt to infections, and from infections to daily reports."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.discretise import growth_rate

NO_WEEKDAY_EFFECT = (1.0,) * 7


@dataclass(frozen=True)
class Transmission:
    generation: Floats
    first_infections: float
    """Expected infections on the first day."""
    offspring_size: float = np.inf
    """The negative binomial size of one case's offspring: lower means more superspreading."""
    imports: float = 0.0
    """Expected infections a day from elsewhere."""
    from_index_cases: bool = False
    """Whether `first_infections` are the first of all. Otherwise it is under way, at its first day's Rt."""
    people: float = np.inf
    """Rt falls in proportion as they are infected."""


@dataclass(frozen=True)
class Reporting:
    delay: Floats
    weekdays: tuple[float, ...] = NO_WEEKDAY_EFFECT
    """Relative reporting on seven successive days, the first being the outbreak's first day."""
    size: float = np.inf
    """The negative binomial size of a day's report: lower means noisier."""
    ascertained: float = 1.0
    """The share of infections that is ever reported."""


@dataclass(frozen=True)
class Outbreak:
    """One entry a day."""

    rt: Floats
    infections: Floats
    reports: Floats


def simulate(rt: Floats, transmission: Transmission, reporting: Reporting, rng: np.random.Generator) -> Outbreak:
    lead = len(transmission.generation) + len(reporting.delay)
    rt, infections = _infections(rt, transmission, lead, rng)
    due = np.convolve(infections, reporting.delay)[lead : lead + len(rt)]
    weekdays = np.resize(reporting.weekdays, len(rt)) / np.mean(reporting.weekdays)
    expected = due * weekdays * reporting.ascertained
    if np.isfinite(reporting.size):
        expected = expected * rng.gamma(reporting.size, 1 / reporting.size, len(rt))
    return Outbreak(rt, infections[lead:], rng.poisson(expected).astype(float))


def _infections(rt: Floats, transmission: Transmission, lead: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Rt as the susceptible are used up; and daily infections, after `lead` days of steady growth."""
    rt = np.array(rt, float)
    weights = transmission.generation[:0:-1]
    growth = growth_rate(rt[:1], transmission.generation)
    infections = np.zeros(lead + len(rt))
    infections[:lead] = transmission.first_infections * np.exp(growth * np.arange(-lead, 0))
    if transmission.from_index_cases:
        infections[:lead], infections[lead] = 0, transmission.first_infections
    for day in range(lead + transmission.from_index_cases, len(infections)):
        rt[day - lead] *= max(1 - infections[:day].sum() / transmission.people, 0)
        infectious = float(infections[day - len(weights) : day] @ weights)
        if np.isfinite(transmission.offspring_size):
            infectious = rng.gamma(infectious * transmission.offspring_size, 1 / transmission.offspring_size)
        infections[day] = rng.poisson(rt[day - lead] * infectious + transmission.imports)
    return rt, infections
