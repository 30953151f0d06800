"""Find a sheet's dates, layout and regions, from the rows of the wanted period alone.

The whole sheet is read only to place its rows in time. What is left is then read afresh, so that a result as of
a day is the one that the table would have given on that day.
"""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from rtcore.arrays import Days
from rtcore.errors import InputError
from rtcore.ingest.table.assembly import with_assembled_dates
from rtcore.ingest.table.date_columns import DateColumns, find_dates, other_days
from rtcore.ingest.table.dates import NOT_A_DATE, Dates, check_span, read_dates
from rtcore.ingest.table.layout import Layout, dated_header, describe, infer_layout, names_dates
from rtcore.ingest.table.line_lists import holds_report_dates, with_onsets_placed
from rtcore.ingest.table.months import fall_monthly, monthly
from rtcore.ingest.table.places import Places, read_places
from rtcore.ingest.table.questions import Question
from rtcore.ingest.table.rows import dated_rows, filtered, without_footnotes
from rtcore.ingest.table.sheet import Mask, Sheet
from rtcore.ingest.table.survey import Column, survey
from rtcore.settings.reading import ReadSettings, option


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    columns: list[Column]
    layout: Layout
    dates: Dates
    places: Places

    @property
    def counts(self) -> Column:
        """Of a long table."""
        return next(each for each in self.columns if each.index in self.layout.counts)

    @property
    def unused(self) -> list[Column]:
        used = self.layout.columns | self.places.columns
        return [each for each in self.columns if each.index not in used]


def arrange(sheet: Sheet, read: ReadSettings, as_of: dt.date | None) -> Table:
    sheet = filtered(replace(sheet, notes=list(sheet.notes)), read)
    return (_dates_in_header if names_dates(sheet, read) else _dates_in_column)(sheet, read, as_of)


def _dates_in_header(sheet: Sheet, read: ReadSettings, as_of: dt.date | None) -> Table:
    layout, notes = dated_header(sheet), list(sheet.notes)
    dated = layout.columns
    cells = sheet.header_cells(layout.counts)
    dates = read_dates(cells, read.date_order, "date", read.weeks)
    cells.refuse(np.isnat(dates.days), NOT_A_DATE)
    _check_not_monthly(dates, read)
    wanted = _in_period(dates.days, read, as_of)
    if not wanted.all():
        layout = replace(layout, counts=tuple(np.array(layout.counts)[wanted].tolist()))
        sheet = replace(sheet, notes=notes)
        cells = sheet.header_cells(layout.counts)
        dates = _agreeing(read_dates(cells, read.date_order, "date", read.weeks), dates, wanted)
    check_span(cells, dates.days, strays=True)
    sheet = without_footnotes(sheet, layout)
    sheet.notes.append("The table is wide by date: a column for each date (--shape).")
    columns = survey(sheet, skip=dated)
    return Table(sheet, columns, layout, dates, read_places(sheet, columns, layout, None, read, whole=True))


def _dates_in_column(sheet: Sheet, read: ReadSettings, as_of: dt.date | None) -> Table:
    columns = survey(sheet)
    if (assembled := with_assembled_dates(sheet, columns, read)) is not sheet:
        sheet, columns, read = assembled, survey(assembled), read.model_copy(update={"date_column": None})
    notes, n_rows = list(sheet.notes), len(sheet)
    found = find_dates(sheet, columns, read)
    _check_not_monthly(found.dates, read)

    def keep_only(wanted: Mask) -> None:
        nonlocal sheet, columns, found
        if not wanted.all():
            sheet, whole = replace(sheet.keep(wanted), notes=list(notes)), found
            columns = survey(sheet)
            found = find_dates(sheet, columns, read)
            if found.date == whole.date:
                _agreeing(found.dates, whole.dates, wanted)
            # One vintage alone does not show what its column is.
            found = replace(found, vintage=whole.vintage)

    if as_of or read.since:
        wanted = _in_period(found.dates.days, read, as_of)
        if as_of and found.vintage is not None:
            published = wanted & ~(other_days(sheet, found.vintage, read) > np.datetime64(as_of))
            wanted = published if published.any() else wanted
        # An undated last row may be the sum of all the others.
        wanted[-1] &= wanted.all() or not np.isnat(found.dates.days[-1])
        keep_only(wanted)
    layout = _layout(sheet, columns, found, read)
    if as_of and layout.additive and layout.vintage is not None:
        is_in = ~(other_days(sheet, layout.vintage, found.dates.settled(read)) > np.datetime64(as_of))
        if not (is_in & ~np.isnat(found.dates.days)).any():
            raise InputError(f"no case had been reported by {as_of}.")
        keep_only(is_in)
        layout = _layout(sheet, columns, found, read)
    dates = found.dates
    if layout.additive and layout.vintage is not None and layout.date is not None and not dates.end_weeks:
        reported = other_days(sheet, layout.vintage, dates.settled(read))
        dates = replace(dates, days=with_onsets_placed(sheet, layout.date, dates.days, reported))
    dated, dates = dated_rows(sheet, layout, dates, read)
    sheet.notes.append(describe(sheet, layout, read))
    places = read_places(dated, columns, layout, dates.days, read, whole=len(sheet) == n_rows)
    return Table(dated, columns, layout, dates, places)


def _check_not_monthly(dates: Dates, read: ReadSettings) -> None:
    if not read.missing_days and fall_monthly(dates.days):
        raise monthly("its dates are a month apart")


def _layout(sheet: Sheet, columns: list[Column], found: DateColumns, read: ReadSettings) -> Layout:
    layout = infer_layout(sheet, columns, found, read)
    if layout.shape != "line-list":
        if found.unless_line_list:
            raise found.unless_line_list
        return layout
    if found.report is not None:
        return replace(layout, vintage=found.report, additive=True)
    if found.vintage is None:
        return layout
    reported = other_days(sheet, found.vintage, found.dates.settled(read))
    return replace(layout, additive=holds_report_dates(sheet.names[found.vintage], reported, found.dates.days))


def _in_period(days: Days, read: ReadSettings, as_of: dt.date | None) -> Mask:
    """Rows with no date stay, to be judged later. So do all, if none is known by `as_of`: the caller says so."""
    undated, wanted = np.isnat(days), np.ones(len(days), dtype=bool)
    if read.since:
        wanted = ~(days < np.datetime64(read.since))
        if not (wanted & ~undated).any() and not undated.all():
            raise InputError(f"{option('since')} is {read.since}, but its dates end on {days[~undated].max()}.")
    known = wanted if as_of is None else wanted & ~(days > np.datetime64(as_of))
    return known if (known & ~undated).any() else wanted


def _agreeing(dates: Dates, whole: Dates, wanted: Mask) -> Dates:
    if not np.array_equal(dates.days, whole.days[wanted], equal_nan=True):
        answer = {"weeks": whole.weeks} if whole.weeks else {"date_order": whole.order or "dmy"}
        raise Question("only the rows outside the period show how its dates are to be read.", [answer])
    return dates
