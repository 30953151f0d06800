"""One Gaussian view of a region's course: the regression's and `renewal`'s, averaged.

A view holds, for each report to come, the mean and sd of the log of what it is expected to hold a day.
"""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats
from rtcore.models.forecast.history import OFFSET
from rtcore.models.renewal.outlook import Outlook
from rtcore.models.reports import Reports


@dataclass(frozen=True)
class ViewPrior:
    """Chosen on India's and the US's daily cases of 2020, and the hubs' earlier dates."""

    most_log_growth: float = 2.0
    correlation: float = 0.8
    """Of the two views' errors."""
    most_weight_on_daily: float = 0.3
    """The regression's. It sees weekly sums, which hide the turn that daily reports show."""
    most_weight_on_weekly: float = 0.95


@dataclass(frozen=True)
class View:
    log_rate: Floats
    sd: Floats

    def toward(self, other: "View", weight: float, prior: ViewPrior) -> "View":
        """Their weighted average, whose error is less than the average of theirs as far as the two err differently."""
        ours, theirs = (1 - weight) * self.sd, weight * other.sd
        sd = np.sqrt(ours**2 + theirs**2 + 2 * prior.correlation * ours * theirs)
        return View((1 - weight) * self.log_rate + weight * other.log_rate, sd)


def weight_by_precision(most: float, sd: Floats, other_sd: Floats) -> float:
    """The weight of a view whose sds are `sd`. Where it is the less sure, its odds fall with the ratio of variances."""
    ratio = min(float(np.mean(other_sd**2) / (np.mean(sd**2) + 1e-12)), 1)
    return most * ratio / (most * ratio + 1 - most)


@dataclass(frozen=True)
class Weeks:
    """The regression's forecast: of the newest week, and of each week ahead."""

    middles: Floats
    counts: Floats
    variances: Floats
    """Of log(count + OFFSET)."""

    @classmethod
    def of(cls, middles: Floats, means: Floats, variances: Floats, recent: Floats, strays: float) -> "Weeks":
        """From the regression's means of log(count + OFFSET), and the region's `recent` weeks.

        The offset stands for cases from elsewhere, which rise with the other regions'. It does so only as far as the
        region has had any, and adds nothing to a fall. So an ended outbreak has no more than its usual `strays`.
        """
        growth, cases = means - means[0], np.nansum(recent)
        active = cases / (cases + 1)
        offset = np.where(growth > 0, OFFSET * active, 0)
        counts = (np.exp(means[0]) - OFFSET + offset) * np.exp(growth) - offset
        return cls(middles, np.maximum(counts, strays), variances * active**2)

    @property
    def clarity(self) -> float:
        """d log(count + OFFSET) / d log(count): the offset blurs what it says of a few cases."""
        return float(np.mean(self.counts / (self.counts + OFFSET)))


def regression_view(weeks: Weeks, due: Reports, dispersion: Floats) -> View:
    """Without the offset, and without the noise that the draws will add:

    Var(log count) = Var(log(count + OFFSET)) × ((count + OFFSET) / count)² − 1 / count − dispersion
    """
    counts = np.exp(np.interp(due.middle, weeks.middles, np.log(weeks.counts)))
    whole = np.interp(due.middle, weeks.middles, weeks.variances)
    variance = np.maximum(whole * (1 + OFFSET / counts) ** 2 - 1 / counts, whole / 2)
    # Noise on the seven days of a week partly averages out.
    variance = np.maximum(variance - dispersion * np.sqrt(due.covers / 7), variance / 2)
    return View(np.log(counts / 7), np.sqrt(variance))


def damped_view(outlook: Outlook, persistence: float, prior: ViewPrior) -> View:
    """Growth keeps the share p of itself each week, so after h weeks it has added up to a share of the undamped:

        (1 − p^h) / (h × −log p)

    It is also capped, and shrunk where it is very uncertain.
    """
    ahead, most = (outlook.reports.middle - outlook.now) / 7 * -np.log(persistence), prior.most_log_growth
    lasting = -np.expm1(-ahead) / ahead
    growth, variance = (outlook.log_rate - outlook.log_rate_now) * lasting, outlook.log_rate_sd**2 * lasting
    growth = np.clip(growth, -2 * most, most) / (1 + variance[-1] / most**2)
    return View(outlook.log_rate_now + growth + np.log(outlook.scale), np.sqrt(variance))
