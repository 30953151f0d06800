"""A table of cells, whatever format it came in.

Millions of cells hold few distinct values. So each distinct value is read once, and rows keep only its code.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest.table.questions import Answer
from rtcore.ingest.table.vocabulary import fold
from rtcore.settings.base import suggest
from rtcore.settings.reading import NO_COLUMN, option

Arrow: TypeAlias = Any
Mask: TypeAlias = NDArray[np.bool_]
Codes: TypeAlias = NDArray[np.integer[Any]]

_SAMPLED_ROWS = 300
_MOST_DROPPED = 20


@dataclass(frozen=True)
class Sheet:
    names: list[str]
    columns: list[Arrow]
    rows: Codes
    """Each row's number, as the user's editor shows it."""
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    """What has been inferred so far. Sheets cut from this one share the list."""
    header_row: int = 1
    assembled: bool = False
    """Whether the first column holds dates that were put together, and are not in the file as such."""
    day_zero: dt.date | None = None
    """The day from which its format counts, where that is not a spreadsheet's."""
    grid: "Sheet | None" = None
    """All of the file's rows, with its titles and headers."""

    def __len__(self) -> int:
        return len(self.rows)

    def keep(self, wanted: Mask) -> "Sheet":
        if wanted.all():
            return self
        mask = pa.array(wanted)
        return replace(self, columns=[each.filter(mask) for each in self.columns], rows=self.rows[wanted])

    def matching(self, name: str) -> list[int]:
        """The columns of this name, as typed or else in any case and punctuation."""
        exact = [column for column, each in enumerate(self.names) if each == name]
        return exact or [column for column, each in enumerate(self.names) if fold(each) == fold(name)]

    def find(self, name: str, key: str | None = None) -> int:
        """The one column of this name. `key` is the setting that asked for it, if the user did."""
        found = self.matching(name)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(f"{len(found)} columns are named '{name}'. Rename or remove all but one.")
        if key:
            raise InputError(f"{option(key)}: there is no column '{name}'. {suggest(name, self.names)}")
        raise InputError(f"its layout is not the expected one: no column '{name}' among {listed(self.names)}.")

    def chosen(self, name: str | None, key: str) -> int | None:
        """The column that a setting names, unless it is not given or is 'none'."""
        return self.find(name, key) if name and name != NO_COLUMN else None

    def label(self, *columns: int) -> str:
        return listed(self.names[column] for column in columns)

    def cells(self, *columns: int) -> "Cells":
        """The cells of these columns, one column after another."""
        if columns not in self._encoded:
            cells = self._encode(columns)
            self._encoded[columns] = cells.texts, cells.codes
        return Cells(self, columns, *self._encoded[columns])

    @cached_property
    def _encoded(self) -> dict[tuple[int, ...], tuple[Arrow, Codes]]:
        return {}

    def _encode(self, columns: tuple[int, ...]) -> "Cells":
        parts = [pc.dictionary_encode(_plain(self.columns[each]), null_encoding="encode") for each in columns]
        starts = np.cumsum([0, *(len(part.dictionary) for part in parts)], dtype=np.int32)
        texts = pa.concat_arrays([_as_text(part.dictionary) for part in parts])
        codes = [part.indices.to_numpy() + start for part, start in zip(parts, starts, strict=False)]
        return Cells(self, columns, texts, np.concatenate(codes)).with_texts(tidy(texts))

    def sample(self, column: int) -> list[str]:
        """Some of a column's filled cells, from all along it."""
        picked = np.linspace(0, len(self) - 1, min(len(self), _SAMPLED_ROWS)).astype(int)
        texts = [text for text in tidy(_as_text(_plain(self.columns[column].take(picked)))).to_pylist() if text]
        if texts or len(self) <= _SAMPLED_ROWS:
            return texts
        return [text for text in self.cells(column).texts[:_SAMPLED_ROWS].to_pylist() if text]

    def head(self, rows: int) -> list[list[str]]:
        """The first rows, as text."""
        rows = min(rows, len(self))
        texts = tidy(pa.concat_arrays([_as_text(_plain(each[:rows])) for each in self.columns])).to_pylist()
        return [texts[row::rows] for row in range(rows)]

    def header_cells(self, columns: Sequence[int]) -> "Cells":
        """These columns' names, as cells."""
        names = [pa.array([name], pa.string()) for name in self.names]
        return replace(self, columns=names, rows=np.array([self.header_row])).cells(*columns)


