"""Draws a result sheet: charts down the left, then the tables side by side."""

from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

from pyxl.chapters.overview import FAILS, PASSES, check_table
from pyxl.engine.grid import Area, Grid, cell_ref
from pyxl.engine.result_tables import Column, ResultTable
from pyxl.engine.sheets import CHART_DATA, Sheet
from pyxl.engine.study import plain
from pyxl.excel.chart_data import ChartData
from pyxl.excel.contents import Contents, banner_name
from pyxl.excel.draw import charts
from pyxl.excel.draw.canvas import (
    ALERT,
    BLUE,
    GREEN,
    LETTERS,
    LINE_POINTS,
    Canvas,
    header_height,
    header_width,
    line_count,
    put,
    text_height,
)
from pyxl.excel.draw.fresh import Fresh
from pyxl.excel.draw.inputs import names_list
from pyxl.excel.draw.printing import Strip, row_pixels, set_print_areas
from pyxl.excel.snapshot import BANNER, IS_OUTDATED, UP_TO_DATE

_ROWS_ON_A_SCREEN = 25
_NARROWEST_TEXT, _WIDEST_TEXT = 40, 48
_WIDEST_LINE = 140
_GAP_WIDTH = 4
# The chapters whose further tables are printed too, on a second page.
_REPORTED = ("Calibration", "Auction")
_UNDER_THE_BANNER = 4
# What a laptop of 1366 pixels shows beside the row numbers and the scroll bar, in characters.
_SCREEN_WIDTH = 180
# A caption in a narrower space would be so tall as to push every table off the screen.
_NARROWEST_CAPTION = 90


def draw_result_sheet(canvas: Canvas, sheet: Sheet, fresh: Fresh) -> None:
    page = canvas.page(sheet, GREEN if sheet.chapter == CHART_DATA.chapter else BLUE)
    draw_banner(canvas, page, sheet, 3, 0)
    tables = fresh.tables_on(sheet)
    drawn = [data for data in fresh.charts if data.table.sheet == sheet]
    chart_width = charts.WIDTH_PIXELS + 24 if drawn else 0
    heights: dict[int, float] = {}
    strips = []
    for table in tables:
        room = _SCREEN_WIDTH - chart_width / 7 * (table is tables[0])
        widths = _draw_table(canvas, page, table, fresh, heights, room)
        strips.append(Strip(fresh.area(table), [7 * width + 5 for width in widths]))
    top = strips[0].area.top
    is_long = len(fresh.rows[tables[0]]) > _ROWS_ON_A_SCREEN
    _draw_signposts(canvas, page, tables, fresh)
    for row, height in heights.items():
        # Excel would fit a row to its text, but LibreOffice does not always, nor do the charts.
        if row <= top or height > LINE_POINTS:
            page.set_row(row, height)
    if is_long:
        page.freeze_panes(top + 1, 0)
    bottoms = _draw_charts(canvas, page, fresh, drawn, top + 1 if is_long else _UNDER_THE_BANNER)
    set_print_areas(page, strips, bottoms, chart_width, 1 + (sheet.chapter in _REPORTED))


def _draw_charts(
    canvas: Canvas, page: Any, fresh: Fresh, drawn: list[ChartData], row: int
) -> list[float]:
    """Returns how far down each ends, in pixels. Each starts on a row, where a page may end."""
    if drawn:
        page.set_column_pixels(0, 0, charts.WIDTH_PIXELS + 4)
        page.set_column(1, 1, 2)
    areas, bottoms = charts.chart_areas(fresh.charts), []
    top = sum(row_pixels(page, above) for above in range(row))
    for data in drawn:
        chart = charts.make_chart(canvas, data, areas[data.excel_name])
        place = {"x_offset": 2, "y_offset": 4, "object_position": 2, "description": data.title}
        page.insert_chart(row, 0, chart, place)
        bottoms.append(top + charts.height_pixels(data) + 6)
        while top < bottoms[-1]:
            top, row = top + row_pixels(page, row), row + 1
    return bottoms


