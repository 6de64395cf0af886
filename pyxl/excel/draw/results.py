"""Draws a result sheet: charts down the left, then the tables side by side."""

from bisect import bisect_left
from dataclasses import replace
from itertools import accumulate
from typing import Any

from pyxl.chapters.overview import FAILS, PASSES, check_table
from pyxl.engine.grid import Area, Grid, cell_ref
from pyxl.engine.layout import BACK_LINK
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
    ZOOM_PERCENT,
    Canvas,
    header_height,
    header_width,
    put,
)
from pyxl.excel.draw.fresh import Fresh
from pyxl.excel.draw.inputs import names_list
from pyxl.excel.draw.printing import Strip, pixels, print_results, row_pixels
from pyxl.excel.fitting import (
    WIDEST_TEXT,
    caption_height,
    caption_width,
    lines_needed,
    row_points,
    width_needed,
)
from pyxl.excel.print_areas import has_results
from pyxl.excel.snapshot import BANNER, IS_OUTDATED, UP_TO_DATE
from pyxl.excel.text_size import LETTERS

_USUAL_TEXT = 48
_GAP_WIDTH = 4
_LINKS_ROW, _BANNER_ROW = 2, 3
_TO_THE_LIST = "← List of tables"
# What a laptop of 1366 pixels shows beside the row numbers and the scroll bar, in characters.
_SCREEN_WIDTH = 180 * 100 / ZOOM_PERCENT
# Captions stand in the frozen rows, so a narrow table gets a wider gap to keep its own this low.
_CAPTION_LINES = 3
_HEADING_POINTS, _SPACER_POINTS = 17, 2


def draw_result_sheet(canvas: Canvas, sheet: Sheet, fresh: Fresh) -> None:
    page = canvas.page(sheet, GREEN if sheet.chapter == CHART_DATA.chapter else BLUE)
    draw_banner(canvas, page, sheet, _BANNER_ROW, 0)
    tables = fresh.tables_on(sheet)
    drawn = [data for data in fresh.charts if data.table.sheet == sheet]
    chart_width = charts.WIDTH_PIXELS + 24 if drawn else 0
    lines = max(_lines(fresh, table) for table in tables)
    # A sheet with a picker has an empty row under its banner.
    heights: dict[int, float] = {_BANNER_ROW + 1: _SPACER_POINTS}
    strips = []
    for table in tables:
        room = _SCREEN_WIDTH - chart_width / 7 * (table is tables[0])
        widths = _draw_table(canvas, page, table, fresh, heights, room, lines)
        area = fresh.area(table)
        strips.append(Strip(replace(area, right=area.right + 1), list(map(pixels, widths))))
    top, bottom = strips[0].area.top, max(strip.area.bottom for strip in strips)
    heights |= dict.fromkeys(range(top + 1, bottom + 1), row_points(lines))
    for row, height in heights.items():
        page.set_row(row, height)
    page.freeze_panes(top + 1, 0)
    if len(tables) > 1:
        chart_columns = [chart_width, 0] if drawn else []
        columns = [*chart_columns, *(width for strip in strips for width in strip.widths)]
        _draw_list(canvas, page, sheet, {t.title: fresh.area(t) for t in tables}, columns)
    print_results(
        canvas,
        page,
        dict(zip(tables, strips, strict=True)),
        _draw_charts(canvas, page, fresh, drawn, top + 1),
        chart_width,
        is_empty=not has_results([_cells(fresh, table) for table in tables]),
    )


def _draw_charts(
    canvas: Canvas, page: Any, fresh: Fresh, drawn: list[ChartData], row: int
) -> list[Area]:
    """Returns the cells that each covers. Each starts on a row, where a page may end."""
    if drawn:
        page.set_column_pixels(0, 0, charts.WIDTH_PIXELS + 4)
        page.set_column(1, 1, 2)
    areas, covered = charts.chart_areas(fresh.charts), []
    for data in drawn:
        chart = charts.make_chart(canvas, data, areas[data.excel_name])
        place = {"x_offset": 2, "y_offset": 4, "object_position": 2, "description": data.title}
        page.insert_chart(row, 0, chart, place)
        top, left = row, charts.height_pixels(data) + 6.0
        while left > 0:
            left, row = left - row_pixels(page, row), row + 1
        covered.append(Area(page.name, top, 0, row - 1, 1))
    return covered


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


