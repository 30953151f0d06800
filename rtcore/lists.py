"""Lists of names in a sentence."""

from collections.abc import Sequence


def listed(items: Sequence[str], most: int | None = None) -> str:
    """ "A, B and C", or past `most` items "A, B and 7 more"."""
    if most is not None and len(items) > most:
        items = [*items[:most], f"{len(items) - most:,} more"]
    # A county's name holds a comma of its own.
    separator, last = ("; ", "; and ") if any("," in item for item in items[:-1]) else (", ", " and ")
    return last.join(filter(None, [separator.join(items[:-1]), *items[-1:]]))


def number(value: float) -> str:
    """Whole where it is whole or large; otherwise to three figures."""
    return f"{value:,.0f}" if abs(value) >= 100 or value % 1 == 0 else f"{value:.3g}"
