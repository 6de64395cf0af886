"""Reads one group of assumptions from its sheet, and collects every problem on the way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.cells import BadCell, as_text, parse_cell
from pyxl.engine.fields import Field
from pyxl.engine.grid import Grid, cell_ref, folded, is_blank, value_at
from pyxl.engine.input_groups import Group
from pyxl.engine.layout import TablePlaces, find_scalars, find_table
from pyxl.errors import InputError, Problem

_MOST_PROBLEMS = 500


@dataclass
class _Reader:
    sheet: str
    grid: Grid
    options: Mapping[str, Sequence[str]]
    problems: list[Problem]

    def cell(self, field: Field, row: int, column: int) -> Any:
        raw = value_at(self.grid, row, column)
        try:
            return parse_cell(field, raw, self.options.get(field.name))
        except BadCell as bad:
            self.report(row, column, bad.message, bad.remedy)
            return None

    def report(self, row: int, column: int, message: str, remedy: str) -> None:
        raw = value_at(self.grid, row, column)
        value = None if is_blank(raw) else raw
        self.problems.append(Problem(self.sheet, cell_ref(row, column), value, message, remedy))
        if len(self.problems) == _MOST_PROBLEMS:
            rest = Problem(self.sheet, "", None, "The rest was not read.", "Mend the above first.")
            raise InputError([*self.problems, rest])


def parse_group(group: Group, grid: Grid, options: Mapping[str, Sequence[str]]) -> Any:
    """An instance of the group's class, or a tuple of them for a table.

    `options` has, for each field that refers to another table, the names that it may hold.
    """
    reader = _Reader(group.sheet.name, grid, options, [])
    if group.is_table:
        value = _parse_table(group, reader)
    else:
        places = find_scalars(group, grid)
        cells = {
            f.name: reader.cell(f, places.rows[f.name], places.value_column) for f in group.fields
        }
        value = None if reader.problems else group.cls(**cells)
    if reader.problems:
        raise InputError(reader.problems)
    return value


def row_names(group: Group, grid: Grid) -> list[str]:
    """The names in a table's first column, even if other cells of it are wrong."""
    places = find_table(group, grid)
    cells = (value_at(grid, row, places.columns[group.fields[0].name]) for row in places.rows)
    return list(dict.fromkeys(as_text(cell) for cell in cells if not is_blank(cell)))


def _parse_table(group: Group, reader: _Reader) -> Any:
    places = find_table(group, reader.grid)
    _require_row_count(group, places)
    fixed = [(field, places.columns[field.name]) for field in group.fixed_fields]
    open_field = group.open_field
    first_seen: dict[tuple[str, ...], int] = {}
    records = []
    for row in places.rows:
        problems_before = len(reader.problems)
        record = {field.name: reader.cell(field, row, column) for field, column in fixed}
        if open_field:
            record[open_field.name] = {
                name: reader.cell(open_field, row, column)
                for name, column in places.open_columns.items()
                if not is_blank(value_at(reader.grid, row, column))
            }
        records.append(record)
        key = tuple(folded(record[name]) for name in group.unique)
        is_named = len(reader.problems) == problems_before or "none" not in key
        if key and is_named and first_seen.setdefault(key, row) != row:
            labels = " and ".join(group.field(name).label for name in group.unique)
            message = f"A duplicate: row {first_seen[key] + 1} has the same {labels}."
            reader.report(row, places.columns[group.unique[0]], message, "Rename or remove one.")
    return None if reader.problems else tuple(group.cls(**record) for record in records)


def _require_row_count(group: Group, places: TablePlaces) -> None:
    count = len(places.rows)
    if count < group.min_rows:
        message = f'The table "{group.title}" has too few rows ({count}).'
        remedy = f"Enter at least {group.min_rows}."
    elif count > group.max_rows:
        message = f'The table "{group.title}" has too many rows ({count:,}).'
        remedy = f"Keep it to {group.max_rows:,}."
    else:
        return
    where = cell_ref(
        places.header_row + 1 + min(count, group.max_rows), min(places.columns.values())
    )
    raise InputError([Problem(group.sheet.name, "", None, f"{message} See {where}.", remedy)])
