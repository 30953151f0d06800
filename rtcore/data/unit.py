"""What a signal's values are, and how they map to the scale on which the models work."""

from dataclasses import dataclass

import numpy as np

from rtcore.arrays import Floats, Ints
from rtcore.settings.signals import SignalKind


@dataclass(frozen=True)
class Unit:
    """The models take every report as a total of counts, or of equivalent counts that are about as noisy."""

    kind: SignalKind = "count"
    scale: float = 1.0
    """Equivalent counts for one of the signal's own units; by the day, where values do not add up over days."""
    resolution: float = 0.0
    """The step to which reports were rounded, in equivalent counts."""
    whole: float = np.inf
    """For a share or a positivity, the value that means all: 1 or 100."""

    @property
    def adds_up(self) -> bool:
        """Whether a week's value is the sum of its days', and not their mean."""
        return self.kind in ("count", "rate")

    def to_model(self, values: Floats, covers: Ints | int) -> Floats:
        if self.kind == "positivity":
            # Odds, kept finite where all are positive.
            values = values / np.maximum(self.whole - values, self.whole / 100)
        return values * self.scale * (1 if self.adds_up else covers)

    def to_own(self, values: Floats, covers: Ints | int, rounded: bool = True) -> Floats:
        """`rounded` makes counts whole."""
        values = values / (self.scale * (1 if self.adds_up else covers))
        if self.kind == "positivity":
            return self.whole * values / (1 + values)
        return np.rint(values) if rounded and self.kind in ("count", "occupancy") else np.minimum(values, self.whole)
