"""The unit of a signal's values: whether it is a percentage, and whether it stays the same."""

import numpy as np
import pandas as pd

from rtcore.arrays import Floats
from rtcore.errors import InputError
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.questions import Question
from rtcore.ingest.table.sheet import Sheet, listed, matches
from rtcore.ingest.table.signals import leave_out
from rtcore.ingest.table.vocabulary import has, word_set
from rtcore.settings.reading import ReadSettings

# No epidemic multiplies a signal by this from one report to the next, and then keeps it there.
_UNIT_STEP, _REPORTS_ON_EACH_SIDE = 40, 4
_PERCENT = word_set("percent percentage pct perc")


def whole_of(sheet: Sheet, columns: tuple[int, ...], values: Floats, read: ReadSettings) -> float:
    """100 or 1, for a signal that is a part of a whole."""
    if not read.kind.is_part or (read.scale == "percent" and not read.denominator_column):
        return 100.0
    if read.scale == "proportion" and not read.denominator_column and np.nanmax(values) > 1:
        raise InputError(f"--scale proportion: the values reach {np.nanmax(values):g}, which no proportion can.")
    if read.denominator_column or read.scale == "proportion":
        return 1.0
    named = any(has(sheet.names[index], _PERCENT) or "%" in sheet.names[index] for index in columns)
    if np.nanmax(values) > 1 or named or matches(sheet.cells(*columns).texts, ".*%").any():
        return 100.0
    sheet.notes.append("No value is above 1, so they are read as proportions. For percentages, give --scale percent.")
    return 1.0


def in_one_unit(reports: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Without a few regions' runs of values in another unit, such as a placeholder. `reports` are in order of date."""
    sheet, keys = table.sheet, [key for key in ("vintage", "region", "site") if key in reports]
    series, rows = reports.groupby(keys).ngroup(), reports["row"].to_numpy()
    for column in (each for each in table.unused if each.says(word_set("unit units einheit unidad unité"))):
        cells = sheet.cells(column.index)
        kinds = pd.Series(cells.codes[rows], reports.index).groupby(series).unique()
        for codes in kinds[kinds.map(len) > 1].head(1):
            units = cells.texts.take(codes).to_pylist()
            cause = f"one series mixes units: {listed(units)} under '{column.name}'. Choose one, or give each a site."
            raise Question(cause, [{"where": {column.name: [unit]}} for unit in units])
    seen = reports["count"][reports["count"] > 0]
    windows = seen.groupby(series).rolling(_REPORTS_ON_EACH_SIDE)
    least, most = windows.min(), windows.max()
    earlier_least, earlier_most = (each.groupby(level=0).shift(_REPORTS_ON_EACH_SIDE) for each in (least, most))
    stepped = (least > _UNIT_STEP * earlier_most) | (earlier_least > _UNIT_STEP * most)
    index = stepped.index.get_level_values(1)
    days = reports["day"][seen.index].groupby(series).diff(_REPORTS_ON_EACH_SIDE).reindex(index)
    # Across a pause, a season may have come or gone.
    steps = index[stepped.to_numpy() & (days <= 7 * _REPORTS_ON_EACH_SIDE).to_numpy()]
    if not len(steps):
        return reports
    seen = seen[series[seen.index].isin(series[steps])]
    jumps = pd.Series(np.log(seen), seen.index).groupby(series).diff().fillna(0)
    unit = (np.sign(jumps) * (jumps.abs() > np.log(_UNIT_STEP))).groupby(series).cumsum()
    odd = unit != unit.groupby(series).transform(lambda own: own.mode().iloc[0])
    why = f"over {_UNIT_STEP} times apart from the others, so they seem to mix units or to be placeholders"
    refusal = InputError(
        f"the values step over {_UNIT_STEP}-fold a few reports before row "
        f"{sheet.rows[reports['row'][steps[0]]]}, and stay there, so they seem to mix units, such as percentages and "
        "proportions. Put them in one unit, or use --since."
    )
    return leave_out(reports, reports.index.isin(odd.index[odd]), f"are {why}", table, refusal)
