"""Find the columns of counts or values. One is taken unasked only if its header says so, or it has no rival."""

import re

import numpy as np
import pandas as pd

from rtcore.errors import InputError
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.keys import Key, depends_on
from rtcore.ingest.table.numbers import NEED_COUNTS
from rtcore.ingest.table.questions import LINE_LIST, Answer, Question
from rtcore.ingest.table.sheet import Codes, Sheet, listed
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint, fold, word_set, words
from rtcore.ingest.table.wide import could_be_a_region, looks_wide, may_be_measures, warn_of_a_giant
from rtcore.settings.reading import ReadSettings

_LIKELIEST_FIRST = (Hint.CASES, Hint.LOCAL, Hint.ANY_COUNT, Hint.NOTHING, Hint.PLACE, Hint.OTHER_MEASURE, Hint.RATE)
_MOST_COLUMNS_COMPARED = 20
_EVENTS = word_set("onset meldedatum")
_PARTS_OF_A_DATE = vocabulary.YEAR | vocabulary.MONTH | word_set("day week")
_OF_A_PERSON = vocabulary.TRAITS | vocabulary.PERSON | word_set("median group in at of onset years months")


def count_columns(sheet: Sheet, free: list[Column], key: Key, read: ReadSettings) -> list[Column]:
    """One for a long table, several for one that is wide by region, and none if nothing could be counts."""
    numeric, series = _quantities(free), key.series(sheet)
    if any(each.is_id for each in free) and not key.beyond_chance:
        # In a line list, 'died' is a yes or a no.
        numeric = [each for each in numeric if not each.is_flag or each.hint in (Hint.CASES, Hint.ANY_COUNT)]
    numeric = [each for each in numeric if each.hint in _LIKELIEST_FIRST]
    numeric.sort(key=lambda each: _LIKELIEST_FIRST.index(each.hint))
    cases, local, plain, unknown, places, measures, rates = (
        [each for each in numeric if each.hint is kind] for kind in _LIKELIEST_FIRST
    )
    unknown += places
    # A column of cases that holds no numbers is a fault to report, not a sign of a line list.
    faulty = [each for each in free if fold(each.name) in ("cases", "new cases", "count") and each not in numeric]
    if named := cases or faulty or local:
        chosen = _one_quantity(named, read)
        of_samples = chosen and len(numeric) > 1 and chosen.says(word_set("site sites sample samples plants labs"))
        if chosen and not of_samples and not (plain + unknown and _is_doubtful(sheet, chosen, series)):
            return [chosen]
        raise _which_counts(sheet, numeric, key, read)
    regions = [each for each in free if could_be_a_region(each)]
    is_open = read.shape is None and not read.region_column and not key.repeats
    if is_open and len(unknown) > 1 and looks_wide(free, regions, plain + measures + rates):
        if may_be_measures(sheet, regions):
            raise _which_counts(sheet, numeric, key, read)
        warn_of_a_giant(sheet, regions)
        return regions
    # 'count' says more than 'deaths' beside it, but 'n' does not.
    is_plain = any(each.says(vocabulary.SURELY_COUNTS) and not each.has_fractions for each in plain)
    candidates = unknown + plain + ([] if is_plain else measures)
    passed = _passed_over(sheet, free, key)
    # Deaths are not taken for the counts beside larger numbers that may be the cases.
    largest = max((_size(sheet, each) for each in measures), default=-np.inf)
    may_be_cases = any(_size(sheet, each) > largest for each in passed) and not unknown + plain
    if may_be_cases or (any(each.says(_EVENTS) for each in passed) and not is_plain):
        raise _which_counts(sheet, list(dict.fromkeys([*passed, *numeric])), key, read)
    if not candidates:
        if rates:
            raise Question(f"it has no counts, only rates or averages: {listed(e.name for e in rates)}. {NEED_COUNTS}")
        return []
    chosen = _one_quantity(candidates, read)
    rivals = [each for each in numeric if each is not chosen and each.is_measurement]
    if chosen and (not rivals or _outweighs(sheet, chosen, rivals, series)):
        return [chosen]
    raise _which_counts(sheet, numeric, key, read)


def value_columns(sheet: Sheet, free: list[Column], key: Key, read: ReadSettings) -> list[Column]:
    """The same, for a signal other than counts of cases."""
    numeric, regions = _quantities(free), [each for each in free if could_be_a_region(each)]
    is_open = read.shape is None and not read.region_column and not key.repeats
    if is_open and len(regions) == len(numeric) > 2 and looks_wide(free, regions, []):
        return regions
    likely = [each for each in numeric if each.is_measurement != read.are_people] or numeric
    if len(likely) == 1:
        return likely
    if candidates := list(dict.fromkeys([*likely, *numeric])) or _passed_over(sheet, free, key):
        raise _which_counts(sheet, candidates, key, read)
    raise InputError(f"no column holds numbers to read as the signal '{read.signal}'.")


def _quantities(free: list[Column]) -> list[Column]:
    """The columns of numbers that are no labels."""
    numeric = [each for each in free if each.content is Content.NUMBERS and not each.is_fixed_code]
    labels = (Hint.IDENTIFIER, Hint.BACKGROUND, Hint.CATEGORY, Hint.PLACE)
    return [each for each in numeric if each.hint not in labels or each.heads_one_place]


