"""Turns a text file, a spreadsheet or a pasted range into one rectangle of text."""

import datetime as dt
import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyxl.series import limits
from pyxl.series.errors import SeriesError
from pyxl.series.series import Report
from pyxl.series.text_file import Cells, decode, split_text, stack

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SPREADSHEET_PARTS = {"[Content_Types].xml", "mimetype"}


@dataclass(frozen=True, eq=False)
class Source:
    """`separator` is empty for a spreadsheet and for a single column of text."""

    cells: Cells
    separator: str = ""


def load_file(path: Path, report: Report) -> Source:
    """The format is told from the content, since downloads often have the wrong extension."""
    try:
        if not path.is_file():
            what = "This is a folder" if path.is_dir() else "There is no such file"
            raise SeriesError(f"{what} ({path}). Check the path.")
        limits.check_size(path.stat().st_size, limits.MAX_TEXT_MB)
        data = path.read_bytes()
    except OSError as error:
        remedy = "Close it in other programs and check that you may read it."
        raise SeriesError(f"The file cannot be opened ({error.strerror}). {remedy}") from None
    if data.startswith((_ZIP, _OLE)):
        return load_rows(_spreadsheet_rows(data, report), report)
    if data.startswith(b"\x1f\x8b"):
        raise SeriesError("This is a compressed archive. Unpack it and import the files inside.")
    text = decode(data, report)
    del data
    return Source(*split_text(text, report))


def load_rows(rows: Sequence[Sequence[Any]], report: Report) -> Source:
    """Cells as a spreadsheet holds them, even if it failed to split the text into columns."""
    cells = stack([_as_text(cell) for cell in row] for row in rows)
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


def _spreadsheet_rows(data: bytes, report: Report) -> list[list[Any]]:
    from python_calamine import CalamineError, CalamineWorkbook

    limits.check_size(len(data), limits.MAX_SPREADSHEET_MB, "The spreadsheet")
    try:
        if data.startswith(_ZIP):
            _check_archive(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
    except (CalamineError, zipfile.BadZipFile):
        raise SeriesError(
            "The spreadsheet is damaged or has a password. Download it again, or save it as CSV."
        ) from None
    if not sheets:
        return []
    sheet = max(sheets, key=lambda each: each.height)
    if others := [f'"{s.name}"' for s in sheets if s is not sheet and s.height > sheet.height / 4]:
        report.warn(
            f'Only the longest sheet, "{sheet.name}", was read, not {", ".join(others)}. '
            "Save each sheet that you need as a file of its own."
        )
    limits.check_cells(sheet.total_height * sheet.total_width)
    return sheet.to_python(skip_empty_area=False)


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not _SPREADSHEET_PARTS & set(archive.namelist()):
            raise SeriesError("This is a zip archive. Unpack it and import the files inside.")
        unpacked = sum(part.file_size for part in archive.infolist())
    limits.check_size(unpacked, limits.MAX_UNPACKED_MB, "Unpacked, the spreadsheet")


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