@dataclass(frozen=True)
class Cells:
    sheet: Sheet
    columns: tuple[int, ...]
    texts: Arrow
    """The distinct values, trimmed. A blank cell is the empty text."""
    codes: Codes
    """Each cell's place in `texts`."""

    @property
    def labels(self) -> list[str]:
        return list(self.texts.to_pylist())

    def with_texts(self, texts: Arrow) -> "Cells":
        """These cells with each distinct value rewritten. Values that become equal are merged."""
        merged = pc.dictionary_encode(texts)
        return replace(self, texts=merged.dictionary, codes=merged.indices.to_numpy()[self.codes])

    def to_numpy(self) -> NDArray[Any]:
        return np.array(self.labels, dtype=object)[self.codes]

    def numbers(self) -> Floats:
        """Roughly, for comparing columns: NaN for whatever is not a plain number."""
        plain = pc.replace_substring(self.texts, ",", ".")
        plain = pc.if_else(matches(plain, r"-?\d+(\.\d*)?([eE][+-]?\d+)?"), plain, "nan")
        return np.asarray(plain.cast(pa.float64()).to_numpy()[self.codes])

    def among(self, values: Iterable[str]) -> Mask:
        """Which cells hold one of `values`, in any letter case."""
        wanted = pc.utf8_lower(tidy(pa.array(list(values), pa.string())))
        return as_mask(pc.is_in(pc.utf8_lower(self.texts), wanted))[self.codes]

    def matching(self, pattern: str) -> Mask:
        return matches(self.texts, pattern)[self.codes]

    def passing(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(text)) for text in self.labels], dtype=bool)[self.codes]

    def by_row(self, marked: Mask) -> Mask:
        """Which rows have any of the `marked` cells."""
        return np.asarray(marked.reshape(-1, len(self.sheet)).any(axis=0))

    def dropping(self, bad: Mask, meaning: str) -> list[Answer]:
        """The answer that leaves out the rows of the `bad` cells, where a few values of one column mark them."""
        texts, name = self.texts.take(np.unique(self.codes[bad])).to_pylist(), self.sheet.names[self.columns[0]]
        is_in_file = len(self.columns) == 1 and not (self.sheet.assembled and self.columns == (0,))
        if not is_in_file or len(texts) > _MOST_DROPPED or bad.all():
            return []
        return [Answer({"drop": {name: texts}}, f"{bad.sum():,} row(s) {meaning}")]

    def refuse(self, bad: Mask, reason: str) -> None:
        if bad.any():
            raise self.fault(bad, reason)

    def fault(self, bad: Mask, reason: str) -> InputError:
        """An error that points to the first of the `bad` cells."""
        places = np.flatnonzero(bad)
        first = int(places[np.argmin(places % len(self.sheet))])
        column, row = divmod(first, len(self.sheet))
        value = self.texts[int(self.codes[first])].as_py()
        more = f" ({len(places):,} cells are like this.)" if len(places) > 1 else ""
        return InputError(
            f"row {self.sheet.rows[row]}, column {self.sheet.label(self.columns[column])}: "
            f"{quoted(value) if value else 'an empty cell'} {reason}{more}"
        )


def as_mask(booleans: Arrow) -> Mask:
    return np.asarray(booleans.to_numpy(zero_copy_only=False), dtype=bool)


def matches(texts: Arrow, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


def combined(parts: Sequence[Codes]) -> Codes:
    """One code for each distinct combination of these codes."""
    codes: Codes = np.zeros(len(parts[0]), dtype=np.int64)
    for part in parts:
        codes = pd.factorize(codes * (int(np.ptp(part)) + 1) + (part - part.min()))[0]
    return codes


def quoted(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:60])
    return f"'{shown}{'...' if len(text) > 60 else ''}'"


def listed(texts: Iterable[str], most: int = 8) -> str:
    items = list(texts)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(quoted(item) for item in items[:most]) + more


def rows_listed(rows: Codes) -> str:
    return ", ".join(map(str, rows[:5])) + (f" and {len(rows) - 5:,} more" if len(rows) > 5 else "")


def tidy(texts: Arrow) -> Arrow:
    """Without padding, invisible marks, or the ="01" and '01 by which spreadsheets protect text."""
    if not pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
        texts = pc.replace_substring_regex(texts, r"[\x{200b}\x{200e}\x{200f}\x{2060}\x{feff}\x{ad}]", "")
        texts = pc.replace_substring_regex(texts, r"\p{Zs}", " ")
    texts = pc.replace_substring_regex(pc.utf8_trim_whitespace(texts), r"\s\s+|[\t\r\n]", " ")
    return pc.replace_substring_regex(texts, r"""^(?:="(.*)"|'(-?\d[^']*))$""", r"\1\2")


def cell_text(value: object) -> str:
    """A typed cell, spelt so that it can be read back in only one way."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        if np.isnan(value):
            return ""
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return str(int(value)) if value.is_integer() else re.sub(r"(\.\d{3})$", r"\g<1>0", str(value))
    if isinstance(value, pd.Period):
        return str(value.end_time.date())
    return value.isoformat()[:10] if isinstance(value, dt.date) else str(value)


def to_column(values: Any) -> Arrow:
    """Python or pandas values as one Arrow array, in text if their types are mixed."""
    try:
        column = pa.array(values, from_pandas=True)
        # Arrow would move a list of times in several zones into the first one's zone.
        moved = pa.types.is_timestamp(column.type) and getattr(values, "dtype", object) == np.dtype(object)
        if not moved and not isinstance(column.type, pa.BaseExtensionType):
            return column
    except (pa.ArrowException, OverflowError, TypeError):
        pass
    return pa.array([cell_text(value) for value in values], pa.string())


def _plain(column: Arrow) -> Arrow:
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return pa.nulls(len(column), pa.string())
    if isinstance(column.type, pa.BaseExtensionType):
        return to_column(column.to_pandas())
    if pa.types.is_timestamp(column.type):
        return pc.local_timestamp(column).cast(pa.date32())
    return column


def _as_text(values: Arrow) -> Arrow:
    if pa.types.is_string(values.type) and not values.null_count:
        return values
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        numbers = values.cast(pa.float64()).to_numpy(zero_copy_only=False)
        whole = (np.abs(numbers) < 2**53) & (numbers == np.round(numbers))
        integers = pa.array(np.where(whole, numbers, 0).astype(np.int64)).cast(pa.string())
        others = pa.array(numbers, mask=whole | np.isnan(numbers)).cast(pa.string())
        values = pc.if_else(whole, integers, pc.replace_substring_regex(others, r"(\.\d\d)(\d)$", r"\1\20"))
    try:
        return values.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        return pa.array([cell_text(value) for value in values.to_pylist()], pa.string())
