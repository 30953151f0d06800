"""What is read only for signals other than plain counts: their columns, and the checks on their values."""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest.table.keys import Key
from rtcore.ingest.table.numbers import read_values, stated_limits
from rtcore.ingest.table.questions import Question
from rtcore.ingest.table.sheet import Cells, Sheet, listed, matches
from rtcore.ingest.table.survey import Column, Content
from rtcore.ingest.table.vocabulary import Hint, has, word_set
from rtcore.ingest.table.wide import could_be_a_region, looks_wide
from rtcore.settings.reading import ReadSettings, option

_SIGNALS_OF_COLUMN = {
    "denominator": ("count", "positivity"),
    "flow": ("wastewater",),
    "limit": ("wastewater",),
    "site": ("wastewater",),
}
# No epidemic multiplies a signal by this from one report to the next, and then keeps it there.
_UNIT_STEP, _REPORTS_ON_EACH_SIDE = 40, 4


def side_columns(sheet: Sheet, read: ReadSettings) -> dict[str, int]:
    """Those that the settings name beside the values, by their role."""
    found = {}
    for role, signals in _SIGNALS_OF_COLUMN.items():
        if name := getattr(read, f"{role}_column"):
            if read.signal not in signals:
                raise InputError(f"{option(f'{role}_column')} needs --signal {' or '.join(signals)}.")
            found[role] = sheet.find(name, f"{role}_column")
    return found


def value_columns(free: list[Column], key: Key, read: ReadSettings) -> list[Column]:
    """One for a long table, and several for one that is wide by region."""
    labels = (Hint.IDENTIFIER, Hint.BACKGROUND, Hint.CATEGORY)
    numeric = [each for each in free if each.content is Content.NUMBERS and each.hint not in labels]
    numeric = [
        each for each in numeric if not each.is_fixed_code and (each.hint is not Hint.PLACE or each.heads_one_place)
    ]
    regions = [each for each in free if could_be_a_region(each)]
    if (
        not read.shape
        and not read.region_column
        and not key.repeats
        and len(regions) == len(numeric) > 2
        and looks_wide(free, regions, [])
    ):
        return regions
    are_whole = read.signal == "occupancy" or read.denominator_column
    likely = [each for each in numeric if each.is_measurement != bool(are_whole)] or numeric
    if len(likely) == 1:
        return likely
    if not numeric:
        raise InputError(f"no column holds numbers to read as the signal '{read.signal}'.")
    answers = [each.offered_as("count_column") for each in (*likely, *(each for each in numeric if each not in likely))]
    wide = [] if read.shape or key.repeats else [{"shape": "wide-by-region"}]
    raise Question(f"{listed(each.name for each in numeric)} could each be the values.", [*answers, *wide])


def side_values(
    sheet: Sheet, sides: dict[str, int], values: Cells, count: Floats, read: ReadSettings
) -> dict[str, np.ndarray]:
    """By role, with an entry for each row."""
    plain = read.of_signal("rate")
    found: dict[str, np.ndarray] = {
        role: sheet.cells(index).codes if role == "site" else read_values(sheet.cells(index), plain)
        for role, index in sides.items()
    }
    if read.signal == "wastewater" and not np.isnan(stated := stated_limits(values, plain)).all():
        found["limit"] = np.fmax(stated, found.get("limit", np.nan))
    if read.signal == "positivity" and sides:
        if (bad := count > found["denominator"]).any():
            raise values.fault(
                bad, f"is more positives than there are tests under {sheet.label(sides['denominator'])}."
            )
    elif read.signal in ("share", "positivity") and (bad := count > 100).any():
        hint = " If the values are positives, name the tests with --denominator-column." * (read.signal == "positivity")
        raise values.fault(
            bad, f"is over 100%, which no {read.signal} can be.{hint or ' For a rate, give --signal rate.'}"
        )
    if read.signal != "count" and (bad := count < 0).any():
        raise values.fault(bad, f"is negative, which the signal '{read.signal}' cannot be.")
    return found


def whole_of(sheet: Sheet, columns: tuple[int, ...], values: Floats, read: ReadSettings) -> float:
    """100 or 1. It matters only for a positivity, whose odds depend on it."""
    if read.signal != "positivity":
        return 100.0
    if read.denominator_column:
        return 1.0
    named = any(
        has(sheet.names[index], word_set("percent percentage pct perc")) or "%" in sheet.names[index]
        for index in columns
    )
    if np.nanmax(values) > 1 or named or matches(sheet.cells(*columns).texts, ".*%").any():
        return 100.0
    sheet.notes.append("No value is above 1, so they are read as proportions. For percentages, put % in the header.")
    return 1.0


def check_one_unit(reports: pd.DataFrame, sheet: Sheet, unused: list[Column]) -> None:
    """Within each region and site. `reports` are in order of date."""
    keys = [key for key in ("vintage", "region", "site") if key in reports]
    series, rows = reports.groupby(keys).ngroup(), reports["row"].to_numpy()
    for column in (each for each in unused if each.says(word_set("unit units einheit unidad unité"))):
        cells = sheet.cells(column.index)
        kinds = pd.Series(cells.codes[rows], reports.index).groupby(series).unique()
        for codes in kinds[kinds.map(len) > 1].head(1):
            units = cells.texts.take(codes).to_pylist()
            cause = f"one series mixes units: {listed(units)} under '{column.name}'. Choose one, or give each a site."
            answers = [{"where": {column.name: [unit]}} for unit in units]
            raise Question(cause, answers)
    seen = reports["count"][reports["count"] > 0]
    windows = seen.groupby(series).rolling(_REPORTS_ON_EACH_SIDE)
    least, most = windows.min(), windows.max()
    earlier_least, earlier_most = (each.groupby(level=0).shift(_REPORTS_ON_EACH_SIDE) for each in (least, most))
    stepped = (least > _UNIT_STEP * earlier_most) | (earlier_least > _UNIT_STEP * most)
    days = (
        reports["day"][seen.index]
        .groupby(series)
        .diff(_REPORTS_ON_EACH_SIDE)
        .reindex(stepped.index.get_level_values(1))
    )
    # Across a pause, a season may have come or gone.
    for index in stepped.index.get_level_values(1)[stepped.to_numpy() & (days <= 7 * _REPORTS_ON_EACH_SIDE).to_numpy()][
        :1
    ]:
        row = sheet.rows[rows[reports.index.get_loc(index)]]
        raise InputError(
            f"the values step over {_UNIT_STEP}-fold a few reports before row {row}, and stay there, so they seem "
            "to mix units, such as percentages and proportions. Put them in one unit, or use --since."
        )
