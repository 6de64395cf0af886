"""Plans the headers and units of a workbook whose currency or unit of prices has been changed."""

from dataclasses import replace

from pyxl.engine.book import named_area
from pyxl.engine.fields import Field
from pyxl.engine.grid import Area, Block, folded, value_at
from pyxl.engine.input_groups import groups
from pyxl.engine.layout import SCALAR_HEADERS
from pyxl.engine.places import Cell, Table
from pyxl.engine.price_units import price_unit_in
from pyxl.engine.result_tables import Column, ResultTable
from pyxl.engine.shown import shown_column
from pyxl.engine.units import EUR, header_name
from pyxl.excel.contents import Contents
from pyxl.excel.plan import Plan

_UNIT_OFFSET = SCALAR_HEADERS.index("Unit") - SCALAR_HEADERS.index("Value")


def plan_units(plan: Plan, contents: Contents) -> None:
    study = contents.study
    for group in groups():
        places, units = study.assumptions.inventory.places(group), study.assumptions.units
        for field in (each for each in group.fixed_fields if EUR in each.unit):
            unit = units(group.sheet).field(field).unit
            if not isinstance(places, Table):
                _plan_unit_cell(plan, (places or {}).get(field.name), field, unit)
            elif places.home == "sheet" and field.name in places.columns:
                row, column = places.header_row, places.columns[field.name]
                if header := _with_unit(value_at(places.grid, row, column), unit):
                    plan.rename(group.excel_name, places.sheet, row, column, header)
    for table in contents.tables:
        if area := plan.source.table_area(table):
            for name, column in plan.source.result_columns(table, area).items():
                if EUR in table.column(name).unit:
                    shown = shown_column(study, table, table.column(name))
                    _plan_column(plan, table, replace(area, left=column, right=column), shown)
    for headline in contents.headlines:
        cell = named_area(plan.book, headline.name)
        old = cell and plan.value(cell.sheet, cell.top, cell.left + 1)
        if cell and price_unit_in(old) != price_unit_in(headline.unit):
            plan.update.number_formats.append((cell, headline.format))


def _plan_column(plan: Plan, table: ResultTable, cells: Area, shown: Column) -> None:
    """`cells` are the column's header and its rows."""
    old = plan.value(cells.sheet, cells.top, cells.left)
    if header := _with_unit(old, shown.unit):
        plan.rename(table.excel_name, cells.sheet, cells.top, cells.left, header)
        if shown.format and price_unit_in(old) != price_unit_in(header):
            plan.update.number_formats.append((replace(cells, top=cells.top + 1), shown.format))


def _with_unit(header: str, unit: str) -> str | None:
    """The header with another unit, or None if it has that one. Its label may be an older one."""
    label, bracket, old = header.rpartition("(")
    is_other = bracket and folded(old.strip().removesuffix(")")) != folded(unit)
    return f"{price_unit_in(unit).labelled(label)}({unit})" if is_other else None


def _plan_unit_cell(plan: Plan, cell: Cell | None, field: Field, unit: str) -> None:
    """Only where the cell beside the value still holds our unit, in whichever currency."""
    if cell and cell.row is not None:
        column = cell.column + _UNIT_OFFSET
        old = plan.value(cell.sheet, cell.row, column)
        if header_name(f"({old})", {folded(f"({field.unit})"): field.name}):
            plan.write(Block(cell.sheet, cell.row, column, [[unit]]))
