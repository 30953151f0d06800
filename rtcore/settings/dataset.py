"""A dataset: where its counts come from, how they are modelled and how they are shown."""

import datetime as dt
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, ValidationError, model_validator

from rtcore.errors import InputError
from rtcore.settings.base import Settings, explain
from rtcore.settings.model import ModelSettings
from rtcore.settings.notify import Addresses
from rtcore.settings.r0 import R0Settings
from rtcore.settings.reading import ReadSettings


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"'{name}' is not a time zone such as Europe/Athens") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]
Contact = Annotated[str, Field(pattern=r"^[ -~]{3,200}$")]
"""How a wiki's operators can reach the user. It goes into an HTTP header, so it is plain ASCII."""


class Period(Settings):
    """A named stretch of days. With no `start` it follows the period before it."""

    name: str
    start: dt.date | None = None
    end: dt.date

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.start is not None and self.end < self.start:
            raise ValueError(f"end {self.end} is before start {self.start}")
        return self


class WikiPage(Settings):
    """A page to read through the MediaWiki API at the dataset's `source`."""

    title: str
    last_revision: dt.date | None = None


class Dataset(ModelSettings):
    # The name becomes a folder, so it must mean the same on every file system.
    name: str = Field(pattern=r"^[a-z0-9][a-z0-9_-]{0,63}$")
    title: str = ""
    credit: str = ""
    licence: str = ""
    counted: str = Field("cases", min_length=1, max_length=30)
    simulated: bool = False
    time_zone: TimeZone = "UTC"

    source: str | None = None
    mirror_path: str | None = None
    wiki: WikiPage | None = None
    contact: Contact | None = None
    parser: str = "table"
    read: ReadSettings = ReadSettings()
    place: str | None = None
    r0: R0Settings = R0Settings()

    highlight: tuple[str, ...] = ()
    periods: tuple[Period, ...] = ()
    groups: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    boundaries: str | None = Field(None, min_length=1)
    figure_format: Literal["png", "svg"] = "png"
    most_regions_drawn: int = Field(200, ge=1)
    notify: Addresses | None = None

    @property
    def label(self) -> str:
        """The title to show. Simulated data always says so."""
        title = self.title or self.name
        return f"{title} (simulated)" if self.simulated and "simulated" not in title.lower() else title

    @property
    def counted_heading(self) -> str:
        return self.counted[0].upper() + self.counted[1:]

    def model_settings(self) -> ModelSettings:
        """Only what an estimator needs: a source's address may hold a password, and workers have no use for it."""
        return ModelSettings(
            **{name: getattr(self, name) for name in self.model_fields_set & set(ModelSettings.model_fields)}
        )

    def day_at(self, moment: dt.datetime) -> dt.date:
        """The date, where the dataset's cases are counted, at the given moment."""
        return dt.datetime.fromtimestamp(moment.timestamp(), ZoneInfo(self.time_zone)).date()

    def changed(self, **changes: Any) -> Self:
        """A validated copy. A change to None leaves that setting alone; `read` is merged key by key."""
        given = {key: value for key, value in changes.items() if value is not None}
        values = self.model_dump(exclude_unset=True)
        if isinstance(given.get("read"), dict):
            given["read"] = values.get("read", {}) | given["read"]
        try:
            return self.model_validate(values | given)
        except ValidationError as error:
            raise InputError(explain(error)) from None
