"""Reads numbers with either decimal mark, thousands marks, and a currency or unit beside them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from pyxl.series.containers.text_file import Cells
from pyxl.series.errors import SeriesError
from pyxl.series.series import Floats

_MISSING = re.compile(
    r"[-–—?.…: ]*|â€¦|n\.?/?[aevd]\.?|na[nt]|null|none|nil|missing|<na>|#[a-z/0!?._ ]+"
    r"|[-+]?inf(inity)?"
)
# The last two are a euro sign that passed through a wrong code page.
_MONEY = r"[€£$]|euros?|eur|gbp|usd|chf|[nsd][oek]k|pln|czk|huf|ron|bgn|kr\.?|ct|p|â‚¬|[?\ufffdû¤]"
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<before>[-+])? ?(?:(?:{_MONEY}) ?)*(?P<sign>[-+])? ?"
    r"(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d[\d.,]*|[.,]\d+)(?P<exponent>e[-+]?\d+)?"
    rf"(?P<after>-)? ?(?:(?:{_MONEY}) ?)?(?:/ ?[a-z]+2?|[kmg]wh?|%)?(?(open)\))"
)
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_NOT_PLAIN = re.compile(r"[^0-9.,\n+\-eE]")
_DASHES = str.maketrans("−–", "--")
_CHUNK = 100_000


def is_missing(text: str) -> bool:
    """Whether a cell is empty or says in some way that there is no value."""
    return _MISSING.fullmatch(text.casefold()) is not None


def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text) or _parts(text))


def decimal_mark(samples: Iterable[Sequence[str]]) -> str | None:
    """The mark shown by the first sample that holds a number which can be read one way only."""
    for sample in samples:
        marks = [parts[1] for parts in map(_parts, sample) if parts and parts[1]]
        if marks:
            return max(".,", key=marks.count)
    return None


def ambiguous_numbers(sample: Sequence[str]) -> list[str]:
    """The cells such as 1.234, which are a thousand times larger in some countries."""
    return [text for text in sample if (p := _parts(text)) and _THOUSANDS.fullmatch(p[0])]


def parse_numbers(cells: Cells, rows: Cells, mark: str, column: str) -> Floats:
    """NaN where a value is missing. `rows` and `column` say where an unreadable cell is."""
    values = np.empty(len(cells))
    for start in range(0, len(cells), _CHUNK):
        part = slice(start, start + _CHUNK)
        texts = cells[part].tolist()
        plain = _plain_numbers(texts, mark)
        values[part] = _any_numbers(texts, rows[part], mark, column) if plain is None else plain
    values[np.isinf(values)] = np.nan
    # Far beyond any plausible value, yet small enough to calculate with.
    return values.clip(-1e15, 1e15)


def _plain_numbers(texts: list[str], mark: str) -> list[float] | None:
    joined = "\n".join(texts)
    if _NOT_PLAIN.search(joined) or ("," if mark == "." else ".") in joined:
        return None
    try:
        parts = joined.replace(",", ".").split("\n")
        values = [np.nan if text in ("", "-") else float(text) for text in parts]
    except ValueError:
        return None
    return values if len(values) == len(texts) else None


def _any_numbers(texts: list[str], rows: Cells, mark: str, column: str) -> list[float]:
    known = {}
    for text in dict.fromkeys(texts):
        if parts := _parts(text):
            digits, own_mark, template = parts
            thousands = "," if (own_mark or mark) == "." else "."
            known[text] = float(template.format(digits.replace(thousands, "").replace(",", ".")))
        elif is_missing(text):
            known[text] = np.nan
        else:
            raise SeriesError(
                f'Row {rows[texts.index(text)]} has "{text[:40]}" in the column "{column}", '
                "which is not a number. Correct the cell or empty it."
            )
    return [known[text] for text in texts]


def _parts(text: str) -> tuple[str, str, str] | None:
    """The digits and marks, the decimal mark if they show it, and a template for float()."""
    tidy = unicodedata.normalize("NFKC", text).casefold().translate(_DASHES)
    match = _NUMBER.fullmatch(tidy) if len(tidy) < 60 else None
    if not match:
        return None
    digits = re.sub(r"[ '’]", "", match["digits"])
    mark = _own_mark(digits)
    if mark is None:
        return None
    is_negative = match["open"] or "-" in (match["before"], match["sign"], match["after"])
    return digits, mark, f"{'-' if is_negative else ''}{{}}{match['exponent'] or ''}"


def _own_mark(digits: str) -> str | None:
    """Empty if the digits do not show it, and None if they are no number, such as a date."""
    if digits.isdigit() or _THOUSANDS.fullmatch(digits):
        return ""
    if grouped := _GROUPED.fullmatch(digits):
        return "," if grouped[1] == "." else "."
    last = max(digits.rfind("."), digits.rfind(","))
    whole, mark = digits[:last], digits[last]
    is_valid = not whole or whole.isdigit() or (_GROUPED.fullmatch(whole) and mark not in whole)
    return mark if is_valid else None
