"""What each column seems to hold, by its name and a sample of its cells."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pyarrow as pa

from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.numbers import NO_REPORT, NOT_DETECTED
from rtcore.ingest.table.questions import Answer
from rtcore.ingest.table.sheet import Sheet, matches, quoted
from rtcore.ingest.table.spellings import is_date, read_spelling
from rtcore.ingest.table.vocabulary import Hint, fold, has, hint, is_total, word_set, words

_BAND = re.compile(r"\D{0,2}\d{1,3} ?(?:(?:[-–~_]|to|bis) ?\D?\d{1,3}\D{0,8}|\+\D{0,8}|[代歳岁대s])")
_SHORT_NUMBER = re.compile(r"\d{1,4}(\.\d+)?")
_SEXES = word_set("m f w male female men women h männlich weiblich hombre mujer masculino femenino homme femme")
_FEWEST_ROWS_FOR_AN_ID = 4
_EXAMPLES = 3


class Content(Enum):
    DATES = auto()
    NUMBERS = auto()
    TEXT = auto()
    EMPTY = auto()


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    hint: Hint
    content: Content
    sample: list[str]
    is_unique: bool = False
    """Whether nearly every row has a value of its own."""

    def says(self, words: frozenset[str]) -> bool:
        return has(self.name, words)

    @cached_property
    def has_fractions(self) -> bool:
        """Whether many cells have decimals that could not be thousands, nor those of 1.5e3."""
        fractions = len(re.findall(r"[.,](?!\d{3}\b|\d+[eE]\+?\d)\d*[1-9].*|%", "\n".join(self.sample)))
        return fractions * 4 > len(self.sample)

    @property
    def is_measurement(self) -> bool:
        """Whether it holds a rate, a share or a concentration, by its name or its decimals."""
        return self.hint is Hint.RATE or self.has_fractions

    @property
    def is_fixed_code(self) -> bool:
        """Whether it holds one number throughout, such as a version, under a header that says nothing of counts."""
        return (
            self.hint is Hint.NOTHING and len(self.sample) > 7 and len(set(self.sample)) == 1 and self.sample[0] != "0"
        )

    @property
    def heads_one_place(self) -> bool:
        """'Region 3' and 'Mexico City' head a region's counts; 'region' and 'county_fips' head labels."""
        proper_name = any(vocabulary.place_level(word) is None for word in words(self.name))
        labels = self.says(vocabulary.CODE | vocabulary.NAME | vocabulary.NUMBER | word_set("value key"))
        return self.hint is Hint.PLACE and self.content is not Content.TEXT and proper_name and not labels

    @property
    def is_id(self) -> bool:
        """An unnamed column of row numbers is none."""
        return self.hint is Hint.IDENTIFIER and bool(self.name)

    @property
    def is_flag(self) -> bool:
        return set(self.sample) <= {"0", "1"}

    @property
    def is_named_as_counts(self) -> bool:
        """'new_cases' and 'n' are; 'infected_by' and 'n_contacts' are not."""
        return self.hint in (Hint.CASES, Hint.ANY_COUNT, Hint.LOCAL) and words(self.name) <= vocabulary.OF_COUNTS

    @property
    def names_persons(self) -> bool:
        """'Número de caso' may, with values that are mostly different; 'source_case' and 'case_status' do not."""
        varied = len(set(self.sample)) * 2 > len(self.sample) and self.content is not Content.DATES
        return varied and self.says(vocabulary.PERSON) and not self.says(vocabulary.ELSEWHERE | word_set("index age"))

    @property
    def holds_week_numbers(self) -> bool:
        spelling = read_spelling(self.sample[0], self.name)
        return spelling is not None and spelling.week is not None

    @property
    def dates_the_file(self) -> bool:
        return fold(self.name) in vocabulary.VINTAGE or self.says(vocabulary.UPDATED)

    @property
    def is_trait(self) -> bool:
        """Whether it sorts people into classes, such as ages, whose counts add up."""
        labels = set(self.sample)
        classes = sum(_BAND.fullmatch(text) is not None or fold(text) in _SEXES for text in labels)
        return self.says(vocabulary.TRAITS) or (classes > 1 and classes * 2 >= len(labels))

    @property
    def lists_kinds_of_count(self) -> bool:
        hints = [hint(text) for text in set(self.sample)] if self.content is Content.TEXT else []
        kinds = sum(each in (Hint.CASES, Hint.OTHER_MEASURE, Hint.RATE) for each in hints)
        hospitals = sum(has(text, word_set("hospital")) for text in set(self.sample))
        return len(hints) > 1 and kinds * 2 >= len(hints) and hospitals * 2 <= len(hints)

    def offered_as(self, key: str) -> Answer:
        return Answer({key: [self.name] if key == "region_column" else self.name}, self.examples)

    @property
    def examples(self) -> str:
        return ", ".join(map(quoted, list(dict.fromkeys(self.sample))[:_EXAMPLES]))


