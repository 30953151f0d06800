"""The lake's front page."""

import datetime as dt
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from rtcore.lake.catalog import Run, newest_run
from rtcore.lake.layout import PRODUCTS, REPORT, RT, Layout, Product
from rtcore.lake.storage import Location, unless_damaged
from rtcore.publish.history import ANSWER_TABLES, stored_result
from rtcore.report.index import IndexEntry, render_index
from rtcore.report.matrix import matrices
from rtcore.report.view import View
from rtcore.report.weekly import RECENT_DAYS

# The page is written after every result. The site's has every place.
_MOST_PLACES = 100


def refresh_index(layout: Layout) -> None:
    layout.storage.rewrite(layout.index, lambda: _page(layout))


def _page(layout: Layout) -> bytes:
    entries, views, hrefs = [], {}, {}
    for product in PRODUCTS:
        for dataset in layout.published_datasets(product):
            # One damaged result, which `verify` reports, must not stop the others from being listed.
            with unless_damaged():
                if run := newest_run(layout, dataset, product):
                    entries.append(_entry(layout, product, run))
                    if product is RT and len(run.manifest.regions) <= _MOST_PLACES:
                        views[dataset], hrefs[dataset] = _view(run.folder), entries[-1].href
    return render_index(entries, matrices(views, hrefs)).encode()


@lru_cache(maxsize=32)
def _view(folder: Location) -> View:
    """A backfill lists every dataset again after each group of dates, and a run's tables never change."""
    result = stored_result(Run(folder), ANSWER_TABLES)
    since = pd.Timestamp(result.last_report - dt.timedelta(days=RECENT_DAYS))
    recent = {name: table[table["date"] > since] for name, table in result.tables.items() if name in ("cases", "weeks")}
    return View(replace(result, tables={**result.tables, **recent}))


def _entry(layout: Layout, product: Product, run: Run) -> IndexEntry:
    about = run.manifest
    entry = IndexEntry(about.title, product.label, about.as_of, about.last_report, layout.link(run.folder / REPORT))
    if product is not RT:
        return entry.with_r0(run.table("r0"))
    files = {
        path.name.partition(".")[0]: layout.link(path)
        for path in layout.revisions(about.dataset).glob("*.*")
        if not path.name.endswith(".parquet")
    }
    entry = replace(entry, history_href=files.get("report"), revisions_href=files.get("revisions"))
    before = None
    with unless_damaged():
        if earlier := newest_run(layout, about.dataset, until=about.as_of - dt.timedelta(days=1)):
            before = View(stored_result(earlier, ["standings"]))
    return entry.with_answer(_view(run.folder), before)
