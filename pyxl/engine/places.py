"""Where the cells of a group of assumptions stand, and what they hold before it is checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pyxl.engine.grid import Grid, cell_ref, is_blank, value_at
from pyxl.errors import Problem

SOURCE = "source"
# What a Source cell gets when a program changes its figure, and before that of an added part.
SET_IN_PYTHON, SET_BY_OPTION = "Set in Python", "Set on the command line"
OUR_DEFAULT = "Our default, not from your market. "

# One row of a table, or one scalar, by field name; open columns are under their own header.
Record = Mapping[str, Any]


@dataclass(frozen=True)
class Cell:
    """One scalar. `ref` is how an error names it; `row` is None unless it stands on a sheet."""

    sheet: str
    ref: str
    value: Any
    source: Any = None
    row: int | None = None
    column: int = 0
    source_column: int | None = None

    def problem(self, message: str, remedy: str) -> Problem:
        value = None if is_blank(self.value) else self.value
        return Problem(self.sheet, self.ref, value, message, remedy)


@dataclass(frozen=True, eq=False)
class Table:
    """`grid` counts from A1, and stops at the row `end` if something else follows there.

    `remarks` say what was passed over or read otherwise than it stands. `deleted` names the fields
    whose column is gone, and which therefore take no stand-in. `own_columns` are the analyst's.
    """

    sheet: str
    grid: Grid
    header_row: int
    columns: Mapping[str, int]
    open_columns: Mapping[str, int]
    rows: list[int]
    end: int | None = None
    home: Literal["sheet", "file", "nowhere"] = "sheet"
    remarks: tuple[Problem, ...] = ()
    deleted: frozenset[str] = frozenset()
    own_columns: Mapping[str, int] = field(default_factory=dict)

    def cell(self, row: int, column: int) -> Cell:
        ref = cell_ref(row, column)
        if self.home == "file":
            header = value_at(self.grid, self.header_row, column) or column + 1
            ref += f" (row {row + 1}, column {header})"
        return Cell(self.sheet, ref, value_at(self.grid, row, column))

    def records(self) -> list[Record]:
        columns = {**self.columns, **self.open_columns}
        return [
            {name: value_at(self.grid, row, column) for name, column in columns.items()}
            for row in self.rows
        ]


Scalars = Mapping[str, Cell]
Places = Scalars | Table


def scalar_records(cells: Scalars) -> list[Record]:
    return [{"name": name, "value": c.value, SOURCE: c.source} for name, c in cells.items()]
