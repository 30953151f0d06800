"""Regions that are sums of other regions. A name alone makes no total: the sum must check out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtcore.ingest.table import sums
from rtcore.ingest.table.arrangement import Table
from rtcore.ingest.table.places import SEPARATOR
from rtcore.ingest.table.questions import flags
from rtcore.ingest.table.sheet import listed
from rtcore.ingest.table.vintages import newest_of
from rtcore.ingest.table.vocabulary import is_total

_LARGEST_REGIONS_TRIED = 6


def with_totals_marked(table: Table) -> Table:
    """For values that do not add up: a sum cannot be checked, so a total is known by its name, and kept."""
    regions = table.places.regions
    marked = [replace(each, is_total=True) if is_total(each.id) and len(regions) > 1 else each for each in regions]
    return replace(table, places=replace(table.places, regions=marked))


def without_totals(reports: pd.DataFrame, table: Table) -> tuple[pd.DataFrame, Table]:
    """Leave out the totals that are named as such, and warn of the others."""
    newest, places, ids, notes = newest_of(reports), table.places, table.places.ids, table.sheet.notes
    marked = {code for code, each in enumerate(places.regions) if each.is_total}
    named = {code for code, each in enumerate(ids) if any(map(is_total, each.split(SEPARATOR)))} - marked
    named = named if len(named) < len(ids) else set()
    found = _sums(newest, named)
    unwanted = (named & set(found)) | _holding_the_rest(newest, ids, named, marked | set(found))
    if unwanted:
        notes.append(f"Totals are left out: {_listed(ids, unwanted)}. To estimate one too, give --total ID.")
    if false := named - unwanted:
        notes.append(
            f"Warning: {_listed(ids, false)}, though named like a total, is less than the sum of the others, so it is "
            "read as a region. If it is a sum, mark it with --total."
        )
    unmarked = set(found) - marked - named
    if table.layout.shape == "wide-by-region" and found:
        whole = next(iter(found))
        with_cases = set(newest["region"][newest["count"] != 0].unique().tolist())
        outside = with_cases.difference(found, named, *found.values())
        if outside and len(outside) < len(ids) / 2 and not marked:
            unwanted, unmarked = unwanted | outside | {whole}, unmarked - {whole}
            notes.append(
                f"Warning: '{ids[whole]}' is the sum of {_listed(ids, found[whole])}. It is left out, and so is what "
                f"lies outside that sum: {_listed(ids, outside)}. For the sum alone, give "
                f"{flags({'count_column': ids[whole]})}; if all are regions, {flags({'total': ids[whole]})}."
            )
    for code in sorted(unmarked):
        parts = _listed(ids, found[code])
        notes.append(f"Warning: '{ids[code]}' is the sum of {parts}. Mark it with --total, so that it is not pooled.")
    kept = ~np.isin(np.arange(len(ids)), list(unwanted))
    reports = reports[kept[reports["region"].to_numpy()]]
    regions = [each for each, is_kept in zip(places.regions, kept, strict=True) if is_kept]
    table = replace(table, places=replace(places, regions=regions))
    return reports.assign(region=(np.cumsum(kept) - 1)[reports["region"].to_numpy()]), table


def _listed(ids: list[str], codes: set[int]) -> str:
    return listed(ids[code] for code in sorted(codes))


def _sums(reports: pd.DataFrame, named: set[int]) -> dict[int, set[int]]:
    """Each region that is exactly the sum of others, the largest first, with those others."""
    count, region = reports["count"].to_numpy(), reports["region"].to_numpy()
    days = (reports["day"] - reports["day"].min()).to_numpy()
    tried = {*np.argsort(-np.bincount(region, count))[:_LARGEST_REGIONS_TRIED].tolist(), *named}
    found = {whole: set(parts.tolist()) for whole, parts in sums.subtotals(count, days, region, tried)}
    if (total := sums.total_class(count, days, region)) is not None:
        return {total: set(), **found} | {total: set(np.unique(region).tolist()) - {total}}
    return found


def _holding_the_rest(reports: pd.DataFrame, ids: list[str], named: set[int], other_sums: set[int]) -> set[int]:
    """The named totals that are no less than the regions under them. They may hold cases of no region too."""
    if not named:
        return set()
    days = np.unique(reports["day"][reports["region"].isin(named)])[-sums.MOST_DATES :]
    table = reports[reports["day"].isin(days)].groupby(["day", "region"])["count"].sum().unstack()
    cells = table.reindex(columns=range(len(ids))).to_numpy()
    parts, texts, holding = ~np.isin(np.arange(len(ids)), [*named, *other_sums]), np.array(ids), set()
    for code in named:
        path = ids[code].split(SEPARATOR)
        above = "".join(part + SEPARATOR for part in path[: list(map(is_total, path)).index(True)])
        rest = np.nansum(cells[:, parts & np.char.startswith(texts, above)], axis=1)
        if (cells[:, code] < 0.9 * rest - 1).sum() <= 0.1 * (~np.isnan(cells[:, code])).sum():
            holding.add(code)
    return holding
