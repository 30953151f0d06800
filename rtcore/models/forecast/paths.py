"""Joint draws of the weeks to come: correlated ranks, and earlier seasons as analogues for the rest of this one."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.recursions import autoregression
from rtcore.models.seasons import WEEKS_A_YEAR
from rtcore.models.smoothing import gaussian_means

SAMPLES = 100
LEVEL_OF_RANK = (np.arange(SAMPLES) + 0.5) / SAMPLES


@dataclass(frozen=True)
class PathPrior:
    """Set by judgement, and not tuned."""

    shared: float = 0.5
    """The share of a forecast's error that all regions have in common."""
    shift_sd: float = 4.0
    """Weeks by which a season comes early or late."""
    size_sd: float = 0.7
    """Of the log of its height."""
    shape_sd: float = 0.2
    """Of the log of a week, around an analogue of the right height and timing."""
    compared_weeks: int = 10
    memory: float = 0.9
    """The share of its distance from the analogue that a path keeps each week."""
    step_sd: float = 0.12


PATHS = PathPrior()


def ranks(days_ahead: Floats, noise_share: Floats, common: Floats, random: np.random.Generator) -> Ints:
    """By report and sample, each sample's rank. `common` holds standard normal draws that all regions share.

    The course's error is a random walk, and each report adds its own noise, which is `noise_share` of its variance.
    """
    own, noise = random.standard_normal((2, len(days_ahead), SAMPLES))
    shocks = np.sqrt(PATHS.shared) * common[: len(days_ahead)] + np.sqrt(1 - PATHS.shared) * own
    # A walk that has run for as long before the first report as between reports: the level is already uncertain.
    steps = np.diff(days_ahead, prepend=-7.0)
    walk = np.cumsum(shocks * np.sqrt(steps)[:, None], axis=0) / np.sqrt(steps.cumsum())[:, None]
    errors = np.sqrt(1 - noise_share)[:, None] * walk + np.sqrt(noise_share)[:, None] * noise
    return np.asarray(errors.argsort(axis=1).argsort(axis=1))


def continued(past: Floats, paths: Floats, weeks: int, random: np.random.Generator) -> Floats | None:
    """The logs of `weeks` more weeks after `paths`, by week and sample. None if no earlier year has those weeks.

    `past` holds the log of every week so far, without gaps. Each path follows one earlier year, shifted by some weeks,
    which is drawn by how well it matches the path's latest weeks.
    """
    end, most = len(past) + len(paths), round(2 * PATHS.shift_sd)
    years, shifts = np.meshgrid(np.arange(1, len(past) / WEEKS_A_YEAR + 1), np.arange(-most, most + 1))
    then = (end - np.rint(years * WEEKS_A_YEAR).astype(int) + shifts).ravel()
    usable = (then >= 1) & (then + weeks <= len(past) + most)
    if not usable.any():
        return None
    window = np.arange(-PATHS.compared_weeks, weeks)
    analogues = gaussian_means(past, 1)[(then[usable, None] + window).clip(0, len(past) - 1)]
    latest = np.vstack([np.repeat(past[:, None], SAMPLES, axis=1)[-PATHS.compared_weeks :], paths])[
        -PATHS.compared_weeks :
    ]
    distance = latest.T[:, None, :] - analogues[None, :, : PATHS.compared_weeks]
    misfit = distance.var(axis=2) / PATHS.shape_sd**2 * 2 + (distance.mean(axis=2) / PATHS.size_sd) ** 2
    misfit += (shifts.ravel()[usable] / PATHS.shift_sd) ** 2
    chosen = (random.gumbel(size=misfit.shape) - misfit / 2).argmax(axis=1)
    steps = random.normal(0, PATHS.step_sd, (SAMPLES, weeks))
    steps[:, 0] += PATHS.memory * distance[np.arange(SAMPLES), chosen, -1]
    return np.asarray((analogues[chosen, PATHS.compared_weeks :] + autoregression(steps, PATHS.memory)).T)