def _draw_list(
    canvas: Canvas, page: Any, sheet: Sheet, tables: dict[str, Area], widths: list[float]
) -> None:
    """A link to each table, beside the sheet's title. `widths` are of all columns, in pixels.

    It takes one row if the screen is wide enough, and otherwise three. A table that lies beyond
    the list has a link back to it.
    """
    lefts = [0, *accumulate([*widths, *[pixels(9)] * 8 * len(tables)])]
    places: dict[str, tuple[int, int]] = {}
    for rows, beside in ((1, BACK_LINK), (_LINKS_ROW + 1, sheet.intro)):
        titles, end = list(tables), _text_pixels(beside)
        while titles:
            column = bisect_left(lefts, end)
            # A link can be clicked in its own cell alone, so not in a gap.
            while lefts[column + 1] - lefts[column] < pixels(9):
                column += 1
            group, titles = titles[:rows], titles[rows:]
            places |= {t: (r, column) for r, t in enumerate(group, _LINKS_ROW + 1 - rows)}
            end = lefts[column] + max(map(_text_pixels, group))
        if end <= pixels(_SCREEN_WIDTH) or len(tables) <= _LINKS_ROW + 1:
            break
    for title, area in tables.items():
        row, column = places[title]
        canvas.link(page, row, column, replace(area, bottom=area.top), title)
        if lefts[area.left] >= max(end, pixels(_SCREEN_WIDTH)):
            canvas.link(page, _LINKS_ROW, area.left, sheet.name, _TO_THE_LIST)


def _text_pixels(text: str) -> float:
    return pixels(len(text) / LETTERS + 2)


def _draw_table(
    canvas: Canvas,
    page: Any,
    table: ResultTable,
    fresh: Fresh,
    heights: dict[int, float],
    room: float,
    lines: int,
) -> list[float]:
    """Returns the width of each column and of the gap beside them.

    It raises `heights` to what its title, caption and header need. The caption keeps within
    `room`, the width that a screen shows of it, and no text takes more than `lines` lines.
    """
    contents, columns, area = fresh.contents, fresh.columns[table], fresh.area(table)
    rows = _cells(fresh, table)
    row_formats = contents.row_formats(table)
    widths = [_width(column, rows, index, lines) for index, column in enumerate(columns)]
    caption = contents.cells[table.caption_name]
    page.write_string(area.top - 2, area.left, table.title, canvas.style("heading"))
    # With a fifth to spare, since a recalculation may lengthen it.
    wanted = min(1.2 * caption_width(caption, _CAPTION_LINES), room - 1)
    gap = max(_GAP_WIDTH, wanted - sum(widths))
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

    need(area.top - 2, _HEADING_POINTS)
    need(area.top - 1, caption_height(caption, spanned[-1]))
    need(area.top, header_height([(c.header, w) for c, w in zip(columns, widths, strict=True)]))
    for index, (column, width) in enumerate(zip(columns, widths, strict=True)):
        page.set_column(area.left + index, area.left + index, width)
        style = _style(canvas, column.format)
        for number, row in enumerate(rows):
            if column.format and row_formats:
                style = _style(canvas, row_formats[number] or column.format)
            put(page, area.top + 1 + number, area.left + index, row[index], style)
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


def _cells(fresh: Fresh, table: ResultTable) -> Grid:
    """An Excel table has at least one row."""
    return [list(row.values()) for row in fresh.rows[table]] or [[None] * len(fresh.columns[table])]


def _lines(fresh: Fresh, table: ResultTable) -> int:
    """How many lines its longest text takes in the widest column that is easy to read."""
    columns = zip(fresh.columns[table], *_cells(fresh, table), strict=True)
    return max(
        lines_needed(list(map(plain, cells)), max(column.width or 0, WIDEST_TEXT))
        for column, *cells in columns
    )


def _width(column: Column, rows: Grid, index: int, lines: int) -> float:
    values = [plain(row[index]) for row in rows]
    longest = max(len(value) if isinstance(value, str) else 0 for value in values)
    if column.format:
        largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0)
        decimals = len(column.format.rpartition(".")[2]) if "." in column.format else 0
        longest = max(longest, len(f"{largest:,.0f}") + decimals + 3)
    usual = column.width or min(longest + 4, _USUAL_TEXT)
    needed = width_needed(values, 1 if column.format else lines) + 1
    return max(usual, needed, header_width(column.header), 11)
