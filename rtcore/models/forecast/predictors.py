"""What growth to come is predicted from, and what each predictor is believed to be worth before any history is seen.

`python -m benchmarks.beliefs` fits the beliefs. Level and season as predictors follow Flusion (Ray et al. 2025).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.forecast.history import LEAST_VARIANCE, OFFSET, History, earlier
from rtcore.models.recursions import autoregression
from rtcore.models.seasons import WEEKS_A_YEAR
from rtcore.models.smoothing import gaussian_means

_SEASON_SMOOTHING_WEEKS = 1.5
_MOST_NEIGHBOURS = 300
# In logs. A larger bump in a few weeks was a wave's own, and will not come back with the calendar.
_MOST_CALENDAR = 0.15
# The offset, which is most of a small region's level, misses this share of the common growth.
_OFFSET_LAG = 0.6
# The share of a leading signal's growth that goes on beyond its newest week.
_LASTING = 0.7
# A known peak's effect on the log of the counts fades by e in this many weeks either side of it.
_PEAK_WEEKS = 4.0


class Belief(NamedTuple):
    """The prior mean of a predictor's coefficient for h weeks ahead is `size` × h to the `power`."""

    size: float
    power: float = 0.0

    def at(self, horizon: int) -> float:
        return float(self.size * horizon**self.power)


BELIEFS = {
    "growth": Belief(0.53, 0.8),
    "growth a week before": Belief(0.16, 0.8),
    "growth two weeks before": Belief(0.13, 0.8),
    "growth before that": Belief(0.16, 0.8),
    "level in the year": Belief(-0.018, 1),
    "level for the season": Belief(-0.026, 1),
    "rise at a high level": Belief(-0.054, 0.9),
    "rise after many cases": Belief(-0.13, 0.9),
    "season to come": Belief(0.23),
    "rise in season": Belief(0.098),
    "calendar to come": Belief(1.01),
    "calendar just gone": Belief(-0.34),
    "departure": Belief(-0.036, 0.9),
    "departure where it lasts": Belief(0.5, 0.8),
    "noise": Belief(-0.41),
    "neighbours' departure": Belief(0.15),
    "standing": Belief(-0.043, 0.8),
    "own acceleration": Belief(1.42, 0.9),
    "own rise at a high level": Belief(-0.073, 1),
    "own season": Belief(0.39),
    "growth of a signal": Belief(0.75, 0.8),
    "own lead of a signal": Belief(1.4),
    "what a leading signal foretells": Belief(0.33),
    "usual peak to come": Belief(0.8),
    "usual peak just gone": Belief(-0.2, 0.8),
}


@dataclass(frozen=True)
class Predictor:
    name: str
    values: Floats
    """By region and week."""
    is_common: bool = False
    """Then all regions together tell no more of its worth than one does."""


def predictors(history: History, horizon: int, neighbours: Floats, beliefs: Mapping[str, Belief]) -> list[Predictor]:
    common = _common(history, horizon) | _usual_peak(history, horizon)
    felt = 1 - _OFFSET_LAG * np.minimum(OFFSET * history.poisson_variance, 1)
    found = [Predictor(name, values * felt, True) for name, values in common.items()]
    found += [Predictor(*each) for each in _own(history, horizon, neighbours).items()]
    believed = np.asarray(sum(each.values * beliefs[each.name].at(horizon) for each in found))
    return found + [each for other in history.others for each in _of_signal(history, other, horizon, believed)]


def _common(history: History, horizon: int) -> dict[str, Floats]:
    growth = history.common_growth
    course, rise = growth.cumsum(), np.maximum(growth + earlier(growth), 0) / 2
    cases, smooth = np.exp(course - course.max()), gaussian_means(course, _SEASON_SMOOTHING_WEEKS)
    usual_level, years = _in_other_years(gaussian_means(course, 2 * _SEASON_SMOOTHING_WEEKS), None, 0)
    season, calendar = _season(smooth, 0, horizon), np.clip(course - smooth, -_MOST_CALENDAR, _MOST_CALENDAR)
    return {
        "growth": growth,
        "growth a week before": earlier(growth),
        "growth two weeks before": earlier(growth, 2),
        "growth before that": (earlier(growth, 3) + earlier(growth, 4)) / 2,
        "level in the year": course - course[-52:].mean(),
        "level for the season": (course - usual_level) * (years > 0),
        "rise at a high level": rise * (course - course.mean()),
        # A wave uses up those whom it can infect.
        "rise after many cases": rise * np.log(_recent(cases, 8) / cases.mean() + 1e-9),
        "season to come": season,
        "rise in season": rise * season,
        "calendar to come": _season(calendar, 0, horizon),
        "calendar just gone": _season(calendar, -1, 0),
    }


def _own(history: History, horizon: int, neighbours: Floats) -> dict[str, Floats]:
    departure, level = history.departure, history.level
    standing = level - history.common_growth.cumsum()
    signal = LEAST_VARIANCE / (2 * history.poisson_variance + LEAST_VARIANCE)
    # Unrelated regions keep their own growth; linked ones' departures are mostly noise.
    lasting = max(float(np.sum(departure * earlier(departure)) / (np.sum(departure**2) + 1e-9)), 0)
    noise, rise = (1 - signal) * (1 - lasting), np.maximum(level - earlier(level, 2), 0) / 2
    return {
        "departure": departure * signal * (1 - lasting),
        "departure where it lasts": departure * (1 - noise) * lasting,
        "noise": departure * noise,
        "neighbours' departure": neighbours,
        "standing": standing - standing.mean(axis=1, keepdims=True),
        "own acceleration": signal * (_recent(departure, 1.5) - _recent(departure, 5)),
        "own rise at a high level": rise * np.maximum(level - _recent(level, 10), 0),
        "own season": _season(gaussian_means(standing, 2), 0, horizon),
    }


