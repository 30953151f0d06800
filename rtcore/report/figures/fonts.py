"""Which fonts can draw a text, and how wide it will be."""

from functools import cache, lru_cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font

from rtcore.report.safety import one_line

# Ships with matplotlib, and covers Latin, Greek, Cyrillic and more.
_FAMILY = "DejaVu Sans"
_WIDE_EM = 1.05


def font_for(text: str, size: float, bold: bool = False) -> FontProperties:
    fallbacks = sorted({family for letter in set(text) if (family := _family_with(letter))} - {_FAMILY})
    # A fallback may have no bold face, and matplotlib logs a complaint for each that it misses.
    weight = "bold" if bold and not fallbacks else "normal"
    return FontProperties(family=[_FAMILY, *fallbacks], style="normal", weight=weight, size=size)


def can_draw(text: str) -> bool:
    return all(_family_with(letter) for letter in one_line(text))


def drawable(text: str) -> str:
    """One line, with a question mark for each letter that no installed font has."""
    return "".join(letter if _family_with(letter) else "?" for letter in one_line(text))


def width(text: str, size: float, bold: bool = False) -> float:
    """In inches. Much quicker than having matplotlib lay the text out."""
    return sum(_advance(letter, bold) for letter in text) * size / 72


def fitted(text: str, inches: float, size: float, bold: bool = False) -> str:
    """Shortened in the middle, since long names often differ only at their ends."""
    text = drawable(text)
    kept, shown = len(text), text
    while kept > 1 and width(shown, size, bold) > inches:
        kept -= 1
        tail = kept // 3
        shown = text[: kept - tail].rstrip() + "…" + text[len(text) - tail :].lstrip()
    return shown


def wrapped(text: str, inches: float, size: float) -> list[str]:
    lines: list[str] = []
    for word in drawable(text).split():
        if lines and width(f"{lines[-1]} {word}", size) <= inches:
            lines[-1] += f" {word}"
        else:
            lines.append(fitted(word, inches, size))
    return lines


@lru_cache(maxsize=8192)
def _advance(letter: str, bold: bool) -> float:
    """In ems."""
    if _family_with(letter) != _FAMILY:
        return _WIDE_EM
    font = font_manager.get_font(font_manager.findfont(font_for("", 10, bold)))
    if not font.get_char_index(ord(letter)):
        return _WIDE_EM
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


@lru_cache(maxsize=8192)
def _family_with(letter: str) -> str | None:
    if ord(letter) in _letters_of_main_font():
        return _FAMILY
    return next((name for name, font in _system_fonts() if font.get_char_index(ord(letter))), None)


@cache
def _letters_of_main_font() -> frozenset[int]:
    return frozenset(FT2Font(font_manager.findfont(FontProperties(family=[_FAMILY]))).get_charmap())


@cache
def _system_fonts() -> list[tuple[str, FT2Font]]:
    """One regular face of each installed family, sans-serif first."""
    bundled = Path(matplotlib.get_data_path())
    paths = {
        entry.name: entry.fname
        for entry in font_manager.fontManager.ttflist
        if (entry.style, entry.weight) == ("normal", 400)
        and not Path(entry.fname).is_relative_to(bundled)
        # These fonts have every letter, as a box.
        and "lastresort" not in entry.name.lower().replace(" ", "")
    }
    fonts = []
    for name in sorted(paths, key=lambda name: ("Sans" not in name, name)):
        try:
            fonts.append((name, FT2Font(paths[name])))
        except (OSError, RuntimeError):
            continue
    return fonts
