"""`rtcore.fit_interval`: a delay or a serial interval, from a line list."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.dates import to_date
from rtcore.errors import InputError
from rtcore.ingest.table.formats import frame_sheet
from rtcore.ingest.table.pairs import Pairs, read_pairs
from rtcore.models.intervals import FAMILIES, daily_cdf, fit_family, uncertainty_of_mean
from rtcore.settings.dataset import Dataset
from rtcore.settings.lags import LONGEST_LAG_DAYS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_PAIRS = 10
_TAIL = 1e-4


@dataclass(frozen=True, eq=False)
class IntervalFit:
    """The best of three distributions. Pass it as `delay` or as `generation`.

    Attributes:
        mean: In days.
        sd: In days.
        mean_sd: The uncertainty of the mean, which includes the choice of distribution.
        pmf: The probability that the dates are 0, 1, 2... days apart.
        family: "gamma", "log-normal" or "Weibull".
        fits: A row for each of those, the best first, with its `mean`, `sd` and `aic`.
        notes: Sentences on the rows that were left out, and on what was inferred.
    """

    mean: float
    sd: float
    mean_sd: float
    family: str
    notes: list[str]
    pmf: Floats = field(repr=False)
    fits: pd.DataFrame = field(repr=False)
    _seen: Floats = field(repr=False)
    _expected: Floats = field(repr=False)

    def plot(self) -> "Figure":
        """Draw the fit over the pairs, and return a matplotlib figure."""
        from rtcore.report.figures.interval import interval_plot

        title = f"{self.family.capitalize()}: mean {self.mean:.1f} ± {self.mean_sd:.1f} days, sd {self.sd:.1f} days"
        return interval_plot(title, self._seen, self._expected, self.pmf)


def fit_interval(
    table: pd.DataFrame,
    start: str,
    end: str,
    as_of: dt.date | str | None = None,
    *,
    id_column: str | None = None,
    read: Mapping[str, Any] | None = None,
) -> IntervalFit:
    """Fit the time between two dates of each case, allowing for the long intervals that have not ended yet.

    Args:
        table: A row for each case.
        start: The column of first dates, such as onsets. For a serial interval, the column of infectors' ids.
        end: The column of second dates, such as reports. For a serial interval, the column of onsets.
        as_of: The day up to which the table is complete. The default is its latest date.
        id_column: The column of the cases' own ids, where it cannot be inferred.
        read: `where`, `drop` and `date_order`, as for `estimate`.

    Raises:
        InputError: A column cannot be read, or there are under 10 pairs.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"table must be a pandas DataFrame, not {type(table).__name__}.")
    settings, day = Dataset(name="table").changed(read=dict(read or {})).read, None if as_of is None else to_date(as_of)
    return fit_pairs(read_pairs(frame_sheet(table), settings, start, end, day, id_column))


def fit_pairs(pairs: Pairs) -> IntervalFit:
    lags, limits = (pairs.end - pairs.start).astype(np.int64), (pairs.as_of - pairs.start).astype(np.int64)
    notes = list(pairs.notes)
    # A mistyped year would otherwise set the tail. Leaving those out is one more truncation, which the fit allows for.
    if (long := lags > 3 * LONGEST_LAG_DAYS).any():
        notes.append(f"{long.sum():,} interval(s) of over {3 * LONGEST_LAG_DAYS} days are left out.")
    lags, limits = lags[~long], np.minimum(limits[~long], 3 * LONGEST_LAG_DAYS)
    if len(lags) < _FEWEST_PAIRS:
        raise InputError(
            " ".join([f"Too few pairs of dates: there are {len(lags)}, and a fit needs {_FEWEST_PAIRS}.", *notes])
        )
    fits = sorted((fit_family(family, lags, limits) for family in FAMILIES), key=lambda fit: -fit.log_likelihood)
    best = fits[0]
    mean_sd, cdf = (
        uncertainty_of_mean(fits, best.mean),
        daily_cdf(best.family, best.mean, best.sd, 3 * LONGEST_LAG_DAYS),
    )
    if mean_sd > best.mean:
        raise InputError(
            f"These {len(lags):,} pairs cannot tell the mean, which may be far above their plain mean of "
            f"{lags.mean():.1f} days: too few of them began long enough ago. If the table is complete to a later day, "
            "give it as --as-of."
        )
    if mean_sd > best.mean / 4:
        notes.append("Warning: the mean is very uncertain. If the table is complete to a later day, give --as-of.")
    if (beyond := 1 - cdf[LONGEST_LAG_DAYS]) > 0.01:
        notes.append(
            f"The PMF ends at {LONGEST_LAG_DAYS} days, and so lacks the longest {beyond:.0%} of the intervals."
        )
    whole = np.diff(cdf, prepend=0)
    pmf = whole[: min(int(np.searchsorted(cdf, 1 - _TAIL)), LONGEST_LAG_DAYS) + 1]
    could_show = (np.bincount(limits, minlength=len(cdf)) / np.maximum(cdf, 1e-100))[::-1].cumsum()[::-1]
    table = pd.DataFrame(
        [{"family": fit.family, "mean": fit.mean, "sd": fit.sd, "aic": 4 - 2 * fit.log_likelihood} for fit in fits]
    )
    notes.append(f"{len(lags):,} pairs, whose plain mean is {lags.mean():.2f} days.")
    return IntervalFit(
        best.mean,
        best.sd,
        mean_sd,
        best.family,
        notes,
        pmf / pmf.sum(),
        table,
        np.bincount(lags).astype(float),
        whole * could_show,
    )
