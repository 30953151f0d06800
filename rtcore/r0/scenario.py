"""One table to fit, with what a reader must know about where it came from."""

from dataclasses import dataclass

from rtcore.arrays import Bools, Floats
from rtcore.models.sir.posterior import Observations

FEWEST_ROWS = 5


@dataclass(frozen=True)
class Extension:
    """A recipe's whole series, in people, with an entry for each update: the real ones, then the invented."""

    infected: Floats
    removed: Floats
    real: int
    kept: slice


@dataclass(frozen=True)
class Scenario:
    name: str
    seen: Observations
    assumptions: str
    time_unit: str = "arbitrary"
    invented: Bools | None = None
    """Which of the rows in `seen` were invented."""
    extension: Extension | None = None
    warnings: tuple[str, ...] = ()
    alternative: tuple[str, Observations] | None = None
    """Another assumption, completing "With ...", and the data under it: to show how much it matters."""

    @property
    def invented_rows(self) -> int:
        return 0 if self.invented is None else int(self.invented.sum())

    @property
    def basis(self) -> str:
        """The shortest honest label for a built-in scenario's result."""
        if self.invented_rows:
            return f"{self.invented_rows} invented rows of {len(self.seen.times)}"
        return "simulated data" if self.name == "synthetic" else "reported data and an assumed population"
