"""Reads a workbook that is open in Excel, each sheet in one block."""

from datetime import datetime
from functools import cached_property
from typing import Any

from pyxl.engine.grid import ERROR_CODES, Area, ErrorCell, Grid, area_of, cell_ref, folded
from pyxl.errors import CrmError
from pyxl.excel.udf_call import ERROR_NUMBERS

MOST_CELLS = 20_000_000
# On Windows an error cell arrives as this number plus the one that VBA's CVErr takes.
COM_ERROR_BASE = -2146828288
_ERRORS = {number: code for code, number in ERROR_NUMBERS.items()}
_ERRORS |= {2043: "#GETTING_DATA", 2045: "#SPILL!", 2050: "#CALC!"}
_EXCEL_EPOCH = datetime(1899, 12, 30)


class LiveBook:
    """A `Book` over an xlwings Book. `grids` and `tables` hold what has been asked for."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self.grids: dict[str, Grid | None] = {}
        self.tables: dict[str, Area] = {}
        self._sheets: dict[str, Any] = {}

    @cached_property
    def is_mac(self) -> bool:
        return type(self.book.impl).__module__.endswith("_xlmac")

    def grid(self, sheet: str) -> Grid | None:
        if sheet not in self.grids:
            self.grids[sheet] = self.read_again(sheet)
        return self.grids[sheet]

    def table_area(self, sheet: str, name: str) -> Area | None:
        page = self.sheet(sheet)
        try:
            table = None if page is None else page.tables[name]
        except KeyError:
            table = None
        if table is None:
            return None
        whole = area_of(sheet, table.range.address)
        bottom = whole.bottom - bool(table.show_totals)
        self.tables[name] = Area(sheet, whole.top, whole.left, bottom, whole.right)
        return self.tables[name]

    def refers_to(self, name: str) -> str | None:
        # Asked of VBA: xlwings' way to a name differs by platform, and is slow on a Mac.
        return self._names.get(name.casefold())

    def sheet(self, name: str) -> Any:
        """The xlwings Sheet, or None if there is none of that name."""
        if name not in self._sheets:
            try:
                self._sheets[name] = self.book.sheets[name]
                if self.is_mac:
                    self._sheets[name].name  # noqa: B018  Only this finds out that it is missing.
            except Exception:  # Each platform has an error type of its own.
                if folded(name) in map(folded, self.book.sheet_names):
                    raise
                self._sheets[name] = None
        return self._sheets[name]

    def run(self, macro: str, *arguments: str) -> Any:
        """Call one of our own VBA functions."""
        return self._app.macro(f"'{self._quoted_name}'!{macro}")(*arguments)

    def read_again(self, name: str) -> Grid | None:
        sheet = self.sheet(name)
        if sheet is None:
            return None
        row, column = _last_cell(sheet.used_range.address)
        if (row + 1) * (column + 1) > MOST_CELLS:
            raise CrmError(
                f"The sheet {name} is in use as far as {cell_ref(row, column)}, which is too much "
                "to read. Delete the empty rows and columns beyond your data, save, and try again."
            )
        cells = sheet.range(f"A1:{cell_ref(row, column)}")
        # Value2, because Value rounds cells that are formatted as currency.
        rows = _values_on_mac(cells) if self.is_mac else _as_rows(cells.api.Value2)
        return _trimmed([_trimmed([cell_from_excel(value) for value in row]) for row in rows])

    @cached_property
    def _app(self) -> Any:
        return self.book.app

    @cached_property
    def _quoted_name(self) -> str:
        return self.book.name.replace("'", "''")

    @cached_property
    def _names(self) -> dict[str, str]:
        pairs = (line.partition("=") for line in self.run("CrmNames").splitlines())
        return {name.casefold(): meaning for name, _, meaning in pairs}


def cell_from_excel(value: Any) -> Any:
    """A value from xlwings as a grid holds it."""
    if type(value) is int:
        is_error = 0 < value - COM_ERROR_BASE < 10_000
        return (
            ErrorCell(_ERRORS.get(value - COM_ERROR_BASE, "#VALUE!")) if is_error else float(value)
        )
    if type(value) is str:
        return ErrorCell(value) if value in ERROR_CODES else value or None
    if isinstance(value, datetime):
        return (value.replace(tzinfo=None) - _EXCEL_EPOCH).total_seconds() / 86400
    return value


def _last_cell(address: str) -> tuple[int, int]:
    """Excel shortens a range of whole rows to $1:$9, and one of whole columns to $A:$F."""
    last = address.replace("$", "").rpartition(":")[2]
    area = area_of("", "XFD" * last.isdigit() + last + "1048576" * last.isalpha())
    return area.bottom, area.right


def _values_on_mac(cells: Any) -> Grid:
    """An error cell comes as blank, and xlwings' err_to_str fails on a block of several rows."""
    rows, shown = cells.options(ndim=2).value, _as_rows(cells.api.string_value.get())
    return [
        [
            ErrorCell(text) if value is None and str(text).startswith("#") else value
            for value, text in zip(*pair, strict=True)
        ]
        for pair in zip(rows, shown, strict=True)
    ]


def _as_rows(raw: Any) -> Grid:
    if not isinstance(raw, list | tuple):
        return [[raw]]
    return raw if isinstance(raw[0], list | tuple) else [raw]


def _trimmed(items: list[Any]) -> list[Any]:
    """Excel counts cells that are merely formatted as used; a file's grid does not."""
    while items and (items[-1] is None or items[-1] == []):
        items.pop()
    return items
