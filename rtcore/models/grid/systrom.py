"""Systrom's filter: each day's prior is the day before's posterior, blurred by a Gaussian of sd sigma."""

from collections.abc import Sequence

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.grid.blur import blur_of
from rtcore.models.grid.model import GRID, Model, informative
from rtcore.models.grid.recursion import DEPTHS, IN_LOGS, NO_UPDATE, Likelihoods, Trail, run
from rtcore.models.grid.steps import Steps, batches

SIGMAS = np.arange(1, 21) / 20
SIGMAS.flags.writeable = False


def log_likelihoods(history: Sequence[Floats], model: Model, sigmas: Floats = SIGMAS) -> list[Floats]:
    """Each series' log-likelihood at each sigma."""
    scores = []
    for steps in batches(history):
        shared = _Filter(steps, model)
        evidence = np.column_stack([shared.run(sigma, np.empty((0, 0))) for sigma in sigmas.tolist()])
        scores += [daily.sum(axis=0) for daily in steps.unflatten(evidence)]
    return scores


def posteriors(steps: Steps, model: Model, sigma: float) -> Floats:
    """A posterior for each step."""
    shared = _Filter(steps, model)
    mass = np.zeros((len(shared.days), len(GRID)))
    shared.run(sigma, mass)
    return mass


class _Filter:
    """Everything that does not depend on sigma."""

    def __init__(self, steps: Steps, model: Model) -> None:
        self.days = steps.days
        self.updates = steps.flatten([informative(counts).astype(float) for counts in steps.series]) > 0
        before = steps.flatten([np.roll(counts, 1) for counts in steps.series])
        after = steps.flatten(steps.series)
        # Small counts repeat the same few pairs. A complex number holds a pair in a form that sorts quickly.
        pairs, rows = np.unique((before + 1j * after)[self.updates], return_inverse=True)
        logs, peaks = model.log_likelihoods(pairs.real, pairs.imag)
        self.table = Likelihoods(np.exp(np.maximum(logs, -2 * DEPTHS[-1])), logs, _bounds(logs))
        self.rows = np.full(len(self.days), NO_UPDATE, dtype=np.int64)
        self.rows[self.updates] = rows
        self.peaks = np.zeros(len(self.days))
        self.peaks[self.updates] = peaks[rows]
        self.trail = _new_trail(int(self.days.max()) + 1, model.log_prior())

    def run(self, sigma: float, kept: Floats) -> Floats:
        """Each step's log evidence."""
        evidence = np.empty(len(self.days))
        run(self.days, self.rows, self.table, blur_of(float(sigma)), self.trail, evidence, kept)
        return np.where(self.updates, evidence + self.peaks, 0.0)


def _bounds(logs: Floats) -> Ints:
    bounds = np.empty((len(logs), len(DEPTHS), 2), dtype=np.int64)
    for tier, depth in enumerate(DEPTHS):
        within = logs >= -depth
        bounds[:, tier, 0] = within.argmax(axis=1)
        bounds[:, tier, 1] = len(GRID) - within[:, ::-1].argmax(axis=1)
    return bounds


def _new_trail(days: int, log_prior: Floats) -> Trail:
    cells = len(GRID)
    trail = Trail(
        mass=np.empty((days, cells)),
        logs=np.empty((days, cells)),
        total=np.ones(days),
        bounds=np.zeros((days, 2), dtype=np.int64),
        mode=np.zeros(days, dtype=np.int64),
        row=np.zeros(days, dtype=np.int64),
        tier=np.full(days, IN_LOGS, dtype=np.int64),
        raised_on=np.zeros((days, IN_LOGS + 1), dtype=np.int64),
        audited=np.zeros((days, 2), dtype=np.int64),
        cells=np.empty(cells),
        nodes=np.empty(2 * cells),
    )
    trail.logs[0], trail.mass[0], trail.bounds[0] = log_prior, np.exp(log_prior), (0, cells)
    return trail
