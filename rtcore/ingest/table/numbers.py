"""Read cells as counts, whichever marks separate their thousands and decimals."""

import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rtcore.arrays import Floats
from rtcore.ingest.table.questions import Answer, Question
from rtcore.ingest.table.sheet import Arrow, Cells, Mask, matches
from rtcore.ingest.table.vocabulary import Hint, hint, words
from rtcore.settings.reading import ReadSettings

NO_REPORT = r"(?i)|na|n/a|n\.a\.?|#n/a|<na>|nan|nat|null|none|missing|\\N|[-–—.…:]+"
NOT_DETECTED = r"(?i)<\s*([\d.,]+|[lm]o?d|loq|bg)|n\.?d\.?|bdl|not detected|non-?detect(ed)?|below.*|negative"
MEASURED = ("rate", "share", "positivity", "wastewater")
"""The signals whose values need not be whole."""
NEED_COUNTS = (
    "Rt's uncertainty depends on what the values are. If they are not numbers of cases, say what they are with "
    "--signal (rate, share, positivity or wastewater)."
)

_LARGEST_COUNT = 1e10
_OTHER_MARK = {".": ",", ",": "."}
_DEFAULTS = ReadSettings()
_ROUND = Answer({"round": True}, "the fractions are numbers of cases, such as a model's, and not rates or averages")


def read_counts(cells: Cells, read: ReadSettings = _DEFAULTS) -> Floats:
    """A whole number for each cell, or NaN where it reports nothing."""
    if read.signal in MEASURED and not read.denominator_column:
        return read_values(cells, read)
    texts = _standard(cells.texts)
    blank = matches(texts, NO_REPORT)
    valid = {mark: matches(texts, _number_pattern(mark)) for mark in _OTHER_MARK}
    mark = read.decimal or _infer_decimal_mark(cells, texts, valid)
    if (bad := ~blank & ~valid[mark]).any():
        raise _unreadable(cells, bad)
    values = _values(texts, valid[mark], mark)
    if (bad := np.abs(values) > _LARGEST_COUNT).any():
        raise cells.fault(bad[cells.codes], "is more than there are people, so it cannot be a count.")
    whole = np.round(values)
    if not read.round and (bad := np.abs(values - whole) > 1e-6).any():
        fault = cells.fault(bad[cells.codes], f"is not a whole number. {NEED_COUNTS}")
        raise Question(fault, [_ROUND] if _could_be_cases(cells, values[cells.codes]) else [])
    return np.asarray(whole[cells.codes] + 0.0)


def read_values(cells: Cells, read: ReadSettings) -> Floats:
    """Any number that is not negative, or NaN. A non-detect is 0, and a percent sign is dropped."""
    texts = pc.replace_substring_regex(_standard(cells.texts), r"^<\s*([\d.,]+)$|\s*%$", r"\1")
    blank, under = matches(texts, NO_REPORT), matches(cells.texts, NOT_DETECTED) & (read.signal == "wastewater")
    signed = matches(cells.texts, ".*%")
    valid = {mark: matches(texts, _number_pattern(mark)) for mark in _OTHER_MARK}
    mark = read.decimal or _mark_of_values(cells, texts, valid)
    if (bad := ~blank & ~under & (~valid[mark] | matches(cells.texts, "<.*"))).any():
        raise _unreadable(cells, bad)
    values = np.where(under, 0, _values(texts, valid[mark], mark))
    if (bad := values < 0).any():
        raise cells.fault(bad[cells.codes], "is negative, which no rate, share or concentration can be.")
    if signed.any() and (bad := ~signed & (values > 0)).any():
        raise cells.fault(bad[cells.codes], "has no % sign, while other cells have: the column mixes units.")
    return np.asarray(values[cells.codes])


def stated_limits(cells: Cells, read: ReadSettings) -> Floats:
    """The number in each cell such as '<500'; NaN in the others."""
    numbers = pc.replace_substring_regex(cells.texts, r"^<\s*", "")
    stated = matches(cells.texts, r"<\s*\d.*")
    return (
        read_values(cells.with_texts(pc.if_else(stated, numbers, "")), read)
        if stated.any()
        else np.full(len(cells.codes), np.nan)
    )


