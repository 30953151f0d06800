"""How often a surprising report turns out wrong: a logistic regression on real sources, moved by this one's history.

A move is a report's distance from the course of those before it. It was wrong if the next report is back nearer to that
course. The chance of that rises with its size, and falls where others share it and as it lasts:

    logit P(wrong) = a + (b + c fall) new log(sds / 2.5) + d shared + e log(1 + reports lasted) + the source's own
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from rtcore.arrays import Bools, Floats


@dataclass(frozen=True)
class DoubtPrior:
    weekly: tuple[float, ...] = (-1.92, 2.1, -0.41, -1.6, -0.63)
    """a to e, as `daily` are. `python -m benchmarks.doubt` fits both."""
    daily: tuple[float, ...] = (-0.05, 0.86, -1.14, -0.16, -0.92)
    source_sd: float = 0.5
    """Of a source's own term. The hubs differ by about this much."""
    surprising_sds: float = 2.5
    shared_part: float = 1 / 3
    """A move is shared where the other regions, or another signal, made this much of it."""
    persistence: float = 0.6
    """The share of a week's growth that the course keeps."""


_OFFSET = 3.0
# The variance of a move in a region too large for Poisson noise to matter, before the source's own scale is known.
_LEAST_VARIANCE = 0.01
_SD_PER_MEDIAN = 1.48
_LONGEST_FOLLOWED = {1: 2, 7: 5}


@dataclass(frozen=True)
class Moves:
    """By region and report."""

    size: Floats
    """In logs."""
    sds: Floats
    later: Floats
    """Also, first, by the reports that have come since: how much of the move each of them keeps."""
    week: int
    """How many reports make a week."""

    def surprising(self, prior: DoubtPrior) -> Bools:
        """Apart from those that only undo, or echo, an earlier surprise."""
        large = np.abs(self.sds) > prior.surprising_sds
        undoes = _before(self.sds, self.week) * np.sign(self.sds) < -prior.surprising_sds
        goes_on = (self.week > 1) & (_before(self.sds, 1) * np.sign(self.sds) > prior.surprising_sds)
        return np.asarray(large & ~undoes & ~goes_on)

    def cancelling(self, prior: DoubtPrior) -> Bools:
        """Reports that go as far the other way as the surprise before them: the other half of one fault."""
        return _before(np.where(np.abs(self.sds) > prior.surprising_sds, self.later[0], 0), 1) < -0.5

    def of_other_regions(self) -> Floats:
        """The median move, where there are enough regions for it not to be one's own."""
        median = _median(self.size.T)
        return np.where((~np.isnan(self.size)).sum(axis=0) > 2, median, np.nan)[None]


def find_moves(counts: Floats, first: Floats, week: int, prior: DoubtPrior) -> Moves:
    """`counts` are by region and report, and `first` is what each was when it was the newest."""
    logs = np.log(counts + _OFFSET)
    growth, steps = logs - _before(logs, week), range(1, _LONGEST_FOLLOWED[week] + 1)
    if week == 1:
        usual = prior.persistence * _before(growth, 1)
        course = [
            _before(logs, 1) + usual * (1 - prior.persistence ** (k + 1)) / (1 - prior.persistence) for k in steps
        ]
    else:
        usual = _median(np.stack([_before(growth, k) for k in range(1, week + 1)], axis=-1))
        course = [_before(logs, week - k) + usual for k in steps]
    size = np.log(first + _OFFSET) - _before(logs, week) - usual
    sds = size / np.sqrt(1 / (first + _OFFSET) + 2 * np.exp(-_before(logs, week)) + _LEAST_VARIANCE)
    # Zeros in a row say nothing of the noise.
    telling = np.where(first + _before(counts, week) > 0, np.abs(sds), np.nan)
    sds /= np.fmax(_SD_PER_MEDIAN * _median(telling.ravel()), 0.5)
    later = np.array([_before(logs, -k) - own for k, own in zip(steps, course, strict=True)])
    return Moves(size, sds, later / np.where(size == 0, np.nan, size), week)


