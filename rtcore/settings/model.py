"""Settings that decide the numbers: repairs and estimators."""

import datetime as dt
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from rtcore.settings.base import Settings, suggest
from rtcore.settings.lags import Lags

MethodName = Literal["systrom", "window", "cumulative", "cori", "renewal"]
METHOD_NAMES: tuple[str, ...] = get_args(MethodName)

SARS_COV_2_GENERATION = Lags(mean=4.7, sd=2.9)


class Exclusion(Settings):
    """Days whose reports are not to be used, in one region or, with no `region`, in all."""

    region: str | None = None
    start: dt.date
    end: dt.date | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.end is not None and self.end < self.start:
            raise ValueError(f"end {self.end} is before start {self.start}")
        return self


class ModelSettings(Settings):
    methods: tuple[MethodName, ...] = Field(("renewal",), min_length=1)

    clean: bool = True
    exclude: tuple[Exclusion, ...] = ()
    incomplete_days: int = Field(0, ge=0, le=365)

    serial_interval: float = Field(7.0, ge=0.5, le=100)
    sigma: float | None = Field(None, ge=0.001, le=12)
    window_days: int = Field(7, ge=1, le=365)
    prior_shape: float | None = Field(None, ge=1, le=100)
    start_cutoffs: tuple[Annotated[int, Field(ge=1)], ...] = Field((25, 10, 1), min_length=1)

    generation: Lags = SARS_COV_2_GENERATION
    delay: Lags | None = None

    @field_validator("methods", mode="before")
    @classmethod
    def _known_and_distinct(cls, names: Any) -> Any:
        if isinstance(names, str):
            names = [names]
        if not isinstance(names, list | tuple):
            return names
        for name in names:
            if name not in METHOD_NAMES:
                raise ValueError(f"unknown method '{name}'. {suggest(str(name), METHOD_NAMES)}")
        return tuple(dict.fromkeys(names))

    @field_validator("generation")
    @classmethod
    def _at_least_a_day(cls, generation: Lags) -> Lags:
        if generation.pmf is not None and generation.pmf[0] > 0:
            raise ValueError("a generation interval must have probability 0 at lag 0")
        if generation.pmf is None and generation.moments()[0] <= 1:
            raise ValueError("a generation interval's mean must be above 1 day")
        return generation
