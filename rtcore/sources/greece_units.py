"""iMEdD Lab's running totals for Greece's 51 regional units."""

from rtcore.settings.dataset import Dataset
from rtcore.sources.counts import Counts, Region
from rtcore.sources.greece import UNIT_NAMES, read_units
from rtcore.sources.tidy import to_table


def parse(data: bytes, dataset: Dataset) -> Counts:
    names = sorted(UNIT_NAMES.values())
    return Counts(
        to_table(read_units(data, dataset).rename(columns=UNIT_NAMES)[names]),
        {name: Region(name, name) for name in names},
        cumulative=True,
        notes=("Imported cases, a cruise ship, Mount Athos and cases of no location are left out.",),
    )
