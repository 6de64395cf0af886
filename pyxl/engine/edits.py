"""Works out which cells to write in order to change an assumption or replace a table."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyxl.engine.cells import BadCell, as_text, pick_option
from pyxl.engine.fields import Field
from pyxl.engine.grid import Block, folded, value_at, with_blocks
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.layout import cell_value
from pyxl.engine.places import SOURCE, Record, Table
from pyxl.engine.units import Units, declared_name
from pyxl.errors import CrmError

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
        typed = declared_name(match[3], group.fixed_fields)
        column = pick_option("That column", typed, [f.name for f in group.fixed_fields])
        return Address(group, group.field(column), match[2])
    known = {f.name: g for g in groups() if not g.is_table for f in g.fields}
    if (key := folded(name)) in known:
        return Address(known[key], known[key].field(key))
    near = difflib.get_close_matches(folded(name), known, n=3)
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    raise BadCell(
        "No assumption has that name.",
        f"{hint}Use the Name column of an input sheet, or table[row].column.",
    )


def row_name(values: Sequence[Any]) -> str:
    """How a row is called in an address, from the values of its unique fields."""
    return ", ".join(as_text(value) for value in values if value is not None)


def record_of(group: Group, cells: Mapping[str, Any], units: Units) -> dict[str, Any]:
    """A row that is given by the names of its CSV columns. Those that it lacks are blank."""
    record = {field.name: field.absent for field in group.fixed_fields}
    known = [*record, SOURCE]
    prices = [field.name for field in group.fixed_fields if field.is_capacity_price]
    for typed, value in cells.items():
        name = declared_name(typed, group.fixed_fields)
        try:
            record[name if group.open_field else pick_option(f'"{typed}"', name, known)] = value
        except BadCell as bad:
            raise CrmError(f"In {group.key}, the column {bad.message} {bad.remedy}") from None
        if name in prices and not units.is_read_as_typed(group.field(name), typed):
            raise CrmError(
                f'In {group.key}, the column "{typed}" is not in the unit that typed_price_unit '
                f'names. Set that first, or give "{units.field_name(group.field(name))}".'
            )
    # pandas has NaN for a blank.
    return {name: None if value != value else value for name, value in record.items()}


def find_row(address: Address, table: Table) -> int:
    columns = [table.columns[name] for name in address.group.unique if name in table.columns]
    rows = {row_name([value_at(table.grid, r, c) for c in columns]): r for r in table.rows}
    return rows[pick_option("That row", address.group.row_meant(address.row_name, rows), [*rows])]


def with_column(table: Table, field: Field) -> tuple[Table, list[Block]]:
    """The table with a column that it lacked, at its right, and the cells to write for that."""
    if field.name in table.columns:
        return table, []
    top, column = table.header_row, _first_free_column(table)
    rows = set(table.rows)
    cells = [
        [cell_value(field.absent) if row in rows else None]
        for row in range(top + 1, max(rows, default=top) + 1)
    ]
    header = field.name if table.home == "file" else field.header
    block = Block(table.sheet, top, column, [[header], *cells])
    columns = {**table.columns, field.name: column}
    return replace(table, grid=with_blocks(table.grid, [block]), columns=columns), [block]


def with_records(
    group: Group, table: Table, records: Sequence[Record]
) -> tuple[Table, list[Block]]:
    """The table with other rows, and a block for each column, so that note columns stay."""
    added: list[Block] = []
    for field in group.fixed_fields:
        if any(record[field.name] != field.absent for record in records):
            table, more = with_column(table, field)
            added += more
    top = table.header_row
    height = max(len(records), table.rows[-1] - top if table.rows else 0)
    padding = [[None]] * (height - len(records))

    def cells(name: str | None) -> list[list[Any]]:
        return [[cell_value(record.get(name or ""))] for record in records] + padding

    sheet = table.sheet
    blocks = [Block(sheet, top + 1, column, cells(name)) for name, column in table.columns.items()]
    known = {*(field.name for field in group.fields), SOURCE}
    names = list(dict.fromkeys(name for record in records for name in record if name not in known))
    old = list(table.open_columns.values())
    end = _first_free_column(table)
    # Open columns emptied by an earlier replacement are used again.
    spare = [
        column
        for column in range(max(table.columns.values()) + 1, end)
        if group.open_field
        and column not in old
        and all(value_at(table.grid, row, column) is None for row in table.rows)
    ]
    free = sorted(old + spare) + list(range(end, end + len(names)))
    open_columns = dict(zip(names, free, strict=False))
    blocks += [Block(sheet, top, c, [[name], *cells(name)]) for name, c in open_columns.items()]
    for column in sorted(old + spare)[len(names) :]:
        blocks.append(Block(sheet, top, column, [[f"Unused {column + 1}"], *cells(None)]))
    rows = list(range(top + 1, top + 1 + len(records)))
    grid = with_blocks(table.grid, blocks)
    return replace(
        table, grid=grid, open_columns=open_columns, rows=rows, own_columns={}
    ), added + blocks


def _first_free_column(table: Table) -> int:
    rows = table.grid[table.header_row : max(table.rows, default=table.header_row) + 1]
    return max(c for row in rows for c, cell in enumerate(row) if cell is not None) + 1
