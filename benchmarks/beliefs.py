"""Fit the sizes of the forecast regression's `BELIEFS`, on the hubs' dates that may choose a model.

They minimise the regression's own weighted interval score, plus a ridge penalty toward beliefs that say little.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import stdtrit

from benchmarks.forecast_cases import HORIZONS, Case, sets_of_cases
from rtcore.arrays import Floats
from rtcore.data.series import LEVELS
from rtcore.evaluation.parallel import each
from rtcore.models.forecast.draws import DrawPrior
from rtcore.models.forecast.history import OFFSET
from rtcore.models.forecast.predictors import BELIEFS, departure_of_neighbours, predictors
from rtcore.models.forecast.regression import RegressionPrior, forecast_weeks

# The rest is the score in logs, in which small regions and quiet weeks count too.
_NATURAL_SHARE = 0.6
_PENALTY_ON_COMMON, _PENALTY_ON_OWN = 0.5, 0.15
_SAYING_LITTLE = {"growth": 0.5, "growth a week before": 0.15, "noise": -0.5, "season to come": 0.3}
_SAYING_LITTLE |= {"growth of a signal": 0.5, "own lead of a signal": 0.5, "what a leading signal foretells": 0.5}
# These sources say nothing of them, so they are set by judgement.
_NOT_FITTED = ("departure where it lasts", "usual peak to come", "usual peak just gone")
_FITTED = [name for name in BELIEFS if name not in _NOT_FITTED]
_STEP = 0.01


def _near(sizes: Mapping[str, float], case: Case) -> tuple[Floats, Floats, Floats]:
    """The forecast's means, their slopes in each size, and its sds."""
    history = case.history()

    def forecast(changed: Mapping[str, float]) -> Floats:
        beliefs = {name: own._replace(size=changed.get(name, own.size)) for name, own in BELIEFS.items()}
        return np.array(forecast_weeks(history, HORIZONS, RegressionPrior(beliefs=beliefs)))[..., 1:]

    means, variances = forecast(sizes)
    slopes = [(forecast({**sizes, name: size + _STEP})[0] - means) / _STEP for name, size in sizes.items()]
    return means, np.stack(slopes, axis=-1), np.minimum(np.sqrt(variances), DrawPrior.widest_sd)


class _Scorer:
    """One set's score over that of the present beliefs, with the means taken as linear in the sizes."""

    def __init__(self, cases: list[Case], sizes: Mapping[str, float]) -> None:
        truth, freedom = np.vstack([case.truth for case in cases]), DrawPrior.freedom
        found = zip(*each(partial(_near, sizes), cases, lambda _: None), strict=True)
        means, self.slopes, sds = (np.vstack(own)[truth >= 0] for own in found)
        self._logs = means[:, None] + sds[:, None] * stdtrit(freedom, LEVELS) * np.sqrt(1 - 2 / freedom)
        self._truth = truth[truth >= 0, None]
        self._weights = [_NATURAL_SHARE, 1 - _NATURAL_SHARE] / self._scores(np.zeros(len(sizes)))[0]

    def __call__(self, change: Floats) -> Floats:
        """The score, and then its slopes."""
        scores, slopes = self._scores(change)
        return np.append(self._weights @ scores, self._weights @ slopes)

    def _scores(self, change: Floats) -> tuple[Floats, Floats]:
        shifted = np.exp(self._logs + (self.slopes @ change)[:, None])
        quantiles = np.maximum(shifted - OFFSET, 0)
        pull = (quantiles > self._truth) - LEVELS
        misses = np.array([quantiles - self._truth, np.log1p(quantiles) - np.log1p(self._truth)])
        moves = np.array([shifted, shifted / (quantiles + 1)]) * (quantiles > 0)
        return (pull * misses).sum(axis=(1, 2)), (pull * moves).sum(axis=2) @ self.slopes


def main() -> None:
    sizes, sets = {name: BELIEFS[name].size for name in _FITTED}, list(sets_of_cases())
    scorers, weights = [_Scorer(cases, sizes) for *_, cases in sets], [weight for _, weight, _ in sets]
    history, present = sets[0][2][-1].history(), np.array(list(sizes.values()))
    own = {one.name for one in predictors(history, 1, departure_of_neighbours(history), BELIEFS) if not one.is_common}
    # A size is searched for, and penalised, by how far it moves a forecast.
    scale = np.sqrt(np.average([np.mean(one.slopes**2, axis=0) for one in scorers], axis=0, weights=weights))
    penalty = np.array([_PENALTY_ON_OWN if name in own else _PENALTY_ON_COMMON for name in sizes])
    little = (np.array([_SAYING_LITTLE.get(name, 0) for name in sizes]) - present) * scale

    def cost(moves: Floats) -> tuple[float, Floats]:
        mean = np.average([one(moves / scale) for one in scorers], axis=0, weights=weights)
        return mean[0] + penalty @ (moves - little) ** 2, mean[1:] / scale + 2 * penalty * (moves - little)

    change = minimize(cost, np.zeros(len(sizes)), jac=True, method="L-BFGS-B").x / scale
    for (name, *_), scorer in zip(sets, scorers, strict=True):
        print(f"{name}: {scorer(change)[0]:.3f} of the present score")
    for name, before, after in zip(sizes, present, present + change, strict=True):
        print(f"{name}: {after:.3f}, now {before:g}")


if __name__ == "__main__":
    main()
