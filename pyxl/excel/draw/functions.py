"""The Functions sheet: an example of each UDF, a formula in the .xlsm and a value in the .xlsx."""

from collections.abc import Sequence
from typing import Any

from pyxl.engine.grid import Area, Formula, cell_ref
from pyxl.engine.study import Study
from pyxl.engine.udfs import Udf
from pyxl.excel.draw.canvas import GREEN, Canvas, put
from pyxl.excel.draw.printing import print_nothing
from pyxl.excel.examples import FUNCTIONS, example_name, example_results, shown
from pyxl.excel.lambdas import NOT_AVAILABLE, without_macros
from pyxl.excel.text_size import LINE_POINTS, line_count
from pyxl.excel.udf_call import ExcelError, Value
from pyxl.excel.wrappers import ERROR_FUNCTION, ERROR_HELP

_HEADER_ROW = 5
_COLUMNS = {"Function": 44, "What it gives": 62, "Example": 48, "Result": 16}
_RESULT_COLUMN = len(_COLUMNS) - 1
_COLUMNS |= {"In cone.xlsx, without macros": 44}
_GAP_ROWS = 3
_LIVE = (
    "The results are live formulas, which need Excel for Windows with macros allowed. "
    "[Arguments in brackets] may be left out; the fx button explains each one."
)
_PLAIN = (
    "Type these functions on a sheet of your own, in Microsoft 365 or Excel 2024. The results "
    "below are Python's values, which crm-cone recalc refreshes."
)
_KINDS = "Live: follows the inputs at once. Look-up: #N/A after any edit, until you recalculate."


def draw_function_sheet(canvas: Canvas, study: Study, *, live: bool) -> None:
    page = canvas.page(FUNCTIONS, GREEN)
    print_nothing(page)
    page.write_string(3, 0, _LIVE if live else _PLAIN, canvas.style("intro"))
    for column, (header, width) in enumerate(_COLUMNS.items()):
        page.set_column(column, column, width)
        put(page, _HEADER_ROW, column, header, _header_style(canvas, column == _RESULT_COLUMN))
    page.write_string(
        _HEADER_ROW - 1, _RESULT_COLUMN + 1, _KINDS, canvas.style("intro", text_wrap=True)
    )
    page.set_row(_HEADER_ROW - 1, 2 * LINE_POINTS + 3)
    results = example_results(study)
    last_row = _HEADER_ROW + len(results) + 1
    table_top = last_row + _GAP_ROWS
    for row, (udf, rows) in enumerate(results, _HEADER_ROW + 1):
        texts = [udf.signature, udf.help, udf.example_formula, None, without_macros(udf, study)]
        _draw_words(canvas, page, row, texts)
        # An example may name a row that the analyst has removed.
        is_live = live and not isinstance(rows[0][0], ExcelError)
        if udf.spills:
            area = _draw_table(canvas, page, udf, rows, table_top, is_live)
            canvas.link(page, row, _RESULT_COLUMN, area, "See below", "link cell")
            table_top = area.bottom + _GAP_ROWS
        else:
            area = Area(page.name, row, _RESULT_COLUMN, row, _RESULT_COLUMN)
            value = shown(rows[0][0])
            cell = Formula(udf.example_formula, value) if is_live else value
            put(page, row, _RESULT_COLUMN, cell, _value_style(canvas, value))
        canvas.define(example_name(udf), area.absolute, hidden=True)
    example = f"={ERROR_FUNCTION}({cell_ref(_HEADER_ROW + 1, _RESULT_COLUMN)})"
    texts = [f"{ERROR_FUNCTION}(cell)", ERROR_HELP, example, None, NOT_AVAILABLE]
    _draw_words(canvas, page, last_row, texts)
    if live:
        # Says at the top why Python does not answer. Empty text would count as no stored value.
        alert = canvas.style("banner", font_color="#9C0006")
        put(page, _HEADER_ROW - 1, 0, Formula(example, " "), alert)


def _draw_words(canvas: Canvas, page: Any, row: int, texts: Sequence[str | None]) -> None:
    for column, text in enumerate(texts):
        put(page, row, column, text, canvas.style("cell", text_wrap=True, bold=column == 0))
    lines = max(map(line_count, texts, _COLUMNS.values()))
    page.set_row(row, LINE_POINTS * lines + 3)


def _draw_table(
    canvas: Canvas, page: Any, udf: Udf, rows: list[list[Value]], top: int, live: bool
) -> Area:
    area = Area(page.name, top, 0, top + len(rows) - 1, len(rows[0]) - 1)
    page.write_string(top - 1, 0, udf.example_formula, canvas.style("heading"))
    if live:
        page.write_dynamic_array_formula(
            *(area.top, area.left, area.bottom, area.right),
            udf.example_formula,
            _header_style(canvas),
            rows[0][0],
        )
    for down, values in enumerate(rows):
        for across, value in enumerate(values):
            style = _value_style(canvas, value, "left") if down else _header_style(canvas)
            if down or across or not live:
                put(page, top + down, across, shown(value), style)
    return area


def _header_style(canvas: Canvas, is_number: bool = False) -> Any:
    return canvas.style("header", align="right" if is_number else "left", indent=1)


def _value_style(canvas: Canvas, value: Value, align: str = "right") -> Any:
    if not isinstance(value, float):
        return canvas.style("cell", shrink=True)
    number_format = "0.0000" if abs(value) < 1 else "#,##0.00"
    return canvas.style("cell", num_format=number_format, align=align, indent=1)
