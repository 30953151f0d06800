"""What growth to come is predicted from, and what each predictor is believed to be worth before any history is seen.

The beliefs were chosen on the US hubs' forecast dates before August 2025, and on US emergency visits for COVID-19 and
German influenza up to then. Level and season as predictors follow Flusion (Ray et al. 2025).
"""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.forecast.history import LEAST_VARIANCE, History, earlier
from rtcore.models.recursions import autoregression
from rtcore.models.seasons import WEEKS_A_YEAR
from rtcore.models.smoothing import gaussian_means

_SEASON_SMOOTHING_WEEKS = 1.5
# A growth rate's effect on the count h weeks ahead is believed to rise as h to this power: growth fades.
_FADING = 0.8
_MOST_NEIGHBOURS = 300
# A known peak adds this much to the log of the counts, which fades by e in this many weeks either side of it.
_PEAK_HEIGHT, _PEAK_WEEKS = 0.8, 4.0


@dataclass(frozen=True)
class Predictor:
    values: Floats
    """By week if the regions share it; otherwise by region and week."""
    belief: float
    """The prior mean of its coefficient."""


def predictors(history: History, horizon: int, neighbours: Floats) -> dict[str, Predictor]:
    growth, departure, lasting = history.common_growth, history.departure, horizon**_FADING
    course = growth.cumsum()
    level, rising = course - course.mean(), np.maximum(growth + earlier(growth), 0) / 2
    smooth = gaussian_means(course, _SEASON_SMOOTHING_WEEKS)
    usual_level, years = _in_other_years(gaussian_means(course, 2 * _SEASON_SMOOTHING_WEEKS), None, 0)

    standing = history.level - course
    signal = LEAST_VARIANCE / (history.poisson_variance + earlier(history.poisson_variance) + LEAST_VARIANCE)
    # Unrelated regions keep their own growth; linked ones' departures are mostly noise.
    own = max(float(np.sum(departure * earlier(departure)) / (np.sum(departure**2) + 1e-9)), 0)
    noise = (1 - signal) * (1 - own)
    return (
        {
            "growth": Predictor(growth, 0.4 * lasting),
            "growth a week before": Predictor(earlier(growth), 0.15 * lasting),
            "growth two weeks before": Predictor(earlier(growth, 2), 0.2 * lasting),
            "growth before that": Predictor((earlier(growth, 3) + earlier(growth, 4)) / 2, 0.05 * lasting),
            "growth, if any": Predictor(rising, -0.15 * lasting),
            "level": Predictor(level, -0.03 * horizon),
            "recent rise": Predictor(course - _recent(course, 10), -0.03 * horizon),
            "acceleration": Predictor(_recent(growth, 1.5) - _recent(growth, 5), 0.1 * horizon**1.3),
            "growth at a high level": Predictor(rising * np.maximum(level, 0), -0.15 * horizon),
            "season to come": Predictor(_season(smooth, 0, horizon), 0.3),
            "half-yearly season to come": Predictor(_season(smooth, 0, horizon, WEEKS_A_YEAR / 2), 0.15),
            "season just gone": Predictor(_season(smooth, -2, 0), -0.1 * lasting),
            "level for the season": Predictor((course - usual_level) * (years > 0), -0.04 * horizon),
            "calendar to come": Predictor(_season(course - smooth, 0, horizon), 0.5),
            "calendar just gone": Predictor(_season(course - smooth, -1, 0), -0.2),
            "departure": Predictor(departure * (1 - noise), 0.5 * own * lasting),
            "noise": Predictor(departure * noise, -0.65),
            "departure a week before": Predictor(earlier(departure) * (1 - noise), 0.2),
            "noise a week before": Predictor(earlier(departure) * noise, -0.25),
            "neighbours' departure": Predictor(neighbours, 0.1),
            "standing": Predictor(standing - standing.mean(axis=1, keepdims=True), -0.04 * lasting),
            "recent standing": Predictor(standing - _recent(standing, 6), 0.07 * lasting),
            "own season": Predictor(_season(gaussian_means(standing, 2), 0, horizon), 0.2),
        }
        | _usual_peak(history, horizon)
        | _other_signals(history, horizon)
    )


def _other_signals(history: History, horizon: int) -> dict[str, Predictor]:
    """Where another signal has moved and the main one has not, the main one is believed to follow.

    Each belief is multiplied by the correlation with which the two have grown, so noise counts for nothing.
    """
    found: dict[str, Predictor] = {}
    for index, other in enumerate(history.others):
        both = ~np.isnan(other.logs + history.logs)
        theirs, ours = (np.where(both, each.level - earlier(each.level, 2), 0) for each in (other, history))
        agreement = max(np.sum(theirs * ours) / np.sqrt(np.sum(theirs**2) * np.sum(ours**2) + 1e-9), 0) ** 2
        growth = (other.common_growth - history.common_growth) * both.any(axis=0)
        departure = np.where(both, other.departure - history.departure, 0)
        lead = departure.cumsum(axis=-1) - _recent(departure.cumsum(axis=-1), 1.5)
        found |= {
            f"growth of signal {index}": Predictor(growth, 0.6 * agreement * horizon**_FADING),
            f"own lead of signal {index}": Predictor(lead, 0.6 * agreement),
        }
    return found


def _usual_peak(history: History, horizon: int) -> dict[str, Predictor]:
    """It stands in for the years that the history lacks, so it counts for less with each that it has."""
    if history.usual_peak is None:
        return {}
    since_peak, half_year = np.arange(len(history.common_growth)) - history.usual_peak, WEEKS_A_YEAR / 2
    height = _PEAK_HEIGHT / (1 + len(since_peak) // 52)

    def season(ahead: int) -> Floats:
        away = (since_peak + ahead + half_year) % WEEKS_A_YEAR - half_year
        return np.asarray(np.exp(-np.abs(away) / _PEAK_WEEKS))

    return {
        "usual peak to come": Predictor(season(horizon) - season(0), height),
        # Growth that the season explains will not last as other growth does.
        "usual peak just gone": Predictor(season(0) - season(-2), -height / 4 * horizon**_FADING),
    }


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