def _of_signal(history: History, other: History, horizon: int, believed: Floats) -> list[Predictor]:
    """Where another signal has moved and the main one has not, the main one is believed to follow.

    Each predictor is multiplied by the squared correlation with which the two have grown, so noise counts for nothing.
    """
    both = ~np.isnan(other.logs + history.logs)
    lead = other.lead if other.lead >= 1 else 0
    then = _weeks_before(other.level, lead)
    theirs, ours = (np.where(both, each - earlier(each, 2), 0) for each in (then, history.level))
    agreement = _agreement(theirs, ours)
    if lead:
        # Its last weeks are the main one's next, at the ratio that the two have lately had; and then its growth fades.
        beyond = (other.level - earlier(other.level, 2)) / 2 * _LASTING * max(horizon - lead, 0) ** 0.8
        ratio = _recent(np.where(both, history.level - then, 0), 1) / np.maximum(_recent(both * 1.0, 1), 1e-9)
        foretold = _weeks_before(other.level, max(lead - horizon, 0)) + beyond + ratio - history.level
        return [
            Predictor("what a leading signal foretells", np.where(both, np.sqrt(agreement) * (foretold - believed), 0))
        ]
    growth = (other.common_growth - history.common_growth) * both.any(axis=0)
    departure = np.where(both, other.departure - history.departure, 0).cumsum(axis=-1)
    # The regions' noise mostly cancels in their common growth.
    growth *= _agreement(theirs.sum(axis=0), ours.sum(axis=0))
    return [
        Predictor("growth of a signal", np.broadcast_to(growth, both.shape), True),
        Predictor("own lead of a signal", agreement * (departure - _recent(departure, 1.5))),
    ]


def _agreement(one: Floats, other: Floats) -> float:
    return float(max(np.sum(one * other) / np.sqrt(np.sum(one**2) * np.sum(other**2) + 1e-9), 0) ** 2)


def _weeks_before(values: Floats, weeks: float) -> Floats:
    whole, part = int(weeks), weeks % 1
    return (1 - part) * earlier(values, whole) + part * earlier(values, whole + 1)


def _usual_peak(history: History, horizon: int) -> dict[str, Floats]:
    """It stands in for the years that the history lacks, so it counts for less with each that it has."""
    if history.usual_peak is None:
        return {}
    since_peak, half_year = np.arange(len(history.common_growth)) - history.usual_peak, WEEKS_A_YEAR / 2

    def season(ahead: int) -> Floats:
        away = (since_peak + ahead + half_year) % WEEKS_A_YEAR - half_year
        return np.asarray(np.exp(-np.abs(away) / _PEAK_WEEKS) / (1 + len(since_peak) // 52))

    # Growth that the season explains will not last as other growth does.
    return {"usual peak to come": season(horizon) - season(0), "usual peak just gone": season(0) - season(-2)}


def departure_of_neighbours(history: History) -> Floats:
    """Over the last two weeks. A region's neighbours are the large regions whose departures have gone with its own."""
    fortnight = history.departure + earlier(history.departure)
    scaled = fortnight / np.sqrt(2 * history.poisson_variance + LEAST_VARIANCE)
    scaled -= scaled.mean(axis=1, keepdims=True)
    scaled /= np.sqrt((scaled**2).sum(axis=1, keepdims=True) + 20)
    largest = np.argsort(-history.level.mean(axis=1), kind="stable")
    largest = largest[history.in_pool[largest]][:_MOST_NEIGHBOURS]
    weight = np.maximum(scaled @ scaled[largest].T, 0) ** 3
    weight[largest, np.arange(len(largest))] = 0
    return np.asarray(weight @ fortnight[largest] / (weight.sum(axis=1, keepdims=True) + 0.05))


def _recent(values: Floats, half_life_weeks: float) -> Floats:
    """A mean of the weeks so far, which favours the latest."""
    fading = 0.5 ** (1 / half_life_weeks)
    return autoregression(values, fading) / autoregression(np.ones(values.shape[-1]), fading)


def _season(values: Floats, start: int, end: int) -> Floats:
    """The mean change between these weeks from now in other years, shrunk where they are few."""
    change, years = _in_other_years(values, start, end)
    return np.asarray(change * years / (years + 0.5))


def _in_other_years(values: Floats, start: int | None, end: int) -> tuple[Floats, Floats]:
    """With how many years had those weeks. With no `start`, the value itself and not its change."""
    weeks = values.shape[-1]
    total, years, most = np.zeros(values.shape), np.zeros(weeks), int(weeks / WEEKS_A_YEAR) + 1
    for away in (*range(-most, 0), *range(1, most + 1)):
        then = np.arange(weeks) + round(WEEKS_A_YEAR * away)
        seen = (then + (start or 0) >= 0) & (then + end < weeks)
        total[..., seen] += values[..., then[seen] + end] - (0 if start is None else values[..., then[seen] + start])
        years += seen
    return total / np.maximum(years, 1), years
