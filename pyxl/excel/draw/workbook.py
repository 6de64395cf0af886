"""Puts the sheets together into a workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

import xlsxwriter

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.input_groups import input_sheets
from pyxl.engine.sheets import SUMMARY
from pyxl.engine.study import Study
from pyxl.excel import snapshot
from pyxl.excel.config_sheet import write_config_sheet
from pyxl.excel.contents import Contents, result_sheets
from pyxl.excel.draw.canvas import Canvas, put
from pyxl.excel.draw.charts import draw_chart_data
from pyxl.excel.draw.inputs import draw_input_sheet
from pyxl.excel.draw.results import draw_result_sheet
from pyxl.excel.draw.summary import draw_summary, draw_template_cover
from pyxl.excel.examples import FUNCTIONS
from pyxl.excel.function_sheet import draw_function_sheet
from pyxl.excel.macros import BUTTONS, add_macros


def draw_template(assumptions: Assumptions) -> bytes:
    buffer = io.BytesIO()
    # A fixed date, so that the same defaults give the same bytes.
    with _canvas(buffer, datetime(2026, 1, 1)) as canvas:
        draw_template_cover(canvas)
        for sheet in input_sheets():
            draw_input_sheet(canvas, sheet, assumptions.grid(sheet))
    return buffer.getvalue()


def draw_workbook(
    study: Study, contents: Contents, taken: snapshot.Snapshot, created: datetime, *, macros: bool
) -> bytes:
    """The .xlsx, or with `macros` the .xlsm. The inputs are freshly laid out."""
    inputs = input_sheets()
    sheets = [*inputs, *(sheet for sheet in result_sheets() if sheet != SUMMARY)]
    sheets.append(FUNCTIONS)
    sheets.sort(key=lambda sheet: (sheet.position[0], sheet not in inputs, sheet.position))
    buffer = io.BytesIO()
    with _canvas(buffer, created) as canvas:
        draw_summary(canvas, contents, sheets, BUTTONS if macros else [])
        for sheet in sheets:
            if sheet in inputs:
                draw_input_sheet(canvas, sheet, study.assumptions.grid(sheet))
            elif sheet == FUNCTIONS:
                draw_function_sheet(canvas, study, live=macros)
            else:
                draw_result_sheet(canvas, sheet, contents)
        draw_chart_data(canvas, contents.charts)
        _draw_snapshot(canvas, taken)
        if macros:
            write_config_sheet(canvas.workbook)
    return add_macros(buffer.getvalue()) if macros else buffer.getvalue()


@contextmanager
def _canvas(buffer: io.BytesIO, created: datetime) -> Iterator[Canvas]:
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    workbook.set_properties({"title": "crm-cone", "created": created})
    workbook.set_size(2400, 1500)
    workbook.set_tab_ratio(85)
    yield Canvas(workbook)
    workbook.close()


def _draw_snapshot(canvas: Canvas, taken: snapshot.Snapshot) -> None:
    page = canvas.workbook.add_worksheet(snapshot.SHEET)
    page.write_row(0, 0, snapshot.HEADERS)
    for block in (taken.index, taken.copies):
        for row, values in enumerate(block.values, block.row):
            for column, value in enumerate(values):
                if value is not None:
                    put(page, row, column, value)
    column = snapshot.CHANGES_COLUMN
    for row, (changes, so_far) in enumerate(snapshot.index_formulas(), 1):
        page.write_array_formula(row, column, row, column, changes, None, 0)
        page.write_array_formula(row, column + 1, row, column + 1, so_far, None, "")
    canvas.name(snapshot.CHANGED_NAME, page, len(taken.index.values), column + 1, hidden=True)
    page.hide()
