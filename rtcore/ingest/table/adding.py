"""Add up repeated rows so that each case is counted once, or refuse."""

import re
from itertools import pairwise

import numpy as np

from rtcore.ingest.table import sums
from rtcore.ingest.table.questions import LAST, LINE_LIST, Answer, Question
from rtcore.ingest.table.repeated_rows import Repeats
from rtcore.ingest.table.sheet import Mask, combined, listed
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import is_total_class


def to_add(repeats: Repeats) -> Mask:
    """The reports whose sum counts each case once."""
    if repeats.could_be_cases:
        answers = [LINE_LIST] if repeats.are_numbered else [LINE_LIST, repeats.table.counts.offered_as("count_column")]
        raise Question(f"its rows look like single cases, and '{repeats.table.counts.name}' may count none.", answers)
    # Labels that the user lists one by one are known to add up.
    listed_by_user = {index for name in repeats.read.where for index in repeats.sheet.matching(name)}
    doubtful = [each for each in repeats.splitting if each.index not in listed_by_user]
    for column in doubtful:
        _refuse_unlike_rows(repeats, column)
    counted = np.ones(len(repeats.count), dtype=bool)
    for column in repeats.splitting:
        is_total = _named_totals(repeats, column)
        if is_total.any() and sums.is_sum(repeats.count, repeats.groups, counted & is_total, counted & ~is_total):
            counted = _totals_alone(repeats, counted, is_total, [column])
    for column in repeats.key.columns if len(repeats.key.columns) > 1 else ():
        counted = _without_unlabelled_total(repeats, counted, [column], ask=False)
    if classes := list(repeats.key.columns) or repeats.splitting:
        counted = _without_unlabelled_total(repeats, counted, classes, ask=any(each in doubtful for each in classes))
    for column in doubtful:
        _refuse_same_cases_twice(repeats, column, counted)
    for column in repeats.key.columns:
        counted = _without_subtotals(repeats, counted, column)
        _warn_of_shared_ages(repeats, counted, column)
    for column in doubtful:
        _refuse_false_total(repeats, column, counted)
    _note_sum(repeats, counted)
    return counted


def _refuse_unlike_rows(repeats: Repeats, column: Column) -> None:
    if not repeats.read.region_column and column in repeats.key.columns and repeats.names_regions(column):
        names = listed(repeats.labels(column, repeats.repeat | np.roll(repeats.repeat, -1)))
        raise Question(
            f"--repeats sum would merge places that share an id, but differ in '{column.name}': {names}.",
            [column.offered_as("region_column")],
        )
    if column.lists_kinds_of_count:
        raise Question(
            f"--repeats sum would add up different kinds of count under '{column.name}': "
            f"{listed(dict.fromkeys(column.sample))}. If they do add up, name each with --where.",
            repeats.where(column),
        )
    before, after = repeats.count[repeats.later - 1], repeats.count[repeats.later]
    if column.content is Content.DATES and np.mean((before == after)[before > 3].tolist() or [0]) > 0.5:
        raise Question(
            f"--repeats sum would add up the copies of the table that '{column.name}' dates.",
            [column.offered_as("vintage_column"), LAST],
        )


def _named_totals(repeats: Repeats, column: Column) -> Mask:
    return repeats.sheet.cells(column.index).passing(is_total_class)[repeats.rows]


def _refuse_false_total(repeats: Repeats, column: Column, counted: Mask) -> None:
    """A row that is named as a total, but is the sum of no others, may hold some of their cases or none."""
    is_total = _named_totals(repeats, column) & counted
    if (is_total & (repeats.summed(counted & ~is_total) > 0)).sum() > 0.05 * _named_totals(repeats, column).sum():
        labels = repeats.labels(column, is_total)
        raise Question(
            f"the rows with {listed(labels)} under '{column.name}' are not the sum of the others, so --repeats sum "
            "may count cases twice. To add some of them, name each with --where.",
            [*repeats.choices(), Answer({"drop": {column.name: labels}}, "the other rows add up")],
        )


