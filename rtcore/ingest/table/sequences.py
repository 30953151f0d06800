"""Sequences by date, region and variant, from a table of counts or a line list."""

import datetime as dt

import numpy as np
import pandas as pd

from rtcore.data.counts import Counts, Region
from rtcore.errors import InputError
from rtcore.ingest.table.dates import NOT_A_DATE, check_span, read_dates
from rtcore.ingest.table.formats import read_sheet
from rtcore.ingest.table.numbers import NO_REPORT, holds_number, read_counts
from rtcore.ingest.table.places import ONLY_REGION
from rtcore.ingest.table.rows import filtered
from rtcore.ingest.table.sheet import Mask, Sheet, listed
from rtcore.ingest.table.survey import Column, Content, survey
from rtcore.ingest.table.vocabulary import ANY_COUNT, CASES, is_total, place_level, word_set
from rtcore.settings.dataset import Dataset
from rtcore.settings.reading import option
from rtcore.settings.variants import SequenceReading

_VARIANT = word_set("variant variante variants lineage linie linaje clade strain subtype genotype serotype voc pango")
_SEQUENCES = word_set("sequences sequenced seqs genomes samples specimens isolates detections")
_UNSEQUENCED = (
    rf"{NO_REPORT}|(un|non|not)[ _-]?(yet )?(sequenced|typed|subtyped|assigned|classified|determined|tested|done|"
    r"available|typeable|typable)|no[ _-](sequence|result|call)|unknown|unk|\?|pending|failed|inconclusive|"
    r"unbekannt|desconocid[oa]|inconnu"
)


def parse(data: bytes, dataset: Dataset, as_of: dt.date | None = None) -> Counts:
    read = dataset.variants.read if dataset.variants else SequenceReading()
    return read_sequences(read_sheet(data, read), read, as_of)


def read_sequences(sheet: Sheet, read: SequenceReading, as_of: dt.date | None) -> Counts:
    """Their table has a `variant` column too."""
    sheet = filtered(sheet, read)
    vintage = sheet.chosen(read.vintage_column, "vintage_column")
    columns = survey(sheet, skip=[vintage])
    # By whole cells, since a clade such as 20E starts like a number.
    numbers = [each for each in columns if holds_number(sheet.cells(each.index)).mean() > 0.5]
    variants = [each for each in columns if each.says(_VARIANT) and each not in numbers]
    variant = _column(sheet, "variant", read.variant_column, variants)
    columns = [each for each in columns if each.index != variant]
    date = _column(sheet, "date", read.date_column, [each for each in columns if each.content is Content.DATES])
    if variant is None or date is None:
        what = "variant" if variant is None else "date"
        raise InputError(
            f"no column holds each row's {what}. Name one of {listed(sheet.names)} with {option(f'{what}_column')}."
        )
    if len(read.region_column) > 1:
        raise InputError(f"{option('region_column')}: sequences take one column of regions.")
    places = [each for each in columns if each.index != date and place_level(each.name) is not None]
    region = _column(sheet, "region", next(iter(read.region_column), None), places)
    numbers = [each for each in numbers if each.index not in (variant, date, region)]
    named = [each for each in numbers if each.says(ANY_COUNT | CASES | _SEQUENCES)]
    count = None if read.shape == "line-list" else _column(sheet, "count", read.count_column, named)
    sheet = _sequenced(sheet, variant)
    rows = pd.DataFrame(
        {
            "date": _days(sheet, date, read),
            "region": ONLY_REGION.id if region is None else sheet.cells(region).to_numpy(),
            "variant": sheet.cells(variant).to_numpy(),
            "count": 1.0 if count is None else _counts(sheet, count, read),
        }
    )
    unused = [each.index for each in columns if each.index not in (date, region, count)]
    if count is None and numbers and not read.shape and not rows.duplicated().any():
        raise InputError(
            f"{listed(each.name for each in numbers)} may hold counts of sequences. If so, name it with "
            f"{option('count_column')}. If each row is one sequence, give {option('shape', 'line-list')}."
        )
    if vintage is not None:
        rows = rows[_known(_days(sheet, vintage, read), as_of, additive=count is None)]
    if count is not None and rows.duplicated(["date", "region", "variant"]).any():
        by = f", as if they were parts that differ in {sheet.label(*unused)}" if unused else ""
        sheet.notes.append(f"Warning: some dates have several rows for a region and variant. They are added up{by}.")
    sheet.notes.append(
        f"Variants are under {sheet.label(variant)} and dates under {sheet.label(date)}; "
        + ("each row is one sequence" if count is None else f"counts are under {sheet.label(count)}")
        + ("; all are of one region." if region is None else f"; regions are under {sheet.label(region)}.")
    )
    table = _summed(rows, read, as_of, sheet.notes)
    regions = {name: Region(name, name) for name in sorted(table["region"].unique())}
    return Counts(table, regions, notes=tuple(dict.fromkeys(sheet.notes)))


