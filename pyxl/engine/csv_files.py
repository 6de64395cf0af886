"""One CSV file of assumptions: a table with a column for each field, or a list of scalars."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from pyxl.engine.cells import PLAIN_NUMBER, BadCell, pick_option
from pyxl.engine.csv_dialect import CsvFile
from pyxl.engine.fields import Field
from pyxl.engine.grid import Grid, is_blank
from pyxl.engine.input_groups import Group
from pyxl.engine.own_columns import with_own_columns
from pyxl.engine.places import SOURCE, Cell, Table
from pyxl.engine.units import declared_name
from pyxl.errors import InputError, Problem

SCALAR_COLUMNS = ("name", "value", "unit", SOURCE)
# A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
_NEEDS_APOSTROPHE = re.compile(rf"'*(?:[=+\-@\t\r].*|{PLAIN_NUMBER.pattern})", re.DOTALL | re.I)


def csv_text(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    for row in rows:
        cells = list(map(_written, row))
        # A bare semicolon or tab could be taken for the delimiter, and a bare CR ends a row.
        is_risky = re.search("[;\t]" if text.tell() == 0 else "\r", "".join(cells))
        quoting: Any = csv.QUOTE_ALL if is_risky else csv.QUOTE_MINIMAL
        csv.writer(text, lineterminator="\n", quoting=quoting).writerow(cells)
    return text.getvalue().encode()


def read_cells(file: CsvFile) -> Grid:
    """A file with no header or layout, with its numbers as numbers."""
    return [[_typed(text, is_number=True) for text in row] for row in file.rows]


def read_columns(
    file: CsvFile, names: Sequence[str], *, is_open: bool = False, money: Sequence[Field] = ()
) -> Table:
    """A file whose first row names its columns. Its cells are still text.

    The names of the fields in `money` may be spelt in any currency.
    """
    grid = [list(row) for row in file.rows]
    top = next((index for index, row in enumerate(grid) if any(map(str.strip, row))), None)
    if top is None:
        remedy = f"Give it the header {','.join(names)}."
        raise InputError([Problem(file.name, "", None, "This file is empty.", remedy)])
    rows = [index for index in range(top + 1, len(grid)) if any(map(str.strip, grid[index]))]
    columns: dict[str, int] = {}
    open_columns: dict[str, int] = {}
    table = Table(file.name, grid, top, columns, open_columns, rows, home="file")
    problems = []
    for column, text in enumerate(grid[top]):
        if not (header := _typed(text.strip())):
            continue
        try:
            name, found = pick_option("That column", declared_name(header, money), names), columns
        except BadCell as bad:
            if not is_open:
                problems.append(table.cell(top, column).problem(bad.message, bad.remedy))
            name, found = header, open_columns
        if found.setdefault(name, column) != column:
            problems.append(table.cell(top, column).problem("A duplicate.", "Rename one of them."))
    headed = {*columns.values(), *open_columns.values()}
    for row in rows:
        if stray := [c for c, text in enumerate(grid[row]) if c not in headed and text.strip()]:
            remedy = "Name each column in the first row, and quote a value that holds a comma."
            problems.append(table.cell(row, stray[0]).problem("It has no header.", remedy))
    if problems:
        raise InputError(problems[:50])
    return table


def read_table(file: CsvFile, group: Group) -> Table:
    names = [field.name for field in group.fixed_fields]
    is_open = group.open_field is not None or group.keeps_own_columns
    table = read_columns(file, [*names, SOURCE], is_open=is_open, money=group.fixed_fields)
    if group.keeps_own_columns:
        table = with_own_columns(group, table)
    numeric = {
        c for name, c in table.columns.items() if name in names and _counts(group.field(name))
    }
    numeric |= set(table.open_columns.values())
    own = set(table.own_columns.values())
    problems = []
    for row in table.rows:
        cells: Any = table.grid[row]
        for column, text in enumerate(cells):
            try:
                if column in numeric:
                    cells[column] = _number(file, text)
                else:
                    cells[column] = _as_it_stands(text) if column in own else _typed(text)
            except BadCell as bad:
                problems.append(table.cell(row, column).problem(bad.message, bad.remedy))
    if problems:
        raise InputError(problems[:50])
    return table


def read_scalars(file: CsvFile, fields: dict[str, Field]) -> dict[str, Cell]:
    """The file's scalars, each of which must be among `fields`."""
    table = read_columns(file, SCALAR_COLUMNS)
    if not {"name", "value"} <= table.columns.keys():
        message, remedy = "It lacks a column.", "Give it the columns name and value."
        raise InputError([Problem(file.name, "", None, message, remedy)])
    cells: dict[str, Cell] = {}
    problems = []
    for row, record in zip(table.rows, table.records(), strict=True):
        named = table.cell(row, table.columns["name"])
        try:
            name = pick_option("That assumption", named.value or "", list(fields))
        except BadCell as bad:
            problems.append(named.problem(bad.message, bad.remedy))
            continue
        if name in cells:
            problems.append(named.problem("It stands there twice.", "Keep one of the two."))
        cell = table.cell(row, table.columns["value"])
        try:
            value = _number(file, cell.value or "") if _counts(fields[name]) else _typed(cell.value)
        except BadCell as bad:
            problems.append(cell.problem(bad.message, bad.remedy))
            continue
        cells[name] = Cell(file.name, cell.ref, value, _typed(record.get(SOURCE)))
    if problems:
        raise InputError(problems)
    return cells


def _counts(field: Field) -> bool:
    return field.is_numeric or field.kind == "any"


def _written(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if _NEEDS_APOSTROPHE.fullmatch(value) else value
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def _number(file: CsvFile, text: str) -> Any:
    return _typed(file.settled(text), is_number=True)


def _as_it_stands(text: str) -> Any:
    """A number only if it would be written the same again, so that a code such as 007 stays."""
    value = _typed(text, is_number=True)
    return value if _written(value) == text else _typed(text)


def _typed(text: str | None, *, is_number: bool = False) -> Any:
    if text is None or is_blank(text):
        return None
    if is_number and PLAIN_NUMBER.fullmatch(text.strip()):
        return float(text)
    return text[1:] if text[0] == "'" and _NEEDS_APOSTROPHE.fullmatch(text) else text
