"""How daily counts grow with age, learned from a reporting triangle.

This is the actuaries' chain ladder: a count of age a grows by a factor from one vintage to the next. The factor is
that of all regions at that age, corrected in turn for the weekday of the vintage, the region, both together, and
the latest week. Each correction is shared among nearby ages and shrunk toward none.
"""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.models.nowcast.odd_vintages import overdue, usual_vintages


@dataclass(frozen=True)
class DevelopmentPrior:
    """Chosen on the German hospitalisation hub before February 2022."""

    half_life_days: float = 28.0
    age_bandwidth: float = 0.35
    """Of the kernel that shares a correction among ages, in log(1 + age)."""
    cases: float = 20.0
    """A correction is shrunk as if this many late cases had shown none."""
    weeks: float = 2.0
    """And this many weeks of them, since late reports come in batches."""
    relative_sd: float = 0.3
    """The relative sd of what is still to come, before any week has shown it."""
    drift: float = 0.2
    """The part of that sd which no past week can show: delays to come are not delays past."""


PRIOR = DevelopmentPrior()
_PRIOR_WEEKS = 2.0
# A week that redefines a region's whole history says no more of late reports than one that is merely this far off.
_LARGEST_SD = 3.0


@dataclass(frozen=True)
class Development:
    """By region and age, for the counts of the newest vintage."""

    completeness: Floats
    """The share of its final value that a count holds. Above 1 where counts are mostly revised down."""
    sd: Floats
    """Of the part still to come, as a share of the final value, apart from Poisson noise."""
    churn: Floats
    """The share of the final value that is still to be added or taken away."""
    may_fall: bool
    """Whether any count has been revised down."""


