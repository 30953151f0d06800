"""The CDC's weekly percentages of emergency visits, by state or by health service area."""

from dataclasses import replace

from rtcore.data.counts import Counts, Region
from rtcore.errors import InputError
from rtcore.ingest.sources.tidy import read_known_layout
from rtcore.ingest.sources.us_states import NAMES_BY_FIPS, NATION
from rtcore.ingest.table.formats import read_sheet
from rtcore.settings.dataset import Dataset
from rtcore.settings.reading import option

_AREA = "hsa_nci_id"


def parse(data: bytes, dataset: Dataset) -> Counts:
    sheet, values = read_sheet(data, dataset.read), dataset.read.count_column
    if not values:
        raise InputError(f"name the disease's column with {option('count_column', 'percent_visits_influenza')}.")
    by_area = dataset.read.region_column == (_AREA,)
    is_state = sheet.cells(sheet.find("county")).among(["All"])
    # Where the CDC has too little data, it may write a 0 that is not one.
    trends = sheet.cells(sheet.find(values.replace("percent_visits", "ed_trends")))
    false_zero = trends.among(["Limited Data", "Data Unavailable"]) & (sheet.cells(sheet.find(values)).numbers() == 0)
    # An area's value is repeated on each of its counties.
    regions = {"region_column": (_AREA,), "name_column": "hsa"} if by_area else {"region_column": ("geography",)}
    counts = read_known_layout(
        sheet.keep((is_state != by_area) & ~false_zero),
        dataset.read,
        date_column="week_end",
        count_column=values,
        vintage_column="none",
        cadence="weekly",
        week_date="end",
        repeats="last",
        **regions,
    )
    if by_area:
        return replace(counts, title=dataset.title.replace("by state", "by health service area"))
    ids = {name: fips for fips, name in NAMES_BY_FIPS.items()} | {NATION.name: NATION.id}
    named = sorted((ids.get(name, name), name) for name in counts.regions)
    states = {key: NATION if key == NATION.id else Region(key, name) for key, name in named}
    table = counts.table.assign(region=counts.table["region"].cat.rename_categories(lambda name: ids.get(name, name)))
    return replace(counts, table=table, regions=dict(sorted(states.items(), key=lambda each: not each[1].is_total)))
