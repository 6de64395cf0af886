"""Draws a result sheet: charts down the left, then the tables side by side."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from pyxl.engine.grid import Area, Grid
from pyxl.engine.result_tables import Column, ResultTable
from pyxl.engine.sheets import CHART_DATA, Sheet
from pyxl.engine.study import plain
from pyxl.excel.contents import Contents, banner_name
from pyxl.excel.draw import charts
from pyxl.excel.draw.canvas import (
    BLUE,
    GREEN,
    LINE_POINTS,
    Canvas,
    header_height,
    header_width,
    line_count,
    put,
    repeat_header,
)
from pyxl.excel.draw.fresh import Fresh
from pyxl.excel.draw.inputs import names_list
from pyxl.excel.snapshot import BANNER, IS_OUTDATED, UP_TO_DATE

_ROWS_ON_A_SCREEN = 25
_WIDEST_TEXT = 48
_PAGE_WIDTH = 250
_ALERT = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}


def draw_result_sheet(canvas: Canvas, sheet: Sheet, fresh: Fresh) -> None:
    page = canvas.page(sheet, GREEN if sheet.chapter == CHART_DATA.chapter else BLUE)
    draw_banner(canvas, page, sheet, 3, 0)
    tables = fresh.tables_on(sheet)
    drawn = [data for data in fresh.charts if data.table.sheet == sheet]
    heights: dict[int, float] = {}
    starts = [(0, charts.WIDTH_PIXELS / 7)] if drawn else []
    for table in tables:
        area = fresh.area(table)
        starts.append((area.left, _draw_table(canvas, page, table, area, fresh, heights)))
    top = area.top
    longest = max(len(fresh.rows[table]) for table in tables)
    is_long = longest > _ROWS_ON_A_SCREEN
    _draw_signposts(canvas, page, tables, fresh)
    for row, height in heights.items():
        # Left alone, Excel fits a row to its text; but that would stretch the charts beside it.
        if row <= top or (drawn and height > LINE_POINTS):
            page.set_row(row, height)
    if drawn:
        page.set_column_pixels(0, 0, charts.WIDTH_PIXELS + 4)
        page.set_column(1, 1, 2)
        areas, offset = charts.chart_areas(fresh.charts), 4
        for data in drawn:
            chart = charts.make_chart(canvas, data, areas[data.excel_name])
            place = {"x_offset": 2, "y_offset": offset, "object_position": 3}
            page.insert_chart(
                top + 1 if is_long else top - 2, 0, chart, place | {"description": data.title}
            )
            offset += charts.height_pixels(data) + 12
    if is_long:
        page.freeze_panes(top + 1, 0)
    repeat_header(page, top, top + longest)
    _paginate(page, starts)


def draw_banner(canvas: Canvas, page: Any, sheet: Sheet, row: int, column: int) -> None:
    page.write_array_formula(row, column, row, column, BANNER, canvas.style("banner"), UP_TO_DATE)
    canvas.name(banner_name(sheet.name), page, row, column, hidden=True)
    rule = {"type": "formula", "criteria": IS_OUTDATED}
    alert = canvas.workbook.add_format(_ALERT)
    page.conditional_format(row, column, row, column + 3, rule | {"format": alert})


def _draw_signposts(canvas: Canvas, page: Any, tables: list[ResultTable], fresh: Fresh) -> None:
    """Above each table a link to the next, which may lie beyond the edge of the screen."""
    for table, following in pairwise(tables):
        here, there = fresh.area(table), fresh.area(following)
        column = here.left if here.left else 2
        canvas.link(
            page, 2, column, replace(there, bottom=there.top), f"Next table: {following.title} →"
        )


def _draw_table(
    canvas: Canvas,
    page: Any,
    table: ResultTable,
    area: Area,
    fresh: Fresh,
    heights: dict[int, float],
) -> float:
    """Returns the table's width, and raises `heights` to what its rows need."""
    contents, columns = fresh.contents, fresh.columns[table]
    rows = [list(row.values()) for row in fresh.rows[table]] or [[None] * len(columns)]
    row_formats = contents.row_formats(table)
    widths = [_width(column, rows, index) for index, column in enumerate(columns)]
    caption = contents.cells[table.caption_name]
    page.write_string(area.top - 2, area.left, table.title, canvas.style("heading"))
    if area.right > area.left:
        page.merge_range(
            area.top - 1, area.left, area.top - 1, area.right, "", canvas.style("caption")
        )
    put(page, area.top - 1, area.left, caption or None, canvas.style("caption"))
    canvas.name(table.caption_name, page, area.top - 1, area.left, hidden=True)
    canvas.table(page, area, table.excel_name, [(c.header, bool(c.format)) for c in columns])
    if table.picker:
        _draw_picker(canvas, page, table, area, contents)

    def need(row: int, height: float) -> None:
        heights[row] = max(heights.get(row, 0), height)

    need(area.top - 2, 22)
    # A caption that follows the inputs may grow, so it gets a line to spare.
    need(
        area.top - 1, 13.5 * (line_count(caption, sum(widths) * 1.1) + callable(table.caption)) + 3
    )
    need(area.top, header_height([(c.header, w) for c, w in zip(columns, widths, strict=True)]))
    for index, (column, width) in enumerate(zip(columns, widths, strict=True)):
        page.set_column(area.left + index, area.left + index, width)
        style = _style(canvas, column.format)
        for number, row in enumerate(rows):
            if column.format and row_formats:
                style = _style(canvas, row_formats[number] or column.format)
            put(page, area.top + 1 + number, area.left + index, row[index], style)
            if not column.format:
                need(
                    area.top + 1 + number, LINE_POINTS * line_count(plain(row[index]), width * 1.05)
                )
    page.set_column(area.right + 1, area.right + 1, 4)
    return sum(widths) + 4


def _draw_picker(
    canvas: Canvas, page: Any, table: ResultTable, area: Area, contents: Contents
) -> None:
    assert table.picker
    row, column = area.top - 3, area.left + 1
    page.write_string(row, area.left, table.picker.label, canvas.style("heading"))
    style = canvas.style("input", bold=True)
    page.merge_range(row, column, row, max(column + 1, min(column + 2, area.right)), "", style)
    put(page, row, column, contents.cells[table.picker.name] or None, style)
    if source := names_list(canvas, table.picker.rows):
        page.data_validation(row, column, row, column, {"validate": "list", "source": source})
    canvas.name(table.picker.name, page, row, column)


def _style(canvas: Canvas, number_format: str | None) -> Any:
    if number_format:
        return canvas.style("cell", num_format=number_format, align="right", indent=1)
    return canvas.style("cell", text_wrap=True, align="left", indent=1)


def _width(column: Column, rows: Grid, index: int) -> float:
    values = [plain(row[index]) for row in rows]
    longest = max(len(value) if isinstance(value, str) else 0 for value in values)
    if column.format:
        largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0)
        decimals = len(column.format.rpartition(".")[2]) if "." in column.format else 0
        longest = max(longest, len(f"{largest:,.0f}") + decimals + 3)
    return max(column.width or min(longest + 4, _WIDEST_TEXT), header_width(column.header), 11)


def _paginate(page: Any, starts: list[tuple[int, float]]) -> None:
    """Break pages between tables, at a scale that fits the widest page."""
    breaks, widths = [], [0.0]
    for left, width in starts:
        if widths[-1] and widths[-1] + width > _PAGE_WIDTH:
            breaks.append(left)
            widths.append(0.0)
        widths[-1] += width
    if breaks:
        page.set_v_pagebreaks(breaks)
        page.set_print_scale(max(10, min(100, int(13_500 / max(widths)))))
