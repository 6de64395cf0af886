"""A copy of the inputs as last calculated, and the formulas that compare them with today's.

The hidden sheet has a row for each input sheet and picker, then the copies below one another. Only
assumption cells are copied, so an analyst's notes do not raise the banner. The formulas address
the input sheets through INDEX, which no inserted or deleted row can break. All are array formulas,
the banner too: LibreOffice does not pass the first edit on from such a formula to an ordinary one.
"""

from dataclasses import dataclass
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Block, ErrorCell, Grid, Uncalculated, quoted, value_at
from pyxl.engine.input_groups import Picker, groups, input_sheets
from pyxl.engine.layout import FIRST_ROW, SOURCE, find_scalars, find_table
from pyxl.engine.result_tables import result_tables
from pyxl.engine.sheets import Sheet

SHEET = "Last inputs"
CHANGED_NAME = "changed_sheets"
HEADERS = ("Sheet", "Start", "Rows", "Columns", "Cells", "Sum", "Changes", "Changed so far")
CHANGES_COLUMN = HEADERS.index("Changes")
UP_TO_DATE = "Results are up to date with the inputs."
BANNER = (
    f'=IF({CHANGED_NAME}="","{UP_TO_DATE}","Inputs have changed since the last calculation ("'
    f'&MID({CHANGED_NAME},3,60)&"). Recalculate.")'
)

# Below this row a sheet is watched by its count of cells and their sum alone.
_COPIED_ROWS = 1500
_WATCHED_SPARE_ROWS = 10
_EMPTY = "(empty)"


@dataclass(frozen=True)
class Snapshot:
    index: Block
    copies: Block


def take_snapshot(assumptions: Assumptions) -> Snapshot:
    index: list[list[Any]] = []
    copies: list[list[Any]] = []
    for sheet in input_sheets():
        grid = assumptions.grid(sheet)
        copy = _copy(sheet, grid)
        is_long = len(grid) > _COPIED_ROWS or not groups(sheet)
        totals = _totals(grid) if is_long else [None, None]
        index.append([sheet.name, len(copies) + 1, len(copy), len(copy[0]), *totals])
        copies += copy
    index += [[picker.sheet.name, assumptions.pick(picker), *[None] * 4] for picker in _pickers()]
    return Snapshot(Block(SHEET, 1, 0, index), Block(SHEET, _first_copy_row(), 0, copies))


def index_formulas() -> list[tuple[str, str]]:
    """For each row of the index, the array formula that counts changes, and the list so far."""
    counts = [_changes(sheet, row) for row, sheet in enumerate(input_sheets(), 2)]
    counts += [f"--({p.name}<>B{row})" for row, p in enumerate(_pickers(), len(counts) + 2)]
    return [
        (f"=IFERROR({count},1)", "=" + f"H{row - 1}&" * (row > 2) + f'IF(G{row}>0,", "&A{row},"")')
        for row, count in enumerate(counts, 2)
    ]


def _changes(sheet: Sheet, row: int) -> str:
    whole = f"{quoted(sheet.name)}!$1:$1048576"
    # From below the index, because Excel calls a range that holds its own formula circular.
    own = f"${_first_copy_row() + 1}:$1048576"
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


def _pickers() -> list[Picker]:
    declared = (table.picker for table in result_tables())
    return list(dict.fromkeys(picker for picker in declared if picker and not picker.live))


def _first_copy_row() -> int:
    return len(input_sheets()) + len(_pickers()) + 2


def _copy(sheet: Sheet, grid: Grid) -> list[list[Any]]:
    watched = [(row, column) for row, column in _watched(sheet, grid) if row < _COPIED_ROWS]
    height, width = (max(axis) + 1 for axis in zip((0, 0), *watched, strict=True))
    copy: list[list[Any]] = [[None] * width for _ in range(height)]
    for row, column in watched:
        value = value_at(grid, row, column)
        if not isinstance(value, ErrorCell | Uncalculated):
            copy[row][column] = _EMPTY if value is None or value == "" else value
    return copy


def _watched(sheet: Sheet, grid: Grid) -> list[tuple[int, int]]:
    if not groups(sheet):
        rows = range(FIRST_ROW, min(len(grid), _COPIED_ROWS))
        return [(row, column) for row in rows for column in range(len(grid[row]))]
    cells = []
    for group in groups(sheet):
        if not group.is_table:
            scalars = find_scalars(group, grid)
            cells += [(row, scalars.value_column) for row in scalars.rows.values()]
            continue
        places = find_table(group, grid)
        top = places.header_row
        columns = [column for name, column in places.columns.items() if name != SOURCE]
        columns += places.open_columns.values()
        end = max([top, *places.rows]) + 1
        cells += [(row, column) for row in range(top, min(end, _COPIED_ROWS)) for column in columns]
        cells += [(row, min(columns)) for row in range(end, end + _WATCHED_SPARE_ROWS)]
        if group.open_field:
            cells.append((top, max(columns) + 1))
    return cells


def _totals(grid: Grid) -> list[float]:
    cells = [cell for row in grid for cell in row if cell is not None]
    return [len(cells), sum(cell for cell in cells if type(cell) is float)]
