"""The CDC's weekly hospital admissions, or its share of emergency visits. The file keeps every vintage."""

from dataclasses import replace

from rtcore.data.counts import Counts, Region
from rtcore.ingest.sources.tidy import read_known_layout
from rtcore.ingest.sources.us_states import NAMES_BY_FIPS, NATION
from rtcore.ingest.table.formats import read_sheet
from rtcore.settings.dataset import Dataset


def parse(data: bytes, dataset: Dataset) -> Counts:
    sheet = read_sheet(data, dataset.read)
    sheet.find("as_of")
    counts = read_known_layout(
        sheet,
        dataset.read,
        date_column="target_end_date",
        region_column=("location",),
        count_column="observation",
        vintage_column="as_of",
        where={"target": ("wk inc covid hosp",)},
        counts="new",
        cadence="weekly",
        week_date="end",
        missing_days="unknown",
    )
    nation = {NATION.id: NATION} if NATION.id in counts.regions else {}
    states = {fips: Region(fips, NAMES_BY_FIPS.get(fips, fips)) for fips in counts.regions if fips != NATION.id}
    notes = ("Counts are weekly hospital admissions, not cases.",) if dataset.signal == "count" else ()
    return replace(counts, regions=nation | states, notes=notes)
