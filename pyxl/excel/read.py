"""Opens a workbook file."""

import os
from pathlib import Path

from pyxl.engine.assumptions import Assumptions
from pyxl.excel.book import book_assumptions
from pyxl.excel.file.package import Package, read_file
from pyxl.excel.file.workbook import FileBook


def open_book(path: Path) -> FileBook:
    return FileBook(Package(read_file(path), path.name))


def read_assumptions(workbook: str | os.PathLike[str]) -> Assumptions:
    """The assumptions in a .xlsm or .xlsx file, or in a folder that `crm-cone export` wrote."""
    path = Path(workbook)
    if path.is_dir():
        return Assumptions.from_folder(path)
    return book_assumptions(open_book(path), path.resolve().parent, path.name)
