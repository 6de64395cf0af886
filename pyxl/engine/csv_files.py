"""One CSV file of assumptions: a table with a column for each field, or a list of scalars."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pyxl.engine.cells import PLAIN_NUMBER, BadCell, pick_option
from pyxl.engine.fields import Field
from pyxl.engine.grid import Grid, is_blank
from pyxl.engine.input_groups import Group
from pyxl.engine.places import SOURCE, Cell, Table
from pyxl.engine.units import declared_name
from pyxl.errors import InputError, Problem

SCALAR_COLUMNS = ("name", "value", "unit", SOURCE)
_LARGEST_MB = 100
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


def read_cells(path: Path) -> Grid:
    """A file with no header or layout, with its numbers as numbers."""
    return [[_typed(text, is_number=True) for text in row] for row in _read_rows(path, ",")]


def read_columns(
    path: Path, names: Sequence[str], *, is_open: bool = False, money: Sequence[Field] = ()
) -> Table:
    """A file whose first row names its columns. Its cells are still text.

    The names of the fields in `money` may be spelt in any currency.
    """
    grid = _read_rows(path)
    top = next((index for index, row in enumerate(grid) if any(map(str.strip, row))), None)
    if top is None:
        remedy = f"Give it the header {','.join(names)}."
        raise InputError([Problem(path.name, "", None, "This file is empty.", remedy)])
    rows = [index for index in range(top + 1, len(grid)) if any(map(str.strip, grid[index]))]
    columns: dict[str, int] = {}
    open_columns: dict[str, int] = {}
    table = Table(path.name, grid, top, columns, open_columns, rows, home="file")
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


def read_table(path: Path, group: Group) -> Table:
    names = [field.name for field in group.fixed_fields]
    is_open = group.open_field is not None
    table = read_columns(path, [*names, SOURCE], is_open=is_open, money=group.fixed_fields)
    numeric = {
        c for name, c in table.columns.items() if name in names and _counts(group.field(name))
    }
    numeric |= set(table.open_columns.values())
    for row in table.rows:
        cells: Any = table.grid[row]
        cells[:] = [_typed(text, is_number=c in numeric) for c, text in enumerate(cells)]
    return table


def read_scalars(path: Path, fields: dict[str, Field]) -> dict[str, Cell]:
    """The file's scalars, each of which must be among `fields`."""
    table = read_columns(path, SCALAR_COLUMNS)
    if not {"name", "value"} <= table.columns.keys():
        message, remedy = "It lacks a column.", "Give it the columns name and value."
        raise InputError([Problem(path.name, "", None, message, remedy)])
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
        value = _typed(record["value"], is_number=_counts(fields[name]))
        ref = table.cell(row, table.columns["value"]).ref
        cells[name] = Cell(path.name, ref, value, _typed(record.get(SOURCE)))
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


def _typed(text: str | None, *, is_number: bool = False) -> Any:
    if text is None or is_blank(text):
        return None
    if is_number and PLAIN_NUMBER.fullmatch(text.strip()):
        return float(text)
    return text[1:] if text[0] == "'" and _NEEDS_APOSTROPHE.fullmatch(text) else text


def _read_rows(path: Path, delimiters: str = ",;\t") -> list[list[str]]:
    def refusal(message: str, remedy: str) -> InputError:
        return InputError([Problem(path.name, "", None, message, remedy)])

    try:
        if path.stat().st_size > _LARGEST_MB * 1e6:
            raise refusal("This file is too large.", f"Keep it to {_LARGEST_MB} MB.")
        data = path.read_bytes()
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if is_wide else "utf-8-sig")
        # A spreadsheet in a country with a decimal comma saves with semicolons.
        first = next(filter(str.strip, text.splitlines()), "")
        delimiter = max(delimiters, key=re.sub('"[^"]*"', "", first).count)
        lines = io.StringIO(text, newline="")
        rows = list(csv.reader(lines, delimiter=delimiter, strict=True))
    except OSError as error:
        raise refusal(f"It cannot be read ({error.strerror}).", "Is it locked?") from None
    except UnicodeError:
        raise refusal("It is not in UTF-8.", 'Save it as "CSV UTF-8".') from None
    except csv.Error as error:
        raise refusal(f"It is not a CSV file: {error}.", "Check its quotation marks.") from None
    return [[], *rows[1:]] if first.lower().startswith("sep=") else rows
