"""Give each row its region."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from rtcore.arrays import Days
from rtcore.data.counts import Region
from rtcore.errors import InputError
from rtcore.ingest import limits
from rtcore.ingest.table.layout import Layout
from rtcore.ingest.table.questions import Question
from rtcore.ingest.table.region_columns import region_columns
from rtcore.ingest.table.sheet import Cells, Codes, Sheet, combined, listed, quoted
from rtcore.ingest.table.survey import Column
from rtcore.ingest.table.vocabulary import fold
from rtcore.settings.base import suggest
from rtcore.settings.reading import ReadSettings, option

ONLY_REGION = Region("all", "All")
SEPARATOR = "/"
_UNKNOWN = "unknown"
# Cyrillic and Greek letters that are drawn like Latin ones.
_LATIN_TWINS = str.maketrans("АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo")


@dataclass(frozen=True)
class Places:
    regions: list[Region]
    """Sorted by id, so that the order of rows never matters."""
    codes: Codes
    """Each row's place in `regions`. In a table wide by region, each column's."""
    id_columns: tuple[int, ...] = ()
    names: int | None = None

    @property
    def columns(self) -> set[int]:
        return {each for each in (*self.id_columns, self.names) if each is not None}

    @cached_property
    def ids(self) -> list[str]:
        return [each.id for each in self.regions]


def read_places(
    sheet: Sheet, columns: list[Column], layout: Layout, days: Days | None, read: ReadSettings, whole: bool
) -> Places:
    """`whole` is False where rows of another period, and perhaps a region that `read` names, are left out."""
    places = _read_places(sheet, columns, layout, days, read)
    for total in read.total if whole else ():
        if total.casefold() not in map(str.casefold, places.ids):
            raise InputError(f"{option('total')}: there is no region '{total}'. {suggest(total, places.ids)}")
    return places


def _read_places(sheet: Sheet, columns: list[Column], layout: Layout, days: Days | None, read: ReadSettings) -> Places:
    if layout.shape == "wide-by-region":
        return _from_header(sheet, layout, read)
    free = [each for each in columns if each.index not in layout.columns]
    chosen, name = region_columns(sheet, free, layout, days, read)
    if not chosen:
        return _places([(ONLY_REGION.id,)], [ONLY_REGION.name], np.zeros(len(sheet), int), sheet, read)
    named = "" if name is None else f", and their names under {sheet.label(name)} (--name-column)"
    sheet.notes.append(f"Regions are under {sheet.label(*chosen)} (--region-column){named}.")
    if name is not None and name not in chosen:
        _check_one_name_each(sheet, chosen, name, days)
    paths, codes = _paths(sheet, chosen, blank_is_unknown=layout.shape == "line-list")
    names = [", ".join(reversed(path)) for path in paths]
    if name is not None:
        names = [own or made for own, made in zip(_by_code(sheet.cells(name), codes), names, strict=True)]
    return replace(_places(paths, names, codes, sheet, read), id_columns=tuple(chosen), names=name)


def _check_one_name_each(sheet: Sheet, ids: list[int], name: int, days: Days | None) -> None:
    """Names that follow one another under an id are one place renamed. Names that are in use together are not."""
    names = sheet.cells(name)
    plain = names.with_texts(pa.array([fold(text) for text in names.labels], pa.string()))
    day = np.zeros(len(sheet), int) if days is None else days.astype(np.int64)
    rows = pd.DataFrame({"id": combined([sheet.cells(each).codes for each in ids]), "name": plain.codes, "day": day})
    rows = rows[~plain.among([""])].reset_index()
    uses = rows.groupby(["id", "name"]).agg(first=("day", "min"), last=("day", "max"), row=("index", "first"))
    uses = uses.reset_index().sort_values(["id", "first"])
    shared = uses[uses["id"].duplicated(keep=False)]
    if shared.empty:
        return
    together = shared["first"] <= shared.groupby("id")["last"].shift()
    example = shared["row"][shared["id"] == shared["id"].iloc[int(together.argmax())]].to_numpy()
    id_cells = sheet.cells(ids[-1])
    found = (
        f"the id {quoted(id_cells.texts[id_cells.codes[example[0]]].as_py())} under {sheet.label(ids[-1])} has "
        f"several names: {listed(names.texts.take(names.codes[example]).to_pylist())}."
    )
    if not together.any():
        sheet.notes.append(f"Warning: {found} They are read as one place, renamed (--region-column).")
        return
    id_names = [sheet.names[each] for each in ids]
    by_name = [*id_names[:-1], sheet.names[name]] if uses["name"].is_unique else [*id_names, sheet.names[name]]
    raise Question(f"{found} They must not be merged.", [{"region_column": by_name}])


def _from_header(sheet: Sheet, layout: Layout, read: ReadSettings) -> Places:
    names = [sheet.names[index] for index in layout.counts]
    if "" in names:
        raise InputError(f"the column after {sheet.label(layout.counts[names.index('')] - 1)} has no name.")
    return _places([(name,) for name in names], names, np.arange(len(names)), sheet, read)


def _paths(sheet: Sheet, columns: list[int], blank_is_unknown: bool) -> tuple[list[tuple[str, ...]], Codes]:
    """The distinct regions, each as its labels from the largest place down, and each row's code."""
    parts = [_one_spelling(sheet.cells(index)) for index in columns]
    codes = combined([part.codes for part in parts])
    _check_count(int(codes.max()) + 1)
    labels = zip(*(_by_code(part, codes) for part in parts), strict=True)
    # A case with no district is not its whole province's count.
    paths = [tuple(filter(None, (part or _UNKNOWN * blank_is_unknown for part in path))) for path in labels]
    if () in paths:
        fault = parts[0].fault(codes == paths.index(()), "names no region. Fill it in, or leave such rows out.")
        raise Question(fault, [{"drop": {sheet.names[columns[0]]: [""]}}])
    return paths, codes