def _column(sheet: Sheet, role: str, name: str | None, fitting: list[Column]) -> int | None:
    """The named column, or the only one that fits. One that is called `date` or `region` needs no naming."""
    if name:
        return sheet.chosen(name, f"{role}_column")
    found = sheet.matching(role) or [each.index for each in fitting]
    if len(found) > 1:
        raise InputError(f"{sheet.label(*found)} could each be the {role}. Name one with {option(f'{role}_column')}.")
    return found[0] if found else None


def _sequenced(sheet: Sheet, variant: int) -> Sheet:
    cells = sheet.cells(variant)
    other = cells.matching(_UNSEQUENCED) | cells.passing(is_total)
    if other.all():
        raise InputError(f"no row names a variant under {sheet.label(variant)}.")
    if other.any():
        names = listed(label or "(blank)" for label in dict.fromkeys(cells.to_numpy()[other]))
        sheet.notes.append(f"{other.sum():,} rows name no variant, and are left out: {names}.")
    return sheet.keep(~other)


def _days(sheet: Sheet, column: int, read: SequenceReading) -> np.ndarray:
    cells = sheet.cells(column)
    days = read_dates(cells, read.date_order, sheet.names[column], read.weeks).days
    # GenBank dates some sequences only by their year or month.
    cells.refuse(np.isnat(days) & ~cells.matching(rf"{NO_REPORT}|\d{{4}}(-\d\d|-xx)?(-xx)?"), NOT_A_DATE)
    if (undated := np.isnat(days)).any():
        sheet.notes.append(f"{undated.sum():,} rows have no day under {sheet.label(column)}, and are left out.")
    if not undated.all():
        check_span(cells, days, strays=True)
    return days


def _counts(sheet: Sheet, column: int, read: SequenceReading) -> np.ndarray:
    counts = read_counts(sheet.cells(column), read)
    sheet.cells(column).refuse(counts < 0, "is negative, which a count of sequences cannot be.")
    return counts


def _known(vintages: np.ndarray, as_of: dt.date | None, additive: bool) -> Mask:
    """A line list's rows add up. Each vintage of a table of counts is a whole copy."""
    known = vintages <= np.datetime64(as_of or dt.date.max, "D")
    return np.asarray(known if additive or not known.any() else vintages == vintages[known].max())


def _summed(rows: pd.DataFrame, read: SequenceReading, as_of: dt.date | None, notes: list[str]) -> pd.DataFrame:
    rows = rows[rows["date"] <= pd.Timestamp(as_of)] if as_of else rows.dropna(subset="date")
    regions = rows["region"].unique()
    totals = [region for region in regions if region in read.total or is_total(region)]
    if totals and len(totals) < len(regions):
        notes.append(f"{listed(totals)} is taken for a sum of the other regions, and is left out.")
        rows = rows[~rows["region"].isin(totals)]
    table = rows.groupby(["date", "region", "variant"], as_index=False)[["count"]].sum()
    if not table["count"].any():
        raise InputError(f"it holds no sequences{f' that were known on {as_of}' if as_of else ''}.")
    return table
