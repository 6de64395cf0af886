"""The inputs and results as last calculated, and the formulas that compare them with today's.

The hidden sheet has an index with a row for each input sheet, picker and result table, and below
it a copy of each input sheet. Only assumption cells are copied, so an analyst's notes do not raise
the banner. The formulas address the input sheets through INDEX, which no inserted or deleted row
can break. A result table is watched by a sum over our own columns, which sorting does not change.
All are array formulas, the banner too: LibreOffice does not pass the first edit on from such a
formula to an ordinary one.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pyxl.engine.grid import Area, ErrorCell, Grid, Uncalculated, column_letters, quoted, value_at
from pyxl.engine.input_groups import Group
from pyxl.engine.layout import FIRST_ROW
from pyxl.engine.places import SOURCE, Places, Table

SHEET = "Last inputs"
CHANGED_NAME, EDITED_NAME = "changed_sheets", "edited_results"
HEADERS = ("Sheet", "Start", "Rows", "Columns", "Cells", "Sum", "Changes", "Changed so far")
ROWS_COLUMN, SUM_COLUMN, CHANGES_COLUMN = map(HEADERS.index, ("Rows", "Sum", "Changes"))
UP_TO_DATE = "Results are up to date with the inputs."
BANNER = (
    f'=IF({CHANGED_NAME}<>"","Inputs have changed since the last calculation ("'
    f'&MID({CHANGED_NAME},3,60)&"). Recalculate.",IF({EDITED_NAME}<>"",'
    f'"A result table has been edited ("&MID({EDITED_NAME},3,60)&"). Recalculate.","{UP_TO_DATE}"))'
)
IS_OUTDATED = f'={CHANGED_NAME}&{EDITED_NAME}<>""'
SUM_TOLERANCE = 1e-6

# Below this row a sheet is watched by its count of cells and their sum alone.
_COPIED_ROWS = 1500
_WATCHED_SPARE_ROWS = 10
_MOST_WATCHED_COLUMNS = 60
_EMPTY = "(empty)"
_SHEET = re.compile(r"INDEX\((?:'((?:[^']|'')+)'|([^'!#(),]+))!\$(?:[A-Z]+\$)?(\d*)")
_PICKER = re.compile(r"--\((\w+)<>")


@dataclass(frozen=True)
class Watch:
    """What one row of the index looks at: an input sheet, a picker or a result table.

    `name` is that of the picker, or else of the sheet, whose rows are counted from `first_row`.
    """

    kind: Literal["sheet", "picker", "table"]
    name: str
    first_row: int = 0


@dataclass(frozen=True)
class WatchedSheet:
    """`places` is empty for a paste sheet."""

    grid: Grid
    places: Mapping[Group, Places]


class Snapshot:
    """`index` holds the values at the left of each row's formulas, `headers` those at the right.

    A table's row has its name, height, first and last column and sum at the left, and at the right
    the row of its header and the headers that are ours.
    """

    def __init__(self) -> None:
        self.index: list[list[Any]] = []
        self.headers: list[list[Any]] = []
        self.copies: list[list[Any]] = []

    def add_sheet(self, name: str, sheet: WatchedSheet, *, is_pasted: bool) -> None:
        copy = _copy(sheet.grid, _pasted_cells(sheet.grid) if is_pasted else _cells(name, sheet))
        is_long = len(sheet.grid) > _COPIED_ROWS or is_pasted
        totals = _totals(sheet.grid) if is_long else []
        self.add_row(name, len(self.copies) + 1, len(copy), len(copy[0]), *totals)
        self.copies += copy

    def add_table(
        self, name: str, area: Area, watch: Watch, columns: Mapping[str, Sequence[Any]]
    ) -> None:
        """`columns` holds the cells under each header of ours."""
        watched, rows = watched_columns(columns), area.bottom - area.top
        self.add_row(
            area.sheet, name, rows, area.left + 1, area.right + 1, checksum(watched.values())
        )
        self.headers[-1][: len(watched) + 1] = [area.top - watch.first_row + 1, *watched]

    def add_row(self, *values: Any) -> None:
        self.index.append([*values, *[None] * (CHANGES_COLUMN - len(values))])
        self.headers.append([None] * (1 + _MOST_WATCHED_COLUMNS))

    @property
    def first_copy_row(self) -> int:
        return len(self.index) + 2


def index_formulas(watches: Sequence[Watch]) -> list[tuple[str, str]]:
    """For each row of the index, the array formula that counts changes, and the list so far."""
    formulas = []
    for row, watch in enumerate(watches, 2):
        follows = row > 2 and (watch.kind == "table") == (watches[row - 3].kind == "table")
        before = f"H{row - 1}" if follows else '""'
        if watch.kind == "table":
            # A deleted table is no edit, and one sheet is enough to name.
            count = f"=IFERROR({_table_changes(watch, row)},0)"
            so_far = f'=IF({before}<>"",{before},IF(G{row}>0,", "&A{row},""))'
        else:
            changes = f"--({watch.name}<>B{row})"
            if watch.kind == "sheet":
                changes = _sheet_changes(watch.name, row, len(watches) + 3)
            count, so_far = f"=IFERROR({changes},1)", f'={before}&IF(G{row}>0,", "&A{row},"")'
        formulas.append((count, so_far))
    return formulas


def watch_of(formula: str) -> Watch | None:
    """What an index formula looks at. Excel keeps that current when a sheet is renamed."""
    if match := _SHEET.search(formula):
        sheet = (match[1] or match[2]).replace("''", "'")
        return Watch("table" if "MATCH(" in formula else "sheet", sheet, int(match[3] or 1) - 1)
    match = _PICKER.search(formula)
    return Watch("picker", match[1]) if match else None


def watched_columns(columns: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
    """Not formulas, which change by themselves, nor emoji, whose length is in dispute."""

    def is_plain(cell: Any) -> bool:
        if isinstance(cell, str):
            return cell.isascii() or max(cell) <= "\uffff"
        return cell is None or isinstance(cell, int | float)

    plain = [pair for pair in columns.items() if all(map(is_plain, pair[1]))]
    return dict(plain[:_MOST_WATCHED_COLUMNS])


def checksum(columns: Iterable[Sequence[Any]]) -> float:
    """As `_table_changes` calculates it. The logarithm lets a small number count as a large one."""

    def term(cell: Any) -> float:
        if isinstance(cell, str):
            return len(cell) + ord(cell[0]) / 7 + ord(cell[-1]) / 11 if cell else 0
        return 0 if cell is None else 1 + math.copysign(math.log1p(1000 * abs(cell)), cell)

    return math.fsum(term(cell) for column in columns for cell in column)


def _table_changes(watch: Watch, row: int) -> str:
    """By position, as LibreOffice cannot load an array formula that names a table."""
    top, first, last = (column_letters(len(HEADERS) + n) for n in (0, 1, _MOST_WATCHED_COLUMNS))
    # From the header down, because the banner above it rests on this formula.
    below = f"{quoted(watch.name)}!${watch.first_row + 1}:$1048576"
    headers = f"INDEX({below},{top}{row},D{row}):INDEX({below},{top}{row},E{row})"
    cells = f"INDEX({below},{top}{row}+1,D{row}):INDEX({below},{top}{row}+C{row},E{row})"
    is_ours = f"ISNUMBER(MATCH({headers},{first}{row}:{last}{row},0))"
    text = f"LEN({cells})+_xlfn.UNICODE({cells})/7+_xlfn.UNICODE(RIGHT({cells}))/11"
    terms = f"IF(ISNUMBER({cells}),1+SIGN({cells})*LN(1+1000*ABS({cells})),IFERROR({text},0))"
    return f"--(ABS(SUM({is_ours}*{terms})-F{row})>{SUM_TOLERANCE:.6f})"


def _sheet_changes(sheet: str, row: int, first_copy: int) -> str:
    whole = f"{quoted(sheet)}!$1:$1048576"
    # From below the index, because Excel calls a range that holds its own formula circular.
    own = f"${first_copy}:$1048576"
    now = f"INDEX({whole},1,1):INDEX({whole},C{row},D{row})"
    then = f"INDEX({own},B{row},1):INDEX({own},B{row}+C{row}-1,D{row})"
    cells = (
        f'SUM(IF({then}="",0,IF(ISERROR({now}),1,'
        f'IF({then}="{_EMPTY}",--({now}<>""),({now}<>{then})+({now}="")))))'
    )
    totals = (
        f'IF(E{row}="",0,(COUNTA({whole})<>E{row})+(ABS(SUM({whole})-F{row})>1E-11*ABS(F{row})))'
    )
    return f"{cells}+{totals}"


def _copy(grid: Grid, cells: list[tuple[int, int]]) -> list[list[Any]]:
    watched = [(row, column) for row, column in cells if row < _COPIED_ROWS]
    height, width = (max(axis) + 1 for axis in zip((0, 0), *watched, strict=True))
    copy: list[list[Any]] = [[None] * width for _ in range(height)]
    for row, column in watched:
        value = value_at(grid, row, column)
        if not isinstance(value, ErrorCell | Uncalculated):
            copy[row][column] = _EMPTY if value is None or value == "" else value
    return copy


def _pasted_cells(grid: Grid) -> list[tuple[int, int]]:
    rows = range(FIRST_ROW, min(len(grid), _COPIED_ROWS))
    return [(row, column) for row in rows for column in range(len(grid[row]))]


def _cells(name: str, sheet: WatchedSheet) -> list[tuple[int, int]]:
    cells = []
    for group, places in sheet.places.items():
        if not isinstance(places, Table):
            here = (cell for cell in places.values() if cell.sheet == name)
            cells += [(cell.row, cell.column) for cell in here if cell.row is not None]
        elif places.sheet == name and places.columns:
            top = places.header_row
            columns = [column for field, column in places.columns.items() if field != SOURCE]
            columns += places.open_columns.values()
            end = max([top, *places.rows]) + 1
            cells += [(row, c) for row in range(top, min(end, _COPIED_ROWS)) for c in columns]
            spare = range(end, min(end + _WATCHED_SPARE_ROWS, places.end or _COPIED_ROWS))
            cells += [(row, min(columns, default=0)) for row in spare]
            if group.open_field:
                cells.append((top, max(columns, default=0) + 1))
    return cells


def _totals(grid: Grid) -> list[float]:
    cells = [cell for row in grid for cell in row if cell is not None]
    return [len(cells), sum(cell for cell in cells if type(cell) is float)]
