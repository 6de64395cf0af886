"""Gives a table's columns their new headers in every formula of a closed workbook.

A running Excel does so itself. It calls a file corrupt if a formula names a column that is gone.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from pyxl.engine.grid import folded
from pyxl.excel.book import Rename
from pyxl.excel.file.workbook import FileBook

_FORMULA_TAGS = ("f", "formula", "formula1", "formula2", "definedName")
_FORMULA_TAGS_OF_TABLES = ("calculatedColumnFormula", "totalsRowFormula")
_INSIDE = r"(?:'.|[^\[\]'])*"
_REFERENCE = re.compile(rf'"(?:[^"]|"")*"|(?P<table>\w+)\[(?:\[{_INSIDE}\]|\'.|[^\[\]\'])*\]')
_COLUMN = re.compile(rf"\[({_INSIDE})\]")
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


def rename_columns(book: FileBook, renames: Sequence[Rename]) -> None:
    if not renames:
        return
    headers = {(each.table, folded(each.old)): each.new for each in renames}

    def renamed(reference: re.Match[str]) -> str:
        def column(match: re.Match[str]) -> str:
            new = headers.get((reference["table"].casefold(), folded(match[1])))
            return f"[{new}]" if new else match[0]

        return _COLUMN.sub(column, reference[0]) if reference["table"] else reference[0]

    for part, element in _formulas(book):
        text = _REFERENCE.sub(renamed, element.text)
        if text != element.text:
            element.text = text
            book.package.touch(part)
    _rename_axes(book, renames)


def _formulas(book: FileBook) -> Iterator[tuple[str, Any]]:
    tables = [part for sheet in book.sheet_parts for part in book.table_parts(sheet)]
    tags = [f"{{*}}{tag}" for tag in (*_FORMULA_TAGS, *_FORMULA_TAGS_OF_TABLES)]
    for part in [book.part, *book.sheet_parts.values(), *tables]:
        for element in book.package.xml(part).iter(*tags):
            if element.text and "[" in element.text:
                yield part, element


def _rename_axes(book: FileBook, renames: Sequence[Rename]) -> None:
    """LibreOffice saves an axis title as fixed text, which then no longer follows its cell."""
    package = book.package
    tables = {name: area.sheet for name, area in book.tables.items()}
    summary = next(iter(book.sheet_parts))
    for sheet, sheet_part in book.sheet_parts.items():
        here = [r for r in renames if sheet in (summary, folded(tables.get(r.table, "")))]
        titles = {each.old: each.new for each in here}
        titles |= {_unit(old): _unit(new) for old, new in titles.items()}
        for drawing in package.related(sheet_part, "drawing").values():
            for part in package.related(drawing, "chart").values():
                for run in package.xml(part).iterfind(f".//{_CHART}plotArea//{{*}}t"):
                    if run.text in titles:
                        run.text = titles[run.text]
                        package.touch(part)


def _unit(header: str) -> str:
    return header.rpartition("(")[2].removesuffix(")")
