"""Find, from the data, the columns that tell apart the rows of one date.

In a table of counts some columns do so every time. In a line list none do, or only by chance.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rtcore.ingest.table.sheet import Codes, Sheet, combined
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint

_SAMPLED_ROWS = 30_000
_FEWEST_SAMPLED_GROUPS = 8
_MOST_COLUMNS_OF_A_KIND = 12
# Were rows independent cases, this many expected clashes would all fail to happen about once in 400 files.
_CLASHES_BEYOND_CHANCE = 6


@dataclass(frozen=True)
class Key:
    repeats: bool
    """Whether more than a few rows share their date."""
    columns: tuple[Column, ...] = ()
    """The fewest columns that tell those rows apart; none if nothing does."""
    beyond_chance: bool = False

    @property
    def may_be_cases(self) -> bool:
        """Whether rows share their dates as those of a line list would."""
        return self.repeats and not self.beyond_chance

    def series(self, sheet: Sheet) -> Codes:
        return combined([np.zeros(len(sheet), int), *(sheet.cells(each.index).codes for each in self.columns)])


def find_key(sheet: Sheet, columns: list[Column], groups: Codes, rows: Codes) -> Key:
    """`groups` numbers, from 0, the date (or the region and date) of each of these `rows` of the sheet."""
    n_groups = int(groups.max(initial=-1)) + 1
    if n_groups == len(groups):
        return Key(repeats=False)
    repeats = n_groups < 0.9 * len(groups)
    shared = np.flatnonzero(np.bincount(groups) > 1)
    step = max(min((len(groups) - n_groups) // _SAMPLED_ROWS, len(shared) // _FEWEST_SAMPLED_GROUPS), 1)
    picked = np.isin(groups, shared[::step])
    groups, rows = pd.factorize(groups[picked])[0], rows[picked]
    sizes = np.bincount(groups)
    labels = _labels(sheet, columns, rows, int(sizes.max()))

    def clashes(kept: list[Column]) -> int:
        return len(groups) - int(combined([groups, *(labels[each.index] for each in kept)]).max()) - 1

    kept = [each for each in columns if each.index in labels]
    tolerated = clashes([]) // 100
    if clashes(kept) > tolerated:
        return Key(repeats)
    for column in sorted(kept, key=lambda each: (_sureness(each), -labels[each.index].max(), -each.index)):
        if clashes(rest := [each for each in kept if each is not column]) <= tolerated:
            kept = rest
    uses = np.bincount(combined([labels[each.index] for each in kept]))
    # Counts can tell rows apart too, but a code is there on most dates.
    if any(_sureness(each) == 0 for each in kept) and len(groups) * 2 < len(sizes) * len(uses):
        return Key(repeats)
    alike = (uses * (uses - 1)).sum() / (len(groups) * (len(groups) - 1))
    expected = alike * (sizes * (sizes - 1)).sum() / 2
    return Key(repeats, tuple(kept), bool(expected >= max(_CLASHES_BEYOND_CHANCE, 10 * clashes(kept))))


def _sureness(column: Column) -> int:
    """How sure it is that a column holds labels."""
    if column.hint in (Hint.PLACE, Hint.CATEGORY) and not column.heads_one_place:
        return 2
    return int(column.content is not Content.NUMBERS or column.hint is Hint.IDENTIFIER or column.hint is Hint.CATEGORY)


def _labels(sheet: Sheet, columns: list[Column], rows: Codes, most_rows: int) -> dict[int, Codes]:
    """The codes of the columns that could hold labels."""
    sure = [each for each in columns if _sureness(each) and each.sample]
    unsure = [each for each in columns if not _sureness(each) and each.hint is Hint.NOTHING and not each.has_fractions]
    labels: dict[int, Codes] = {}
    for column in (*sure[: 3 * _MOST_COLUMNS_OF_A_KIND], *unsure[:_MOST_COLUMNS_OF_A_KIND]):
        codes, distinct = pd.factorize(sheet.cells(column.index).codes[rows])
        is_unique = len(distinct) > most_rows and column.is_unique
        if len(distinct) > 1 and not is_unique and (_sureness(column) or len(distinct) <= 1.5 * most_rows):
            labels[column.index] = codes
    return labels


def depends_on(codes: Codes, other: Codes) -> bool:
    """Whether each of `other`'s values always comes with the same one of `codes`."""
    return int(combined([codes, other]).max()) == int(combined([other]).max())
