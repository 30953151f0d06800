"""New Zealand's samples of SARS-CoV-2 in wastewater. A site's id begins with its region's code."""

import numpy as np
import pandas as pd

from rtcore.data.counts import Counts, Region
from rtcore.ingest.sources.tidy import read_known_layout
from rtcore.ingest.table.formats import read_sheet
from rtcore.settings.dataset import Dataset

_NATION = Region("NZ", "New Zealand", is_total=True)
_NAMES = {
    "AU": "Auckland",
    "BP": "Bay of Plenty",
    "CA": "Canterbury",
    "GI": "Gisborne",
    "HB": "Hawke's Bay",
    "MA": "Marlborough",
    "MW": "Manawatū-Whanganui",
    "NE": "Nelson",
    "NO": "Northland",
    "OT": "Otago",
    "SO": "Southland",
    "TK": "Taranaki",
    "TS": "Tasman",
    "WC": "West Coast",
    "WG": "Wellington",
    "WK": "Waikato",
}
# Copies a litre. A sample that is positive, but too low to quantify, is written as exactly this.
_LIMIT = 500.0


def parse(data: bytes, dataset: Dataset) -> Counts:
    samples = read_known_layout(
        read_sheet(data, dataset.read),
        dataset.read,
        date_column="Collected",
        region_column=("none",),
        count_column="sars_gcl",
        site_column="SampleLocation",
        flow_column="copies_per_day_per_person",
        vintage_column="none",
        repeats="last",
    ).table
    # The load for each person is the concentration times the flow for each person.
    flow = samples["flow"] / samples["count"].where(samples["count"] > 0)
    samples = samples.assign(flow=flow, limit=_LIMIT, count=np.where(samples["count"] > _LIMIT, samples["count"], 0))
    codes = samples["site"].astype(str).str.partition("_")[0]
    table = pd.concat([samples.assign(region=_NATION.id), samples.assign(region=codes)], ignore_index=True)
    regions = {code: Region(code, _NAMES.get(code, code)) for code in sorted(set(codes))}
    return Counts(table.astype({"region": "category"}), {_NATION.id: _NATION} | regions)
