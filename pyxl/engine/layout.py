"""Where assumptions stand on a sheet: laying them out, and finding them again after edits.

Cells are found by the names and headers beside them, never by position, so inserted rows and
columns, sorting and note columns change nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.cells import BadCell, as_text, number_from_text
from pyxl.engine.grid import Grid, cell_ref, folded, is_blank, value_at
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.sheets import Sheet
from pyxl.errors import InputError, Problem

FIRST_ROW = 4
SCALAR_HEADERS = ("Assumption", "Value", "Unit", "Name", "What it means", "Source")
SOURCE = "source"
PASTE_HINT = "Paste below this line"
RESTORE = "Undo the change, or copy it back from a freshly built workbook."

# One row of a table, or one scalar, by field name; open columns are under their own header.
Record = Mapping[str, Any]


@dataclass(frozen=True)
class ScalarPlaces:
    rows: dict[str, int]
    value_column: int
    source_column: int | None


@dataclass(frozen=True)
class TablePlaces:
    header_row: int
    columns: dict[str, int]
    open_columns: dict[str, int]
    rows: list[int]


def lay_out(sheet: Sheet, records: Mapping[str, Sequence[Record]]) -> Grid:
    """A fresh sheet. `records` has each group's rows, or its scalars as name, value, source."""
    grid: list[Sequence[Any]] = [[sheet.name], [sheet.intro], ["Back to the summary"], []]
    on_sheet = groups(sheet)
    if not on_sheet:
        return [*grid[:-1], [PASTE_HINT]]
    if not on_sheet[0].is_table:
        grid.append(SCALAR_HEADERS)
    for group in on_sheet:
        if group.is_table:
            if len(grid) == FIRST_ROW:
                grid[-1] = [group.title]
            else:
                grid += [[], [group.title]]
            grid += table_rows(group, records[group.key])
            continue
        grid.append([group.title])
        by_name = {record["name"]: record for record in records[group.key]}
        for field in group.fields:
            record = by_name[field.name]
            notes = [field.unit, field.name, field.help, record.get(SOURCE)]
            grid.append([field.label, cell_value(record["value"]), *[n or None for n in notes]])
    return grid


def table_rows(group: Group, records: Sequence[Record]) -> list[Sequence[Any]]:
    """A table's header and rows."""
    headers = {field.name: field.header for field in group.fixed_fields}
    if group.has_source:
        headers[SOURCE] = "Source"
    if group.open_field:
        own = {*headers, SOURCE}
        headers |= {name: name for record in records for name in record if name not in own}
    body = [[cell_value(record.get(name)) for name in headers] for record in records]
    return [list(headers.values()), *body]


def cell_value(value: Any) -> Any:
    """A Python value as a sheet holds it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return float(value) if hasattr(value, "__float__") else value


def find_scalars(group: Group, grid: Grid) -> ScalarPlaces:
    sheet = group.sheet.name
    for header_row, row in enumerate(grid):  # noqa: B007
        headers = [folded(cell) for cell in row]
        if "name" in headers and "value" in headers:
            break
    else:
        message = 'The header row with "Value" and "Name" is missing.'
        raise InputError([Problem(sheet, "", None, message, RESTORE)])
    name_column = headers.index("name")
    names = {field.name for field in group.fields}
    rows: dict[str, int] = {}
    problems = []
    for index in range(len(grid)):
        name = folded(value_at(grid, index, name_column))
        if name in names and rows.setdefault(name, index) != index:
            message = f"That assumption also stands in row {rows[name] + 1}."
            where = cell_ref(index, name_column)
            problems.append(Problem(sheet, where, name, message, "Keep one of the two."))
    problems += [
        Problem(sheet, "", None, f'The row for "{field.label}" ({field.name}) is missing.', RESTORE)
        for field in group.fields
        if field.name not in rows
    ]
    if problems:
        raise InputError(problems)
    source_column = headers.index(SOURCE) if SOURCE in headers else None
    return ScalarPlaces(rows, headers.index("value"), source_column)


def find_table(group: Group, grid: Grid) -> TablePlaces:
    sheet = group.sheet.name
    header_row, columns = _find_headers(group, grid)
    missing = [field.header for field in group.fixed_fields if field.name not in columns]
    if missing:
        raise InputError(
            Problem(sheet, "", None, f'The column "{header}" is missing.', RESTORE)
            for header in missing
        )
    open_columns = _find_open_columns(group, grid, header_row, columns) if group.open_field else {}
    own = [columns[field.name] for field in group.fixed_fields] + list(open_columns.values())
    rows: list[int] = []
    for index in range(header_row + 1, len(grid)):
        row = grid[index]
        filled = [row[c] for c in own if c < len(row) and not is_blank(row[c])]
        after_gap = index > (rows[-1] if rows else header_row) + 1
        is_note = after_gap and len(filled) == 1 and not _is_number(filled[0])
        if filled and not is_note:
            rows.append(index)
    return TablePlaces(header_row, columns, open_columns, rows)


def _find_headers(group: Group, grid: Grid) -> tuple[int, dict[str, int]]:
    """The row that holds most of the table's headers, and the column of each."""
    names = {folded(field.header): field.name for field in group.fixed_fields}
    best: tuple[int, list[tuple[str, int]]] = (FIRST_ROW, [])
    for index, row in enumerate(grid):
        texts = [(folded(cell), c) for c, cell in enumerate(row) if isinstance(cell, str)]
        found = [(names[text], column) for text, column in texts if text in names]
        is_title = len(texts) == 1 and texts[0][0] in (
            folded(group.title),
            folded(group.sheet.name),
        )
        if len(found) > len(best[1]) and not is_title:
            best = (index, found + [(SOURCE, c) for text, c in texts if text == SOURCE][:1])
            if len(dict(found)) == len(names):
                break
    return best[0], _distinct(group, grid, *best)


def _find_open_columns(
    group: Group, grid: Grid, header_row: int, taken: Mapping[str, int]
) -> dict[str, int]:
    """The further columns that hold a number; one with text alone is a column of notes."""
    body = grid[header_row + 1 :]
    found = []
    for column in range(max(map(len, grid))):
        cells = (row[column] for row in body if column < len(row))
        if column in taken.values() or not any(map(_is_number, cells)):
            continue
        header = value_at(grid, header_row, column)
        if is_blank(header):
            where = cell_ref(header_row, column)
            message, remedy = "The numbers below it have no header.", "Name the column."
            raise InputError([Problem(group.sheet.name, where, None, message, remedy)])
        found.append((as_text(header), column))
    return _distinct(group, grid, header_row, found)


def _is_number(cell: Any) -> bool:
    if not isinstance(cell, str):
        return cell is not None
    try:
        number_from_text(cell)
    except BadCell:
        return True
    except ValueError:
        return False
    return True


def _distinct(
    group: Group, grid: Grid, header_row: int, found: Iterable[tuple[str, int]]
) -> dict[str, int]:
    columns: dict[str, tuple[str, int]] = {}
    for name, column in found:
        first = columns.setdefault(folded(name), (name, column))[1]
        if first != column:
            message = f"{cell_ref(header_row, first)} has the same header."
            where, header = cell_ref(header_row, column), grid[header_row][column]
            problem = Problem(group.sheet.name, where, header, message, "Rename one of them.")
            raise InputError([problem])
    return dict(columns.values())
