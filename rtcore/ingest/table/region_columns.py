"""Decide which columns name the regions."""

import numpy as np
import pandas as pd

from rtcore.arrays import Days
from rtcore.ingest.table.keys import depends_on
from rtcore.ingest.table.layout import Layout
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Sheet, combined, listed
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import CODE, ELSEWHERE, NAME, Hint, hint, is_condition, place_level, word_set, words
from rtcore.settings.reading import NO_COLUMN, ReadSettings

_MOST_BLANK = 1 / 3
_MOST_CONDITIONS = 12


def region_columns(
    sheet: Sheet, free: list[Column], layout: Layout, days: Days | None, read: ReadSettings
) -> tuple[list[int], int | None]:
    """The columns that make up the id, from the largest place to the smallest, and the column of names."""
    name = sheet.find(read.name_column, "name_column") if read.name_column else None
    if read.region_column == (NO_COLUMN,):
        return [], None
    if read.region_column:
        return [sheet.find(each, "region_column") for each in read.region_column], name
    free = [each for each in free if each.index != name and each.sample and each.content is not Content.DATES]
    chosen, names = _by_header(sheet, free, layout)
    if not chosen and layout.shape != "line-list":
        chosen = _by_content(sheet, free, layout, days)
    return [each.index for each in chosen], names[0].index if name is None and names else name


def _by_header(sheet: Sheet, free: list[Column], layout: Layout) -> tuple[list[Column], list[Column]]:
    """A column for each size of place, and any that give the smallest places' names."""
    places = [each for each in free if each.hint is Hint.PLACE and not each.heads_one_place]
    # An area with decimals is in square kilometres.
    places = [each for each in places if not (each.says(word_set("area")) and each.has_fractions)]
    places = [each for each in places if not each.says(ELSEWHERE)]
    if layout.shape == "line-list":
        places = _nested(sheet, [each for each in places if place_level(each.name) is not None], free)
    if doubted := [each for each in places if _may_be_a_condition(each, layout)]:
        raise _which_regions(f"'{doubted[0].name}' may be the patient's condition, and not a place", _labels(free))
    chosen: list[Column] = []
    names: list[Column] = []
    for level in sorted({level for each in places if (level := place_level(each.name)) is not None}):
        alike = [each for each in places if place_level(each.name) == level]
        plain = [each for each in alike if not each.says(CODE | NAME)]
        chosen += plain or [each for each in alike if each.says(CODE)][:1] or alike[:1]
        names = [each for each in alike if each.says(NAME) and each not in chosen]
    # A code of no stated kind of place may be a person's or a row's.
    if not chosen and layout.shape != "line-list":
        chosen = [each for each in places if not each.says(word_set("id uid"))][:1]
    ordered = _largest_first(sheet, chosen)
    return ordered, names if ordered[-1:] == chosen[-1:] else []


def _labels(columns: list[Column]) -> list[Column]:
    labels = [each for each in columns if each.content is Content.TEXT and not each.is_trait and not each.is_unique]
    return [each for each in columns if each.hint is Hint.PLACE or each in labels]


def _may_be_a_condition(column: Column, layout: Layout) -> bool:
    labels = set(column.sample)
    if not column.says(word_set("state estado")) or len(labels) > _MOST_CONDITIONS:
        return False
    # Places have capitals, unless they are codes.
    uncapitalised = layout.shape == "line-list" and all(text.islower() for text in labels) and max(map(len, labels)) > 3
    return uncapitalised or sum(map(is_condition, labels)) * 3 >= len(labels)


def _nested(sheet: Sheet, places: list[Column], free: list[Column]) -> list[Column]:
    """Of a line list's places, those where the case is counted: well filled, and each within the other."""
    blank = {each.index: float(sheet.cells(each.index).among([""]).mean()) for each in places}
    qualifiers = {each.index: len(words(each.name) - CODE - NAME) for each in places}
    ranked = sorted(places, key=lambda each: (blank[each.index] > _MOST_BLANK, qualifiers[each.index]))
    kept = [each for each in ranked[:1] if blank[each.index] < 2 * _MOST_BLANK]
    for column in (each for each in ranked[1:] if blank[each.index] <= _MOST_BLANK):
        crossed = next((other for other in kept if not _nest(sheet, column, other)), None)
        if crossed is None:
            kept.append(column)
        elif qualifiers[column.index] <= qualifiers[crossed.index] or place_level(crossed.name) == 0:
            cause = f"'{crossed.name}' and '{column.name}' cross, so one is not where the case is counted"
            raise _which_regions(cause, _labels(free))
    for column in (each for each in kept if len(kept) == 1 and place_level(each.name) == 0):
        if 0.9 < np.bincount(sheet.cells(column.index).codes).max() / len(sheet) < 1 - blank[column.index]:
            raise _which_regions(f"'{column.name}' is nearly always the same, as a nationality is", _labels(free))
    return [each for each in places if each in kept]


