"""Read a sheet of any shape into counts, noting each thing that is inferred."""

import datetime as dt
from dataclasses import replace

import pandas as pd

from rtcore.arrays import Days
from rtcore.data.counts import Counts
from rtcore.errors import InputError
from rtcore.ingest.table.arrangement import Table, arrange
from rtcore.ingest.table.gaps import read_end, with_gaps_filled
from rtcore.ingest.table.line_lists import one_for_each_case
from rtcore.ingest.table.meaning import read_meaning
from rtcore.ingest.table.published import independent_reports
from rtcore.ingest.table.questions import LINE_LIST, Question
from rtcore.ingest.table.repeats import one_for_each_day
from rtcore.ingest.table.reports import gather
from rtcore.ingest.table.sheet import Sheet, listed
from rtcore.ingest.table.signals import check_regions_are_places
from rtcore.ingest.table.spacing import read_period, read_week_date, without_long_spans
from rtcore.ingest.table.totals import with_totals_marked, without_totals
from rtcore.ingest.table.units import in_one_unit, whole_of
from rtcore.ingest.table.vintages import check_whole_copies
from rtcore.ingest.table.vocabulary import Hint
from rtcore.settings.reading import NO_COLUMN, ReadSettings, option

_CARRY_OVER = {"carried": True, "unknown": False}

UNUSED_COLUMNS = "Columns not used"


def read_table(sheet: Sheet, read: ReadSettings, as_of: dt.date | None = None) -> Counts:
    """With `as_of`, as if the table ended with the rows known on that day."""
    table = arrange(sheet, read, as_of)
    counts, first_day = _counts(table, read), table.dates.days.min().item()
    if as_of and table.layout.vintage is None and counts.table["date"].max().date() > as_of:
        # A week that is dated by its first day was not known until its last.
        earlier = as_of - dt.timedelta(days=6)
        if earlier >= first_day:
            return _counts(arrange(sheet, read, earlier), read)
    return counts


def _counts(table: Table, read: ReadSettings) -> Counts:
    sheet, layout = table.sheet, table.layout
    check_regions_are_places(table, read)
    if ignored := [each.name for each in table.unused if each.name not in ("", *read.where, *read.drop)]:
        sheet.notes.append(f"{UNUSED_COLUMNS}: {listed(ignored)}.")
    reports = gather(table, read)
    if layout.shape == "line-list":
        reports = one_for_each_case(reports, sheet, table.unused, read)
    elif read.kind.are_cases:
        _check_not_a_list(reports, table, read)
        reports, table = without_totals(reports, table)
    else:
        table = with_totals_marked(table)
    with_counts = set(reports["region"].unique())
    reports = without_long_spans(reports, table, read)
    reports = one_for_each_day(reports, table, read)
    if not read.are_people:
        reports, are_weeks = independent_reports(in_one_unit(reports, table), read, sheet.notes)
        read = read.model_copy(update={"cadence": "weekly", "week_date": "end"}) if are_weeks else read
    elif read.days not in (None, "independent") or read.scale in ("log10", "ln"):
        raise InputError("--scale and --days are for measurements, not numbers of people. Try --signal rate.")
    if "vintage" in reports and not layout.additive:
        check_whole_copies(reports)
    counts = _interpret(reports, table, _with_what_follows(read, table))
    # A region whose rows were all left out would be shown as having no cases.
    left_out = {table.places.ids[code] for code in with_counts} - set(counts.table["region"].unique())
    return replace(counts, regions={key: each for key, each in counts.regions.items() if key not in left_out})


def _check_not_a_list(reports: pd.DataFrame, table: Table, read: ReadSettings) -> None:
    """Rows strewn over regions and days may each be an event, and their number its size, such as a herd's."""
    if table.layout.shape != "long" or read.shape or read.count_column:
        return
    counts = table.counts
    if counts.hint is Hint.NOTHING and len(reports) * 3 < reports["region"].nunique() * reports["day"].nunique():
        cause = f"most regions have no row on most dates, and nothing says that '{counts.name}' counts cases."
        raise Question(cause, [LINE_LIST, counts.offered_as("count_column")])


