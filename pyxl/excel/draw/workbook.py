"""Puts the sheets together into a workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import xlsxwriter

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.input_groups import groups
from pyxl.engine.layout import Page
from pyxl.engine.outline import LEFT_OUT_PREFIX
from pyxl.engine.sheets import SUMMARY
from pyxl.excel import snapshot
from pyxl.excel.draw.canvas import Canvas, put
from pyxl.excel.draw.charts import draw_chart_data
from pyxl.excel.draw.config import write_config_sheet
from pyxl.excel.draw.fresh import Fresh, input_pages
from pyxl.excel.draw.functions import draw_function_sheet
from pyxl.excel.draw.inputs import draw_input_sheet
from pyxl.excel.draw.results import draw_result_sheet
from pyxl.excel.draw.summary import draw_summary, draw_template_cover
from pyxl.excel.draw.unused import mark_unused
from pyxl.excel.examples import FUNCTIONS, shown_udfs
from pyxl.excel.file.chart_defaults import state_defaults
from pyxl.excel.file.names import define_names
from pyxl.excel.file.package import Package
from pyxl.excel.file.workbook import FileBook
from pyxl.excel.lambdas import lambda_names
from pyxl.excel.macros import BUTTONS, add_macros, our_modules, xlwings_modules


def draw_template(assumptions: Assumptions) -> bytes:
    buffer, pages = io.BytesIO(), input_pages(assumptions)
    # A fixed date, so that the same defaults give the same bytes.
    with _canvas(buffer, datetime(2026, 1, 1), pages) as canvas:
        draw_template_cover(canvas, [page.sheet for page in pages])
        for page in pages:
            draw_input_sheet(canvas, page)
    return buffer.getvalue()


def draw_workbook(fresh: Fresh, created: datetime, *, macros: bool) -> bytes:
    """The .xlsx, or with `macros` the .xlsm."""
    inputs = {page.sheet: page for page in fresh.pages}
    sheets = [*inputs, *(sheet for sheet in fresh.result_sheets if sheet != SUMMARY), FUNCTIONS]
    sheets.sort(key=lambda sheet: (sheet.position[0], sheet not in inputs, sheet.position))
    buffer = io.BytesIO()
    with _canvas(buffer, created, fresh.pages) as canvas:
        draw_summary(canvas, fresh, sheets, BUTTONS if macros else [])
        for sheet in sheets:
            if sheet in inputs:
                draw_input_sheet(canvas, inputs[sheet])
            elif sheet == FUNCTIONS:
                draw_function_sheet(canvas, fresh.study, live=macros)
            else:
                draw_result_sheet(canvas, sheet, fresh)
        mark_unused(canvas, fresh)
        draw_chart_data(canvas, fresh.charts)
        _draw_snapshot(canvas, *fresh.snapshot)
        _note_left_out(canvas, fresh)
        if macros:
            # crm-cone setup fills it, so the smallest workbook need not show it.
            write_config_sheet(canvas.workbook, is_hidden=bool(fresh.steps))
    package = Package(buffer.getvalue(), "cone.xlsx")
    for part in package.parts:
        if part.startswith("xl/charts/chart") and state_defaults(package.xml(part)):
            package.touch(part)
    if not macros:
        # Not in the .xlsm, where a name would hide the VBA function that is called the same.
        define_names(FileBook(package), lambda_names(fresh.study, fresh.vocabulary))
        return package.to_bytes()
    return add_macros(package.to_bytes(), xlwings_modules() | our_modules(shown_udfs(fresh.study)))


@contextmanager
def _canvas(buffer: io.BytesIO, created: datetime, pages: list[Page]) -> Iterator[Canvas]:
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    workbook.set_properties({"title": "crm-cone", "created": created})
    workbook.set_size(2400, 1500)
    workbook.set_tab_ratio(85)
    yield Canvas(workbook, {group for page in pages for group in page.places})
    workbook.close()


def _draw_snapshot(canvas: Canvas, watches: list[snapshot.Watch], taken: snapshot.Snapshot) -> None:
    page = canvas.workbook.add_worksheet(snapshot.SHEET)
    page.write_row(0, 0, snapshot.HEADERS)
    for top, left, rows in [
        (1, 0, taken.index),
        (1, len(snapshot.HEADERS), taken.headers),
        (taken.first_copy_row, 0, taken.copies),
    ]:
        for row, values in enumerate(rows, top):
            for column, value in enumerate(values, left):
                if value is not None:
                    put(page, row, column, value)
    column = snapshot.CHANGES_COLUMN
    for row, (changes, so_far) in enumerate(snapshot.index_formulas(watches), 1):
        page.write_array_formula(row, column, row, column, changes, None, 0)
        page.write_array_formula(row, column + 1, row, column + 1, so_far, None, "")
    inputs = sum(watch.kind != "table" for watch in watches)
    canvas.name(snapshot.CHANGED_NAME, page, inputs, column + 1, hidden=True)
    canvas.name(snapshot.EDITED_NAME, page, len(watches), column + 1, hidden=True)
    page.hide()


def _note_left_out(canvas: Canvas, fresh: Fresh) -> None:
    """So that a workbook built from this one stays as compact."""
    assumptions = fresh.study.assumptions
    absent = {group.excel_name for group in groups() if not assumptions.has(group)}
    for name in sorted(assumptions.left_out() | absent):
        canvas.define(LEFT_OUT_PREFIX + name, "1", hidden=True)
