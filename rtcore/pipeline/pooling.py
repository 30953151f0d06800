"""One sigma for all regions, from each region's sweep."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from rtcore.arrays import Floats
from rtcore.methods import method_named
from rtcore.methods.base import Sweep
from rtcore.pipeline.batches import Key
from rtcore.pipeline.snapshot import Snapshot
from rtcore.settings.model import ModelSettings

# Only used where no region has anything to score, so it shapes no published number.
_SIGMA_WITH_NO_EVIDENCE = 0.25
_FEWEST_REGIONS_TO_COMPARE = 3
_MOST_CANDIDATES_APART = 5
_LOG_LIKELIHOOD_THAT_MATTERS = 5.0


@dataclass(frozen=True)
class SigmaChoice:
    sigma: float
    sweeps: Mapping[str, Sweep] = field(default_factory=dict)
    pooled: frozenset[str] = frozenset()
    warnings: tuple[str, ...] = ()


Choices = Mapping[tuple[dt.date, str], SigmaChoice]


def choose_sigmas(snapshots: Sequence[Snapshot], sweeps: Mapping[Key, Sweep], settings: ModelSettings) -> Choices:
    choices: dict[tuple[dt.date, str], SigmaChoice] = {}
    for name in (name for name in settings.methods if method_named(name).pools_sigma):
        for snapshot in snapshots:
            keys = (Key(snapshot.as_of, name, region) for region in snapshot.series)
            own = {key.region: sweeps[key] for key in keys if key in sweeps}
            totals = {region for region, series in snapshot.series.items() if series.is_total}
            choices[snapshot.as_of, name] = SigmaChoice(settings.sigma) if settings.sigma else pool(own, totals)
    return choices


def pool(sweeps: Mapping[str, Sweep], totals: set[str]) -> SigmaChoice:
    finite = [region for region, sweep in sweeps.items() if np.isfinite(sweep.log_likelihoods).all()]
    # A total would count its parts' cases twice, so it is used only where there are no parts.
    regions = [region for region in finite if region not in totals] or finite
    if not regions:
        return SigmaChoice(_SIGMA_WITH_NO_EVIDENCE, sweeps)
    candidates = sweeps[regions[0]].sigmas
    scores = np.array([sweeps[region].log_likelihoods for region in regions])

    warnings = []
    while (troubled := _overruling(scores)) is not None:
        warnings.append(
            f"{regions.pop(troubled)} is left out of the choice of sigma, which it alone would have raised."
        )
        scores = np.delete(scores, troubled, axis=0)
    best = int(scores.sum(axis=0).argmax())
    if best in (0, len(candidates) - 1):
        end, meaning = ("lowest", "steadier") if best == 0 else ("highest", "noisier")
        warnings.append(
            f"The best sigma, {candidates[best]:g}, is the {end} one tried: "
            f"the counts may be {meaning} than the sweep allows for."
        )
    return SigmaChoice(float(candidates[best]), sweeps, frozenset(regions), tuple(warnings))


def _overruling(scores: Floats) -> int | None:
    """A region so erratic that it wants a far higher sigma, and would force one on others that object."""
    if len(scores) < _FEWEST_REGIONS_TO_COMPARE:
        return None
    others = scores.sum(axis=0) - scores
    cost_to_others = others.max(axis=1) - others[:, scores.sum(axis=0).argmax()]
    cost_to_others[scores.argmax(axis=1) - others.argmax(axis=1) <= _MOST_CANDIDATES_APART] = 0
    return int(cost_to_others.argmax()) if cost_to_others.max() > _LOG_LIKELIHOOD_THAT_MATTERS else None


def sigmas_of(choices: Choices) -> dict[tuple[dt.date, str], float]:
    return {key: choice.sigma for key, choice in choices.items()}