def _by_code(cells: Cells, codes: Codes) -> list[str]:
    """The cell in the last row that has each code."""
    last_rows = np.zeros(codes.max() + 1, dtype=int)
    last_rows[codes] = np.arange(len(codes))
    return list(cells.texts.take(cells.codes[last_rows]).to_pylist())


def _check_count(regions: int) -> None:
    if regions > limits.MOST_REGIONS:
        raise InputError(
            f"it has {regions:,} regions, beyond the limit of {limits.MOST_REGIONS:,}. "
            f"Check {option('region_column')}, or choose some with --where."
        )


def _one_spelling(cells: Cells) -> Cells:
    """'North' and 'NORTH' are one region, under the commoner spelling."""
    if len(cells.texts) > 4 * limits.MOST_REGIONS:  # too many, however they merge
        _check_count(len(cells.texts))
    texts = [unicodedata.normalize("NFC", text) for text in cells.labels]
    uses = np.bincount(cells.codes, minlength=len(texts))
    usual: dict[str, str] = {}
    for _, text in sorted(zip(-uses, texts, strict=True)):
        usual.setdefault(text.casefold(), text)
    if others := sorted(set(texts) - set(usual.values())):
        cells.sheet.notes.append(f"Spellings that differ only in letter case are one region: {listed(others)}.")
    return cells.with_texts(pa.array([usual[text.casefold()] for text in texts], pa.string()))


def _places(paths: list[tuple[str, ...]], names: list[str], codes: Codes, sheet: Sheet, read: ReadSettings) -> Places:
    _check_count(len(paths))
    ids = [SEPARATOR.join(path) for path in paths]
    marked = {total.casefold() for total in read.total}
    regions = {
        each: Region(each, name, each.casefold() in marked) for each, name in sorted(zip(ids, names, strict=True))
    }
    _warn_of_lookalikes(list(regions), sheet)
    place = {each: index for index, each in enumerate(regions)}
    return Places(list(regions.values()), np.array([place[each] for each in ids])[codes])


def _warn_of_lookalikes(ids: list[str], sheet: Sheet) -> None:
    alike: dict[tuple[str, ...], list[str]] = {}
    for each in ids:
        parts = re.sub(r"<[^>]*>|&\w+;|\x1b\[[\d;]*m", "", each).translate(_LATIN_TWINS).split(SEPARATOR)
        bare = (re.sub(r"(?<!\d) | (?!\d)", "", fold(part)).lstrip("0") for part in parts)
        alike.setdefault(tuple(bare), []).append(each)
    if twins := [each for group in alike.values() if len(group) > 1 for each in group]:
        sheet.notes.append(f"Warning: these ids look alike, but are read as separate regions: {listed(twins)}.")
