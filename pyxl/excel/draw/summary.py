"""Draws the first sheet: headline results, charts, how to start and the contents."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from pyxl.chapters.overview import NOTICES, headline_table
from pyxl.engine.formats import FORMAT_VERSION
from pyxl.engine.grid import Formula
from pyxl.engine.sheets import CHART_DATA, SUMMARY, Sheet
from pyxl.excel.book import FORMAT_NAME
from pyxl.excel.contents import CALCULATED_AT, CALCULATED_WITH, NOTICE_COUNT
from pyxl.excel.draw import charts
from pyxl.excel.draw.canvas import LINE_POINTS, NAVY, Canvas, line_count, put
from pyxl.excel.draw.fresh import Fresh
from pyxl.excel.draw.results import draw_banner

_WIDTHS = (40, 12, 12, 66)
_CHART_COLUMN = len(_WIDTHS) + 1
_EDIT = "Edit the blue figures on the sheets with an amber tab. Each has a unit and a source."
_READ = "Click a result to see its table. Blue tabs hold results, green tabs hold checks."
_WITH_BUTTONS = (
    "Once on each computer, close this file and run: crm-cone setup cone.xlsm",
    _EDIT,
    "Press Recalculate CONE. Allow macros if Excel asks.",
    _READ,
)
_WITHOUT_BUTTONS = (_EDIT, "Save, close, and run: crm-cone recalc cone.xlsx", _READ)


def draw_summary(
    canvas: Canvas, fresh: Fresh, sheets: Sequence[Sheet], buttons: Sequence[tuple[str, str]]
) -> None:
    page = _start(canvas, SUMMARY.intro)
    draw_banner(canvas, page, SUMMARY, 3, 0)
    page.set_row(2, 36 if buttons else 6)
    page.set_row(3, 22)
    for index, (caption, macro) in enumerate(buttons):
        size = {"width": 150, "height": 32, "x_offset": 2 + 160 * index, "y_offset": 8}
        page.insert_button(2, 0, {"caption": caption, "macro": macro} | size)
    row = _draw_headlines(canvas, page, fresh)
    row = _draw_stamps(canvas, page, fresh, row + 1)
    row = _heading(canvas, page, row, "How to start")
    for number, text in enumerate(_WITH_BUTTONS if buttons else _WITHOUT_BUTTONS, 1):
        page.write_string(row, 0, f"{number}. {text}")
        row += 1
    _draw_contents(canvas, page, sheets, [each.sheet for each in fresh.pages], row)
    areas, offset = charts.chart_areas(fresh.charts), 0
    for data in fresh.charts:
        if data.chart.on_summary:
            chart = charts.make_chart(canvas, data, areas[data.excel_name])
            place = {"y_offset": offset, "object_position": 3, "description": data.title}
            page.insert_chart(4, _CHART_COLUMN, chart, place)
            offset += charts.height_pixels(data) + 12


def draw_template_cover(canvas: Canvas, sheets: Sequence[Sheet]) -> None:
    page = _start(
        canvas, "The default assumptions. crm-cone build calculates a workbook from them."
    )
    _draw_contents(canvas, page, sheets, sheets, 2)


def _start(canvas: Canvas, intro: str) -> Any:
    page = canvas.page(SUMMARY, NAVY)
    for column, width in enumerate([*_WIDTHS, 3]):
        page.set_column(column, column, width)
    page.set_column_pixels(_CHART_COLUMN, _CHART_COLUMN, charts.WIDTH_PIXELS + 4)
    page.write_string(0, 0, "crm-cone", canvas.style("title", font_size=22))
    page.write_string(1, 0, intro, canvas.style("intro"))
    canvas.define(FORMAT_NAME, str(FORMAT_VERSION))
    return page


def _heading(canvas: Canvas, page: Any, row: int, text: str) -> int:
    page.set_row(row, 28)
    page.write_string(row, 0, text, canvas.style("heading"))
    return row + 1


def _draw_headlines(canvas: Canvas, page: Any, fresh: Fresh) -> int:
    area = fresh.area(headline_table)
    top = area.top
    headers = [(column.header, bool(column.format)) for column in headline_table.columns]
    canvas.table(page, area, headline_table.excel_name, headers)
    page.set_row(top, 19)
    for row, (each, figure) in enumerate(fresh.contents.headlines.items(), top + 1):
        label, value, unit, basis = figure.values()
        target = fresh.area(each.table)
        canvas.link(page, row, 0, replace(target, bottom=target.top), label, "link cell")
        shown = canvas.style("cell", bold=True, num_format=each.format, align="right", indent=1)
        put(page, row, 1, value, shown)
        canvas.name(each.name, page, row, 1)
        put(page, row, 2, unit, canvas.style("note", indent=1))
        put(page, row, 3, basis, canvas.style("note", indent=1))
        page.set_row(row, 13.5 * max(2, line_count(basis, _WIDTHS[3] * 1.1)) + 2)
    return area.bottom + 1


def _draw_stamps(canvas: Canvas, page: Any, fresh: Fresh, row: int) -> int:
    contents = fresh.contents
    labels = {NOTICE_COUNT: "Notices", CALCULATED_AT: "Calculated", CALCULATED_WITH: "With"}
    for name, label in labels.items():
        page.write_string(row, 0, label, canvas.style("intro"))
        if name == NOTICE_COUNT and NOTICES in fresh.result_sheets:
            canvas.link(page, row, 1, NOTICES.name, contents.cells[name])
        else:
            put(page, row, 1, contents.cells[name])
        canvas.name(name, page, row, 1)
        row += 1
    page.write_string(row, 0, "Workbook format", canvas.style("intro"))
    put(
        page,
        row,
        1,
        Formula(f"={FORMAT_NAME}", FORMAT_VERSION),
        canvas.style("plain", align="left"),
    )
    return row + 1


def _draw_contents(
    canvas: Canvas, page: Any, sheets: Sequence[Sheet], inputs: Sequence[Sheet], row: int
) -> None:
    row = _heading(canvas, page, row, "Contents")
    for chapter, in_chapter in groupby(
        (s for s in sheets if not s.is_hidden), key=lambda sheet: sheet.chapter
    ):
        for column in range(len(_WIDTHS)):
            put(page, row, column, None if column else chapter, canvas.style("band"))
        row += 1
        for sheet in in_chapter:
            canvas.link(page, row, 0, sheet.name, sheet.name, "link cell")
            if sheet in inputs:
                put(page, row, 1, "Inputs", canvas.style("note", font_color="#A86A00", bold=True))
            else:
                kind = "Checks" if chapter == CHART_DATA.chapter else "Results"
                put(page, row, 1, kind, canvas.style("note", indent=1))
            page.merge_range(row, 2, row, 3, "", canvas.style("note"))
            put(page, row, 2, sheet.intro, canvas.style("note", indent=1))
            page.set_row(row, 2 + LINE_POINTS * line_count(sheet.intro, sum(_WIDTHS[2:]) * 1.2))
            row += 1
