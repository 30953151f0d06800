"""The lake's front page, which links the newest report of each dataset."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rtcore.report.html import render


@dataclass(frozen=True)
class IndexEntry:
    title: str
    kind: str
    """ "Rt" or "R0"."""
    as_of: date
    last_report: date
    href: str
    """The report's address, relative to the index."""
    revisions_href: str | None = None


def render_index(entries: Sequence[IndexEntry]) -> str:
    return render("index.html", entries=entries)