def _passed_over(sheet: Sheet, free: list[Column], key: Key) -> list[Column]:
    """Numbers that change from date to date as counts do, under a header that suggests labels: 'age_0_17', 'onset'."""
    if key.may_be_cases:
        return []
    has_ids, series = any(each.is_id for each in free), key.series(sheet)

    def may_head_counts(column: Column) -> bool:
        if column.hint is Hint.BACKGROUND:
            return column.says(_EVENTS) and not column.says(_PARTS_OF_A_DATE)
        # 'age' and 'age_at_onset' describe a person.
        is_a_class = re.search(r"\d", column.name) or not (has_ids or words(column.name) <= _OF_A_PERSON)
        return column.hint is Hint.CATEGORY and bool(is_a_class)

    numeric = [each for each in free if each.content is Content.NUMBERS and each not in key.columns]
    return [each for each in numeric if may_head_counts(each) and not depends_on(sheet.cells(each.index).codes, series)]


def _size(sheet: Sheet, column: Column) -> float:
    return float(np.nansum(sheet.cells(column.index).numbers()))


def _one_quantity(candidates: list[Column], read: ReadSettings) -> Column | None:
    """The only candidate. New cases and their running total are one quantity, so that pair needs no choice."""
    candidates = [each for each in candidates if not each.has_fractions] or candidates
    running_words = vocabulary.CUMULATIVE | vocabulary.TOTAL
    running = [each for each in candidates if each.says(running_words) and not each.says(vocabulary.NEW)]
    new = [each for each in candidates if each not in running]
    marked_new = [each for each in new if each.says(vocabulary.NEW)]
    if not running and len(new) == 2 and len(marked_new) == 1:
        running, new = [each for each in new if each not in marked_new], marked_new
    kinds = {words(each.name) - running_words - vocabulary.NEW - vocabulary.PLAIN_CASES for each in candidates}
    if len(running) == len(new) == len(kinds) == 1:
        return running[0] if read.counts == "cumulative" else new[0]
    return candidates[0] if len(candidates) == 1 else None


def _is_doubtful(sheet: Sheet, cases: Column, series: Codes) -> bool:
    """Whether a column that names cases may yet hold a rate, another year's cases, or a figure that never moves."""
    if fold(cases.name) == "cases":
        return False
    other_year = re.search(r"\b((19|20)\d\d|previous|prior|last)\b", fold(cases.name)) is not None
    return cases.has_fractions or other_year or depends_on(sheet.cells(cases.index).codes, series)


def _outweighs(sheet: Sheet, counts: Column, measurements: list[Column], series: Codes) -> bool:
    """Whether whole numbers are the table's subject, and not the sites, samples or tests behind a measurement."""
    if counts.hint is Hint.OTHER_MEASURE and not counts.says(word_set("test tests tested negative")):
        return True
    named_rates = all(each.hint is Hint.RATE and not each.says(vocabulary.CONCENTRATION) for each in measurements)
    if named_rates and counts.hint is Hint.ANY_COUNT and counts.says(vocabulary.SURELY_COUNTS):
        return True
    # A rate that is worked out from the counts moves exactly with them, in each region.
    compared = (counts, *measurements[:_MOST_COLUMNS_COMPARED])
    values = pd.DataFrame({each.index: sheet.cells(each.index).numbers() for each in compared})
    relative = values / values.groupby(series).transform("mean")
    # And their moving average has their mean.
    averages = values[[each.index for each in compared[1:] if each.says(vocabulary.AVERAGE)]].mean()
    is_averaged = np.isclose(averages, values[counts.index].mean(), rtol=0.1).any()
    return bool(is_averaged or (relative.corr().iloc[0, 1:] > 0.98).any())


def _which_counts(sheet: Sheet, numeric: list[Column], key: Key, read: ReadSettings) -> Question:
    whole = [each for each in numeric if not each.is_measurement or not read.kind.are_cases]
    values = "counts" if read.kind.are_cases else "values"
    answers = [each.offered_as("count_column") for each in numeric]
    by_place = read.region_column or any(each.hint is Hint.PLACE for each in key.columns)
    if not read.shape and not by_place and sum(not each.is_named_as_counts for each in whole) > 1:
        answers += _as_wide(sheet, whole) if read.kind.are_cases else [Answer({"shape": "wide-by-region"})]
    if not read.shape and key.may_be_cases and read.kind.are_cases:
        answers.append(LINE_LIST)
    cause = f"{listed(each.name for each in numeric)} could {'each ' * (len(numeric) > 1)}be the {values}."
    if key.columns:
        cause += f" The rows of a date differ in {listed(each.name for each in key.columns)}."
    if measured := [each.name for each in numeric if each not in whole]:
        cause += f" The values under {listed(measured)} do not look like counts. {NEED_COUNTS}"
    return Question(cause, answers)


def _as_wide(sheet: Sheet, columns: list[Column]) -> list[Answer]:
    """Columns that mostly move one way may be running totals, so that question is put at once."""
    steps = np.diff([sheet.cells(each.index).numbers() for each in columns[:_MOST_COLUMNS_COMPARED]])
    fewer, more = sorted(((steps > 0).sum(), (steps < 0).sum()))
    wide, shows = {"shape": "wide-by-region"}, "each column is a region's"
    if more <= 2 * fewer:
        return [Answer(wide, f"{shows} counts")]
    return [
        Answer(wide | {"counts": "cumulative"}, f"{shows} running total"),
        Answer(wide | {"counts": "new"}, f"{shows} new cases"),
    ]
