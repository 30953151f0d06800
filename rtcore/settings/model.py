"""Settings that decide the numbers: repairs and estimators."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from rtcore.settings.base import Settings, suggest
from rtcore.settings.calendar import Changes, DayOfYear, Exclusion, Holidays
from rtcore.settings.diseases import ALIASES, presets
from rtcore.settings.lags import Lags

MethodName = Literal["systrom", "window", "cumulative", "cori", "renewal"]
METHOD_NAMES: tuple[str, ...] = get_args(MethodName)

SARS_COV_2_GENERATION = Lags(mean=4.7, sd=2.9)


class ModelSettings(Settings):
    methods: tuple[MethodName, ...] = Field(("renewal",), min_length=1)

    clean: bool = True
    exclude: tuple[Exclusion, ...] = ()
    incomplete_days: int = Field(0, ge=0, le=365)
    completeness: tuple[Annotated[float, Field(gt=0, le=1)], ...] = Field((), max_length=365)
    holidays: Holidays | None = None
    reporting_changes: Changes = ()

    serial_interval: float = Field(7.0, ge=0.5, le=100)
    sigma: float | None = Field(None, ge=0.001, le=12)
    window_days: int = Field(7, ge=1, le=365)
    prior_shape: float | None = Field(None, ge=1, le=100)
    start_cutoffs: tuple[Annotated[int, Field(ge=1)], ...] = Field((25, 10, 1), min_length=1)

    disease: str | None = None
    generation: Lags = SARS_COV_2_GENERATION
    delay: Lags | None = None
    offspring_dispersion: float | None = Field(None, ge=0.001)
    highest_rt: float = Field(10.0, ge=1.5, le=100)
    breakpoints: Changes = ()
    pool: bool = True
    season_peak: DayOfYear | None = None

    @property
    def disease_is_assumed(self) -> bool:
        return self.disease is None and "generation" not in self.model_fields_set

    @model_validator(mode="after")
    def _fill_in_the_preset(self) -> Self:
        """Its values are not marked as set, so a copy with another disease takes that one's."""
        for key, value in presets()[self.disease].settings().items() if self.disease else ():
            if key not in self.model_fields_set:
                self.__dict__[key] = value
        return self

    @field_validator("delay", "offspring_dispersion", "holidays", "season_peak", mode="before")
    @classmethod
    def _false_is_none(cls, value: Any) -> Any:
        """TOML has no null with which to turn off a preset's or a built-in dataset's value."""
        return None if value is False or (isinstance(value, str) and value.lower() == "none") else value

    @field_validator("completeness", mode="before")
    @classmethod
    def _shares_from_text(cls, value: Any) -> Any:
        return value.split(",") if isinstance(value, str) else [value] if isinstance(value, float) else value

    @field_validator("disease")
    @classmethod
    def _has_a_preset(cls, given: str | None) -> str | None:
        name = given and ALIASES.get(given.lower(), given.lower())
        if name is not None and name not in presets():
            raise ValueError(
                f"there is no preset '{given}'. {suggest(name, presets())} For any other disease, set `generation`"
            )
        return name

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
        generation.check_tail(shift_days=1)
        return generation
