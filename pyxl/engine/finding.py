"""Finds assumptions on a sheet by the names and headers beside them.

Position never counts, so inserted rows and columns, sorting and note columns change nothing.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyxl.engine.cells import BadCell, as_text, number_from_text
from pyxl.engine.grid import Area, Grid, cell_ref, folded, is_blank, value_at
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.own_columns import with_own_columns
from pyxl.engine.places import SOURCE, Table
from pyxl.engine.totals import without_totals
from pyxl.engine.units import named_columns
from pyxl.errors import InputError, Problem


@dataclass(frozen=True)
class ScalarList:
    """A sheet's list of scalars: the rows in which each text of its Name column stands."""

    rows: Mapping[str, list[int]]
    name_column: int
    value_column: int
    source_column: int | None = None


def find_scalar_list(grid: Grid) -> ScalarList | None:
    for row in grid:
        headers = [folded(cell) if isinstance(cell, str) else "" for cell in row]
        if "name" in headers and "value" in headers:
            break
    else:
        return None
    column = headers.index("name")
    rows: dict[str, list[int]] = {}
    for index in range(len(grid)):
        if isinstance(name := value_at(grid, index, column), str):
            rows.setdefault(folded(name), []).append(index)
    source_column = headers.index(SOURCE) if SOURCE in headers else None
    return ScalarList(rows, column, headers.index("value"), source_column)


def find_table(
    group: Group,
    sheet: str,
    grid: Grid,
    names: Mapping[str, str],
    area: Area | None,
    others: Sequence[Area],
    *,
    has_total_row: bool = False,
) -> Table | None:
    """`names` gives the field of each folded header, and `area` is the group's Excel table.

    `others` are the further Excel tables on the sheet.
    """

    def headers_in(row: int) -> list[tuple[str, int]]:
        cells = enumerate(grid[row] if row < len(grid) else ())
        beside = _columns_of(others, row)
        free = (pair for pair in cells if pair[0] not in beside)
        return named_columns(free, names)

    # Some programs insert rows without moving the Excel table along.
    is_in_place = area is not None and _is_header(group, dict(headers_in(area.top)))
    if area and is_in_place:
        top = area.top
    else:
        titles = {folded(group.title), folded(sheet)}
        rows = [r for r in range(len(grid)) if _lone_text(grid[r]) not in titles]
        # The header of the sheet's scalars shares words with some tables.
        rows = [r for r in rows if not {"Name", "Value", "Unit"} <= set(grid[r])]
        scores = {row: len(dict(headers_in(row))) for row in rows}
        titled = [r for r in rows if r and scores[r] and _lone_text(grid[r - 1]) in titles]
        top = max(titled or rows, key=scores.__getitem__, default=0)
        if not (titled or _is_header(group, dict(headers_in(top)))):
            if area is None:
                return None
            top = area.top
    found = headers_in(top)
    sources = [pair for pair in found if pair[0] == SOURCE]
    found = [pair for pair in found if pair not in sources[1:]]
    columns = _distinct(sheet, grid, top, found)
    end = _next_table(group, grid, top, columns.values(), others)
    beside = _columns_of(others, top)
    table = _scanned(group, Table(sheet, grid[:end], top, columns, {}, [], end), beside)
    if area and has_total_row:
        table = _above_total_row(table, area.bottom + 1 + top - area.top)
    if not group.keeps_own_columns:
        return without_totals(group, table)
    if table.rows and _is_header(group, dict(pasted := headers_in(table.rows[0]))):
        message = "This row holds headers, but the table has its own above it."
        remedy = f"Paste your list over the headers in row {top + 1}."
        raise InputError([table.cell(table.rows[0], pasted[0][1]).problem(message, remedy)])
    return with_own_columns(group, without_totals(group, table), beside)


def unread_headers(table: Table, others: Sequence[Area]) -> dict[int, str]:
    """By column, the texts in the header row that stand for no field and adjoin the table."""
    top, known = table.header_row, set(table.columns.values())
    beside = _columns_of(others, top)
    row = table.grid[top] if top < len(table.grid) else ()
    end = max(known, default=0)
    while not is_blank(value_at(table.grid, top, end + 1)):
        end += 1
    cells = enumerate(row[: end + 1])
    return {c: cell for c, cell in cells if isinstance(cell, str) and c not in known | beside}


