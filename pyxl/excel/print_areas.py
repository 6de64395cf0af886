"""Keeps what a sheet prints in step with its tables, when they grow or get their first rows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyxl.engine.book import Book, sheet_called
from pyxl.engine.grid import Area, Grid, area_of, value_at
from pyxl.engine.study import plain
from pyxl.excel.contents import sheet_key
from pyxl.excel.file.names import print_area_names
from pyxl.excel.file.references import references
from pyxl.excel.file.workbook import FileBook
from pyxl.excel.plan import Plan

# A sheet cannot be told not to print, but a print area with nothing in it gives no page.
NOTHING = "ZZ1"


def areas_name(sheet: str) -> str:
    """The hidden name of what an empty sheet is to print once it has results."""
    return f"printed_{sheet_key(sheet)}"


def has_results(tables: Sequence[Grid]) -> bool:
    """A lone row of words only says that there are none."""
    return any(
        len(rows) > 1 or any(isinstance(plain(cell), int | float) for row in rows for cell in row)
        for rows in tables
    )


def plan_print_areas(plan: Plan) -> None:
    for sheet, old in _print_areas(plan.book).items():
        areas = _awakened(plan, sheet) if old == [area_of(sheet, NOTHING)] else old
        for resize in plan.update.resizes:
            areas = [
                replace(area, bottom=resize.new.bottom)
                if area.overlaps(resize.old)
                and resize.old.bottom <= area.bottom < resize.new.bottom
                else area
                for area in areas
            ]
        if areas != old:
            plan.update.print_areas[sheet] = areas


def _awakened(plan: Plan, sheet: str) -> list[Area]:
    """What a sheet that printed nothing is to print now."""
    if waiting := _areas(sheet, plan.book.names.get(areas_name(sheet), "")):
        resized = {each.table: each.new for each in plan.update.resizes}
        tables = [resized.get(n, a) for n, a in plan.book.tables.items() if a.sheet == sheet]
        grid = plan.grid_afterwards(sheet)
        if has_results([_rows(grid, area) for area in tables]):
            return waiting
    return [area_of(sheet, NOTHING)]


def _rows(grid: Grid, table: Area) -> list[list[Any]]:
    columns = range(table.left, table.right + 1)
    rows = range(table.top + 1, table.bottom + 1)
    return [[value_at(grid, row, column) for column in columns] for row in rows]


def _print_areas(book: Book) -> dict[str, list[Area]]:
    if isinstance(book, FileBook):
        meanings = {sheet: name.text or "" for sheet, name in print_area_names(book).items()}
    else:
        # Excel lists each as 'Sheet'!Print_Area.
        meanings = {
            name.removesuffix("!print_area").strip("'").replace("''", "'"): meaning
            for name, meaning in book.names.items()
            if name.endswith("!print_area")
        }
    sheets = {sheet_called(book, sheet): meaning for sheet, meaning in meanings.items()}
    return {sheet: _areas(sheet, meaning) for sheet, meaning in sheets.items() if sheet}


def _areas(sheet: str, meaning: str) -> list[Area]:
    """None if the analyst has made a formula of it."""
    found = list(references(meaning, sheet))
    areas = [replace(each, sheet=sheet) for each in found if isinstance(each, Area)]
    return areas if len(areas) == len(found) else []