def learn_development(triangle: Floats, in_pool: Floats) -> Development:
    """`triangle` is by region, vintage and age, in days, and NaN where unknown.

    `in_pool` is 0 for a total, which would count its parts twice, and 1 for the others.
    """
    before, added = triangle[:, :-1, :-1], triangle[:, 1:, 1:] - triangle[:, :-1, :-1]
    known = ~np.isnan(added) & (before >= 0)
    known &= usual_vintages(triangle, known, 7)[..., None]
    before, added, ago = np.where(known, before, 0), np.where(known, added, 0), np.arange(before.shape[1])[::-1]
    recency = 0.5 ** (ago / PRIOR.half_life_days)
    # 0 for the vintages on the next one's weekday, 1 for those on the weekday after, and so on.
    weekday, pool = (-ago - 1) % 7, in_pool[:, None, None]
    growth, scale = _growth(before, added, weekday, recency, recency @ known.any(axis=0) / 7, pool)

    in_week = np.eye(ago[0] // 7 + 1)[ago // 7]
    excess, usual = (
        np.einsum("rva,vk->rka", each, in_week, optimize=True)
        for each in (added - growth[:, weekday] * before, scale[:, weekday] * before)
    )
    weight, kernel = recency[::-1][::7], _kernel(before.shape[2])
    relative_sd = np.hypot(_relative_sd(excess.sum(axis=2), usual.sum(axis=2), weight, in_pool), PRIOR.drift)
    change = _latest_change((pool * excess).sum(axis=0) @ kernel, (pool * usual).sum(axis=0) @ kernel, weight)
    growth = np.maximum(growth + scale * change, -0.5)
    # Where the oldest counts still grow, delays outlast the triangle. An inverse-square tail is twice its last third.
    oldest = growth[:, :, growth.shape[2] * 2 // 3 + 1 :].mean(axis=1, keepdims=True).sum(axis=2)
    growth[:, :, -1] += np.clip(2 * oldest, 0, 0.2)
    completeness, sd, churn = _developed(growth, scale, relative_sd, np.abs(change) * scale)
    held_up = completeness * (1 - overdue(triangle, growth))
    sd = np.hypot(sd, relative_sd[:, None] * held_up)
    return Development(completeness - held_up, sd, churn + held_up, may_fall=bool((added < 0).any()))


def _growth(
    before: Floats, added: Floats, weekday: Ints, recency: Floats, weeks: Floats, pool: Floats
) -> tuple[Floats, Floats]:
    """By region, weekday and age: a count's growth from one vintage to the next, and the size of its revisions."""
    by_weekday = np.eye(7)[weekday] * recency[:, None]
    base, found = (np.einsum("rva,vw->rwa", each, by_weekday, optimize=True) for each in (before, added))
    exposure = (pool * base).sum(axis=(0, 1)) + 0.5
    growth = np.broadcast_to((pool * found).sum(axis=(0, 1)) / exposure, base.shape)
    least_scale = np.einsum("rva,v->a", pool * np.abs(added), recency) / exposure / 4

    # Where late reports come like clockwork, each cell needs no help from the others.
    regular = (found / (base + 0.5))[:, weekday] * before
    noisy = min(1, 10 * np.sum((added - regular) ** 2) / (np.sum(regular**2) + 1) + 1 / weeks.max(initial=0.1) ** 3)
    kernel = noisy * _kernel(base.shape[2]) + (1 - noisy) * np.eye(base.shape[2])
    for shared_by, firmness in (((0,), 0.5), ((1,), 1), ((), 2)):
        scale, counted = np.abs(growth), pool if shared_by == (0,) else 1.0
        excess, usual = (
            (counted * each).sum(axis=shared_by, keepdims=True) @ kernel
            for each in (found - growth * base, scale * base)
        )
        shrink = firmness * PRIOR.weeks / np.maximum(weeks, 0.1)
        growth = growth + scale * excess / (usual + noisy * (usual * shrink + PRIOR.cases) + 1e-9)
    return growth, np.maximum(np.abs(growth), least_scale)


def _kernel(ages: int) -> Floats:
    position = np.log1p(np.arange(ages))
    return np.asarray(np.exp(-0.5 * ((position[:, None] - position) / PRIOR.age_bandwidth) ** 2))


def _relative_sd(excess: Floats, usual: Floats, weight: Floats, in_pool: Floats) -> Floats:
    """By region: the relative sd of a week's late cases, beyond Poisson noise. The arrays are by region and week."""
    telling = weight * usual / (usual + PRIOR.cases)
    variance = np.minimum((excess**2 - usual) / (usual + 1) ** 2, _LARGEST_SD**2)
    own, mass = (telling * variance).sum(axis=1), telling.sum(axis=1)
    common = (in_pool @ own / in_pool.sum() + _PRIOR_WEEKS * PRIOR.relative_sd**2) / (
        in_pool @ mass / in_pool.sum() + _PRIOR_WEEKS
    )
    common = max(common, PRIOR.relative_sd**2 / 9)
    return np.asarray(np.sqrt(np.maximum(own + _PRIOR_WEEKS * common, common) / (mass + _PRIOR_WEEKS)))


def _latest_change(excess: Floats, usual: Floats, weight: Floats) -> Floats:
    """By age: the latest week's relative departure, as far as it stands out from earlier weeks' (James and Stein)."""
    departure = excess / (usual + PRIOR.cases)
    if len(departure) < 3:
        return np.zeros(departure.shape[1])
    telling = weight[1:, None] * usual[1:] / (usual[1:] + PRIOR.cases) + 1e-9
    centre = np.average(departure[1:], axis=0, weights=telling)
    noise = np.average((departure[1:] - centre) ** 2, axis=0, weights=telling) + 1 / (usual[0] + PRIOR.cases)
    return np.asarray(departure[0] * np.maximum(0, 1 - 9 * noise / ((departure[0] - centre) ** 2 + 1e-12)))


def _developed(growth: Floats, scale: Floats, relative_sd: Floats, unsettled: Floats) -> tuple[Floats, Floats, Floats]:
    """Follow each age's count through the vintages to come. The arrays are by region, weekday and age."""
    regions, week, ages = growth.shape
    final, churn, extra = np.ones((regions, ages + 1)), np.zeros((regions, ages + 1)), np.zeros((regions, ages + 1))
    for ahead in range(ages):
        now, steps = slice(ages - ahead), (slice(None), ahead % week, slice(ahead, None))
        churn[:, now] += final[:, now] * scale[steps]
        extra[:, now] += final[:, now] * unsettled[steps]
        final[:, now] *= 1 + growth[steps]
    churn, extra = churn / final, extra / final
    return 1 / final, np.hypot(relative_sd[:, None] * churn, extra / 2), churn


def given_development(completeness: Floats, regions: int) -> Development:
    """From shares that the user states, newest first."""
    shares = np.tile(completeness, (regions, 1))
    return Development(shares, PRIOR.relative_sd / 2 * (1 - shares), 1 - shares, may_fall=False)