def _mark_of_values(cells: Cells, texts: Arrow, valid: dict[str, Mask]) -> str:
    """Measured values have decimals, so where a point could be either, it is one."""
    has_commas, only_comma = matches(texts, ".*,.*") & valid[","], valid[","] & ~valid["."]
    return _infer_decimal_mark(cells, texts, valid) if has_commas.any() or only_comma.any() else "."


def _could_be_cases(cells: Cells, values: Floats) -> bool:
    """Rates and averages are nearly all fractions, so then only a header can speak for cases."""
    values = values[np.nan_to_num(values) != 0]
    if np.mean(values % 1 != 0) < 0.2:
        return True
    are_sevenths = (np.abs(values - np.round(values * 7) / 7) <= 0.0051).all()  # a week's averages
    names = [cells.sheet.names[each] for each in cells.columns]
    return not are_sevenths and all(hint(name) is Hint.CASES and "incidence" not in words(name) for name in names)


def holds_number(cells: Cells) -> Mask:
    texts = _standard(cells.texts)
    return matches(texts, f"{_number_pattern('.')}|{_number_pattern(',')}")[cells.codes]


def _standard(texts: Arrow) -> Arrow:
    """With ASCII digits and minus signs, and without spaces or apostrophes between thousands."""
    if pc.any(pc.match_substring_regex(texts, r"[^\P{Nd}0-9]")).as_py():
        digits = ("".join(str(unicodedata.decimal(each, each)) for each in text) for text in texts.to_pylist())
        texts = pa.array(digits, pa.string())
    texts = pc.replace_substring_regex(texts, r"^[−–‐‑](\d)", r"-\1")
    grouped = matches(texts, r"[+-]?\d{1,3}([ '’_]\d{3})+([.,]\d+)?")
    return pc.if_else(grouped, pc.replace_substring_regex(texts, "[ '’_]", ""), texts) if grouped.any() else texts


def _number_pattern(mark: str) -> str:
    group = f"[{_OTHER_MARK[mark]}]"
    # Groups of two digits are India's lakhs and crores.
    whole = rf"\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}}"
    return rf"[+-]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d{{1,3}})?"


def _values(texts: Arrow, wanted: Mask, mark: str) -> Floats:
    plain = pc.replace_substring(pc.replace_substring(texts, _OTHER_MARK[mark], ""), mark, ".")
    numbers = pc.if_else(wanted, pc.utf8_ltrim(plain, "+"), "nan").cast(pa.float64())
    return np.asarray(numbers.to_numpy(zero_copy_only=False))


def _infer_decimal_mark(cells: Cells, texts: Arrow, valid: dict[str, Mask]) -> str:
    only_point, only_comma = valid["."] & ~valid[","], valid[","] & ~valid["."]
    either = valid["."] & valid[","] & ~matches(texts, "[^.,]*")
    commas = either & matches(texts, ".*,.*")
    if only_point.any() or only_comma.any():
        mark = "," if only_comma.sum() > only_point.sum() else "."
    elif not either.any():
        return "."
    else:
        mark = "." if commas.any() else ","
        customary = (cells.sheet.delimiter == ";") == (mark == ",")
        plain = np.abs(_values(texts, valid[mark] & ~either, mark))
        grouped = np.abs(_values(texts, either, mark))
        # 950 beside 1.020 shows a series that has just passed a thousand.
        follows_on = np.nanmin(grouped) / 4 <= np.nanmax(plain, initial=0) < 1000
        mixed = commas.any() and (either & ~commas).any()
        if mixed or not (customary or follows_on):
            fault = cells.fault(either[cells.codes], "could have a thousands separator or a decimal mark.")
            raise Question(fault, [Answer({"decimal": each}, "it marks decimals") for each in _OTHER_MARK])
    if either.any():
        cells.sheet.notes.append(f"In numbers, '{_OTHER_MARK[mark]}' separates thousands (--decimal).")
    return mark


def _unreadable(cells: Cells, bad: Mask) -> Exception:
    for pattern, reason in (
        (".*[%‰].*", f"is a percentage. {NEED_COUNTS}"),
        (r"[<>≤≥].*|\*+", "hides a count. Replace it with a number, or leave the cell empty for no report."),
    ):
        if (found := bad & matches(cells.texts, pattern)).any():
            return cells.fault(found[cells.codes], reason)
    fault = cells.fault(bad[cells.codes], "is not a number. Correct it, or leave the cell empty for no report.")
    return Question(fault, cells.dropping(bad[cells.codes], "hold no report"))
