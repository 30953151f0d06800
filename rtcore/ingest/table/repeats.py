"""Rows that share a region and date: merge them, or ask what they are."""

import numpy as np
import pandas as pd

from rtcore.errors import InputError
from rtcore.ingest.table.adding import to_add
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.header import several_tables
from rtcore.ingest.table.layout import Layout
from rtcore.ingest.table.questions import LAST, LINE_LIST, SUM, Answer, Question
from rtcore.ingest.table.repeated_rows import Repeats
from rtcore.ingest.table.sheet import Mask, listed
from rtcore.ingest.table.survey import Content
from rtcore.settings.reading import ReadSettings

_FEWEST_DATES_BEYOND_CHANCE = 8


def one_for_each_day(reports: pd.DataFrame, table: Table, read: ReadSettings) -> pd.DataFrame:
    """The reports in order, with those that share a region and date merged, or refused."""
    sheet, layout, rank = table.sheet, table.layout, np.zeros(len(reports), dtype=np.int64)
    for key in (key for key in ("vintage", "region", "site", "day") if key in reports):
        values = reports[key].to_numpy()
        rank = rank * (int(np.ptp(values)) + 1) + (values - values.min())
    order = np.argsort(rank, kind="stable")
    reports = reports.take(order).reset_index(drop=True)
    repeat = np.concatenate([[False], np.diff(rank[order]) == 0])
    if layout.shape == "line-list":
        if read.shape is None and not layout.additive:
            _check_line_list(repeat, table)
        return _added(reports, repeat)
    if not repeat.any():
        return reports
    if _splits_by_origin(reports, repeat, layout):
        return _added(reports, repeat)
    repeats = Repeats(reports, repeat, table, read)
    if "site" in read.kind.side_columns and not read.repeats and _are_further_samples(repeats, repeat):
        sheet.notes.append(f"Further samples of one site and day ({repeat.sum():,}) are each used.")
        return reports
    if read.repeats == "sum":
        if not read.are_people:
            raise InputError(f"values of the signal '{read.signal}' cannot be added up. Choose rows with --where.")
        return _added(reports, repeat, to_add(repeats))
    if read.repeats is None:
        _refuse_disagreement(repeats)
        sheet.notes.append(f"Rows that repeat another ({repeat.sum():,}) are read once (--repeats).")
    elif classes := [each.name for each in repeats.key.columns if each.content is not Content.DATES]:
        sheet.notes.append(f"Warning: --repeats last drops rows that differ in {listed(classes)}.")
    return reports[~np.roll(repeat, -1)]


def _are_further_samples(repeats: Repeats, repeat: Mask) -> bool:
    """They may have been analysed on different days. Vintages would repeat most rows."""
    only_dates = all(each.content is Content.DATES for each in repeats.splitting)
    return not repeats.splitting or (only_dates and bool(repeat.mean() <= 0.5))


def _added(reports: pd.DataFrame, repeat: Mask, counted: Mask | bool = True) -> pd.DataFrame:
    firsts = np.flatnonzero(~repeat)
    amounts = [key for key in ("count", "imported", "denominator", "less", "more") if key in reports]
    return reports[~repeat].assign(
        **{key: np.add.reduceat(reports[key].to_numpy() * counted, firsts) for key in amounts}
    )


def _check_line_list(repeat: Mask, table: Table) -> None:
    """As many rows on every date suggest a table that has lost its counts, unless each row has an id."""
    sizes = np.diff(np.flatnonzero(~repeat), append=len(repeat))
    if np.ptp(sizes) == 0 and not any(each.is_id for each in table.columns):
        raise Question(
            f"no column holds counts, among {listed(table.sheet.names)}, and every date has as many rows.",
            [LINE_LIST] if len(sizes) < _FEWEST_DATES_BEYOND_CHANCE else [],
        )


def _splits_by_origin(reports: pd.DataFrame, repeat: Mask, layout: Layout) -> bool:
    """Whether each pair of rows is one day's local cases and its imported ones."""
    if layout.imported is None or (repeat[1:] & repeat[:-1]).any():
        return False
    count, imported = reports["count"].to_numpy(), reports["imported"].to_numpy()
    later = np.flatnonzero(repeat)
    local_first = (imported[later - 1] == 0) & (imported[later] == count[later])
    local_last = (imported[later] == 0) & (imported[later - 1] == count[later - 1])
    return bool((local_first | local_last).all())


def _refuse_disagreement(repeats: Repeats) -> None:
    later, count = repeats.later, repeats.count
    differ = count[later] != count[later - 1]
    if "imported" in repeats.reports:
        differ |= np.diff(repeats.reports["imported"].to_numpy())[later - 1] != 0
    # Equal counts for two age groups, or for two cases, are not one report given twice.
    for column in (
        *repeats.splitting,
        *(each for each in repeats.unused if each.is_unique and each.content is Content.TEXT),
    ):
        differ |= repeats.differ_in(column)
    if not differ.any() and not (count == 1).all() and not (repeats.could_be_cases and len(later) * 2 > len(count)):
        return
    second, ids = later[np.argmax(differ)], repeats.table.places.ids
    first_row, second_row = repeats.sheet.rows[repeats.rows[[second - 1, second]]]
    region = ids[repeats.reports["region"].iloc[second]]
    day = np.datetime64(int(repeats.reports["day"].iloc[second]), "D")
    of_region = f" for {region!r}" if len(ids) > 1 else ""
    differing = repeats.key.columns or repeats.splitting
    apart = f" Such rows differ in {listed(each.name for each in differing)}." if differing else ""
    raise Question(
        f"rows {first_row} and {second_row} both report {day}{of_region}: "
        f"{count[second - 1]:.10g} and {count[second]:.10g}.{apart}{several_tables(repeats.sheet.grid)}",
        [each for each in _answers(repeats) if repeats.read.are_people or each not in (SUM, LINE_LIST)],
    )


def _answers(repeats: Repeats) -> list[Answer]:
    if repeats.could_be_cases and repeats.are_numbered:
        return [LINE_LIST]
    layout, key, answers = repeats.table.layout, repeats.key, []
    is_open = layout.shape == "long" and not repeats.read.shape and not key.beyond_chance
    if is_open and (not repeats.table.counts.is_named_as_counts or (repeats.count == 1).all()):
        answers.append(LINE_LIST)
    ids = [repeats.sheet.names[index] for index in repeats.table.places.id_columns]
    for column in key.columns:
        if column.content is Content.DATES:
            answers.append(column.offered_as("vintage_column"))
        elif repeats.names_regions(column):
            return [column.offered_as("region_column")]
        elif column.lists_kinds_of_count:
            return repeats.where(column)
        elif not column.is_trait and layout.shape != "wide-by-region":
            answers.append(Answer({"region_column": [*ids, column.name]}, column.examples))
            answers += [column.offered_as("site_column")] * (
                "site" in repeats.read.kind.side_columns and not layout.sides.get("site")
            )
    are_classes = any(each.content is not Content.DATES for each in key.columns)
    return [*answers, SUM, *([] if are_classes else [LAST]), *repeats.choices()]