def _with_what_follows(read: ReadSettings, table: Table) -> ReadSettings:
    """The settings that a line list or a measurement leaves no doubt of."""
    if table.layout.shape == "line-list":
        if read.counts == "cumulative":
            raise InputError(f"each row is read as one case, so {option('counts')} cannot be cumulative.")
        return read.model_copy(update={"counts": "new", "missing_days": read.missing_days or "zero"})
    if not read.kind.are_cases:
        if read.counts == "cumulative" or read.missing_days == "carried":
            raise InputError(f"only counts can be running totals, or carried over: not the signal '{read.signal}'.")
        return read.model_copy(update={"counts": "new", "missing_days": read.missing_days or "unknown"})
    return read


def _interpret(reports: pd.DataFrame, table: Table, read: ReadSettings) -> Counts:
    """Five decisions: what a count is, its period, the day that dates it, what a gap means, and the unit."""
    sheet, layout, n_reports = table.sheet, table.layout, len(reports)
    reports, cumulative = read_meaning(reports, table, read)
    # Stating the kind of count would turn back into zeros those that were read as no report.
    meaning = ("cumulative" if cumulative else "new") if len(reports) == n_reports else None
    reports, period = read_period(reports, table, cumulative, read)
    week_date = read_week_date(reports, table, read) if period == 7 else None
    if week_date == "start":
        reports = reports.assign(day=reports["day"] + 6)
    if not cumulative:
        reports = with_gaps_filled(reports, table, period, read)
    complete_to = read_end(reports, read, sheet.notes)
    whole = whole_of(sheet, layout.counts, reports["count"].to_numpy(), read)
    decided = {"cadence": "weekly" if period == 7 else "daily", "counts": meaning, "week_date": week_date}
    return Counts(
        _frame(reports, table, cumulative),
        {region.id: region for region in table.places.regions},
        cumulative=cumulative,
        period_days=period,
        gaps_carry_over=_CARRY_OVER.get(read.missing_days or ""),
        notes=tuple(dict.fromkeys(sheet.notes)),
        additive=layout.additive,
        complete_to=complete_to,
        reading=_columns_read(table) | {key: value for key, value in decided.items() if value},
        whole=whole,
    )


def _columns_read(table: Table) -> dict[str, str | list[str]]:
    """The options that would choose these columns, and read these dates, whatever else the table came to hold."""
    layout, places, names = table.layout, table.places, dict(enumerate(table.sheet.names))
    ids = [names[index] for index in places.id_columns]
    options: dict[str, str | list[str] | None] = {
        "shape": layout.shape,
        "date_column": None if layout.date is None else names[layout.date],
        "count_column": names[layout.counts[0]] if layout.shape == "long" else None,
        "region_column": None if layout.shape == "wide-by-region" else ids or [NO_COLUMN],
        "name_column": None if places.names is None else names[places.names],
        "imported_column": None if layout.imported is None else names[layout.imported],
        "vintage_column": None if layout.vintage is None else names[layout.vintage],
        **{f"{role}_column": names[index] for role, index in layout.sides.items()},
        "date_order": table.dates.order,
        "weeks": table.dates.weeks,
    }
    # A column with no name cannot be asked for.
    return {key: value for key, value in options.items() if value and value != [""]}


def _frame(reports: pd.DataFrame, table: Table, cumulative: bool) -> pd.DataFrame:
    def as_dates(column: str) -> Days:
        return reports[column].to_numpy().astype("datetime64[D]").astype("datetime64[s]")

    frame = pd.DataFrame(
        {
            "region": pd.Categorical.from_codes(reports["region"].to_numpy(), pd.Index(table.places.ids)),
            "date": as_dates("day"),
            "count": reports["count"].to_numpy(dtype=float),
        }
    )
    if "imported" in reports:
        imported = reports["imported"].astype(float)
        if cumulative:
            # A blank, read as 0, leaves a running total where it was.
            series = [reports[key] for key in ("vintage", "region") if key in reports]
            imported = imported.where(imported != 0).groupby(series).ffill().fillna(0)
        frame["imported"] = imported.to_numpy()
    for side in {"denominator", "flow", "limit"} & set(reports):
        frame[side] = reports[side].to_numpy(float)
    # A running total's bounds say little of any one day's count.
    for slack in () if cumulative else {"less", "more"} & set(reports):
        frame[slack] = reports[slack].fillna(0).to_numpy(float)
    if "vintage" in reports:
        frame["vintage"] = as_dates("vintage")
    if "site" in reports:
        sites = pd.Index(table.sheet.cells(table.layout.sides["site"]).labels)
        frame["site"] = pd.Categorical.from_codes(reports["site"].to_numpy(), sites)
    return frame
