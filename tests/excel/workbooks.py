"""Ways to change and inspect a workbook file in tests."""

import zipfile

import openpyxl

from pyxl.cli import main
from pyxl.engine import edits
from pyxl.engine.grid import Block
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
    address = edits.resolve(name)
    row, column, _ = edits.locate(address, read_assumptions(path).grid(address.group.sheet))
    type_into(path, Block(address.group.sheet.name, row, column, [[value]]))


def add_technology(path, name):
    """Copy the first row to below the last, as LibreOffice does: the table does not grow."""
    grid = open_book(path).grid("Technologies")
    type_into(path, Block("Technologies", len(grid), 0, [[name, *grid[5][1:]]]))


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
