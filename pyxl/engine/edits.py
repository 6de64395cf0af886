"""Works out which cells to write in order to change an assumption or replace a table."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.cells import BadCell, as_text, pick_option
from pyxl.engine.fields import Field
from pyxl.engine.grid import Block, Grid, folded, value_at
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.layout import SOURCE, Record, cell_value, find_scalars, find_table

_TABLE_CELL = re.compile(r"\s*(\w+)\s*\[(.*)\]\s*\.\s*(\w+)\s*")


@dataclass(frozen=True)
class Address:
    """A scalar such as `gas_price`, or a table cell such as `technologies[CCGT].efficiency`."""

    group: Group
    field: Field
    row_name: str = ""


def resolve(name: str) -> Address:
    if match := _TABLE_CELL.fullmatch(name):
        tables = {group.key: group for group in groups() if group.is_table and group.unique}
        group = tables[pick_option("That table", match[1], list(tables))]
        column = pick_option("That column", match[3], [f.name for f in group.fixed_fields])
        return Address(group, group.field(column), match[2])
    known = {f.name: Address(g, f) for g in groups() if not g.is_table for f in g.fields}
    if folded(name) in known:
        return known[folded(name)]
    near = difflib.get_close_matches(folded(name), known, n=3)
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    raise BadCell(
        "No assumption has that name.",
        f"{hint}Use the Name column of an input sheet, or table[row].column.",
    )


def row_name(values: Sequence[Any]) -> str:
    """How a row is called in an address, from the values of its unique fields."""
    return ", ".join(as_text(value) for value in values if value is not None)


def locate(address: Address, grid: Grid) -> tuple[int, int, int | None]:
    """The row and column of an address, and the column of its source."""
    group = address.group
    if not group.is_table:
        scalars = find_scalars(group, grid)
        return scalars.rows[address.field.name], scalars.value_column, scalars.source_column
    places = find_table(group, grid)
    rows = {
        row_name([value_at(grid, row, places.columns[name]) for name in group.unique]): row
        for row in places.rows
    }
    row = rows[pick_option("That row", address.row_name, list(rows))]
    return row, places.columns[address.field.name], places.columns.get(SOURCE)


def table_blocks(group: Group, grid: Grid, records: Sequence[Record]) -> list[Block]:
    """Blocks that replace a table's rows, one for each column, so that note columns stay."""
    places = find_table(group, grid)
    top = places.header_row
    height = max(len(records), places.rows[-1] - top if places.rows else 0)
    padding = [[None]] * (height - len(records))

    def cells(name: str | None) -> list[list[Any]]:
        return [[cell_value(record.get(name or ""))] for record in records] + padding

    sheet = group.sheet.name
    blocks = [Block(sheet, top + 1, column, cells(name)) for name, column in places.columns.items()]
    known = {*places.columns, SOURCE}
    names = list(dict.fromkeys(name for record in records for name in record if name not in known))
    old = list(places.open_columns.values())
    end = max(c for c, header in enumerate(grid[top]) if header is not None) + 1
    # Open columns emptied by an earlier replacement are used again.
    spare = [
        column
        for column in range(max(places.columns.values()) + 1, end)
        if column not in old and all(value_at(grid, row, column) is None for row in places.rows)
    ]
    free = sorted(old + spare) + list(range(end, end + len(names)))
    blocks += [
        Block(sheet, top, c, [[name], *cells(name)]) for name, c in zip(names, free, strict=False)
    ]
    for column in sorted(old + spare)[len(names) :]:
        blocks.append(Block(sheet, top, column, [[f"Unused {column + 1}"], *cells(None)]))
    return blocks
