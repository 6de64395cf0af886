"""Splits delimited text into cells, whatever its encoding and separator."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from pyxl.series import limits
from pyxl.series.errors import SeriesError
from pyxl.series.series import Report

# Rows by columns of stripped text. numpy's own strings take a quarter of the memory of Python's.
Cells = NDArray
TEXT = np.dtypes.StringDType()

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SAMPLE_LINES = 200
_CHUNK_ROWS = 2000
_QUOTED = re.compile(r'"[^"]*"')
_COMMA_NUMBER = re.compile(r"[-−]?[\d.]+(,\d+)?")


def decode(data: bytes, report: Report) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    start = data[:2000]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if encoding:
        return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        if re.search("[ぁ-ヶ]{3}", start.decode("cp932", errors="replace")):
            report.note("The text is not UTF-8 and was read as Shift JIS.")
            return data.decode("cp932", errors="replace")
        # Digits and separators are the same in every legacy code page; only names could suffer.
        report.note("The text is not UTF-8 and was read as Windows-1252.")
        return data.decode("cp1252", errors="replace")


def split_text(text: str, report: Report) -> tuple[Cells, str]:
    """The cells, one row for each line, and the separator ("" for a single column)."""
    lines = _lines(text)
    head = list(itertools.islice(lines, _SAMPLE_LINES))
    sample = [line.strip("\r\n ") for line in head if line.strip()]
    separator = _separator(sample)
    if separator:
        report.note(f"Columns are separated by {_SEPARATORS[separator]}.")
        limits.check_cells(text.count(separator) if separator != " " else 0)
    rows = csv.reader(
        itertools.chain(head, lines), delimiter=separator or "\x1f", skipinitialspace=True
    )
    try:
        cells = stack(rows)
    except csv.Error:
        raise SeriesError(_open_quote(text)) from None
    if rows.line_num > len(cells) + _SAMPLE_LINES // 10:
        raise SeriesError(_open_quote(text))
    return cells, separator


def stack(rows: Iterable[Sequence[str]]) -> Cells:
    """Rows of any length as one rectangle."""
    chunks, height, width = [], 0, 1
    remaining = iter(rows)
    while chunk := list(itertools.islice(remaining, _CHUNK_ROWS)):
        height, width = height + len(chunk), max(width, *map(len, chunk))
        limits.check_cells(height * width)
        limits.check(width, limits.MAX_COLUMNS, "A row has {} cells")
        full = [r if len(r) == width else [*r, *[""] * (width - len(r))] for r in chunk]
        try:
            chunks.append(np.strings.strip(np.array(full, dtype=TEXT)))
        except UnicodeError:
            raise SeriesError("The text has half a character in it. Download it again.") from None
    cells, top = np.empty((height, width), dtype=TEXT), 0
    while chunks:
        block = chunks.pop(0)
        cells[top : top + len(block), : block.shape[1]] = block
        top += len(block)
    return cells


def _lines(text: str) -> Iterator[str]:
    """Lines of any ending, a slice at a time: a StringIO of it all would take four times more."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield from io.StringIO(text[start:end].replace("\r\r\n", "\n"), newline=None)
        start = end


def _separator(lines: list[str]) -> str:
    bare = [_QUOTED.sub("", line) for line in lines]
    data = [b for b, line in zip(bare, lines, strict=True) if re.search(r"\d", line)] or bare
    data = data[len(data) // 2 :]
    for separator in "\t;,|":
        if sum(separator in line for line in data) > len(data) / 2:
            is_decimal = separator == "," and _is_decimal_comma(bare, data)
            return "" if is_decimal else separator
    spaced = sum(bool(re.search(r"\d +-?[\d.]+$", line)) for line in data)
    return " " if spaced > len(data) / 2 else ""


def _is_decimal_comma(lines: list[str], data: list[str]) -> bool:
    """Whether lines such as 45,12 are one number each, and not a row number and a value."""
    if not all(_COMMA_NUMBER.fullmatch(line) for line in data):
        return False
    header = [line for line in lines[:10] if not _COMMA_NUMBER.fullmatch(line)]
    if header:
        return "," not in header[-1]
    first = [line.partition(",")[0] for line in data]
    return not all(a.isdigit() and b == str(int(a) + 1) for a, b in itertools.pairwise(first))


def _open_quote(text: str) -> str:
    odd = (number for number, line in enumerate(_lines(text), 1) if line.count('"') % 2)
    if number := next(odd, None):
        return f"Row {number} opens a quotation mark and does not close it. Remove the mark."
    return "This is not a table: a cell is far too long. Download the data as CSV or Excel."
