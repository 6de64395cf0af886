"""Ways to change and inspect a workbook file in tests."""

import zipfile

import openpyxl

from pyxl.chapters.basis.technologies import Technology
from pyxl.cli import main
from pyxl.engine.grid import Block
from pyxl.engine.input_groups import group_of
from pyxl.excel.book import Update
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.refresh import apply_update


def run(*words):
    return main([str(word) for word in words])


def type_into(path, *blocks):
    book = open_book(path)
    apply_update(book, Update(list(blocks)))
    path.write_bytes(book.package.to_bytes())


def type_value(path, name, value):
    cell = read_assumptions(path).cell(name)
    type_into(path, Block(cell.sheet, cell.row, cell.column, [[value]]))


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
