"""Small files for the readers' tests, and ways to look at what was read."""

import datetime as dt
import tomllib
from importlib.resources import files

import pytest

from rtcore.errors import InputError
from rtcore.ingest.parsing import parse
from rtcore.ingest.table.questions import Question
from rtcore.settings.dataset import Dataset

FIRST_DAY = dt.date(2021, 3, 14)
CASES = [12, 9, 1530, 7, 21, 0, 14]


def day(offset):
    return FIRST_DAY + dt.timedelta(days=offset)


def series(counts=CASES, header="date,cases", row="{date},{count}", step=1):
    rows = (row.format(date=day(index * step), count=count) for index, count in enumerate(counts))
    return "\n".join([header, *rows]) + "\n"


def expected(counts=CASES, region="all", step=1, shift=0):
    return {(region, str(day(index * step + shift))): count for index, count in enumerate(counts)}


def built_in(name):
    declared = tomllib.loads(files("rtcore.settings").joinpath("datasets.toml").read_text("utf-8"))
    return Dataset(name=name, **declared["datasets"][name])


def read(content, dataset=None, as_of=None, **settings):
    data = content.encode() if isinstance(content, str) else content
    return parse(data, built_in(dataset) if dataset else Dataset(name="own", read=settings), "cases.csv", as_of)


def refusal(content, dataset=None, **settings):
    """The message with which the content is refused. A failure that no check foresaw does not count."""
    with pytest.raises(InputError) as caught:
        read(content, dataset, **settings)
    assert caught.value.__cause__ is None, caught.value
    assert str(caught.value).startswith("cases.csv: ")
    return str(caught.value)


def offered(content, **settings):
    """The options of each answer to the reader's question."""
    with pytest.raises(Question) as caught:
        read(content, **settings)
    return [each.options for each in caught.value.answers]


def cells(counts, column="count"):
    table = counts.table
    keys = list(zip(table["region"], table["date"].dt.strftime("%Y-%m-%d"), strict=True))
    assert len(set(keys)) == len(keys)
    return dict(zip(keys, table[column], strict=True))


def notes(counts):
    return " ".join(counts.notes)
