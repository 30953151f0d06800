"""Decide a table's shape, and which of its columns hold the counts."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from rtcore.errors import InputError
from rtcore.ingest.table.count_columns import count_columns, value_columns
from rtcore.ingest.table.date_columns import DateColumns
from rtcore.ingest.table.imported import imported_column
from rtcore.ingest.table.keys import Key, depends_on, find_key
from rtcore.ingest.table.line_lists import is_line_list
from rtcore.ingest.table.numbers import NEED_COUNTS
from rtcore.ingest.table.sheet import Codes, Sheet, combined, listed
from rtcore.ingest.table.spellings import is_date, is_run_of_serials, read_spelling
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint, fold, is_total, words
from rtcore.ingest.table.wide import regions_among
from rtcore.kinds import KINDS
from rtcore.settings.reading import ReadSettings, Shape, option

_NO_KEY = Key(repeats=False)


@dataclass(frozen=True)
class Layout:
    shape: Shape
    date: int | None = None
    """None where the dates are in the header."""
    counts: tuple[int, ...] = ()
    imported: int | None = None
    counts_are_local: bool = False
    """Whether the imported cases come on top of `counts`, and are not part of them."""
    vintage: int | None = None
    additive: bool = False
    """Whether `vintage` dates each case's report, and not whole copies of the table."""
    start: int | None = None
    key: Key = _NO_KEY
    sides: dict[str, int] = field(default_factory=dict)
    """The denominator, flow, limit and site, where they are named."""

    @property
    def columns(self) -> set[int]:
        roles = (self.date, self.imported, self.vintage, self.start, *self.counts, *self.sides.values())
        return {each for each in roles if each is not None}


def names_dates(sheet: Sheet, read: ReadSettings) -> bool:
    if read.shape or read.date_column:
        return read.shape == "wide-by-date"
    if is_run_of_serials(sheet.names):
        return True
    dated = sum(map(is_date, sheet.names))
    return dated > 1 or (dated == 1 and is_date(sheet.names[-1]) and not any(map(is_date, sheet.head(1)[0])))


def dated_header(sheet: Sheet) -> Layout:
    dated = [index for index, name in enumerate(sheet.names) if read_spelling(name, "date")]
    if not dated:
        raise InputError(f"its header holds no dates, only {listed(sheet.names)}. Check {option('shape')}.")
    # A heading among the dates, or one that starts like them, is a mistyped date and must not be passed over.
    meant = [
        index
        for index, name in enumerate(sheet.names)
        if (dated[0] <= index <= dated[-1] or (index > dated[-1] and not name[:1].isalpha())) and not is_total(name)
    ]
    return Layout("wide-by-date", counts=tuple(meant))


def infer_layout(sheet: Sheet, columns: list[Column], dates: DateColumns, read: ReadSettings) -> Layout:
    """The layout of a table that has a column of dates."""
    sides = _side_columns(sheet, read)
    others = [each for each in columns if each.index not in (dates.date, dates.vintage, *sides.values())]
    others = [each for each in others if each.content is not Content.DATES]
    spoken_for = [*read.region_column, *read.where, read.name_column]
    taken = {index for name in spoken_for if name for index in sheet.matching(name)}
    # Rows may be dropped for a mark among the counts, such as 'X', which leaves that column a candidate.
    dropped = {index for name in read.drop for index in sheet.matching(name)}
    taken |= {each.index for each in others if each.index in dropped and not _holds_marks(each, read)}
    open_columns = [each for each in others if each.index not in taken]
    imported = imported_column(sheet, open_columns, read) if read.kind.are_cases else None
    free = [each for each in others if each.index not in taken and each.index != imported]
    layout = Layout("long", dates.date, imported=imported, vintage=dates.vintage, start=dates.start, sides=sides)
    if sides and read.shape not in (None, "long"):
        raise InputError(f"{option(f'{next(iter(sides))}_column')} is for long tables, not for --shape {read.shape}.")
    if read.count_column:
        if read.shape not in (None, "long"):
            raise InputError(f"{option('count_column')} is for long tables, not for --shape {read.shape}.")
        count = sheet.find(read.count_column, "count_column")
        key = (
            _NO_KEY
            if read.region_column
            else _key(sheet, [each for each in others if each.index != count], dates, sides)
        )
        return _long(sheet, replace(layout, key=key), columns[count], read)
    if read.shape == "line-list":
        if not read.kind.are_cases:
            raise InputError(f"a line list holds cases, and not the signal '{read.signal}'.")
        return replace(layout, shape="line-list")
    # Labels that the user has named are surely labels.
    others = [replace(each, hint=Hint.PLACE, content=Content.TEXT) if each.index in taken else each for each in others]
    layout = replace(layout, key=_key(sheet, others, dates, sides))
    if read.shape is None and read.kind.are_cases and not sides and is_line_list(free, layout.key):
        return replace(layout, shape="line-list")
    if layout.key.repeats:
        free = _without_labels(sheet, free, layout.key)
    if read.shape == "wide-by-region":
        return _wide(sheet, layout, [each for each in free if each.hint not in (Hint.BACKGROUND, Hint.IDENTIFIER)])
    counts = (count_columns if read.kind.are_cases else value_columns)(sheet, free, layout.key, read)
    if sides and len(counts) != 1:
        raise InputError(f"name the column of values too, with {option('count_column')}.")
    if counts:
        return _long(sheet, layout, counts[0], read) if len(counts) == 1 else _wide(sheet, layout, counts)
    if read.shape == "long" or layout.key.beyond_chance:
        raise InputError(f"no column holds counts, among {listed(sheet.names)}.")
    return replace(layout, shape="line-list")


