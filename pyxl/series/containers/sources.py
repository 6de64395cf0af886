"""Turns a file, a sheet or a pasted range into one rectangle of text."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyxl.series import limits
from pyxl.series.containers import records
from pyxl.series.containers.text_file import Cells, decode, split_text, stack
from pyxl.series.errors import SeriesError
from pyxl.series.series import Report

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{])')
_NO_DATA = re.compile(r"\s*(<(!doctype html|html|table|head|body|meta)|%PDF)", re.IGNORECASE)
_XML = re.compile(r"\s*<([?!]|[a-zA-Z][^,;>]*>\s*<)")


@dataclass(frozen=True, eq=False)
class Source:
    """`separator` is empty unless the cells were split from lines of text."""

    cells: Cells
    separator: str = ""


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            what = "This is a folder" if path.is_dir() else "There is no such file"
            raise SeriesError(f"{what} ({path}). Check the path.")
        limits.check_size(path.stat().st_size, limits.MAX_TEXT_MB)
        return path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs and check that you may read it."
        raise SeriesError(f"The file cannot be opened ({error.strerror}). {remedy}") from None


def load_bytes(data: bytes, report: Report) -> Source:
    """The format is told from the content, since downloads often have the wrong extension."""
    if data.startswith(records.PARQUET):
        return Source(_cells(records.parquet_rows(data)))
    text = decode(data, report)
    if "\0" in text[:2000] or _NO_DATA.match(text):
        raise SeriesError(
            "This is not a table (it may be a web page or a PDF). Download the data as CSV or "
            "Excel."
        )
    if _JSON.match(text):
        return Source(_cells(records.json_rows(text)))
    if _XML.match(text[:2000]):
        return Source(_cells(records.xml_rows(text, report)))
    return Source(*split_text(text, report))


def load_rows(rows: Sequence[Sequence[Any]], report: Report) -> Source:
    """Cells as a spreadsheet holds them, even if it failed to split the text into columns."""
    cells = _cells(rows)
    used = (cells != "").any(axis=0)
    if not used.any():
        return Source(cells)
    first = [cell for cell in cells[-50:, used.argmax()].tolist() if cell]
    marks = ";\t," if used.sum() == 1 else ";\t"
    if not any(sum(mark in cell for cell in first) > len(first) / 2 for mark in marks):
        return Source(cells)
    # Excel splits a semicolon file at its decimal commas, and leaves a comma file in one column.
    report.note("The cells held whole lines of text, which were split again.")
    lines = (",".join(row).rstrip(",") for row in cells[:, used].tolist())
    text = "\n".join(lines)
    if used.sum() > 1 and _lost_zeros(rows):
        raise SeriesError(
            "Excel has split these lines at their decimal commas, which turns 45,05 into 45 and 5. "
            "Import the downloaded file itself, without opening it in Excel."
        )
    return Source(*split_text(text, report))


def _lost_zeros(rows: Sequence[Sequence[Any]]) -> bool:
    return any(isinstance(cell, int | float) for row in rows for cell in row)


def _cells(rows: Iterable[Sequence[Any]]) -> Cells:
    return stack([_as_text(cell) for cell in row] for row in rows)


def _as_text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from looking like a thousand and more.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, dt.timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return "" if cell is None else str(cell)