def _totals_alone(repeats: Repeats, counted: Mask, is_total: Mask, columns: list[Column]) -> Mask:
    """Where a date has a total, it stands for its parts, which may lack some cases or overlap."""
    parts = counted & ~is_total & (repeats.summed(counted & is_total) > 0)
    if parts.any():
        label = ", ".join(f"{each.name}={repeats.labels(each, is_total)[0]}" for each in columns)
        repeats.sheet.notes.append(f"The rows with {label} are the total of the others, so they alone are counted.")
    return np.asarray(counted & ~parts)


def _without_unlabelled_total(repeats: Repeats, counted: Mask, columns: list[Column], ask: bool) -> Mask:
    classes = combined([repeats.codes_of(each) for each in columns])
    among = repeats.count[counted], repeats.groups[counted], classes[counted]
    if (total := sums.total_class(*among)) is not None:
        return _totals_alone(repeats, counted, classes == total, columns)
    if not ask or (total := sums.total_class(*among, exactly=False)) is None:
        return counted
    labels = {each.name: repeats.labels(each, classes == total)[:1] for each in columns}
    raise Question(
        f"the rows with {', '.join(f'{name}={label[0]}' for name, label in labels.items())} are about the sum of "
        "the others, so --repeats sum may count each case twice. If they are no total, name each class with "
        "--where.",
        [{"where": labels}],
    )


def _without_subtotals(repeats: Repeats, counted: Mask, column: Column) -> Mask:
    codes, groups = repeats.codes_of(column), repeats.groups
    seen = counted.copy()
    for found in sums.subtotals(repeats.count[counted], groups[counted], codes[counted]):
        whole, parts = codes == found[0], np.isin(codes, found[1])
        # Where the parts fall short of it, it stands for them.
        short = repeats.summed(repeats.count * seen * (parts * 1.0 - whole)) < 0
        counted, seen = counted & ~np.where(short, parts, whole), seen & ~whole
        repeats.sheet.notes.append(
            f"Under '{column.name}', {listed(repeats.labels(column, whole))} is the sum of "
            f"{listed(repeats.labels(column, parts))}, so their cases are counted once."
        )
    return counted


def _warn_of_shared_ages(repeats: Repeats, counted: Mask, column: Column) -> None:
    """Bands that overlap without one being the sum of others, such as 65+ and 80+."""
    found = (re.fullmatch(r"(\d+) ?(?:[-–_] ?(\d+)|\+)", label) for label in repeats.labels(column, counted))
    bands = sorted((int(each[1]), float(each[2] or "inf"), each[0]) for each in found if each)
    for (_, end, one), (start, _, other) in pairwise(bands):
        if start >= end:
            continue
        # Bands that were redrawn overlap too, but not on one date.
        rows = counted & repeats.sheet.cells(column.index).among([one, other])[repeats.rows]
        pairs = np.unique(combined([repeats.groups[rows], repeats.codes_of(column)[rows]]))
        if len(pairs) > 1.1 * len(np.unique(repeats.groups[rows])):
            repeats.sheet.notes.append(
                f"Warning: '{one}' and '{other}' under '{column.name}' overlap, so cases are counted twice (--drop)."
            )


def _refuse_same_cases_twice(repeats: Repeats, column: Column, counted: Mask) -> None:
    codes = repeats.codes_of(column)
    if twins := sums.equal_breakdowns(repeats.count[counted], repeats.groups[counted], codes[counted]):
        labels = repeats.labels(column, np.isin(codes, twins))
        raise Question(
            f"{listed(labels)} under '{column.name}' split the same cases in different ways, so --repeats sum "
            "would count them twice.",
            repeats.where(column),
        )


def _note_sum(repeats: Repeats, counted: Mask) -> None:
    added = counted & (repeats.summed(counted) > 1)
    for column in repeats.key.columns or repeats.splitting:
        if len(labels := repeats.labels(column, added)) > 1:
            lead = "Warning: separate places" if repeats.is_place(column) else "Rows"
            repeats.sheet.notes.append(f"{lead} are added up across '{column.name}': {listed(labels)} (--repeats).")
