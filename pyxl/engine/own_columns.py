"""The analyst's own columns in a pasted list. No result reads them; a fresh build keeps them."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from pyxl.engine.cells import as_text, date_text
from pyxl.engine.deletions import in_words
from pyxl.engine.grid import folded, is_blank, value_at
from pyxl.engine.headers import is_same_word
from pyxl.engine.input_groups import Group
from pyxl.engine.places import SOURCE, Table
from pyxl.engine.units import declared_name, header_name
from pyxl.errors import InputError

# Excel's numbers for the days from 1913 to 2119. A bare year, such as 2026, lies below them.
_DATES = range(5000, 80_000)
_SAYS_DATE = re.compile(r"(?<![a-z])(dates?|datum)(?![a-z])", re.IGNORECASE)


def with_own_columns(group: Group, table: Table, beside: Collection[int] = ()) -> Table:
    """The table with each further column that holds anything. `beside` are other tables'."""
    lines = [table.header_row, *table.rows]
    width = max((len(table.grid[row]) for row in lines if row < len(table.grid)), default=0)
    own: dict[str, int] = {}
    for column in sorted(set(range(width)) - {*table.columns.values(), *beside}):
        if any(not is_blank(value_at(table.grid, row, column)) for row in lines):
            header = value_at(table.grid, table.header_row, column)
            name = f"Column {column + 1}" if is_blank(header) else as_text(header)
            own[_unlike_the_others(group, name, own)] = column
    table = replace(table, own_columns=own, open_columns={})
    lacking = [field.name for field in group.fixed_fields if field.name not in table.columns]
    if not (own and lacking):
        return table
    if table.home == "file":
        _refuse_misspelt(table, lacking)
    # One of them may have been meant as a column of ours.
    names = in_words([f'"{name}"' for name in own])
    message = f"Taken as your own, which is kept but not used: {names}."
    remedy = "To use a column, give it our header."
    first = table.cell(table.header_row, min(own.values()))
    return replace(table, remarks=(*table.remarks, first.problem(message, remedy)))


def own_values(table: Table, row: int) -> dict[str, Any]:
    """By header. A grid has no formats, so a date is known by its header, and becomes text."""
    values = {name: value_at(table.grid, row, column) for name, column in table.own_columns.items()}
    return values | {
        name: date_text(value)
        for name, value in values.items()
        if isinstance(value, float) and _SAYS_DATE.search(name) and int(value) in _DATES
    }


def last_adjoining(table: Table, column: int) -> int:
    """How far to the right of that column an Excel table can grow over the analyst's own."""
    headers = {c: value_at(table.grid, table.header_row, c) for c in table.own_columns.values()}
    # Excel allows no header twice, and such a column has been given another name.
    as_typed = {c for name, c in table.own_columns.items() if name == headers[c]}
    while column + 1 in as_typed:
        column += 1
    return column


def _unlike_the_others(group: Group, name: str, taken: Collection[str]) -> str:
    """A header that no sheet or file would take for another column's."""
    ours = {folded(field.header): field.name for field in group.fixed_fields}
    used = {SOURCE, *ours.values(), *map(folded, taken)}
    while header_name(name, ours) or folded(declared_name(name, group.fixed_fields)) in used:
        name += ", own"
    return name


def _refuse_misspelt(table: Table, lacking: Collection[str]) -> None:
    """A sheet reads such a header as ours. A file has to spell it."""
    for name, column in table.own_columns.items():
        for ours in lacking:
            if is_same_word(_letters(name), _letters(ours)):
                message, remedy = "That column is not known.", f"Did you mean {ours}?"
                raise InputError([table.cell(table.header_row, column).problem(message, remedy)])


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name.casefold()))
