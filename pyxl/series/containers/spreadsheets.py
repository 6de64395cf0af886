"""Reads the sheets of a workbook, new or old."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from typing import Any

from pyxl.errors import load_failure
from pyxl.series import limits
from pyxl.series.containers.archives import ZIP, Unpacker
from pyxl.series.errors import SeriesError

Rows = list[list[Any]]

# Excel 5 to 2003 wrap their records in a compound file; Excel 2, 3 and 4 begin with the first.
_OLD = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
SIGNATURES = (ZIP, *_OLD)


def sheets(data: bytes, unpacker: Unpacker) -> Iterator[tuple[str, Rows]]:
    limits.check_size(len(data), limits.MAX_SPREADSHEET_MB, "The spreadsheet")
    try:
        yield from _new_sheets(data, unpacker) if data.startswith(ZIP) else _old_sheets(data)
    except SeriesError:
        raise
    except ImportError as error:
        raise SeriesError(f"{load_failure(error)} Or save the data as CSV.") from None
    except Exception:  # xlrd meets damage with whichever error its parsing runs into.
        raise SeriesError(
            "The spreadsheet is damaged or has a password. Download it again, or save it as CSV."
        ) from None


def _new_sheets(data: bytes, unpacker: Unpacker) -> Iterator[tuple[str, Rows]]:
    from python_calamine import CalamineWorkbook

    _check_extent(data, unpacker)
    book, cells = CalamineWorkbook.from_filelike(io.BytesIO(data)), 0
    for name in book.sheet_names:
        sheet = book.get_sheet_by_name(name)
        limits.check_cells(cells := cells + sheet.total_height * sheet.total_width)
        yield name, sheet.to_python(skip_empty_area=False)


def _check_extent(data: bytes, unpacker: Unpacker) -> None:
    """calamine fills in every cell up to the farthest, each with its own copy of a shared text."""
    lengths: list[int] = []
    # The shared texts come before the worksheets in the order of the names.
    for name, part in unpacker.parts(data):
        if b"<!ENTITY" in part:
            raise SeriesError("The spreadsheet defines XML entities. Save it again from Excel.")
        if name.lower().endswith("sharedstrings.xml"):
            lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", part)[1:]]
        elif name == "content.xml":
            _check_repeats(part)
        elif "worksheets/" in name:
            height = width = 0
            for cell in re.finditer(rb"""\sr=["']([A-Z]+)(\d+)["'][^>/]*>""", part):
                height, width = max(height, int(cell[2])), max(width, _column_number(cell[1]))
            limits.check_cells(height * width)
            shared = re.finditer(rb"""\st=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""", part)
            size = sum(lengths[int(text[1])] for text in shared)
            limits.check_size(size, limits.MAX_UNPACKED_MB, "The text in its cells")


def _check_repeats(content: bytes) -> None:
    """An OpenDocument sheet says how often a row or cell repeats, mostly to pad it with blanks."""
    rows = columns = height = width = size = repeats = 0
    for tag in re.finditer(rb"<table:(?:covered-)?table-(row|cell)\b([^>]*)>", content):
        times = re.search(rb"-repeated=.(\d{1,12})", tag[2])
        count = int(times[1]) if times else 1
        if tag[1] == b"row":
            rows, columns, repeats = rows + count, 0, count
            continue
        columns += count
        if b"value" in tag[2]:
            height, width = rows, max(width, columns)
            text = content.find(b"<table:", tag.end()) % len(content) - tag.end()
            size += max(text, len(tag[2])) * (count * repeats - 1)
    limits.check_cells(height * width)
    limits.check_size(size, limits.MAX_UNPACKED_MB, "The text in its cells")


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - 64
    return number


def _old_sheets(data: bytes) -> Iterator[tuple[str, Rows]]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            if cell.value <= 1:
                return dt.timedelta(days=cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        # xlrd gives an error such as #N/A as its code, which would pass for a number.
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    options = {"on_demand": True, "ragged_rows": True, "logfile": io.StringIO()}
    book, cells = xlrd.open_workbook(file_contents=data, **options), 0
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        limits.check_cells(cells := cells + sheet.nrows * sheet.ncols)
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        size = sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
        limits.check_size(size, limits.MAX_UNPACKED_MB, "The text in its cells")
        yield sheet.name, rows
