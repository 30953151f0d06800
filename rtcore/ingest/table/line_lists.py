"""Tables with a row for each case."""

import numpy as np
import pandas as pd

from rtcore.arrays import Days
from rtcore.ingest.table import vocabulary
from rtcore.ingest.table.keys import Key
from rtcore.ingest.table.numbers import NO_REPORT
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Mask, Sheet, listed, matches, rows_listed
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint, fold, is_control, is_report_date, word_set, words
from rtcore.settings.reading import NO_COLUMN, ReadSettings

_STRAY_REPORT_DAYS = 21
_RECENT_DAYS = 28
_MOST_ROWS_OF_A_CASE = 6
_MOST_CLASSES, _MOST_COLUMNS_SHOWN = 8, 3
_NAMES_OF_A_CASE = [{word} for word in word_set("case caso cas fall")]


def is_line_list(free: list[Column], key: Key) -> bool:
    """Whether each row has an id of its own, and nothing suggests that a row counts several cases."""
    ids = [each for each in free if each.is_unique and (each.content is Content.TEXT or each.hint is Hint.IDENTIFIER)]
    numbers = [each for each in free if each.content is Content.NUMBERS and each not in ids]
    # A 1 on every row marks a case, whatever its header.
    numbers = [each for each in numbers if set(each.sample) != {"1"} or not key.repeats]
    if not ids or any(each.is_named_as_counts for each in numbers):
        return False
    if any(each.says(vocabulary.PERSON) for each in ids):
        return True
    by_place = len(key.columns) == 1 and key.columns[0].hint is not Hint.CATEGORY
    return key.may_be_cases and not by_place and not any(map(_could_be_weights, numbers))


def _could_be_weights(column: Column) -> bool:
    if column.is_flag or column.hint in (Hint.CATEGORY, Hint.BACKGROUND, Hint.PLACE, Hint.IDENTIFIER):
        return False
    named = column.hint is not Hint.NOTHING or column.says(vocabulary.ANY_COUNT)
    return named or (column.sample.count("1") * 2 > len(column.sample) and len(set(column.sample)) > 2)


def holds_report_dates(name: str, reported: Days, days: Days) -> bool:
    """Whether a line list's second dates are each case's own, and not those of whole copies of the list."""
    if is_report_date(name) or np.isnat(reported).any():
        return True
    return len(np.unique(days[reported == reported.max()])) < 0.8 * len(np.unique(days))


def report_days(sheet: Sheet, column: int, reported: Days, days: Days, period_days: int) -> Days:
    """The day on which each case became known. Where that is blank or impossible, the usual delay stands in."""
    first_day = days - np.timedelta64(period_days - 1, "D")
    blank = np.isnat(reported)
    impossible = (reported < first_day) | _are_strays(reported, days)
    sound = ~blank & ~impossible
    if not sound.any():
        raise Question(
            f"{sheet.label(column)} holds no date that is on or after its case's, so it cannot be the date of report.",
            [{"vintage_column": NO_COLUMN}],
        )
    usual = np.timedelta64(int(np.median((reported - days)[sound].astype(int))), "D")
    for unsound, what in ((blank, "no report date"), (impossible, "an impossible report date")):
        if unsound.any():
            sheet.notes.append(
                f"Cases with {what} are counted, as if reported after the usual {usual.astype(int)} day(s). "
                f"Their rows: {rows_listed(sheet.rows[unsound])}."
            )
    return np.maximum(np.where(sound, reported, np.minimum(days + usual, reported[sound].max())), days)


