"""Settings of the SIR fit of R0."""

from typing import Any, Literal, get_args

from pydantic import Field, field_validator

from rtcore.settings.base import Settings, suggest

ScenarioName = Literal["upper", "middle", "lower", "observed", "synthetic"]
SCENARIO_NAMES: tuple[ScenarioName, ...] = get_args(ScenarioName)


class R0Settings(Settings):
    scenarios: tuple[ScenarioName, ...] = Field(SCENARIO_NAMES, min_length=1)
    population: int | None = Field(None, ge=1, le=10**10)
    """How many people the `observed` outbreak could reach. None: a default for the place."""

    @field_validator("scenarios", mode="before")
    @classmethod
    def _known_and_distinct(cls, names: Any) -> Any:
        if not isinstance(names, list | tuple):
            return names
        for name in names:
            if name not in SCENARIO_NAMES:
                raise ValueError(f"unknown scenario '{name}'. {suggest(str(name), SCENARIO_NAMES)}")
        return tuple(dict.fromkeys(names))
