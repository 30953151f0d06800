"""The Robert Koch-Institut's new cases by day of report: the national file, or the one by state."""

from dataclasses import replace

from rtcore.data.counts import Counts, Region
from rtcore.errors import InputError
from rtcore.ingest.sources.tidy import read_known_layout, to_table
from rtcore.ingest.table.formats import read_sheet
from rtcore.ingest.table.sheet import listed
from rtcore.settings.dataset import Dataset
from rtcore.settings.reading import NO_COLUMN

NATION = Region("DE", "Germany", is_total=True)
STATE_NAMES = {
    "01": "Schleswig-Holstein",
    "02": "Hamburg",
    "03": "Lower Saxony",
    "04": "Bremen",
    "05": "North Rhine-Westphalia",
    "06": "Hesse",
    "07": "Rhineland-Palatinate",
    "08": "Baden-Württemberg",
    "09": "Bavaria",
    "10": "Saarland",
    "11": "Berlin",
    "12": "Brandenburg",
    "13": "Mecklenburg-Western Pomerania",
    "14": "Saxony",
    "15": "Saxony-Anhalt",
    "16": "Thuringia",
}


def parse(data: bytes, dataset: Dataset) -> Counts:
    sheet = read_sheet(data, dataset.read)
    by_state = bool(sheet.matching("Bundesland_id"))
    counts = read_known_layout(
        sheet,
        dataset.read,
        date_column="Meldedatum",
        region_column=("Bundesland_id" if by_state else NO_COLUMN,),
        count_column="Faelle_neu",
        where={"Altersgruppe": ("00+",)},
        counts="new",
        cadence="daily",
    )
    if not by_state:
        # Alone, the nation is the sum of no other series.
        nation = replace(NATION, is_total=False)
        return replace(counts, table=counts.table.assign(region=nation.id), regions={nation.id: nation})
    # A spreadsheet drops the ids' leading zeros.
    table = counts.table.assign(region=counts.table["region"].astype(str).str.zfill(2))
    wide = table.pivot(index="date", columns="region", values="count")
    if unknown := [state for state in wide.columns if state not in STATE_NAMES]:
        raise InputError(f"its layout is not the expected one: {listed(unknown)} is no state from 01 to 16.")
    regions = {state: Region(state, STATE_NAMES[state]) for state in wide.columns}
    if len(regions) == len(STATE_NAMES):
        wide.insert(0, NATION.id, wide.sum(axis="columns", skipna=False))
        regions = {NATION.id: NATION} | regions
    return replace(counts, table=to_table(wide), regions=regions)
