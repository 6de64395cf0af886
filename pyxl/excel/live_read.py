"""Reads a workbook that is open in Excel, each sheet in one block."""

from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from pyxl.engine.grid import ERROR_CODES, Area, ErrorCell, Grid, area_of, cell_ref, folded, value_at
from pyxl.errors import CrmError
from pyxl.excel.dialogs import run_macro
from pyxl.excel.udf_call import ERROR_NUMBERS

MOST_CELLS = 20_000_000
# On Windows an error cell arrives as this number plus the one that VBA's CVErr takes.
COM_ERROR_BASE = -2146828288
_ERRORS = {number: code for code, number in ERROR_NUMBERS.items()}
_ERRORS |= {2043: "#GETTING_DATA", 2045: "#SPILL!", 2050: "#CALC!"}
_EXCEL_EPOCH = datetime(1899, 12, 30)


class LiveBook:
    """A `Book` over an xlwings Book."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._grids: dict[str, Grid | None] = {}
        self._sheets: dict[str, Any] = {}

    @cached_property
    def is_mac(self) -> bool:
        return type(self.book.impl).__module__.endswith("_xlmac")

    @cached_property
    def sheet_names(self) -> list[str]:
        return list(self.book.sheet_names)

    @cached_property
    def names(self) -> dict[str, str]:
        # Asked of VBA: xlwings' way to a name differs by platform, and is slow on a Mac.
        pairs = (line.partition("=") for line in self.run("CrmNames").splitlines())
        return {name.casefold(): meaning for name, _, meaning in pairs}

    @cached_property
    def tables(self) -> dict[str, Area]:
        return {name: area for name, (area, _) in self._tables.items()}

    def has_total_row(self, table: str) -> bool:
        return self._tables[table][1]

    @cached_property
    def _tables(self) -> dict[str, tuple[Area, bool]]:
        return {
            table.name.casefold(): _table_area(sheet, table)
            for sheet in self.sheet_names
            for table in self.sheet(sheet).tables
        }

    def table_on(self, sheet: str, name: str) -> Area | None:
        page = self.sheet(sheet)
        try:
            return None if page is None else _table_area(page.name, page.tables[name])[0]
        except KeyError:
            return None

    def grid(self, sheet: str) -> Grid | None:
        if sheet not in self._grids:
            self._grids[sheet] = self.read_again(sheet)
        return self._grids[sheet]

    def values(self, area: Area) -> Grid:
        cells = self.sheet(area.sheet).range(area.ref)
        # Value2, because Value rounds cells that are formatted as currency.
        rows = _values_on_mac(cells) if self.is_mac else _as_rows(cells.api.Value2)
        return [[cell_from_excel(value) for value in row] for row in rows]

    def texts(self, area: Area) -> Grid:
        """Cells as they were typed, which Excel tells without calculating them."""
        return _as_rows(self.sheet(area.sheet).range(area.ref).formula)

    def formulas(self, area: Area) -> dict[tuple[int, int], str]:
        grid = self._grids.get(area.sheet) or []
        return {
            (row, column): text
            for row, texts in enumerate(self.texts(area), area.top)
            for column, text in enumerate(texts, area.left)
            # Text such as '=1+1 reads like a formula, but is its own value.
            if isinstance(text, str) and text[:1] == "=" and text != value_at(grid, row, column)
        }

    def sheet(self, name: str) -> Any:
        """The xlwings Sheet, or None if there is none of that name."""
        if name not in self._sheets:
            try:
                self._sheets[name] = self.book.sheets[name]
                if self.is_mac:
                    self._sheets[name].name  # noqa: B018  Only this finds out that it is missing.
            except Exception:  # Each platform has an error type of its own.
                if folded(name) in map(folded, self.sheet_names):
                    raise
                self._sheets[name] = None
        return self._sheets[name]

    def run(self, macro: str, *arguments: str) -> Any:
        """Call one of our own VBA functions."""
        name = f"'{self._quoted_name}'!{macro}"
        return run_macro(self._app, name, arguments, is_mac=self.is_mac)

    def used_area(self, name: str) -> Area | None:
        sheet = self.sheet(name)
        if sheet is None:
            return None
        row, column = _last_cell(sheet.used_range.address)
        if (row + 1) * (column + 1) > MOST_CELLS:
            raise CrmError(
                f"The sheet {name} is in use as far as {cell_ref(row, column)}, which is too much "
                "to read. Delete the empty rows and columns beyond your data, save, and try again."
            )
        return Area(name, 0, 0, row, column)

    def read_again(self, name: str) -> Grid | None:
        used = self.used_area(name)
        return (
            None if used is None else _trimmed([_trimmed(list(row)) for row in self.values(used)])
        )

    @cached_property
    def _app(self) -> Any:
        return self.book.app

    @cached_property
    def _quoted_name(self) -> str:
        return self.book.name.replace("'", "''")


def _table_area(sheet: str, table: Any) -> tuple[Area, bool]:
    """Its header and rows, and whether a Total Row follows them."""
    whole, has_totals = area_of(sheet, table.range.address), bool(table.show_totals)
    return replace(whole, bottom=whole.bottom - has_totals), has_totals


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
    """An error cell comes as a missing value, so its code is taken from the text that it shows."""

    def cell(value: Any, shown: Any) -> Any:
        if isinstance(value, str | int | float | datetime) and value != "":
            return value
        return ErrorCell(shown) if str(shown).startswith("#") else None

    rows, texts = _as_rows(cells.api.value2.get()), _as_rows(cells.api.string_value.get())
    return [
        [cell(*both) for both in zip(*pair, strict=True)] for pair in zip(rows, texts, strict=True)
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
