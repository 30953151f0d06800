"""Cases infected elsewhere: a column that counts them, or one that labels each row."""

import numpy as np

from rtcore.arrays import Floats
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.numbers import NO_REPORT, read_counts
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Cells, Sheet, listed, matches
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import NO, Hint, fold, has, word_set
from rtcore.settings.reading import NO_COLUMN, ReadSettings

_YES = word_set("1 y yes t true ja j oui si sim ναι да")
# 'Import-related' and 'contact of an imported case' were infected here.
_AT_ONE_REMOVE = word_set("not non no related linked link associated contact contacts secondary")
_MOST_LABELS = 8
_NONE = Answer({"imported_column": NO_COLUMN}, "no case is imported")


def imported_column(sheet: Sheet, free: list[Column], read: ReadSettings) -> int | None:
    if read.imported_column:
        return sheet.chosen(read.imported_column, "imported_column")
    found = [each for each in free if _holds_imported(each)]
    if len(found) > 1:
        answers = [each.offered_as("imported_column") for each in found]
        raise Question(f"{listed(each.name for each in found)} could each be the imported cases.", [*answers, _NONE])
    return found[0].index if found else None


def _holds_imported(column: Column) -> bool:
    labels = set(column.sample)
    if column.content is not Content.TEXT:
        return column.hint is Hint.IMPORTED and column.content is not Content.DATES
    if column.hint is Hint.IMPORTED and any(fold(text) in _YES | NO for text in labels):
        return True
    some_local = column.hint is Hint.IMPORTED or any(_says_local(text) for text in labels)
    return len(labels) <= _MOST_LABELS and some_local and any(map(_says_imported, labels))


def _says_imported(label: str) -> bool:
    return has(label, vocabulary.IMPORTED | vocabulary.ABROAD) and not _says_local(label)


def _says_local(label: str) -> bool:
    return has(label, vocabulary.LOCAL | _AT_ONE_REMOVE | word_set("community"))


def read_imported(cells: Cells, count: Floats, labels_rows: bool, included: bool, read: ReadSettings) -> Floats:
    """Each row's imported cases. `included`: whether `count` holds them too."""
    if labels_rows or matches(cells.texts, rf"{NO_REPORT}|.*\d.*").mean() <= 0.5 or cells.among(_YES - {"1"}).any():
        return np.asarray(_labelled_imported(cells) * count)
    imported = np.nan_to_num(read_counts(cells, read))
    if included and (over := (imported > count) & (count >= 0)).any():
        reason = "is more than its row's count, which should include it. If that has local cases only, name it 'local'."
        raise Question(cells.fault(over, reason), [_NONE])
    return imported


def _labelled_imported(cells: Cells) -> Floats:
    labels = [text.removesuffix(".0") for text in cells.labels]
    yes = np.array([fold(text) in _YES or _says_imported(text) for text in labels])
    no = np.array([fold(text) in NO or _says_local(text) for text in labels]) | matches(cells.texts, NO_REPORT)
    other = ~yes & ~no
    if (bad := other & (matches(cells.texts, r"[\d.,]+") | (not yes.any() and not no.any()))).any():
        raise Question(cells.fault(bad[cells.codes], "is neither yes nor no."), [_NONE])
    if other.any():
        unclear = listed(text for text, is_other in zip(labels, other, strict=True) if is_other)
        cells.sheet.notes.append(f"Cases labelled {unclear} are taken as local (--imported-column).")
    return np.asarray(yes[cells.codes], dtype=float)
