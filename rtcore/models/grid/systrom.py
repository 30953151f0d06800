"""Systrom's filter: each day's prior is the day before's posterior, blurred by a Gaussian of sd sigma."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln, xlogy

from rtcore.arrays import Floats
from rtcore.models.grid.blur import blur_of
from rtcore.models.grid.model import GRID, Model, informative
from rtcore.models.grid.points import coarsest_set, points
from rtcore.models.grid.recursion import run
from rtcore.models.grid.state import NO_UPDATE, new_likelihoods, new_trail, sharpness
from rtcore.models.grid.steps import Steps, batches

SIGMAS = np.arange(1, 21) / 20
SIGMAS.flags.writeable = False


def log_likelihoods(history: Sequence[Floats], model: Model, sigmas: Floats = SIGMAS) -> list[Floats]:
    """Each series' log-likelihood at each sigma."""
    scores = []
    for steps in batches(history):
        shared = _Filter(steps, model)
        evidence = np.column_stack([shared.log_evidence(sigma) for sigma in sigmas.tolist()])
        scores += [daily.sum(axis=0) for daily in steps.unflatten(evidence)]
    return scores


def posteriors(steps: Steps, model: Model, sigma: float) -> Floats:
    """A posterior for each step."""
    return _Filter(steps, model).posteriors(sigma)


class _Filter:
    """Everything that does not depend on sigma."""

    def __init__(self, steps: Steps, model: Model) -> None:
        days = steps.days
        self.updates = steps.flatten([informative(counts).astype(float) for counts in steps.series]) > 0
        before = steps.flatten([np.roll(counts, 1) for counts in steps.series])
        after = steps.flatten(steps.series)
        # Small counts repeat the same few pairs. A complex number holds a pair in a form that sorts quickly.
        pairs, rows = np.unique((before + 1j * after)[self.updates], return_inverse=True)
        self.table = new_likelihoods(pairs.real.copy(), pairs.imag.copy(), model)
        self.plan = np.zeros((len(days), 3), dtype=np.int64)
        self.plan[:, 0], self.plan[:, 1] = days, NO_UPDATE
        self.plan[self.updates, 1] = rows
        self.sharpness, self.peaks = np.zeros((2, len(days)))
        self.sharpness[self.updates] = sharpness(self.table)[rows]
        constants = xlogy(pairs.imag, pairs.real) - gammaln(pairs.imag + 1)
        self.peaks[self.updates] = (self.table.peak + constants)[rows]
        self.trail = new_trail(int(days.max()) + 1, model.log_prior())

    def log_evidence(self, sigma: float) -> Floats:
        blur, evidence = blur_of(float(sigma)), np.zeros(len(self.plan))
        self.plan[:, 2] = coarsest_set(self.sharpness, blur.sd)
        run(self.plan, points(), self.table, blur, self.trail, evidence, np.empty((0, 0)))
        return np.where(self.updates, evidence + self.peaks, 0.0)

    def posteriors(self, sigma: float) -> Floats:
        mass = np.zeros((len(self.plan), len(GRID)))
        self.plan[:, 2] = 0
        run(self.plan, points(), self.table, blur_of(float(sigma)), self.trail, np.zeros(len(mass)), mass)
        return mass
