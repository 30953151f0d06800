"""Distributions over whole days: the generation interval and the reporting delay."""

import csv
import math
import re
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from rtcore.settings.base import Settings

LONGEST_LAG_DAYS = 120
_LARGEST_SCALE_DAYS = 365
_PMF_TOLERANCE = 0.02


class Lags(Settings):
    """Either a gamma distribution's mean and sd in days, or a PMF whose first entry is lag 0."""

    mean: float | None = Field(None, gt=0, le=LONGEST_LAG_DAYS / 2)
    sd: float | None = Field(None, gt=0, le=LONGEST_LAG_DAYS / 4)
    pmf: tuple[float, ...] | None = Field(None, max_length=LONGEST_LAG_DAYS + 1)
    mean_sd: float = Field(0, ge=0, le=LONGEST_LAG_DAYS / 4)
    """The uncertainty of the mean."""

    @model_validator(mode="before")
    @classmethod
    def _accept_short_forms(cls, value: Any) -> Any:
        if not isinstance(value, cls) and hasattr(value, "pmf") and hasattr(value, "mean_sd"):
            # A fitted interval.
            return {"pmf": tuple(value.pmf), "mean_sd": min(value.mean_sd, value.mean / 2.1)}
        if isinstance(value, str | Path):
            return _from_text(str(value))
        if isinstance(value, list | tuple) and len(value) in (2, 3):
            return dict(zip(("mean", "sd", "mean_sd"), value, strict=False))
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = (self.mean is not None, self.sd is not None, self.pmf is not None)
        if given not in ((True, True, False), (False, False, True)):
            raise ValueError("give either mean and sd, or pmf")
        if self.pmf is not None and (min(self.pmf, default=-1) < 0 or abs(sum(self.pmf) - 1) > _PMF_TOLERANCE):
            raise ValueError(f"probabilities must be non-negative and sum to 1; these sum to {sum(self.pmf):g}")
        if self.mean_sd > self.moments()[0] / 2:
            raise ValueError(f"mean_sd, {self.mean_sd:g}, may be at most half of the mean")
        self.check_tail()
        return self

    def check_tail(self, shift_days: int = 0) -> None:
        """A gamma distribution whose sd dwarfs its mean, after any shift, has a tail of millions of days."""
        if self.mean and self.sd and self.sd**2 > _LARGEST_SCALE_DAYS * (self.mean - shift_days):
            raise ValueError(
                f"an sd of {self.sd:g} is too large for a mean of {self.mean:g}: it implies lags of many years. "
                "Are the two the wrong way round?"
            )

    def moments(self) -> tuple[float, float]:
        """The mean and sd in days."""
        if self.pmf is None:
            assert self.mean is not None and self.sd is not None
            return self.mean, self.sd
        total = sum(self.pmf)
        mean = sum(lag * p for lag, p in enumerate(self.pmf)) / total
        return mean, math.sqrt(sum((lag - mean) ** 2 * p for lag, p in enumerate(self.pmf)) / total)

    def __str__(self) -> str:
        mean, sd = self.moments()
        uncertainty = f" ± {self.mean_sd:g}" if self.mean_sd else ""
        return f"mean {mean:.3g}{uncertainty} and sd {sd:.3g} days" + (" (given as a PMF)" if self.pmf else "")


def _from_text(text: str) -> dict[str, Any]:
    """Read `MEAN,SD` or `MEAN,SD,MEAN_SD`, or `FILE` or `FILE,MEAN_SD` for a CSV file with the columns `lag,p`."""
    try:
        mean, sd, *uncertainty = (float(part) for part in text.split(",", 2))
    except ValueError:
        path, mean_sd = split_path(text)
        return {"pmf": _read_pmf(Path(path)), "mean_sd": mean_sd}
    return {"mean": mean, "sd": sd, "mean_sd": sum(uncertainty)}


def split_path(text: str) -> tuple[str, float]:
    found = re.fullmatch(r"(.+),\s*(\d+\.?\d*)", text)
    return (found[1], float(found[2])) if found and not Path(text).is_file() else (text, 0.0)


def _read_pmf(path: Path) -> tuple[float, ...]:
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeDecodeError) as error:
        raise ValueError(f"'{path}' is neither MEAN,SD nor a readable CSV file with the columns lag,p") from error
    rows = [(number, row) for number, row in enumerate(csv.reader(lines), 1) if any(row)]
    if not rows or [cell.strip().lower() for cell in rows[0][1]] != ["lag", "p"]:
        raise ValueError(f"{path} must start with the header lag,p")
    by_lag: dict[int, float] = {}
    for number, row in rows[1:]:
        try:
            lag, p = (float(cell) for cell in row)
        except ValueError:
            raise ValueError(f"{path}, row {number}: '{','.join(row)}' is not a lag and a probability") from None
        if not lag.is_integer() or not 0 <= lag <= LONGEST_LAG_DAYS or lag in by_lag:
            raise ValueError(f"{path}, row {number}: lags are whole days from 0 to {LONGEST_LAG_DAYS}, each once")
        by_lag[int(lag)] = p
    return tuple(by_lag.get(lag, 0.0) for lag in range(max(by_lag, default=0) + 1))