def outcomes(moves: Moves, shared: Bools, prior: DoubtPrior) -> tuple[Floats, Bools]:
    """Each past surprise, at each report for which it lasted: its predictors, and whether the next showed it wrong."""
    lasting, rows, wrong = moves.surprising(prior), [], []
    for lasted, kept in enumerate(moves.later):
        lasting = lasting & ~np.isnan(kept)
        rows.append(_predictors(moves, shared, np.full(lasting.shape, lasted), prior)[lasting])
        wrong.append(kept[lasting] < 0.5)
        lasting = lasting & (kept >= 0.5)
    return np.vstack(rows), np.concatenate(wrong)


def is_shared(moves: Moves, witnesses: list[Floats], prior: DoubtPrior) -> Bools:
    shared = np.zeros(moves.size.shape, bool)
    for theirs in (moves.of_other_regions(), *witnesses):
        shared |= theirs * np.sign(moves.size) > prior.shared_part * np.abs(moves.size)
    return shared


def chance_of_wrong(moves: Moves, shared: Bools, prior: DoubtPrior) -> Floats:
    """Of each move, as far as later reports have followed it: 1 where one has undone it, or it cannot be measured."""
    coefficients, (design, wrong) = (
        np.array(prior.weekly if moves.week == 1 else prior.daily),
        outcomes(moves, shared, prior),
    )
    own = 0.0
    for _ in range(4):
        chance = expit(design @ coefficients + own)
        own += (np.sum(wrong - chance) - own / prior.source_sd**2) / (chance @ (1 - chance) + prior.source_sd**-2)
    predictors = _predictors(moves, shared, (moves.later >= 0.5).sum(axis=0), prior)
    is_undone = (moves.later < 0.5).any(axis=0) & (np.abs(moves.sds) > prior.surprising_sds)
    is_undone |= moves.cancelling(prior)
    return np.where(is_undone | np.isnan(moves.sds), 1, expit(np.nan_to_num(predictors) @ coefficients + own))


def abruptness(moves: Moves, prior: DoubtPrior) -> Floats:
    """From 0 to 1: how far the reports from each one on have left their own course. One surprise makes it 1.

    Reports that keep to their course show no fault, however far other regions or signals have gone from them.
    """
    squares = np.where(np.isnan(moves.sds), 0, moves.sds**2)[:, ::-1].cumsum(axis=1)[:, ::-1]
    return np.where(np.isnan(moves.sds), 1, np.minimum(squares / prior.surprising_sds**2, 1))


def chance_of_fault(wrong: Floats, period_days: int, delay_sd: float) -> Floats:
    """Of reports that the model cannot put down to spread.

    It may have misjudged a real change, but only as far as the delay lets one show between two reports.
    """
    could_be_spread = min(1, period_days**2 / max(delay_sd**2, 1e-9))
    return 1 - could_be_spread * (1 - wrong)


def _predictors(moves: Moves, shared: Bools, lasted: np.ndarray, prior: DoubtPrior) -> Floats:
    sds = moves.sds
    size = np.log(np.maximum(np.abs(sds) / prior.surprising_sds, 1)) * (lasted == 0)
    columns = 1, size, size * (sds < 0), shared, np.log1p(lasted)
    return np.stack(np.broadcast_arrays(*columns), axis=-1).astype(float)


def _before(values: Floats, reports: int) -> Floats:
    """Each report's value that many reports before, or after if negative."""
    padded = np.pad(values, ((0, 0), (abs(reports), abs(reports))), constant_values=np.nan)
    return padded[:, abs(reports) - reports :][:, : values.shape[1]]


def _median(values: Floats) -> Floats:
    """Of the known values along the last axis."""
    known, ordered = (~np.isnan(values)).sum(axis=-1, keepdims=True), np.sort(values, axis=-1)
    low, high = (np.take_along_axis(ordered, np.maximum(at, 0), axis=-1) for at in ((known - 1) // 2, known // 2))
    return np.asarray((low + high)[..., 0] / 2)
