"""What the reader cannot tell from the table, it asks: one question, with every answer."""

import json
import shlex
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from rtcore.errors import InputError

Options = Mapping[str, Any]
"""Values for fields of ReadSettings."""


class Answer(NamedTuple):
    options: Options
    shows: str = ""
    """What choosing it means, or a few of the values that it would read."""


LINE_LIST = Answer({"shape": "line-list"}, "each row is one case")
SUM = Answer({"repeats": "sum"}, "the rows of one region and date add up")
LAST = Answer({"repeats": "last"}, "a row replaces those above it for its region and date")


class Question(InputError):
    """A refusal that options settle. Nothing here waits for an answer: that is for the command line to do."""

    def __init__(self, cause: object, answers: Iterable[Answer | Options] = ()) -> None:
        self.cause = str(cause)
        self.answers = [each if isinstance(each, Answer) else Answer(each) for each in answers]
        super().__init__(self.cause, self.answers)

    def __str__(self) -> str:
        if not self.answers:
            return self.cause
        lead = "Give the one that is true:" if len(self.answers) > 1 else "If it is true, give:"
        example = self.answers[0].options
        elsewhere = f"In rtflow.toml, write such an option as read = {toml(example)}; in Python, as read={example!r}."
        return "\n".join([self.cause, lead, *(f"  {line}" for line in self.choices()), elsewhere])

    def choices(self) -> list[str]:
        return [flags(options) + (f"  ({shows})" if shows else "") for options, shows in self.answers]


def located(error: InputError, origin: str) -> InputError:
    """The error, led by the name of what was being read."""
    if isinstance(error, Question):
        return Question(f"{origin}: {error.cause}", error.answers)
    return InputError(f"{origin}: {error}")


def flags(options: Options) -> str:
    words: list[str] = []
    for key, value in options.items():
        if isinstance(value, Mapping):
            value = [f"{column}={each}" for column, values in value.items() for each in values]
        for each in value if isinstance(value, list | tuple) else [value]:
            words += [f"--{key.replace('_', '-')}", *([] if each is True else [str(each)])]
    return shlex.join(words)


def toml(value: Any) -> str:
    if not isinstance(value, Mapping):
        return json.dumps(value, ensure_ascii=False)
    keys = (key if key.isascii() and key.isidentifier() else toml(key) for key in value)
    return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in zip(keys, value.values(), strict=True)) + " }"
