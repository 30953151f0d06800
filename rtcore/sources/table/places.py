"""Decide which columns name the regions, and give each row its region."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from rtcore.arrays import Days
from rtcore.errors import InputError
from rtcore.settings.base import suggest
from rtcore.settings.reading import ReadSettings, option
from rtcore.sources import limits
from rtcore.sources.counts import Region
from rtcore.sources.table import vocabulary
from rtcore.sources.table.layout import NO_COLUMN, Layout
from rtcore.sources.table.sheet import Cells, Codes, Sheet, listed
from rtcore.sources.table.survey import Column, Content
from rtcore.sources.table.vocabulary import Hint, fold, hint, is_total, place_level

ONLY_REGION = Region("all", "All")
SEPARATOR = "/"
_UNKNOWN = "unknown"


@dataclass(frozen=True)
class Places:
    regions: list[Region]
    """Sorted by id, so that the order of rows never matters."""
    codes: Codes
    """Each row's place in `regions`, or -1 to leave it out. In a table wide by region, each column's."""
    columns: tuple[int, ...] = ()


def read_places(
    sheet: Sheet, columns: list[Column], layout: Layout, days: Days | None, read: ReadSettings
) -> Places:
    if layout.shape == "wide-by-region":
        labels = sheet.header_cells(layout.counts)
        if "" in (names := labels.to_numpy().tolist()):
            raise InputError(
                f"the column after {sheet.label(layout.counts[names.index('')] - 1)} has no name."
            )
        return _places([(name,) for name in names], names, np.arange(len(names)), sheet, read)
    free = [
        each for each in columns if each.index not in layout.columns and each.content is not Content.DATES
    ]
    chosen, name = _choose(sheet, free, layout, days, read)
    if not chosen:
        return _places([(ONLY_REGION.id,)], [ONLY_REGION.name], np.zeros(len(sheet), int), sheet, read)
    parts = [_one_spelling(sheet.cells(index)) for index in chosen]
    codes = combined([part.codes for part in parts])
    _check_count(int(codes.max()) + 1, sheet)
    last_rows = np.zeros(codes.max() + 1, dtype=int)
    last_rows[codes] = np.arange(len(codes))
    paths = list(zip(*(part.texts.take(part.codes[last_rows]).to_pylist() for part in parts), strict=True))
    paths = [tuple(filter(None, path)) for path in paths]
    if () in paths and layout.shape != "line-list":
        raise parts[0].fault(
            codes == paths.index(()),
            "names no region. Fill it in, or leave such rows out with "
            f"{option('drop', repr(sheet.names[chosen[0]] + '='))}.",
        )
    paths = [path or (_UNKNOWN,) for path in paths]
    names = [", ".join(reversed(path)) for path in paths]
    if name is not None:
        given = sheet.cells(name)
        names = [
            own or made
            for own, made in zip(given.texts.take(given.codes[last_rows]).to_pylist(), names, strict=True)
        ]
    named = "" if name is None else f", and their names under {sheet.label(name)}"
    sheet.notes.append(f"Regions are under {sheet.label(*chosen)} (--region-column){named}.")
    found = _places(paths, names, codes, sheet, read)
    return Places(found.regions, found.codes, (*chosen, *(() if name is None else (name,))))


def combined(parts: list[Codes]) -> Codes:
    """One code for each distinct combination of these codes."""
    codes: Codes = np.zeros(len(parts[0]), dtype=np.int64)
    for part in parts:
        codes = pd.factorize(codes * (int(np.ptp(part)) + 1) + (part - part.min()))[0]
    return codes


def _check_count(regions: int, sheet: Sheet) -> None:
    if regions > limits.MOST_REGIONS:
        raise InputError(
            f"it has {regions:,} regions, beyond the limit of {limits.MOST_REGIONS:,}. "
            f"Check {option('region_column')}, or choose some with --where."
        )


def _one_spelling(cells: Cells) -> Cells:
    """'North' and 'NORTH' are one region, under the commoner spelling."""
    _check_count(len(cells.texts) // 4, cells.sheet)
    texts = [unicodedata.normalize("NFC", text) for text in cells.texts.to_pylist()]
    uses = np.bincount(cells.codes, minlength=len(texts))
    usual: dict[str, str] = {}
    for _, text in sorted(zip(-uses, texts, strict=True)):
        usual.setdefault(text.casefold(), text)
    if others := sorted(set(texts) - set(usual.values())):
        cells.sheet.notes.append(
            f"Spellings that differ only in letter case are one region: {listed(others)}."
        )
    return cells.with_texts(pa.array([usual[text.casefold()] for text in texts], pa.string()))


def _places(
    paths: list[tuple[str, ...]], names: list[str], codes: Codes, sheet: Sheet, read: ReadSettings
) -> Places:
    _check_count(len(paths), sheet)
    ids = [SEPARATOR.join(path) for path in paths]
    marked = {total.casefold() for total in read.total}
    for total in read.total:
        if total.casefold() not in map(str.casefold, ids):
            raise InputError(f"{option('total')}: there is no region '{total}'. {suggest(total, ids)}")
    sums = {
        each
        for each, path in zip(ids, paths, strict=True)
        if any(map(is_total, path)) and each.casefold() not in marked
    }
    if sums == set(ids):
        sums = set()
    if sums:
        sheet.notes.append(
            f"Totals are left out: {listed(sorted(sums))}. To estimate one too, give --total ID."
        )
    kept = {
        each: Region(each, name, each.casefold() in marked)
        for each, name in sorted(zip(ids, names, strict=True))
        if each not in sums
    }
    _note_lookalikes(list(kept), sheet)
    place = {each: index for index, each in enumerate(kept)}
    return Places(list(kept.values()), np.array([place.get(each, -1) for each in ids])[codes])


def _note_lookalikes(ids: list[str], sheet: Sheet) -> None:
    alike: dict[str, list[str]] = {}
    for each in ids:
        bare = fold(re.sub(r"<[^>]*>|&\w+;|\x1b\[[\d;]*m", "", each)).replace(" ", "").lstrip("0")
        alike.setdefault(bare, []).append(each)
    if twins := [each for group in alike.values() if len(group) > 1 for each in group]:
        sheet.notes.append(f"These ids look alike, but are read as separate regions: {listed(twins)}.")


def _choose(
    sheet: Sheet, free: list[Column], layout: Layout, days: Days | None, read: ReadSettings
) -> tuple[list[int], int | None]:
    """The columns that make up the id, from the largest place to the smallest, and the column of names."""
    name = sheet.find(read.name_column, "name_column") if read.name_column else None
    if read.region_column == (NO_COLUMN,):
        return [], None
    if read.region_column:
        return [sheet.find(each, "region_column") for each in read.region_column], name
    free = [each for each in free if each.index != name and each.sample]
    places = [each for each in free if each.hint is Hint.PLACE and _labels_places(each, layout)]
    if not places:
        return _unnamed(sheet, free, layout, days), name
    places.sort(key=lambda each: place_level(each.name) or 0)
    plain = [each for each in places if not each.says(vocabulary.CODE | vocabulary.NAME)]
    coded = [each for each in places if each.says(vocabulary.CODE)]
    named = [each for each in places if each not in plain + coded]
    chosen: list[Column] = []
    # A code or a name joins the id only where it tells apart rows that the other columns do not.
    for each in plain + coded + named:
        if each in plain or not chosen or _refines(sheet, each, chosen):
            chosen.append(each)
    spare = [each for each in named if each not in chosen and not _is_coarser(sheet, chosen, each)]
    chosen.sort(key=lambda each: 9 if place_level(each.name) is None else place_level(each.name) or 0)
    return [each.index for each in chosen], spare[0].index if name is None and spare else name


def _labels_places(column: Column, layout: Layout) -> bool:
    """In a line list, a code that names no kind of place is more likely to be a person's or a sample's."""
    if place_level(column.name) is not None:
        return column.content is Content.TEXT or not any(
            "." in text.removesuffix(".0") for text in column.sample
        )
    return layout.shape != "line-list" and (
        not column.says(vocabulary.word_set("id uid")) or fold(column.name) == "geoid"
    )


def _distinct(sheet: Sheet, columns: list[Column]) -> int:
    return int(combined([_folded_codes(sheet.cells(each.index)) for each in columns]).max()) + 1


def _folded_codes(cells: Cells) -> Codes:
    return cells.with_texts(pc.utf8_lower(cells.texts)).codes


def _refines(sheet: Sheet, column: Column, chosen: list[Column]) -> bool:
    """Whether a smaller kind of place splits the regions chosen so far."""
    smaller = (place_level(column.name) or 0) > max(place_level(each.name) or 0 for each in chosen)
    return smaller and _distinct(sheet, [*chosen, column]) > _distinct(sheet, chosen)


def _is_coarser(sheet: Sheet, chosen: list[Column], column: Column) -> bool:
    return _distinct(sheet, [column]) * 2 <= _distinct(sheet, chosen)


def _unnamed(sheet: Sheet, free: list[Column], layout: Layout, days: Days | None) -> list[int]:
    """With no telling header, the regions are in the one column that tells each date's rows apart."""
    if layout.shape == "line-list":
        return []
    dates = np.zeros(len(sheet), dtype=np.int64) if days is None else days.astype(np.int64)
    labels = [each for each in free if each.hint in (Hint.IDENTIFIER, Hint.PLACE)]
    text = [
        each
        for each in free
        if each.content is Content.TEXT and each.hint not in (Hint.CATEGORY, Hint.BACKGROUND)
    ]
    before = int(combined([dates]).max()) + 1
    if before == len(sheet):
        return [text[0].index] if days is None and text else []
    found = []
    for each in text or labels:
        cells = sheet.cells(each.index)
        separated = int(combined([dates, cells.codes]).max()) + 1
        if separated > max(before, len(sheet) / 2) and (days is None or len(cells.texts) * 2 <= len(sheet)):
            found.append(each)
    if len(found) > 1:
        raise InputError(
            f"{listed(each.name for each in found)} could each name the regions. Choose with "
            f"{option('region_column', 'NAME')}, repeating it for sub-regions."
        )
    for each in found:
        if measures := sorted(
            {text for text in each.sample if hint(text) in (Hint.CASES, Hint.OTHER_MEASURE)}
        ):
            raise InputError(
                f"'{each.name}' lists kinds of count ({listed(measures)}), not regions. Choose one with "
                f"{option('where', repr(f'{each.name}={measures[0]}'))}, or give --region-column."
            )
    return [each.index for each in found]
