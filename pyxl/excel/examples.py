"""Calculates the example of each UDF, and keeps it current in a workbook that is closed."""

from dataclasses import replace
from functools import cache
from typing import Any

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.book import named_area
from pyxl.engine.grid import Area, Block, area_of, folded, value_at
from pyxl.engine.input_groups import group_of
from pyxl.engine.sheets import CHART_DATA, Sheet
from pyxl.engine.study import Study, step
from pyxl.engine.udfs import Udf, all_udfs
from pyxl.engine.units import units_of
from pyxl.excel.book import Update
from pyxl.excel.file.cells import SheetCells
from pyxl.excel.file.package import MAIN
from pyxl.excel.file.workbook import FileBook
from pyxl.excel.plan import Plan
from pyxl.excel.udf_call import ExcelError, NoInput, Value, call_example

FUNCTIONS = Sheet(
    "Functions", CHART_DATA.chapter, 80, "The CRM functions for your own formulas, by example."
)
# How far to the left of an example's result its function's help stands.
HELP_OFFSET = 2


@step
def example_results(study: Study) -> list[tuple[Udf, list[list[Value]]]]:
    """The examples of the functions whose inputs are there."""
    results = [(udf, call_example(udf, study)) for udf in shown_udfs(study)]
    return [(udf, rows) for udf, rows in results if not isinstance(rows[0][0], NoInput)]


def shown_udfs(study: Study) -> list[Udf]:
    """Every function, with its help in the workbook's units and an example from its own rows."""
    units = units_of(study)
    names = study.assumptions.inventory.row_names(group_of(Technology)) or []

    def shown_udf(udf: Udf) -> Udf:
        if names and udf.example.get("technology", names[0]) not in names:
            udf = replace(udf, example={**udf.example, "technology": names[0]})
        return udf.in_units(units)

    return list(map(shown_udf, all_udfs()))


def example_name(udf: Udf) -> str:
    """The hidden name of the cells that show an example's result."""
    return f"example_{udf.name.lower()}"


def shown(value: Value) -> Any:
    """A result as a plain cell. An example fails if it names a row that was removed, say."""
    if isinstance(value, ExcelError):
        return "no result"
    return None if value == "" else value


def plan_help(study: Study, plan: Plan) -> None:
    """Renew the help of each function that names a unit, where it still reads much like ours."""
    for udf in shown_udfs(study):
        start, placeholder, _ = udf.wording.template.partition("$")
        area = named_area(plan.book, example_name(udf)) if placeholder else None
        if area and area.left >= HELP_OFFSET and plan.source.version > 1:
            row, column = area.top, area.left - HELP_OFFSET
            if str(plan.value(area.sheet, row, column)).startswith(start):
                plan.write(Block(area.sheet, row, column, [[udf.help]]))


def plan_examples(study: Study, book: FileBook, update: Update) -> None:
    """Add the examples' results to an update. A table keeps its size, so it overwrites nothing."""
    cells_of = cache(lambda sheet: SheetCells(book.package.xml(book.sheet_parts[folded(sheet)])))
    for declared, fitted in zip(all_udfs(), shown_udfs(study), strict=True):
        if not (area := named_area(book, example_name(declared))):
            continue
        # The example that the sheet spells out beside its result.
        spelt = value_at(book.grid(area.sheet) or [], area.top, max(area.left - 1, 0))
        udf = fitted if spelt == fitted.example_formula else declared
        rows, cells = call_example(udf, study), cells_of(area.sheet)
        cell = cells.find(area.top, area.left)
        formula = None if cell is None else cell.find(MAIN + "f")
        if formula is None:
            update.blocks.append(_block(area, rows))
        elif _same_formula(formula.text or "", udf.example_formula):
            _plan_live(update, area_of(area.sheet, formula.get("ref") or cell.get("r")), rows)
        else:
            # The analyst's own formula now, which only Excel can calculate.
            update.cached.append(Block(area.sheet, area.top, area.left, [[None]]))


def _plan_live(update: Update, area: Area, rows: list[list[Value]]) -> None:
    """A file holds the formula in the first cell, and plain values where it spills."""
    first, *below = _block(area, rows).values
    stored = None if isinstance(rows[0][0], ExcelError) else rows[0][0]
    update.cached.append(Block(area.sheet, area.top, area.left, [[stored]]))
    if first[1:]:
        update.blocks.append(Block(area.sheet, area.top, area.left + 1, [first[1:]]))
    if below:
        update.blocks.append(Block(area.sheet, area.top + 1, area.left, below))


def _block(area: Area, rows: list[list[Value]]) -> Block:
    height, width = area.bottom - area.top + 1, area.right - area.left + 1
    values = [[shown(value_at(rows, r, c)) for c in range(width)] for r in range(height)]
    return Block(area.sheet, area.top, area.left, values)


def _same_formula(stored: str, example: str) -> bool:
    """LibreOffice saves a function that it does not know in lower case."""
    return folded(stored) == folded(example.removeprefix("="))