def survey(sheet: Sheet, skip: Container[int | None] = ()) -> list[Column]:
    # Among state codes, ID is Idaho and N is the north.
    codes = [bool(re.fullmatch("[A-Z]{1,2}", name)) for name in sheet.names]
    are_codes = sum(codes) > 2
    columns, no_report = [], re.compile(NO_REPORT).fullmatch
    for index, name in enumerate(sheet.names):
        if index in skip:
            continue
        sample = [text for text in sheet.sample(index) if text == "NA" or not no_report(text)]
        content = _content(sample, name)
        said = Hint.NOTHING if are_codes and codes[index] and content is Content.NUMBERS else hint(name)
        column = Column(index, name, said, content, sample, _is_unique(sheet, index, sample))
        if content is Content.NUMBERS and ((not name and index == 0) or _numbers_rows(sheet, column)):
            column = replace(column, hint=Hint.IDENTIFIER)
        elif content is Content.TEXT and said is Hint.NOTHING and column.is_trait:
            column = replace(column, hint=Hint.CATEGORY)
        columns.append(column)
    return columns


def _is_unique(sheet: Sheet, column: int, sample: list[str]) -> bool:
    if len(sheet) < _FEWEST_ROWS_FOR_AN_ID or len(set(sample)) < 0.9 * len(sample) or not sample:
        return False
    return len(sheet.cells(column).texts) >= 0.95 * len(sheet)


def _numbers_rows(sheet: Sheet, column: Column) -> bool:
    """Whether its numbers are all different and yet packed together, as no counts are."""
    named = fold(column.name) in ("case", "x") or column.name.strip() in ("#", "№")
    open_name = column.hint in (Hint.NOTHING, Hint.BACKGROUND) or fold(column.name) in ("n", "number")
    if not named and not (open_name and column.is_unique and len(sheet) >= 20):
        return False
    texts = sheet.cells(column.index).texts
    numbers = np.sort(texts.filter(matches(texts, r"\d{1,18}")).cast(pa.int64()).to_numpy())
    return len(numbers) >= max(0.95 * len(sheet), 2) and bool((np.diff(numbers) == 1).mean() >= 0.8)


def _content(sample: list[str], name: str) -> Content:
    if sample and all(map(_SHORT_NUMBER.fullmatch, sample)):
        return Content.NUMBERS  # the commonest case, and there may be thousands of such columns
    values = [text for text in sample if text != "NA" and not is_total(text)]
    if not values:
        return Content.TEXT if any(map(is_total, sample)) else Content.EMPTY
    # A column named for cases holds no dates, though 20200314 or 43900 could be either.
    named_date = hint(name) in (Hint.BACKGROUND, Hint.NOTHING, Hint.CATEGORY) or has(name, word_set("date"))
    probe = values[:: len(values) // 40 + 1]
    if sum(is_date(text, name) and (named_date or not text.isdecimal()) for text in probe) * 2 >= len(probe):
        return Content.DATES
    # Whatever starts like a number is meant as one, so that '12%' is refused and not passed over.
    numeric = [text for text in values if re.match(r"[<>~(+−–-]? ?[.,]?\d", text)]
    values = [text for text in values if not re.fullmatch(NOT_DETECTED, text)] if numeric else values
    if hint(name) not in (Hint.CASES, Hint.ANY_COUNT):
        # But '40-49' and '5f381d' are labels.
        numeric = [text for text in numeric if text.isdecimal() or not re.search(r"[^\W\d_eE]|\d ?[-–+/]", text)]
    return Content.NUMBERS if len(numeric) * 2 >= len(values) else Content.TEXT
