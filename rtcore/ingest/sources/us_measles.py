"""The JHU Measles Tracking Team's cases by county and day of update, as each state's weekly totals."""

import pandas as pd

from rtcore.data.counts import Counts, Region
from rtcore.errors import InputError
from rtcore.ingest.sources.tidy import read_known_layout, to_table
from rtcore.ingest.sources.us_states import NAMES_BY_FIPS, NATION
from rtcore.ingest.table.formats import read_sheet
from rtcore.ingest.table.sheet import Sheet
from rtcore.lists import listed
from rtcore.settings.dataset import Dataset

_FRIDAY = 4
_IMPORTED = "case_imported"


def parse(data: bytes, dataset: Dataset) -> Counts:
    sheet = read_sheet(data, dataset.read)
    counties = _rows_of(sheet, dataset, "case_lab-confirmed")
    weeks = _by_week(counties)
    last = counties["date"].max()
    if last.day_of_week not in (_FRIDAY, _FRIDAY + 1):
        weeks = weeks[weeks.index < last]
    regions = {NATION.id: NATION} | {name: Region(name, name) for name in weeks.columns[1:]}
    notes = ("Cases are summed by state, and by week to Saturday. A last week with no Friday update is left out.",)
    table = to_table(weeks)
    if sheet.cells(sheet.find("outcome_type")).among([_IMPORTED]).any():
        imported = _by_week(_rows_of(sheet, dataset, _IMPORTED)).reindex_like(weeks).fillna(0)
        table["imported"] = to_table(imported.mask(imported > weeks, weeks).clip(lower=0))["count"]
    return Counts(table, regions, period_days=7, notes=notes)


def _rows_of(sheet: Sheet, dataset: Dataset, outcome: str) -> pd.DataFrame:
    return read_known_layout(
        sheet,
        dataset.read,
        date_column="date",
        region_column=("location_name",),
        count_column="value",
        vintage_column="none",
        where={"outcome_type": (outcome,)},
        repeats="sum",
        counts="new",
        cadence="daily",
        missing_days="unknown",
    ).table


def _by_week(counties: pd.DataFrame) -> pd.DataFrame:
    """A column for the nation, and one for each state."""
    # Ids will not do: some are blank, and several districts share one.
    state = counties["region"].astype(str).str.rpartition(",")[2].str.strip()
    if unknown := sorted(set(state) - set(NAMES_BY_FIPS.values())):
        raise InputError(f"its layout is not the expected one: {listed(unknown, 5)} is no state.")
    # States update on a day or two of each week, and a week with no row had no case.
    weeks = counties.groupby(["date", state])["count"].sum().unstack(fill_value=0).resample("W-SAT").sum()
    weeks.insert(0, NATION.id, weeks.sum(axis="columns"))
    return weeks
