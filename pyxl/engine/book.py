"""What the calculation needs of a workbook, be it a closed file or open in Excel."""

import re
from collections.abc import Mapping, Sequence
from typing import Protocol

from pyxl.engine.grid import Area, Grid, GridSource, area_of, folded

_NAMED_AREA = re.compile(r"(?:'(.+)'|([^'!]+))!(\$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?)")


class Book(Protocol):
    @property
    def sheet_names(self) -> Sequence[str]: ...

    @property
    def names(self) -> Mapping[str, str]:
        """What each defined name, in lower case, stands for."""

    @property
    def tables(self) -> Mapping[str, Area]:
        """The header and rows of each Excel table, without a totals row, by lower-case name."""

    def has_total_row(self, table: str) -> bool:
        """Whether Excel's own Total Row stands below that table's rows."""

    def grid(self, sheet: str) -> Grid | None:
        """A sheet's values, or None if there is no such sheet."""

    def formulas(self, area: Area) -> Mapping[tuple[int, int], str]:
        """The formulas in an area, with their "=", by row and column."""


class BareSheets:
    """A `Book` of values alone."""

    def __init__(self, grid: GridSource) -> None:
        self._grid = grid
        self.sheet_names: list[str] = []
        self.names: dict[str, str] = {}
        self.tables: dict[str, Area] = {}

    def has_total_row(self, table: str) -> bool:
        return False

    def grid(self, sheet: str) -> Grid | None:
        return self._grid(sheet)

    def formulas(self, area: Area) -> Mapping[tuple[int, int], str]:
        return {}


def named_area(book: Book, name: str) -> Area | None:
    """The cells of a defined name, or None if the name or its cells are gone."""
    match = _NAMED_AREA.fullmatch(book.names.get(name.casefold(), ""))
    sheet = match and sheet_called(book, (match[1] or match[2]).replace("''", "'"))
    return area_of(sheet, match[3]) if match and sheet else None


def sheet_called(book: Book, name: str) -> str | None:
    """A sheet's name as the workbook spells it."""
    if name in book.sheet_names:
        return name
    return next((sheet for sheet in book.sheet_names if folded(sheet) == folded(name)), None)
