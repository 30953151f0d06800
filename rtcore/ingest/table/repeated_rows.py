"""What can be seen of the rows that share a region and date."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.keys import Key, depends_on, find_key
from rtcore.ingest.table.questions import Answer
from rtcore.ingest.table.sheet import Codes, Mask, Sheet
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint
from rtcore.lists import number
from rtcore.settings.reading import ReadSettings

_MOST_LABELS_OFFERED = 1000


@dataclass(frozen=True)
class Repeats:
    reports: pd.DataFrame
    repeat: Mask
    """True where a report has the region and date of the one before."""
    table: Table
    read: ReadSettings

    @property
    def sheet(self) -> Sheet:
        return self.table.sheet

    @cached_property
    def count(self) -> Floats:
        return np.asarray(self.reports["count"].to_numpy())

    @cached_property
    def rows(self) -> Codes:
        return np.asarray(self.reports["row"].to_numpy())

    @cached_property
    def groups(self) -> Codes:
        return np.cumsum(~self.repeat) - 1

    @cached_property
    def later(self) -> Codes:
        return np.flatnonzero(self.repeat)

    @cached_property
    def unused(self) -> list[Column]:
        used = self.table.layout.columns - {self.table.layout.imported} | self.table.places.columns
        return [each for each in self.table.columns if each.index not in used]

    @cached_property
    def key(self) -> Key:
        return find_key(self.sheet, self.unused, self.groups, self.rows)

    @cached_property
    def splitting(self) -> list[Column]:
        """The labels in which repeated rows differ, the key's first."""
        labels = [each for each in self.unused if each.content is Content.TEXT or each.hint is Hint.CATEGORY]
        labels = [each for each in labels if each not in self.key.columns and not each.is_unique]
        return [*self.key.columns, *(each for each in labels if self.differ_in(each).any())]

    def codes_of(self, column: Column) -> Codes:
        return self.sheet.cells(column.index).codes[self.rows]

    def summed(self, values: Floats | Mask) -> Floats:
        """For each report, the sum of `values` over its region and date."""
        return np.asarray(np.bincount(self.groups, values)[self.groups], float)

    def differ_in(self, column: Column) -> Mask:
        codes = self.codes_of(column)
        return np.asarray(codes[self.later] != codes[self.later - 1])

    def labels(self, column: Column, among: Mask | Codes) -> list[str]:
        return list(self.sheet.cells(column.index).texts.take(pd.unique(self.codes_of(column)[among])).to_pylist())

    def where(self, column: Column) -> list[Answer]:
        """An answer for each label, with its first few counts."""
        firsts = pd.Series(self.count).groupby(self.codes_of(column), sort=False).head(3)
        shown = firsts.map(number).groupby(self.codes_of(column)[firsts.index], sort=False).agg("; ".join)
        labels = self.sheet.cells(column.index).texts.take(shown.index.to_numpy()[:_MOST_LABELS_OFFERED]).to_pylist()
        return [Answer({"where": {column.name: [label]}}, each) for label, each in zip(labels, shown, strict=False)]

    def choices(self) -> list[Answer]:
        return [each for column in self.splitting if column.content is not Content.DATES for each in self.where(column)]

    def is_place(self, column: Column) -> bool:
        if column.says(vocabulary.ELSEWHERE):
            return False
        if column.hint is Hint.PLACE or column.says(vocabulary.NAME):
            return True
        # Ages recur in every region, and a district in only one.
        return len(self.table.places.regions) > 1 and depends_on(
            self.reports["region"].to_numpy(), self.codes_of(column)
        )

    def names_regions(self, column: Column) -> bool:
        """Whether it holds the regions' names, of which a few share an id."""
        codes, regions = self.codes_of(column), self.reports["region"].to_numpy()
        if column.content is not Content.TEXT or column.is_trait or not depends_on(regions, codes):
            return False
        names_each = pd.Series(codes).groupby(regions).nunique()
        return len(names_each) > 1 and names_each.median() < 2

    @cached_property
    def are_numbered(self) -> bool:
        """Whether the counts only number the rows, whatever their header says."""
        if self.read.count_column or not self.key.repeats or len(self.count) < 20:
            return False
        return bool((np.diff(np.sort(self.count)) == 1).mean() >= 0.95)

    @property
    def could_be_cases(self) -> bool:
        """Whether the rows could be single cases, and their number something else, such as a weight in kilos."""
        if self.read.shape or self.read.count_column or self.table.layout.shape != "long" or not self.key.may_be_cases:
            return False
        has_ids = any(each.is_unique and each.content is not Content.DATES for each in self.unused)
        doubtful = self.table.counts.hint is Hint.NOTHING or (has_ids and not self.table.counts.is_named_as_counts)
        return doubtful or self.are_numbered
