"""Choose the rows that hold data."""

from dataclasses import replace

import numpy as np

from rtcore.errors import InputError
from rtcore.ingest.table.dates import NOT_A_DATE, Dates, check_span
from rtcore.ingest.table.layout import Layout
from rtcore.ingest.table.numbers import NO_REPORT, holds_number, read_counts
from rtcore.ingest.table.questions import LINE_LIST, Question
from rtcore.ingest.table.sheet import Mask, Sheet, rows_listed
from rtcore.ingest.table.spellings import read_spelling
from rtcore.ingest.table.vocabulary import is_summary
from rtcore.settings.base import suggest
from rtcore.settings.reading import ReadSettings, option


def filtered(sheet: Sheet, read: ReadSettings) -> Sheet:
    """The rows that pass the `where` and `drop` settings."""
    wanted = np.ones(len(sheet), dtype=bool)
    for name, values in read.where.items():
        cells = sheet.cells(sheet.find(name, "where"))
        for value in values:
            if not cells.among([value]).any():
                known = cells.texts[:2000].to_pylist()
                raise InputError(f"{option('where')}: no row has '{value}' under '{name}'. {suggest(value, known)}")
        wanted &= cells.among(values)
    for name, values in read.drop.items():
        dropped = sheet.cells(sheet.find(name, "drop")).among(values)
        if not dropped.any():
            sheet.notes.append(f"--drop matches no row under '{name}'.")
        wanted &= ~dropped
    if not wanted.any():
        raise InputError(f"no row is left by {option('where')} and --drop.")
    return sheet.keep(wanted)


def dated_rows(sheet: Sheet, layout: Layout, dates: Dates, read: ReadSettings) -> tuple[Sheet, Dates]:
    """The rows that have a date. Totals and footnotes are left out; any other row without one is an error."""
    assert layout.date is not None
    cells = sheet.cells(layout.date)
    undated = np.isnat(dates.days)
    if undated.any():
        bad = undated.copy()
        bad[undated] = ~_is_remark(sheet.keep(undated), layout)
        if bad.sum() == 1 and bad[-1] and _sums_the_rest(sheet, layout, ~undated, read):
            bad[-1] = False
        if bad.any() or undated.all():
            may_be_cases = layout.counts and not read.shape and layout.key.may_be_cases
            answers = [*([LINE_LIST] if may_be_cases else []), *cells.dropping(bad, "are left out")]
            raise Question(cells.fault(bad if bad.any() else undated, NOT_A_DATE), answers if bad.any() else [])
        _note_left_out(sheet, undated, "Rows with no date")
        if layout.shape == "line-list" and undated.mean() > 0.1:
            sheet.notes.append(f"Warning: {undated.mean():.0%} of the cases have no date, and are not counted.")
    check_span(cells, dates.days, strays=layout.shape != "line-list")
    return sheet.keep(~undated), replace(dates, days=dates.days[~undated])


def without_footnotes(sheet: Sheet, layout: Layout) -> Sheet:
    """A table with dates in its header, without the rows at its end that hold no number."""
    tail = sheet.keep(np.arange(len(sheet)) >= len(sheet) - 20)
    counted = np.flatnonzero(_any_number(tail, layout))
    last = len(sheet) - len(tail) + (counted[-1] if len(counted) else len(tail))
    footnotes = (np.arange(len(sheet)) > last) | sheet.cells(0).matching("#.*")
    _note_left_out(sheet, footnotes, "Rows with no counts")
    return sheet.keep(~footnotes)


def _note_left_out(sheet: Sheet, left_out: Mask, what: str) -> None:
    if left_out.any():
        sheet.notes.append(f"{what} are left out: {rows_listed(sheet.rows[left_out])}.")


def _any_number(sheet: Sheet, layout: Layout) -> Mask:
    cells = sheet.cells(*layout.counts)
    return cells.by_row(holds_number(cells))


def _is_remark(undated: Sheet, layout: Layout) -> Mask:
    """Which of these rows lose no report when they are left out."""
    assert layout.date is not None
    dates = undated.cells(layout.date)
    mistyped = dates.passing(read_spelling)
    labels = undated.cells(*(index for index in range(len(undated.names)) if index not in layout.counts))
    summary = labels.by_row(labels.passing(is_summary) | labels.matching("#.*"))
    if layout.counts:
        return ~mistyped & (summary | ~_any_number(undated, layout))
    # A line list often has cases whose date is not known.
    unknown = dates.matching(rf"{NO_REPORT}|[^\d]*|\pL{{4,}}[^\d].{{12,}}")
    return ~mistyped & (summary | unknown)


def _sums_the_rest(sheet: Sheet, layout: Layout, dated: Mask, read: ReadSettings) -> bool:
    """Whether the last row is a total without a label."""
    if not layout.counts or layout.date is None or not sheet.cells(layout.date).among([""])[-1]:
        return False
    rows = dated.copy()
    rows[-1] = True
    counts = read_counts(sheet.keep(rows).cells(*layout.counts), read).reshape(len(layout.counts), -1)
    return bool((np.nansum(counts[:, :-1], axis=1) == np.nan_to_num(counts[:, -1])).all())
