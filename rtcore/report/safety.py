"""Users' text, such as a region's name, made safe for each place it goes. The templates escape HTML."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

# Control characters, lone surrogates, and the marks that would reverse the text around a name.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# As little as is safe is escaped, since some viewers show a table's cells without reading them as markdown.
_MARKDOWN = re.compile(
    r"""
    [\\`*\[\]\#|~$@]
    | (?<![^\W_])_ | _(?![^\W_])    # an underscore inside a word marks nothing
    | &(?=\w+;)                     # an entity
    | ^[-+]                         # a list; a numbered one is dealt with apart
    | :(?=//) | (?<=www)\.          # a bare link
    """,
    re.IGNORECASE | re.VERBOSE,
)
_ENTITIES = str.maketrans({"<": "&lt;", ">": "&gt;"})
_PLAIN_STEM = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")


def one_line(text: str, longest: int | None = None) -> str:
    """Printable text on one line, cut with an ellipsis where it is longer than `longest`."""
    line = " ".join(_INVISIBLE.sub(" ", unicodedata.normalize("NFC", text)).split())
    return line if longest is None or len(line) <= longest else line[: longest - 1].rstrip() + "…"


def markdown_text(text: str) -> str:
    """Markdown that shows `text` as it is: no emphasis, link, image, tag, formula or table cell."""
    escaped = _MARKDOWN.sub(r"\\\g<0>", one_line(text))
    return re.sub(r"^(\d+)([.)])", r"\1\\\2", escaped).translate(_ENTITIES)


def file_stems(ids: Iterable[str]) -> dict[str, str]:
    """A distinct stem for each id, usable in a URL and, after a prefix, as a file name on any system."""
    ids = list(ids)
    spellings = Counter(text.lower() for text in ids)
    return {
        text: text if _PLAIN_STEM.fullmatch(text) and spellings[text.lower()] == 1 else _hashed_stem(text)
        for text in ids
    }


def _hashed_stem(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    readable = "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:40] or "x"
    # No plain stem has a dot, so the two kinds cannot meet.
    return f"{readable}.{hashlib.sha256(text.encode(errors='surrogatepass')).hexdigest()[:10]}"