def _nest(sheet: Sheet, one: Column, other: Column) -> bool:
    """Whether knowing the smaller place nearly settles the larger. A few names may recur in several."""
    larger, smaller = sorted((sheet.cells(each.index) for each in (one, other)), key=lambda cells: len(cells.texts))
    if len(larger.texts) == 1:
        return place_level(one.name) != place_level(other.name) or len(smaller.texts) == 1
    filled = ~larger.among([""]) & ~smaller.among([""])
    pairs = pd.DataFrame({"larger": larger.codes[filled], "smaller": smaller.codes[filled]}).value_counts()
    wrong_knowing = pairs.sum() - pairs.groupby("smaller").max().sum()
    wrong_guessing = pairs.sum() - pairs.groupby("larger").sum().max()
    return bool(wrong_knowing <= 0.3 * wrong_guessing)


def _largest_first(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """A place that holds several of another is the larger, whatever their names suggest."""

    def holds(outer: Column, inner: Column) -> bool:
        big, small = sheet.cells(outer.index), sheet.cells(inner.index)
        if len(big.texts) == 1:
            return len(small.texts) > 1 and place_level(outer.name) == place_level(inner.name)
        return len(big.texts) < len(small.texts) and not big.among([""]).any() and depends_on(big.codes, small.codes)

    ordered: list[Column] = []
    for column in columns:
        ordered.insert(next((at for at, other in enumerate(ordered) if holds(column, other)), len(ordered)), column)
    return ordered


def _by_content(sheet: Sheet, free: list[Column], layout: Layout, days: Days | None) -> list[Column]:
    """With no telling header, the regions are in the one column that tells each date's rows apart."""
    text = [each for each in free if each.content is Content.TEXT]
    labels = [each for each in text if each.hint not in (Hint.CATEGORY, Hint.BACKGROUND)]
    labels = labels or [each for each in free if each.hint in (Hint.IDENTIFIER, Hint.PLACE)]
    if days is None and len(sheet) == 1:
        return [each for each in labels if each in text and hint(each.sample[0]) is not Hint.CASES][:1]
    found = [each for each in labels if _separates(sheet, each, days)]
    together = []
    if not found and layout.key.repeats and layout.key.beyond_chance:
        found = [each for each in free if each in layout.key.columns and each.hint is not Hint.CATEGORY]
        found = [each for each in found if not each.lists_kinds_of_count]
        ordered = sorted(found, key=lambda each: len(sheet.cells(each.index).texts))
        together = [Answer({"region_column": [each.name for each in ordered]}, "each lies within the one before")]
    if len(found) > 1:
        raise _which_regions(f"{listed(each.name for each in found)} could each name the regions", found, *together)
    if found and found[0].lists_kinds_of_count:
        kinds = list(dict.fromkeys(found[0].sample))
        raise Question(
            f"'{found[0].name}' lists kinds of count ({listed(kinds)}), not regions.",
            [{"where": {found[0].name: [kind]}} for kind in kinds],
        )
    return found


def _which_regions(cause: str, candidates: list[Column], *others: Answer) -> Question:
    answers = [*(each.offered_as("region_column") for each in candidates), *others]
    none = Answer({"region_column": [NO_COLUMN]}, "the table is one series")
    return Question(f"{cause}.", [*answers, none])


def _separates(sheet: Sheet, column: Column, days: Days | None) -> bool:
    dates = np.zeros(len(sheet), dtype=np.int64) if days is None else days.astype(np.int64)
    cells = sheet.cells(column.index)
    without, with_it = (int(combined(parts).max()) + 1 for parts in ([dates], [dates, cells.codes]))
    recurs = days is None or len(cells.texts) * 2 <= len(sheet)
    # A remark on one repeated row makes no region: regions share most of their dates.
    return recurs and with_it >= max(without * 1.25, len(sheet) * 0.8)
