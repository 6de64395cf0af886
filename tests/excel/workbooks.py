"""Ways to change and inspect a workbook file in tests."""

import contextlib
import zipfile
from itertools import cycle

import openpyxl

from pyxl.chapters.basis.technologies import Technology
from pyxl.cli import main
from pyxl.engine.grid import Block, value_at
from pyxl.engine.input_groups import group_of, groups
from pyxl.engine.places import Table
from pyxl.excel.book import Update
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.refresh import apply_update


def run(*words):
    return main([str(word) for word in words])


def change(path, update):
    book = open_book(path)
    apply_update(book, update)
    path.write_bytes(book.package.to_bytes())


def type_into(path, *blocks):
    change(path, Update(list(blocks)))


@contextlib.contextmanager
def edited(path):
    """The workbook in openpyxl, which moves no name or table along with its cells."""
    book = openpyxl.load_workbook(path)
    yield book
    book.save(path)


def shown_rows(path, name):
    """An Excel table's rows, each by header."""
    book = open_book(path)
    area = book.tables[name]
    grid, columns = book.grid(area.sheet), range(area.left, area.right + 1)
    return [
        {value_at(grid, area.top, column): value_at(grid, row, column) for column in columns}
        for row in range(area.top + 1, area.bottom + 1)
    ]


def type_value(path, name, value):
    cell = read_assumptions(path).cell(name)
    type_into(path, Block(cell.sheet, cell.row, cell.column, [[value]]))


def as_text_everywhere(path):
    """Type the numbers of the calibration as text, in one spelling after another."""
    spellings = cycle(
        [
            lambda value: f" {value!r}",
            lambda value: f"{value:,.12f}".replace(",", "\xa0").replace(".", ","),
            lambda value: f"{value:+.14e}".replace("-", "−"),
            lambda value: f"{value:,.12f}".replace(",", "'"),
        ]
    )

    def retyped(field, value):
        if value is None or field.options:
            return f"{value or ''}\xa0"
        if field.kind == "fraction" and len(blocks) % 2:
            return f"{value * 100:.12g} %".replace(".", ",")
        return next(spellings)(value)

    inventory, blocks = read_assumptions(path).inventory, []
    for group in (each for each in groups() if each.sheet.chapter != "Market"):
        places = inventory.places(group) or {}
        if isinstance(places, Table):
            here = places.columns.items() if places.home == "sheet" else []
            cells = [(n, places.cell(r, c), r, c) for n, c in here for r in places.rows]
        else:
            cells = [(name, cell, cell.row, cell.column) for name, cell in places.items()]
        fields = {f.name: f for f in group.fields if f.is_numeric or f.options}
        for name, cell, row, column in cells:
            if name in fields and row is not None:
                blocks.append(Block(cell.sheet, row, column, [[retyped(fields[name], cell.value)]]))
    type_into(path, *blocks)


def add_technology(path, name):
    """Copy the first row to below the last, as LibreOffice does: the table does not grow."""
    table = read_assumptions(path).inventory.places(group_of(Technology))
    first = table.grid[table.rows[0]]
    type_into(path, Block(table.sheet, table.rows[-1] + 1, 0, [[name, *first[1:]]]))


def table_cells(path, sheet, name):
    """An Excel table's rows under its header, as an independent reader sees them."""
    page = openpyxl.load_workbook(path, data_only=True)[sheet]
    return page[page.tables[name].ref][1:]


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewrite(path, changed):
    content = parts(path) | changed
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in content.items():
            archive.writestr(name, data)
