"""What growth to come is predicted from, and what each predictor is believed to be worth before any history is seen.

The beliefs minimise the score on the hubs' earlier dates: the US's before August 2025, and Europe's of 2021. Level and
season as predictors follow Flusion (Ray et al. 2025).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.forecast.history import LEAST_VARIANCE, History, earlier
from rtcore.models.recursions import autoregression
from rtcore.models.seasons import WEEKS_A_YEAR
from rtcore.models.smoothing import gaussian_means

_SEASON_SMOOTHING_WEEKS = 1.5
_MOST_NEIGHBOURS = 300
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
    "growth": Belief(0.5, 0.8),
    "growth a week before": Belief(0.13, 0.8),
    "growth two weeks before": Belief(0.19, 0.8),
    "growth before that": Belief(0.04, 0.8),
    "growth, if any": Belief(-0.06, 0.8),
    "level": Belief(0.04, 1),
    "recent rise": Belief(0.01, 1),
    "acceleration": Belief(0.13, 1.3),
    "growth at a high level": Belief(-0.11, 1),
    "season to come": Belief(0.33),
    "half-yearly season to come": Belief(0),
    "season just gone": Belief(-0.07, 0.8),
    "level for the season": Belief(-0.05, 1),
    "calendar to come": Belief(0.39),
    "calendar just gone": Belief(-0.13),
    "departure": Belief(0.5, 0.8),
    "noise": Belief(-0.52),
    "departure a week before": Belief(0.28),
    "noise a week before": Belief(-0.14),
    "neighbours' departure": Belief(0.14),
    "standing": Belief(-0.03, 0.8),
    "recent standing": Belief(-0.01, 0.8),
    "own season": Belief(0.33),
    "usual peak to come": Belief(0.8),
    "usual peak just gone": Belief(-0.2, 0.8),
    "growth of a signal": Belief(0.67, 0.8),
    "own lead of a signal": Belief(0.72),
    "what a leading signal foretells": Belief(0.57),
    "own acceleration": Belief(0.01, 1),
    "own growth at a high level": Belief(-0.03, 1),
    "level in the year": Belief(-0.06, 1),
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
    found = [Predictor(name, np.broadcast_to(values, history.level.shape), True) for name, values in common.items()]
    found += [Predictor(*each) for each in _own(history, horizon, neighbours).items()]
    believed = np.asarray(sum(each.values * beliefs[each.name].at(horizon) for each in found))
    return found + [each for other in history.others for each in _of_signal(history, other, horizon, believed)]


def _common(history: History, horizon: int) -> dict[str, Floats]:
    growth = history.common_growth
    course = growth.cumsum()
    level, rising = course - course.mean(), np.maximum(growth + earlier(growth), 0) / 2
    smooth = gaussian_means(course, _SEASON_SMOOTHING_WEEKS)
    usual_level, years = _in_other_years(gaussian_means(course, 2 * _SEASON_SMOOTHING_WEEKS), None, 0)
    return {
        "growth": growth,
        "growth a week before": earlier(growth),
        "growth two weeks before": earlier(growth, 2),
        "growth before that": (earlier(growth, 3) + earlier(growth, 4)) / 2,
        "growth, if any": rising,
        "level": level,
        "recent rise": course - _recent(course, 10),
        "acceleration": _recent(growth, 1.5) - _recent(growth, 5),
        "growth at a high level": rising * np.maximum(level, 0),
        "season to come": _season(smooth, 0, horizon),
        "half-yearly season to come": _season(smooth, 0, horizon, WEEKS_A_YEAR / 2),
        "season just gone": _season(smooth, -2, 0),
        "level for the season": (course - usual_level) * (years > 0),
        "calendar to come": _season(course - smooth, 0, horizon),
        "level in the year": course - course[-52:].mean(),
        "calendar just gone": _season(course - smooth, -1, 0),
    }


def _own(history: History, horizon: int, neighbours: Floats) -> dict[str, Floats]:
    departure = history.departure
    standing = history.level - history.common_growth.cumsum()
    signal = LEAST_VARIANCE / (history.poisson_variance + earlier(history.poisson_variance) + LEAST_VARIANCE)
    # Unrelated regions keep their own growth; linked ones' departures are mostly noise.
    own = max(float(np.sum(departure * earlier(departure)) / (np.sum(departure**2) + 1e-9)), 0)
    noise, rise = (1 - signal) * (1 - own), history.level - _recent(history.level, 10)
    return {
        "departure": departure * (1 - noise) * own,
        "noise": departure * noise,
        "departure a week before": earlier(departure) * (1 - noise),
        "noise a week before": earlier(departure) * noise,
        "neighbours' departure": neighbours,
        "standing": (standing - standing.mean(axis=1, keepdims=True)),
        "recent standing": (standing - _recent(standing, 6)),
        "own acceleration": (1 - noise) * (_recent(departure, 1.5) - _recent(departure, 5)),
        "own growth at a high level": np.maximum(history.level - earlier(history.level, 2), 0)
        / 2
        * np.maximum(rise, 0),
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


def _season(values: Floats, start: int, end: int, year: float = WEEKS_A_YEAR) -> Floats:
    """The mean change between these weeks from now in other years, shrunk where they are few."""
    change, years = _in_other_years(values, start, end, year)
    return np.asarray(change * years / (years + 0.5))


def _in_other_years(values: Floats, start: int | None, end: int, year: float = WEEKS_A_YEAR) -> tuple[Floats, Floats]:
    """With how many years had those weeks. With no `start`, the value itself and not its change."""
    weeks = values.shape[-1]
    total, years, most = np.zeros(values.shape), np.zeros(weeks), int(weeks / year) + 1
    for away in (*range(-most, 0), *range(1, most + 1)):
        then = np.arange(weeks) + round(year * away)
        seen = (then + (start or 0) >= 0) & (then + end < weeks)
        total[..., seen] += values[..., then[seen] + end] - (0 if start is None else values[..., then[seen] + start])
        years += seen
    return total / np.maximum(years, 1), years
