"""Read the sheet of a workbook that holds the table."""

import re
import zipfile
import zlib
from io import BytesIO
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from rtcore.errors import InputError
from rtcore.ingest import limits
from rtcore.ingest.table.header import find_header, under_header
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Sheet, cell_text, listed
from rtcore.ingest.table.spellings import is_date
from rtcore.settings.base import suggest
from rtcore.settings.reading import ReadSettings, option


def read_workbook(data: bytes, read: ReadSettings, notes: list[str]) -> Sheet:
    try:
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        grids = {name: _grid(book, name, _sheet_xml(data, name), notes) for name in _candidates(book, read.sheet)}
    except (CalamineError, ElementTree.ParseError, zlib.error) as error:
        raise InputError(f"it is not a workbook that can be read ({error}). Save it as xlsx or CSV.") from None
    filled = [name for name, grid in grids.items() if len(grid)]
    tables = [name for name in filled if _has_dates(grids[name])] or filled
    if not tables:
        raise InputError("it is empty.")
    if len(tables) > 1:
        cause = f"the sheets {listed(tables)} could each be the table."
        raise Question(cause, [Answer({"sheet": name}, listed(grids[name].head(1)[0], 4)) for name in tables])
    if len(grids) > 1:
        notes.append(f"The table is on the sheet '{tables[0]}' (--sheet).")
    grid = grids[tables[0]]
    return under_header(grid, find_header(grid, read.header_row))


def _check_extent(xml: bytes) -> None:
    """One stray cell in a far corner would have the whole rectangle allocated. A sheet's stated size may be wrong."""
    rows = filled = 0
    letters = set()
    for cell in re.finditer(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml):
        letters.add(cell[1])
        rows, filled = max(rows, int(cell[2])), filled + 1
    last = max(letters, key=_column_number, default=b"A")
    try:
        limits.check_table(rows, _column_number(last), filled, limits.MOST_WORKBOOK_CELLS)
    except InputError as error:
        raise InputError(f"a sheet reaches to cell {last.decode()}{rows}: {error}") from None


def _column_number(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))


def _sheet_xml(data: bytes, sheet: str) -> bytes:
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            keys = next(each.attrib for each in sheets if each.get("name") == sheet)
            link = next(value for key, value in keys.items() if key.endswith("}id"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (zipfile.BadZipFile, KeyError):
        return b""  # not xlsx, but one of the older formats


def _error_cells(xml: bytes) -> dict[tuple[int, int], str]:
    """Cells such as #REF!, by row and column. Calamine gives them as empty, which would mean no report."""
    found = re.findall(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*[^/]?>.*?<v>([^<]*)', xml) if b't="e"' in xml else []
    return {(int(row) - 1, _column_number(letters) - 1): error.decode() for letters, row, error in found}


def _candidates(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    if wanted is None:
        return [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
    found = [name for name in book.sheet_names if name.strip().casefold() == wanted.strip().casefold()]
    if not found:
        raise InputError(f"{option('sheet')}: there is no sheet '{wanted}'. {suggest(wanted, book.sheet_names)}")
    return found[:1]


def _grid(book: CalamineWorkbook, name: str, xml: bytes, notes: list[str]) -> Sheet:
    _check_extent(xml)
    sheet = book.get_sheet_by_name(name)
    if sheet.end:
        limits.check_table(sheet.end[0] + 1, sheet.end[1] + 1, most_cells=limits.MOST_WORKBOOK_CELLS)
    rows = sheet.to_python(skip_empty_area=False)
    for (row_index, column_index), error in _error_cells(xml).items():
        if row_index < len(rows) and column_index < len(rows[row_index]):
            rows[row_index][column_index] = error
    # A label merged down several rows is stored in the first alone.
    for (top, left), (bottom, right) in getattr(sheet, "merged_cell_ranges", None) or ():
        if left == right and top < len(rows) and left < len(rows[top]) and not isinstance(rows[top][left], float):
            for row in rows[top : bottom + 1]:
                row[left] = rows[top][left]
    columns = [pa.array([cell_text(cell) for cell in cells], pa.string()) for cells in zip(*rows, strict=True)]
    return Sheet([""] * len(columns), columns, np.arange(1, len(rows) + 1), notes=notes)


def _has_dates(grid: Sheet) -> bool:
    return sum(is_date(cell) for row in grid.head(60) for cell in row[:40]) > 2
