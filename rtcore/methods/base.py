"""What an estimator must provide, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from rtcore.arrays import Days, Floats, Ints
from rtcore.series import Finding, RegionSeries
from rtcore.settings.model import ModelSettings

RT_COLUMNS = ("rt", "low_50", "high_50", "low_90", "high_90", "low_95", "high_95", "p_growing")


@dataclass(frozen=True)
class Sweep:
    """One region's log-likelihood at each candidate sigma."""

    sigmas: Floats
    log_likelihoods: Floats


@dataclass(frozen=True)
class Forecast:
    """Quantiles of future reports: `values[i, j]` is quantile `levels[j]` of the report dated `dates[i]`."""

    dates: Days
    covers: Ints
    levels: Floats
    values: Floats


@dataclass(frozen=True)
class Posteriors:
    """`mass[i]` is the posterior over `grid` on `dates[i]`."""

    dates: Days
    grid: Floats
    mass: Floats


@dataclass(frozen=True)
class RegionEstimate:
    columns: Mapping[str, Floats] = field(default_factory=dict)
    """`RT_COLUMNS` and the method's `extra_columns`, one entry for each day of the series, NaN where there is
    no estimate. Empty where the region has none at all."""
    reason: str | None = None
    """Why the region has no estimates, in lower case: "no cases"."""
    findings: tuple[Finding, ...] = ()
    sweep: Sweep | None = None
    """For a method that sweeps each region by itself."""
    forecast: Forecast | None = None


class Method(ABC):
    """An estimator.

    A `history` is one region as of successive dates: a single series in a daily run, many in a backfill. A
    method may share work between them, but each result must equal that of the series taken alone.
    """

    name: ClassVar[str]
    description: ClassVar[str]
    """One plain sentence for the report's reader."""
    extra_columns: ClassVar[tuple[str, ...]] = ()
    pools_sigma: ClassVar[bool] = False
    """Whether `sweep` is run for every region first, to choose one sigma for them all."""

    @abstractmethod
    def assumptions(self, settings: ModelSettings) -> str:
        """The settings that shape this method's numbers, as a phrase: "serial interval 7 days"."""

    def provisional_days(self, settings: ModelSettings) -> int:
        """How many of the newest estimates will still change as reports arrive."""
        return 0

    def sweep(self, history: Sequence[RegionSeries], settings: ModelSettings) -> list[Sweep | None]:
        """Score the candidate sigmas on each series; None for a series with nothing to score."""
        return [None] * len(history)

    @abstractmethod
    def estimate(
        self, history: Sequence[RegionSeries], settings: ModelSettings, sigmas: Sequence[float | None]
    ) -> list[RegionEstimate]:
        """Estimate each series, with the sigma chosen for it where the method pools one."""

    def posteriors(self, series: RegionSeries, settings: ModelSettings, sigma: float | None) -> Posteriors | None:
        """Each day's whole posterior, for drawing; None where the method has no grid."""
        return None
