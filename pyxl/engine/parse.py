"""Checks the cells of one group of assumptions, and collects every problem on the way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyxl.engine.cells import NUMBER_IN_DOUBT, BadCell, as_text, parse_cell
from pyxl.engine.fields import Field
from pyxl.engine.grid import cell_ref, folded, is_blank, value_at
from pyxl.engine.input_groups import Group
from pyxl.engine.places import Cell, Places, Scalars, Table
from pyxl.errors import InputError, Problem

_MOST_PROBLEMS = 500
_RESTORE = "Undo the change, or copy it back from a fresh build."

# For each field that refers to another table, the names that it may hold.
Options = Mapping[str, Sequence[str] | None]


@dataclass(frozen=True)
class Parsed:
    """`value` is an instance of the group's class, or a tuple of them for a table.

    It is None while something is `missing`; `records` then holds the rest, by field name.
    """

    records: list[dict[str, Any]]
    value: Any
    missing: list[Problem]


def parse_value(field: Field, raw: Any, options: Options) -> Any:
    if field.former_options and isinstance(raw, str):
        raw = dict(field.former_options).get(folded(raw), raw)
    if field.refers_to and options[field.name] is None:
        # The table that it refers to is not in this workbook, so any name will do.
        return parse_cell(replace(field, options=()), raw)
    return parse_cell(field, raw, options.get(field.name))


def parse_group(group: Group, places: Places, options: Options) -> Parsed:
    if isinstance(places, Table):
        return _parse_table(group, places, options)
    return _parse_scalars(group, places, options)


def row_names(group: Group, table: Table) -> list[str] | None:
    """The names in a table's first column, even if other cells of it are wrong."""
    if (column := table.columns.get(group.fields[0].name)) is None:
        return None
    cells = (value_at(table.grid, row, column) for row in table.rows)
    return list(dict.fromkeys(as_text(cell) for cell in cells if not is_blank(cell)))


def texts_in_doubt(group: Group, places: Places) -> list[Problem]:
    """A remark on the first number such as 44.000 that a sheet holds as text."""
    numeric = [field.name for field in group.fields if field.is_numeric]
    if isinstance(places, Table):
        columns = [column for name, column in places.columns.items() if name in numeric]
        cells = [
            places.cell(row, column)
            for column in [*columns, *places.open_columns.values()]
            for row in places.rows
            if type(value_at(places.grid, row, column)) is str
        ]
    else:
        cells = [cell for name, cell in places.items() if name in numeric]
    for cell in cells:
        text = cell.value.strip() if isinstance(cell.value, str) else ""
        if "." in text and NUMBER_IN_DOUBT.fullmatch(text):
            message = f"This text is read as {float(text):g}, not as {text.replace('.', '')}."
            return [cell.problem(message, "Enter it and any like it as numbers, not as text.")]
    return []


def _parse_scalars(group: Group, cells: Scalars, options: Options) -> Parsed:
    record, problems = {}, []
    for name, cell in cells.items():
        try:
            record[name] = parse_value(group.field(name), cell.value, options)
        except BadCell as bad:
            problems.append(cell.problem(bad.message, bad.remedy))
    if problems:
        raise InputError(problems)
    sheet = next((cell.sheet for cell in cells.values()), group.sheet.name)
    missing = [
        Problem(sheet, "", None, f'The row for "{f.label}" ({f.name}) is missing.', _RESTORE)
        for f in group.fields
        if f.name not in cells
    ]
    return Parsed([record], None if missing else group.cls(**record), missing)


def _parse_table(group: Group, table: Table, options: Options) -> Parsed:
    _require_row_count(group, table)
    problems: list[Problem] = []

    def report(cell: Cell, message: str, remedy: str) -> None:
        problems.append(cell.problem(message, remedy))
        if len(problems) == _MOST_PROBLEMS:
            rest = Problem(table.sheet, "", None, "The rest was not read.", "Mend the above first.")
            raise InputError([*problems, rest])

    def read(field: Field, row: int, column: int) -> Any:
        try:
            return parse_value(field, value_at(table.grid, row, column), options)
        except BadCell as bad:
            report(table.cell(row, column), bad.message, bad.remedy)
            return None

    fixed = [(f, table.columns[f.name]) for f in group.fixed_fields if f.name in table.columns]
    lacking = [field for field in group.fixed_fields if field.name not in table.columns]
    absent = {f.name: None if f.name in table.deleted else f.absent for f in lacking}
    open_field = group.open_field
    first_seen: dict[tuple[str, ...], int] = {}
    records = []
    for row in table.rows:
        problems_before = len(problems)
        record = absent | {field.name: read(field, row, column) for field, column in fixed}
        if open_field:
            record[open_field.name] = {
                name: read(open_field, row, column)
                for name, column in table.open_columns.items()
                if not is_blank(value_at(table.grid, row, column))
            }
        records.append(record)
        key = tuple(folded(record[name]) for name in group.unique)
        is_named = len(problems) == problems_before or "none" not in key
        is_named &= not any(field.is_required and field.name in group.unique for field in lacking)
        if key and is_named and first_seen.setdefault(key, row) != row:
            labels = " and ".join(group.field(name).label for name in group.unique)
            message = f"A duplicate: row {first_seen[key] + 1} has the same {labels}."
            column = table.columns.get(group.unique[0], 0)
            report(table.cell(row, column), message, "Rename or remove one.")
    if problems:
        raise InputError(problems)
    needed = [f for f in lacking if not f.optional and absent[f.name] is None]
    headers = [field.name if table.home == "file" else field.header for field in needed]
    remedy = "Give that header to your column that holds it." if table.own_columns else _RESTORE
    missing = [
        Problem(table.sheet, "", None, f'The column "{header}" is missing.', remedy)
        for header in headers
    ]
    value = None if missing else tuple(group.cls(**record) for record in records)
    return Parsed(records, value, missing)


def row_count_problem(group: Group, table: Table) -> Problem | None:
    count = len(table.rows)
    if count < group.min_rows:
        message = f'The table "{group.title}" has too few rows ({count}).'
        remedy = f"Enter at least {group.min_rows}."
    elif count > group.max_rows:
        message = f'The table "{group.title}" has too many rows ({count:,}).'
        remedy = f"Keep it to {group.max_rows:,}."
    else:
        return None
    row = table.header_row + 1 + min(count, group.max_rows)
    where = cell_ref(row, min(table.columns.values(), default=0))
    return Problem(table.sheet, "", None, f"{message} See {where}.", remedy)


def _require_row_count(group: Group, table: Table) -> None:
    """An empty table passes here: only what reads it can say whether that matters."""
    if table.rows and (problem := row_count_problem(group, table)):
        raise InputError([problem])
