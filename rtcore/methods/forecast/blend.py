"""One region's forward view, and how much of it is the regression's."""

from dataclasses import dataclass, replace

import numpy as np

from rtcore.arrays import Floats
from rtcore.data.series import RegionSignals
from rtcore.methods.base import Newest
from rtcore.methods.forecast.learned import Learned
from rtcore.models.forecast.history import OFFSET
from rtcore.models.forecast.regression import RegressionPrior
from rtcore.models.forecast.view import View, ViewPrior, damped_view, regression_view, weight_by_precision
from rtcore.models.reports import Reports
from rtcore.settings.signals import MAIN

_NEGLIGIBLE = 0.05


@dataclass(frozen=True)
class Blend:
    due: Reports
    """Each one's `share` is its weekday effect."""
    dispersion: Floats
    view: View
    weight: float = 0.0
    """The regression's."""
    learned: View | None = None
    """The regression's view, where it is averaged with a fit's."""

    @property
    def model(self) -> str:
        weight = self.weight
        return "damped renewal" if weight < _NEGLIGIBLE else "regression" if weight == 1 else "blend"


def blend(
    region: RegionSignals, due: Reports, learned: Learned | None, newest: Newest | None, prior: ViewPrior
) -> Blend | None:
    """None where there is neither a regression nor a fit."""
    outlook = newest.outlooks.get(MAIN) if newest else None
    if not newest or not outlook:
        dispersion = np.full(len(due), region.main.kind.observation(region.main.reports).usual_dispersion)
        return Blend(due, dispersion, regression_view(learned.weeks, due, dispersion), 1.0) if learned else None
    due = replace(due, share=due.share / outlook.scale)
    if not learned or region.susceptible:
        # Depletion is its own reason for growth to fade, and one that no earlier week has shown.
        return Blend(
            due,
            outlook.dispersion,
            damped_view(outlook, 1 - 1e-9 if region.susceptible else RegressionPrior.persistence, prior),
        )
    weeks = replace(learned.weeks, variances=learned.weeks.variances + _variance_of_readings(newest))
    most = prior.most_weight_on_daily if np.median(np.diff(due.day)) < 7 else prior.most_weight_on_weekly
    theirs = regression_view(weeks, due, outlook.dispersion)
    weight = weight_by_precision(most * learned.weight * weeks.clarity, theirs.sd, outlook.log_rate_sd)
    return Blend(
        due,
        outlook.dispersion,
        damped_view(outlook, learned.persistence, prior).toward(theirs, weight, prior),
        weight,
        theirs,
    )


def _variance_of_readings(newest: Newest) -> float:
    """Of the log of the newest week, between its being sound and faulty. The regression saw only their mean."""
    if not newest.doubted or not newest.sound:
        return 0.0
    week = newest.doubted.day > newest.last_report - 7
    seen, sound = (np.log(each.value[week].sum() + OFFSET) for each in (newest.doubted, newest.sound))
    part = newest.doubted.covers[week].sum() / 7
    return float(newest.fault_probability * (1 - newest.fault_probability) * (min(part, 1) * (seen - sound)) ** 2)