def colour_verdicts(canvas: Canvas, page: Any, rows: Area, column: int) -> None:
    """Marks the whole row of a check that fails, and the verdict of one that passes."""
    verdict = f"${cell_ref(rows.top, column)}"
    for said, look, left, right in (
        (FAILS, ALERT, rows.left, rows.right),
        (PASSES, {"font_color": GREEN, "bold": True}, column, column),
    ):
        rule = {"type": "formula", "criteria": f'={verdict}="{said}"'}
        rule["format"] = canvas.workbook.add_format(look)
        page.conditional_format(rows.top, left, rows.bottom, right, rule)


def draw_banner(canvas: Canvas, page: Any, sheet: Sheet, row: int, column: int) -> None:
    page.write_array_formula(row, column, row, column, BANNER, canvas.style("banner"), UP_TO_DATE)
    canvas.name(banner_name(sheet.name), page, row, column, hidden=True)
    rule = {"type": "formula", "criteria": IS_OUTDATED}
    alert = canvas.workbook.add_format(ALERT)
    page.conditional_format(row, column, row, column + 3, rule | {"format": alert})


def _draw_signposts(canvas: Canvas, page: Any, tables: list[ResultTable], fresh: Fresh) -> None:
    """Above each table a link to the next, which may lie beyond the edge of the screen."""
    for table, following in pairwise(tables):
        here, there = fresh.area(table), fresh.area(following)
        column = here.left if here.left else 1 + (len(fresh.columns[table]) > 2)
        canvas.link(
            page, 2, column, replace(there, bottom=there.top), f"Next table: {following.title} →"
        )


def _draw_table(
    canvas: Canvas,
    page: Any,
    table: ResultTable,
    fresh: Fresh,
    heights: dict[int, float],
    room: float,
) -> list[float]:
    """Returns the width of each column and of the gap beside them.

    It raises `heights` to what its rows need. Its caption keeps within `room`, the width that
    a screen shows of it.
    """
    contents, columns, area = fresh.contents, fresh.columns[table], fresh.area(table)
    rows = [list(row.values()) for row in fresh.rows[table]] or [[None] * len(columns)]
    row_formats = contents.row_formats(table)
    widths = _widths(columns, rows, room, is_main=table is fresh.tables_on(table.sheet)[0])
    caption = contents.cells[table.caption_name]
    page.write_string(area.top - 2, area.left, table.title, canvas.style("heading"))
    gap = max(_GAP_WIDTH, _NARROWEST_CAPTION - sum(widths) if len(caption) > 120 else 0)
    spanned = [edge for edge in accumulate([*widths, gap]) if edge <= room] or widths[:1]
    if (right := area.left + len(spanned) - 1) > area.left:
        page.merge_range(area.top - 1, area.left, area.top - 1, right, "", canvas.style("caption"))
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
        area.top - 1, 13.5 * (line_count(caption, spanned[-1] * 1.15) + callable(table.caption)) + 3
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
                need(area.top + 1 + number, text_height(plain(row[index]), width))
    page.set_column(area.right + 1, area.right + 1, gap)
    if table is check_table:
        colour_verdicts(canvas, page, replace(area, top=area.top + 1), area.left + 1)
    return [*widths, gap]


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


def _widths(columns: list[Column], rows: Grid, room: float, *, is_main: bool) -> list[float]:
    """Words end at the screen's edge if they can. Beyond it they spread, to keep the rows low."""
    widths: list[float] = []
    for index, column in enumerate(columns):
        width, left = _width(column, rows, index), room - sum(widths)
        if not column.format and (left < 0 or not is_main):
            longest = max(len(str(plain(row[index]) or "")) for row in rows)
            width = max(width, min(longest / LETTERS + 4, _WIDEST_LINE))
        elif not column.format and _NARROWEST_TEXT <= left < width:
            width = int(left)
        widths.append(width)
    return widths


def _width(column: Column, rows: Grid, index: int) -> float:
    values = [plain(row[index]) for row in rows]
    longest = max(len(value) if isinstance(value, str) else 0 for value in values)
    if column.format:
        largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0)
        decimals = len(column.format.rpartition(".")[2]) if "." in column.format else 0
        longest = max(longest, len(f"{largest:,.0f}") + decimals + 3)
    return max(column.width or min(longest + 4, _WIDEST_TEXT), header_width(column.header), 11)
