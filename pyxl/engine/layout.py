"""Lays assumptions out on a fresh sheet: the scalars first, then the tables below one another.

Tables are stacked, not side by side, so that deleting a row of the sheet never touches another
table. Free rows under each leave room to type, and inserting rows makes more.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.grid import Grid, cell_ref
from pyxl.engine.input_groups import Group
from pyxl.engine.places import SOURCE, Cell, Places, Record, Table
from pyxl.engine.sheets import Sheet
from pyxl.engine.units import Units

FIRST_ROW = 4
SCALAR_HEADERS = ("Assumption", "Value", "Unit", "Name", "What it means", "Source")
BACK_LINK = "Back to the summary"
PASTE_HINT = "Paste below this line"
_FREE_ROWS = 4


@dataclass(frozen=True)
class Content:
    """The fields that a group has here, and its rows (or its scalars as name, value, source)."""

    fields: Sequence[str]
    records: Sequence[Record]
    units: Units = dataclasses.field(default_factory=Units)


@dataclass(frozen=True)
class Page:
    sheet: Sheet
    grid: Grid
    places: Mapping[Group, Places]


def lay_out(sheet: Sheet, contents: Mapping[Group, Content]) -> Page:
    grid: list[Sequence[Any]] = [[sheet.name], [sheet.intro], [BACK_LINK]]
    places: dict[Group, Places] = {}
    tables = [group for group in contents if group.is_table]
    if len(tables) < len(contents):
        grid += [[], SCALAR_HEADERS]
        places |= {g: _add_scalars(grid, g, c) for g, c in contents.items() if not g.is_table}
        grid += [[]] * bool(tables)
    for group in tables:
        places[group] = add_table(grid, group, contents[group], is_last=group is tables[-1])
    return Page(sheet, grid, places)


def paste_page(sheet: Sheet, pasted: Grid = ()) -> Page:
    start = next((index for index, row in enumerate(pasted) if set(row) - {None}), 0)
    rows = [[_plain(cell) for cell in row] for row in pasted[start:]]
    return Page(sheet, [[sheet.name], [sheet.intro], [BACK_LINK], [PASTE_HINT], *rows], {})


def add_table(
    grid: list[Sequence[Any]], group: Group, content: Content, *, is_last: bool = True
) -> Table:
    shown = map(content.units.field, group.fixed_fields)
    headers = {field.name: field.header for field in shown if field.name in content.fields}
    if group.has_source:
        headers[SOURCE] = "Source"
    columns = {name: index for index, name in enumerate(headers)}
    if group.open_field or group.keeps_own_columns:
        own = {SOURCE, *(field.name for field in group.fields)}
        headers |= {name: name for record in content.records for name in record if name not in own}
    further = {name: index for index, name in enumerate(headers) if name not in columns}
    grid += [[group.title], list(headers.values())]
    top = len(grid) - 1
    grid += [[cell_value(record.get(name)) for name in headers] for record in content.records]
    rows = list(range(top + 1, len(grid)))
    if not is_last:
        grid += [[]] * (_FREE_ROWS + (not rows))
    end = None if is_last else len(grid)
    table = Table(group.sheet.name, list(grid), top, columns, further, rows, end)
    if group.keeps_own_columns:
        return dataclasses.replace(table, open_columns={}, own_columns=further)
    return table


def cell_value(value: Any) -> Any:
    """A Python value as a sheet holds it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return float(value) if hasattr(value, "__float__") else value


def _add_scalars(grid: list[Sequence[Any]], group: Group, content: Content) -> dict[str, Cell]:
    grid.append([group.title])
    by_name = {record["name"]: record for record in content.records}
    cells = {}
    for field in map(content.units.field, group.fields):
        if record := by_name.get(field.name):
            row, value, source = len(grid), cell_value(record["value"]), record.get(SOURCE)
            notes = [field.unit, field.name, field.help, source]
            grid.append([field.label, value, *[note or None for note in notes]])
            ref, last = cell_ref(row, 1), len(SCALAR_HEADERS) - 1
            cells[field.name] = Cell(group.sheet.name, ref, value, source, row, 1, last)
    return cells


def _plain(cell: Any) -> Any:
    return cell if cell is None or isinstance(cell, str | float | bool) else str(cell)