def describe(sheet: Sheet, layout: Layout, read: ReadSettings) -> str:
    assert layout.date is not None
    parts = [f"Dates are under {sheet.label(layout.date)} (--date-column)"]
    if layout.shape == "long":
        parts.append(
            f"{'counts' if read.kind.are_cases else 'values'} under {sheet.label(*layout.counts)} (--count-column)"
        )
    elif layout.shape == "wide-by-region":
        parts.append(f"each of {sheet.label(*layout.counts)} is a region (--shape)")
    else:
        parts.append("each row is one case, and a date with no row has none (--shape)")
    if layout.imported is not None:
        relation = "added to" if layout.counts_are_local else "part of"
        parts.append(f"imported cases, {relation} the counts, under {sheet.label(layout.imported)} (--imported-column)")
    if layout.vintage is not None:
        dated = "the day on which each case was reported" if layout.additive else "each vintage's date"
        parts.append(f"{dated} under {sheet.label(layout.vintage)} (--vintage-column)")
    return "; ".join(parts) + "."


def _side_columns(sheet: Sheet, read: ReadSettings) -> dict[str, int]:
    """Those that the settings name beside the values, by their role."""
    found: dict[str, int] = {}
    for role in ("denominator", "flow", "limit", "site"):
        if name := getattr(read, f"{role}_column"):
            if role not in read.kind.side_columns:
                signals = [each for each, kind in KINDS.items() if role in kind.side_columns]
                raise InputError(f"{option(f'{role}_column')} needs --signal {' or '.join(signals)}.")
            found[role] = sheet.find(name, f"{role}_column")
    return found


def _holds_marks(column: Column, read: ReadSettings) -> bool:
    marks = (text for name, texts in read.drop.items() if fold(name) == fold(column.name) for text in texts)
    return column.content is Content.NUMBERS and (column.hint is Hint.CASES or not any(map(str.isdecimal, marks)))


def _key(sheet: Sheet, columns: list[Column], dates: DateColumns, sides: dict[str, int]) -> Key:
    rows = np.flatnonzero(~np.isnat(dates.dates.days))
    groups: Codes = pd.factorize(dates.dates.days[rows])[0]
    for index in (dates.vintage, sides.get("site")):
        if index is not None and len(rows):
            groups = combined([groups, sheet.cells(index).codes[rows]])
    return find_key(sheet, columns, groups, rows)


def _without_labels(sheet: Sheet, free: list[Column], key: Key) -> list[Column]:
    """Without numbers that are codes, or that a code settles, such as a population."""
    unnamed = [each for each in free if each.content is Content.NUMBERS and each.hint is Hint.NOTHING]
    labels = [each for each in unnamed if each in key.columns]
    if key.beyond_chance and len(unnamed) > 1:
        series = key.series(sheet)
        varied = [each for each in unnamed if len(set(each.sample)) > 1]
        labels += [each for each in varied[:20] if depends_on(sheet.cells(each.index).codes, series)]
    return [each for each in free if each not in labels]


def _long(sheet: Sheet, layout: Layout, counts: Column, read: ReadSettings) -> Layout:
    if not read.kind.are_cases:
        return replace(layout, counts=(counts.index,))
    if counts.hint is Hint.RATE:
        sheet.notes.append(f"Warning: '{counts.name}' is named as a rate or an average. {NEED_COUNTS}")
    elif counts.hint is Hint.NOTHING or "incidence" in words(counts.name):
        sheet.notes.append(
            f"'{counts.name}' is taken to count cases. Check that it is not a rate, such as per 100,000."
        )
    return replace(layout, counts=(counts.index,), counts_are_local=counts.hint is Hint.LOCAL)


def _wide(sheet: Sheet, layout: Layout, columns: list[Column]) -> Layout:
    counts = regions_among([each for each in columns if each.content is not Content.TEXT], sheet.notes)
    if not counts:
        raise InputError(f"no column holds counts. Check {option('shape')}.")
    return replace(layout, shape="wide-by-region", counts=tuple(each.index for each in counts), imported=None)
