"""Turn text in any encoding into UTF-8."""

import codecs
import re

from rtcore.errors import InputError
from rtcore.ingest.table.questions import Question

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# In order of preference where they read equally well.
_CODE_PAGES = ("cp1252", "cp1253", "iso8859-7", "cp1250", "cp1254", "cp1251", "cp850", "mac-roman", "cp737")
# A character that only the superset has may come after the part of the file that is judged.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949", "big5": "cp950"}
_ALPHABETS = [
    re.compile(f"[{letters}]+")
    for letters in (
        "a-zäöüß",
        "a-zàâçéèêëîïôùûœ",
        "a-záéíóúñü",
        "a-záàâãçéêíóôõú",
        "a-zàèéìòù",
        "a-zåäöæøé",
        "a-ząćęłńóśźż",
        "a-záčďéěíňóřšťúůýž",
        "a-záéíóöőúüű",
        "a-zăâîşţ",
        "a-zčćđšž",
        "a-zçğıöşü\u0307",
    )
]


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """`data` in UTF-8, with no byte-order mark. A mark outranks `encoding`, as it cannot be wrong."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked_utf16(data[:2000])
    if name is None:
        if len(re.findall(rb"[\0-\x08\x0e-\x19]", data[:2000].rstrip(b"\0"))) > 3:
            raise InputError("it is not a table. rtflow reads CSV, TSV, xlsx, Parquet, JSON, Stata and R files.")
        if data.isascii():
            return data
        name = "utf-8" if _is_mostly_utf8(data) else _guess_code_page(data)
        if name != "utf-8":
            notes.append(f"The text is not UTF-8, so it is read as {name} (--encoding).")
    try:
        return data.decode(name).lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        others = [] if marked else _fitting_encodings(data)
        raise Question(
            f"line {line} is not valid {name} text ({error.reason})." + ("" if others else " Retype it."),
            [{"encoding": each} for each in others],
        ) from None


def _fitting_encodings(data: bytes) -> list[str]:
    """The likeliest that decodes it all. None for UTF-8 with stray bytes, which a code page would only garble."""
    name = _unmarked_utf16(data[:2000]) or ("utf-8" if _is_mostly_utf8(data) else None)
    if name is None:
        # Without its plain lines, so that all of a long file is judged.
        data = b"\n".join(dict.fromkeys(line for line in data.splitlines() if not line.isascii())) + b"\n"
        name = _guess_code_page(data, tuple(each for each in _CODE_PAGES if _decodes(data, each)) or _CODE_PAGES)
    return [name] if _decodes(data, name) else []


def _decodes(data: bytes, name: str) -> bool:
    try:
        data.decode(name)
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    """A few stray bytes are a fault to point out, and no reason to garble every other name."""
    text = data.decode(errors="replace")
    strays = text.count("\ufffd") - data.count("\ufffd".encode())
    return strays == 0 or strays * 2 < len(text) - len(text.encode("ascii", errors="ignore"))


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) < len(start) / 8 or min(even, odd) * 10 >= max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guess_code_page(data: bytes, pages: tuple[str, ...] = _CODE_PAGES) -> str:
    """The code page in which most words look like words. A table has too little prose for statistics."""
    start = re.search(rb"[\x80-\xff]", data)
    nearby = data[max(0, start.start() - 40 if start else 0) :][: 2**20]
    words = sorted({word for word in re.findall(rb"[A-Za-z\x80-\xff]+", nearby) if not word.isascii()})[:500]
    scores = {name: sum(_looks_like_words(word.decode(name, "replace")) for word in words) for name in pages}
    best = max(scores, key=lambda name: scores[name])
    if scores[best] >= 0.7 * len(words):
        return best
    # Distinct cells, since a long table repeats a few names.
    cells = dict.fromkeys(cell for cell in re.split(rb"[,;\t\r\n]", nearby)[:-1] if not cell.isascii())
    sample = b" ".join(cells)
    if _looks_japanese(sample):
        return "cp932"
    from charset_normalizer import from_bytes

    found = from_bytes(data[: 2**20].rpartition(b"\n")[0] or data).best()
    if not found or found.encoding.startswith("utf"):
        return best
    return _SUPERSETS.get(found.encoding, found.encoding)


def _looks_japanese(sample: bytes) -> bool:
    """Whether, read as Shift-JIS, it is nearly all kana and common kanji."""
    try:
        letters = [letter.encode("cp932") for letter in sample.decode("cp932") if not letter.isascii()]
    except UnicodeError:
        return False
    common = sum(len(letter) == 2 and letter[0] <= 0x98 for letter in letters)
    # An accented Latin letter and the plain one after it can make a kanji too.
    return common >= 0.8 * len(letters) and any(letter[1:] > b"\x7f" for letter in letters)


def _looks_like_words(text: str) -> bool:
    words = re.split("[\xa0–—’“”…°€]", text)
    return all(_looks_like_a_word(word) for word in words if not word.isascii())


def _looks_like_a_word(word: str) -> bool:
    lower = word.lower()
    if not (word.islower() or word.isupper() or word.istitle()):
        return False
    if re.fullmatch("[ά-ώΐ]+", lower):
        accents = len(re.findall("[άέήίόύώΐΰ]", lower))
        return word.isupper() or ("ς" not in lower[:-1] and (accents == 1 or (len(word) < 5 and not accents)))
    if re.fullmatch("[а-яёіїє]+", lower):
        return len(word) > 1
    mostly_accents = len(word) > 2 and len(re.findall("[a-z]", lower)) * 4 < len(word)
    return not mostly_accents and any(alphabet.fullmatch(lower) for alphabet in _ALPHABETS)