def _are_strays(reported: Days, days: Days) -> Mask:
    """A few reports long after all else are mistyped, and would add weeks of zeros."""
    later = np.sort(np.append(reported[reported > days.max()], days.max()))
    for gap in np.flatnonzero(np.diff(later) > np.timedelta64(_STRAY_REPORT_DAYS, "D")):
        if len(later) - gap - 1 <= max(2, len(days) // 100):
            return np.asarray(reported > later[gap])
    return np.zeros(len(days), dtype=bool)


def one_for_each_case(reports: pd.DataFrame, sheet: Sheet, unused: list[Column], read: ReadSettings) -> pd.DataFrame:
    """Say which rows may be no case, or a case that is listed already. `repeats = "last"` leaves out the latter."""
    rows = reports["row"].to_numpy()
    chosen = {index for name in (*read.where, *read.drop) for index in sheet.matching(name)}
    classes = [each for each in unused if each.index not in chosen]
    for column in (each for each in classes if not each.is_trait and len(set(each.sample)) <= _MOST_CLASSES):
        _check_no_controls(sheet, column)
    _note_classes(sheet, [each for each in classes if each.content is Content.TEXT])
    for column in [each for each in unused if each.hint is Hint.IDENTIFIER or each.names_persons][:1]:
        ids = sheet.cells(column.index)
        cases = reports[["region", "day"]].assign(id=ids.codes[rows])
        # An id on many rows, such as 'pending', is no one's.
        own = (np.bincount(ids.codes) <= _MOST_ROWS_OF_A_CASE) & ~matches(ids.texts, NO_REPORT)
        again = cases.duplicated(keep="last").to_numpy() & own[cases["id"].to_numpy()]
        if again.any() and read.repeats != "sum":
            found = f"{again.sum():,} row(s) have the '{column.name}', region and date of a later one"
            if read.repeats == "last":
                sheet.notes.append(f"{found}, and are left out (--repeats).")
                return reports[~again]
            sheet.notes.append(
                f"Warning: {found}, yet count as cases. If each id is one case, give --repeats last. "
                f"Their rows: {rows_listed(sheet.rows[rows[again]])}."
            )
    return reports


def _check_no_controls(sheet: Sheet, column: Column) -> None:
    cells = sheet.cells(column.index)
    labels = cells.labels
    is_flag = words(column.name) - word_set("is a or control status") in _NAMES_OF_A_CASE
    controls = [each for each in labels if is_control(each) or (is_flag and fold(each) in vocabulary.NO)]
    if 0 < len(controls) < len(labels):
        every = Answer({"where": {column.name: labels}}, "every row is a case")
        raise Question(
            f"the rows with {listed(controls)} under '{column.name}' may be no cases.",
            [*cells.dropping(cells.among(controls), "are no cases"), every],
        )


def _note_classes(sheet: Sheet, columns: list[Column]) -> None:
    labels = {each.name: sorted(set(each.sample)) for each in columns if not each.is_trait}
    labels = {name: found for name, found in labels.items() if 1 < len(found) <= min(_MOST_CLASSES, len(sheet) / 4)}
    doubted = [name for name, found in labels.items() if any(map(vocabulary.is_no_case, found))]
    if shown := [f"'{name}' ({listed(labels[name])})" for name in (doubted or list(labels))[:_MOST_COLUMNS_SHOWN]]:
        sheet.notes.append(
            f"{'Warning: every' if doubted else 'Every'} row counts as a case, whatever it has under "
            f"{' or '.join(shown)} (--where, --drop)."
        )


def with_onsets_placed(sheet: Sheet, column: int, days: Days, reported: Days) -> Days:
    """Date each case that has only a date of report, by the delays of the cases that have both.

    Onsets are often filled in later. Left out, the newest cases would go missing, and read as a decline.
    """
    blank, known = sheet.cells(column).matching(NO_REPORT) & ~np.isnat(reported), reported >= days
    if not blank.any() or not known.any():
        return days
    recent = known & (reported > reported[known].max() - np.timedelta64(_RECENT_DAYS, "D"))
    delays = np.sort((reported - days)[recent if recent.sum() >= _RECENT_DAYS else known])
    order = np.flatnonzero(blank)[np.argsort(reported[blank], kind="stable")]
    # Steps of the golden ratio spread any run of cases evenly over the delays, the same way on every run.
    places = (0.5 + np.arange(len(order)) * (np.sqrt(5) - 1) / 2) % 1
    placed = days.copy()
    placed[order] = np.maximum(
        reported[order] - delays[(places * len(delays)).astype(int)], days[~np.isnat(days)].min()
    )
    sheet.notes.append(
        f"Cases with no date under {sheet.label(column)} ({blank.sum():,}) are placed before their date of report, by "
        "the delays of the other cases."
    )
    return placed
