"""What is read only for signals other than plain counts: their columns, and the checks on their values."""

import numpy as np
import pandas as pd

from rtcore.errors import InputError
from rtcore.ingest import limits
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.numbers import Numbers, read_numbers
from rtcore.ingest.table.published import log_base
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Cells, Mask, listed
from rtcore.ingest.table.vocabulary import has, place_level, word_set
from rtcore.settings.reading import ReadSettings, option

_PATHOGENS = word_set(
    "influenza flu grippe gripe sars covid rsv hmpv metapneumovirus norovirus rhinovirus adenovirus enterovirus "
    "rotavirus measles mpox pertussis dengue malaria cholera hepatitis"
)
_OF_PATHOGENS = word_set(
    "pathogen erreger pathogène patógeno virus organism disease krankheit maladie enfermedad gene assay analyte"
)
_MOST_NAMED = 8


def signal_columns(cells: Cells, numbers: Numbers, sides: dict[str, int], read: ReadSettings) -> dict[str, np.ndarray]:
    """The values, as `count`, and all that goes with them, by role."""
    sheet, (count, least, most) = cells.sheet, numbers
    found: dict[str, np.ndarray] = {
        role: sheet.cells(index).codes if role == "site" else read_numbers(sheet.cells(index), read).values
        for role, index in sides.items()
    }
    if "site" in sides and (sites := len(sheet.cells(sides["site"]).texts)) > limits.MOST_SITES:
        raise InputError(
            f"{sheet.label(sides['site'])} names {sites:,} sites, beyond the limit of {limits.MOST_SITES:,}. If it "
            f"holds each sample's id, give another {option('site_column')}."
        )
    if read.are_people:
        is_hidden = ~np.isnan(most)
        bounds = {"less": np.nan_to_num(count - least), "more": np.nan_to_num(most - count)}
        return found | {"count": count} | (bounds if is_hidden.any() else {})
    if not np.isnan(most).all():
        found["limit"] = np.fmax(most, found.get("limit", np.nan))
    if base := log_base(sheet.names[cells.columns[0]], count, read, sheet.notes):
        if np.nanmax(count) * np.log10(base) > 30:
            raise cells.fault(count == np.nanmax(count), "is too large for a logarithm. Give --scale linear.")
        count = np.where(least == 0, 0, base**count)
        found |= {"limit": base ** found["limit"]} if "limit" in found else {}
    return found | {"count": count}


def possible_reports(reports: pd.DataFrame, table: Table, read: ReadSettings) -> pd.DataFrame:
    """Without what the signal cannot be. The index of `reports` is each one's place among the cells."""
    sheet, cells = table.sheet, table.sheet.cells(*table.layout.counts)
    if "denominator" in reports:
        why = "have a negative denominator, which is taken for a correction"
        reports = leave_out(reports, (reports["denominator"] < 0).to_numpy(), why, table)
        reports = reports[reports["denominator"] > 0] if read.kind.is_part else reports
    denominators = reports["denominator"].to_numpy() if "denominator" in reports else None
    kept = np.ones(len(reports), bool)
    for bad, why in read.kind.impossible(reports["count"].to_numpy(), denominators):
        if bad.any():
            refusal = cells.fault(np.isin(np.arange(len(cells.codes)), reports.index[bad]), why)
            leave_out(reports, bad, f"cannot be right: each {why.partition('. ')[0].rstrip('.')}", table, refusal)
            kept &= ~bad
    reports = reports if kept.all() else reports[kept]
    if "flow" in reports and (missing := ~(reports["flow"] > 0).to_numpy()).any():
        sheet.notes.append(
            f"Warning: {missing.sum():,} sample(s){_where(reports[missing], table)} have no flow. Each is taken at "
            "its site's usual flow, and counts for less, as rain may have diluted it."
        )
    if "less" in reports:
        hidden = reports.index[reports["less"] + reports["more"] > 0]
        sheet.notes.extend(
            f"A cell such as '{cells.texts[cells.codes[first]]}' hides a count ({len(hidden):,} do). Each is fitted by "
            "its bounds, and counted at their middle."
            for first in hidden[:1]
        )
    return reports


def leave_out(
    reports: pd.DataFrame, bad: Mask, why: str, table: Table, refusal: Exception | None = None
) -> pd.DataFrame:
    """One region's trouble is that region's. Where most have it, it is the table's, and `refusal` is raised."""
    if not bad.any():
        return reports
    if refusal and reports["region"][bad].nunique() * 2 > reports["region"].nunique():
        raise refusal
    count = len(reports[bad].drop_duplicates(["region", "day"]))
    table.sheet.notes.append(f"Warning: {count:,} value(s){_where(reports[bad], table)} {why}. They are left out.")
    return reports[~bad]


def _where(reports: pd.DataFrame, table: Table) -> str:
    found, places = [], table.places
    for code, days in list(reports.groupby("region")["day"])[:_MOST_NAMED]:
        first, last = (np.datetime64(int(day), "D") for day in (days.min(), days.max()))
        name = f"of {places.regions[int(str(code))].name} " * (len(places.regions) > 1)
        found.append(name + (f"on {first}" if first == last else f"from {first} to {last}"))
    more = reports["region"].nunique() - len(found)
    return " " + ", ".join(found) + f", and of {more:,} more regions," * (more > 0)


def check_regions_are_places(table: Table, read: ReadSettings) -> None:
    """Several diseases must not be pooled as the regions of one."""
    names, columns = [each.name for each in table.places.regions], table.places.id_columns
    if read.region_column or len(table.places.columns) != 1 or not 1 < len(names) <= 50:
        return
    column = table.sheet.names[columns[0]]
    is_headed_so = has(column, _OF_PATHOGENS) and place_level(column) is None
    if is_headed_so or sum(has(name, _PATHOGENS) for name in names) * 2 > len(names):
        answers = [Answer({"where": {column: [name]}}) for name in names]
        answers.append(Answer({"region_column": [column]}, "each is estimated as a region, with the same settings"))
        raise Question(f"'{column}' lists diseases ({listed(names)}), not regions.", answers)