def _columns_of(areas: Sequence[Area], row: int) -> set[int]:
    """The columns that these areas take up in that row."""
    return {c for a in areas if a.top <= row <= a.bottom for c in range(a.left, a.right + 1)}


def _above_total_row(table: Table, total_row: int) -> Table:
    """Excel's own Total Row ends a table. A lone text below it is a note."""
    for row in (row for row in table.rows if row > total_row):
        cells = (table.cell(row, column) for column in table.columns.values())
        filled = [cell for cell in cells if not is_blank(cell.value)]
        if len(filled) > 1:
            message = f"It stands below the table's Total Row (row {total_row + 1})."
            raise InputError([filled[0].problem(message, "Insert a row above that one for it.")])
    rows = [row for row in table.rows if row < total_row]
    return replace(table, grid=table.grid[:total_row], rows=rows, end=total_row)


def _scanned(group: Group, table: Table, not_data: Collection[int]) -> Table:
    """The table with the rows and open columns that its grid has."""
    open_columns = _find_open_columns(table, not_data) if group.open_field else {}
    own = [c for name, c in table.columns.items() if name != SOURCE] + [*open_columns.values()]
    rows: list[int] = []
    for index in range(table.header_row + 1, len(table.grid)):
        row = table.grid[index]
        filled = [row[c] for c in own if c < len(row) and not is_blank(row[c])]
        after_gap = index > (rows[-1] if rows else table.header_row) + 1
        is_note = after_gap and len(filled) == 1 and not _is_number(filled[0])
        if filled and not is_note:
            rows.append(index)
    return replace(table, open_columns=open_columns, rows=rows)


def _is_header(group: Group, found: Collection[str]) -> bool:
    """Whether a row has most of the headers that cannot be left out."""
    needed = [field.name for field in group.fixed_fields if field.is_required]
    return 2 * sum(name in found for name in needed) > len(needed)


def _next_table(
    group: Group, grid: Grid, top: int, columns: Collection[int], others: Sequence[Area]
) -> int | None:
    """The row at which the next table begins, with its title."""
    left, right = min(columns, default=0), max(columns, default=0)
    starts = [o.top - 1 for o in others if o.top > top + 1 and o.left <= right and o.right >= left]
    titles = {folded(g.title) for g in groups(group.sheet) if g.is_table and g is not group}
    if titles:
        starts += [row for row in range(top + 1, len(grid)) if _lone_text(grid[row]) in titles]
    return min(starts, default=None)


def _lone_text(row: Sequence[Any]) -> str | None:
    filled = [cell for cell in row if cell is not None]
    return folded(filled[0]) if len(filled) == 1 else None


def _find_open_columns(table: Table, not_data: Collection[int]) -> dict[str, int]:
    """The further columns that hold a number; one with text alone is a column of notes."""
    body = table.grid[table.header_row + 1 :]
    found = []
    for column in range(max(map(len, table.grid))):
        cells = (row[column] for row in body if column < len(row))
        if column in (*table.columns.values(), *not_data) or not any(map(_is_number, cells)):
            continue
        header = table.cell(table.header_row, column)
        if is_blank(header.value):
            message, remedy = "The numbers below it have no header.", "Name the column."
            raise InputError([header.problem(message, remedy)])
        found.append((as_text(header.value), column))
    return _distinct(table.sheet, table.grid, table.header_row, found)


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
    sheet: str, grid: Grid, header_row: int, found: Iterable[tuple[str, int]]
) -> dict[str, int]:
    columns: dict[str, tuple[str, int]] = {}
    for name, column in found:
        first = columns.setdefault(folded(name), (name, column))[1]
        if first != column:
            message = f"{cell_ref(header_row, first)} has the same header."
            where, header = cell_ref(header_row, column), grid[header_row][column]
            raise InputError([Problem(sheet, where, header, message, "Rename one of them.")])
    return dict(columns.values())
