"""The words of a message."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rtcore.lists import listed
from rtcore.publish.news.changes import LEVELS, Change
from rtcore.report import words
from rtcore.report.safety import one_line
from rtcore.settings.dataset import Dataset

_MOST_NAMES = 8
_LONGEST_NAME = 60
# No one way of escaping suits Slack, Teams and mail alike, so markup gives way to characters that look like it.
_LOOKALIKES = str.maketrans("<>[]@*`~|\\", "‹›［］＠∗ˋ∼∣∖")
_LINK_OR_EMPHASIS = re.compile(r":(?=//)|(?<=www)\.|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)", re.IGNORECASE)
_FULL_WIDTH = 0xFEE0


@dataclass(frozen=True)
class Message:
    dataset: Dataset
    as_of: dt.date
    changes: Sequence[Change]
    link: str
    warnings: Sequence[str] = ()
    """The report's, which may put the news in doubt."""

    @property
    def title(self) -> str:
        return f"{_inert(self.dataset.label)}: news as of {words.day(self.as_of)}"

    @property
    def body(self) -> str:
        lines: list[str] = []
        for day in sorted({change.as_of for change in self.changes}, reverse=True):
            if day != self.as_of:
                lines.append(f"Not delivered earlier, as of {words.day(day)}:")
            lines += _sentences([change for change in self.changes if change.as_of == day])
        if self.warnings:
            lines.append(f"Read the report's {words.counted(len(self.warnings), 'warning')} before you act on this.")
        return "\n".join([*lines, f"Report: {self.link}"])

    def as_json(self) -> dict[str, Any]:
        return {
            # `text` is the field that chat services show.
            "text": f"{self.title}\n{self.body}",
            "dataset": self.dataset.name,
            "simulated": self.dataset.simulated,
            "as_of": self.as_of.isoformat(),
            "url": self.link,
            "warnings": list(self.warnings),
            "changes": [change.model_dump(mode="json", exclude_none=True) for change in self.changes],
        }


def _sentences(changes: Sequence[Change]) -> Iterator[str]:
    for trend in ("growing", "likely_growing"):
        if names := [f"{_name(one)} (Rt {one.rt:.2f})" for one in changes if one.trend == trend]:
            yield f"Now {words.TRENDS[trend].lower()}: {listed(names, _MOST_NAMES)}."
    for lead, rose in (("Level rose", True), ("Level fell", False)):
        names = [
            f"{_name(one)} ({one.previous_level.replace('_', ' ')} to {one.level.replace('_', ' ')})"
            for one in changes
            if one.level and one.previous_level and (LEVELS.index(one.level) > LEVELS.index(one.previous_level)) == rose
        ]
        if names:
            yield f"{lead}: {listed(names, _MOST_NAMES)}."
    last_report = words.day(max(change.last_report for change in changes))
    if any(change.kind == "stale" for change in changes):
        yield f"The source has gone stale: its last report is of {last_report}, and the estimates end there."
    else:
        yield f"The data runs to {last_report}."


def _name(change: Change) -> str:
    return _inert(change.region_name or "", _LONGEST_NAME)


def _inert(text: str, longest: int | None = None) -> str:
    """Text that mentions nobody, and marks up no link or emphasis."""
    line = one_line(text, longest).translate(_LOOKALIKES)
    return _LINK_OR_EMPHASIS.sub(lambda found: chr(ord(found[0]) + _FULL_WIDTH), line)
