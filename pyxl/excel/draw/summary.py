"""Draws the first sheet: the results that print, and below them the contents."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from pyxl.chapters.first_steps import DONE, FURTHER_PARTS, TO_FILL
from pyxl.chapters.overview import NOTICES, headline_table
from pyxl.engine.formats import FORMAT_VERSION
from pyxl.engine.grid import Area, Formula, cell_ref
from pyxl.engine.sheets import CHART_DATA, SUMMARY, Sheet
from pyxl.excel import excerpts
from pyxl.excel.book import FORMAT_NAME
from pyxl.excel.chart_data import ChartData
from pyxl.excel.contents import (
    CALCULATED_AT,
    CALCULATED_WITH,
    CHECK_COUNT,
    NOTICE_COUNT,
    TITLE,
    step_name,
)
from pyxl.excel.draw import charts
from pyxl.excel.draw.canvas import ALERT, GREEN, GREY, NAVY, Canvas, put
from pyxl.excel.draw.fresh import SUMMARY_TOP, Fresh
from pyxl.excel.draw.printing import fitted_pages, pixels, print_areas, row_pixels
from pyxl.excel.draw.results import colour_verdicts, draw_banner
from pyxl.excel.text_size import line_count

# The four columns of the headlines, a gap, and three under the charts.
_WIDTHS = (27, 19, 13, 53, 2, 30, 12, 18)
_BASIS, _CHARTS, _LAST = 3, 5, 7
_CHART_PIXELS = 7 * sum(_WIDTHS[_CHARTS:]) + 15
_SMALL_LINE_POINTS, _TWO_LINES_POINTS = 12, 30
# How many more letters of the small type fit a column than its width says.
_SMALL_LETTERS = 1.25
_STUDIES = "The studies, each on its own inputs and in its own money"
_EDIT = "Edit the blue figures on the sheets with an amber tab. Each has a unit and a source."
_READ = "Click a result to see its table. Blue tabs hold results, green tabs hold checks."
_WITH_BUTTONS = (
    "Once on each computer, close this file and run: crm-cone setup cone.xlsm",
    _EDIT,
    "Press Recalculate CONE. Allow macros if Excel asks.",
    _READ,
)
_WITHOUT_BUTTONS = (_EDIT, "Save, close, and run: crm-cone recalc cone.xlsx", _READ)
# The first and the last column of a cell.
_Span = tuple[int, int]
_PLAIN: list[_Span] = [(column, column) for column in range(4)]
_CHECK_SPANS: list[_Span] = [(0, 1), (2, 2), (3, _LAST)]
_STEPS = "What to fill in: step 1, and then steps 2 and 3, or 4 and 5, or all four"
_STEP_HEADERS = ("Step", "Status", "Cells to fill", "What it adds")
_STEP_SPANS: list[_Span] = [(0, 0), (1, 1), (2, _BASIS), (_BASIS + 1, _LAST)]
_DARK_AMBER = "#A86A00"
_WIDE_INDENT = 12


def draw_summary(
    canvas: Canvas, fresh: Fresh, sheets: Sequence[Sheet], buttons: Sequence[tuple[str, str]]
) -> None:
    page = _start(canvas, fresh.contents.cells[TITLE], SUMMARY.intro)
    canvas.name(TITLE, page, 0, 0, hidden=True)
    draw_banner(canvas, page, SUMMARY, 3, 0)
    page.set_row(2, 30 if buttons else 4)
    page.set_row(3, 22)
    for index, (caption, macro) in enumerate(buttons):
        size = {"width": 150, "height": 30, "x_offset": 2 + 160 * index, "y_offset": 6}
        page.insert_button(2, 0, {"caption": caption, "macro": macro} | size)
    if fresh.starts_with_steps:
        _heading(canvas, page, _draw_steps(canvas, page, fresh, SUMMARY_TOP), "Results")
    row, headings = _draw_headlines(canvas, page, fresh), []
    for excerpt in (excerpts.SOURCES, excerpts.OUTCOMES):
        headings.append(row)
        row = _draw_excerpt(canvas, page, fresh, excerpt, _PLAIN, row)
    row = _draw_charts(canvas, page, fresh, row, headings)
    if fresh.steps and not fresh.starts_with_steps:
        headings.append(row)
        row = _draw_steps(canvas, page, fresh, row)
    _draw_counts(canvas, page, fresh, row)
    for excerpt, spans in ((excerpts.CHECKS, _CHECK_SPANS), (excerpts.NOTICES, [(0, _LAST)])):
        headings.append(row)
        row = _draw_excerpt(canvas, page, fresh, excerpt, spans, row)
    _draw_stamps(canvas, page, fresh, row + 1)
    print_areas(page, _pages(page, row + 2, headings))

    start = Area(page.name, row + 3, 0, row + 3, 0)
    canvas.link(page, 0, _CHARTS, start, "How to start, and the contents")
    row = _heading(canvas, page, start.top, "How to start")
    for number, text in enumerate(_WITH_BUTTONS if buttons else _WITHOUT_BUTTONS, 1):
        page.write_string(row, 0, f"{number}. {text}")
        row += 1
    _draw_contents(canvas, page, sheets, [each.sheet for each in fresh.pages], row)


def draw_template_cover(canvas: Canvas, sheets: Sequence[Sheet]) -> None:
    intro = "The default assumptions. crm-cone build calculates a workbook from them."
    page = _start(canvas, "crm-cone", intro)
    _draw_contents(canvas, page, sheets, sheets, 2)


def _start(canvas: Canvas, title: str, intro: str) -> Any:
    page = canvas.page(SUMMARY, NAVY)
    for column, width in enumerate(_WIDTHS):
        page.set_column(column, column, width)
    page.set_row(0, 30)
    page.write_string(0, 0, title, canvas.style("title", font_size=22))
    page.write_string(1, 0, intro, canvas.style("intro"))
    canvas.define(FORMAT_NAME, str(FORMAT_VERSION))
    return page


def _pages(page: Any, end: int, headings: Sequence[int]) -> list[Area]:
    """Of the rows above `end`."""
    cells = Area(page.name, 0, 0, end - 1, _LAST)
    return fitted_pages(page, cells, sum(map(pixels, _WIDTHS)), headings)


def _heading(canvas: Canvas, page: Any, row: int, text: str) -> int:
    page.set_row(row, 26)
    page.write_string(row, 0, text, canvas.style("heading"))
    return row + 1


def _small_height(text: Any, span: _Span, least_lines: int = 1) -> float:
    lines = line_count(text, sum(_WIDTHS[span[0] : span[1] + 1]) * _SMALL_LETTERS)
    return _SMALL_LINE_POINTS * max(lines, least_lines) + 3


def _draw_steps(canvas: Canvas, page: Any, fresh: Fresh, row: int) -> int:
    """What to fill in, and what each input adds. A recalculation renews the second column."""
    row = _heading(canvas, page, row, _STEPS)
    header = canvas.style("header", indent=1, font_size=10)
    for span, text in zip(_STEP_SPANS, _STEP_HEADERS, strict=True):
        _put_across(page, row, span, text, header)
    page.set_row(row, 19)
    for number, step in fresh.steps.items():
        row += 1
        canvas.link(page, row, 0, step.sheet.name, f"{number}. {step.name}", "link cell")
        put(page, row, 1, fresh.contents.cells[step_name(number)], canvas.style("cell", bold=True))
        canvas.name(step_name(number), page, row, 1, hidden=True)
        texts = zip(
            _STEP_SPANS[2:], (f"On {step.sheet.name}: {step.cells}", step.adds), strict=True
        )
        for span, text in texts:
            _put_across(page, row, span, text, canvas.style("note"))
        page.set_row(row, _TWO_LINES_POINTS)
    for status, colour in ((DONE, GREEN), (TO_FILL, _DARK_AMBER)):
        rule = {"type": "cell", "criteria": "==", "value": f'"{status}"'}
        look = canvas.workbook.add_format({"font_color": colour})
        page.conditional_format(row - len(fresh.steps) + 1, 1, row, 1, rule | {"format": look})
    _put_across(page, row + 1, (0, _LAST), FURTHER_PARTS, canvas.style("note"))
    page.set_row(row + 1, 17)
    return row + 2


def _put_across(page: Any, row: int, span: _Span, value: Any, style: Any) -> None:
    if span[1] > span[0]:
        page.merge_range(row, span[0], row, span[1], "", style)
    put(page, row, span[0], value, style)


def _draw_headlines(canvas: Canvas, page: Any, fresh: Fresh) -> int:
    area = fresh.area(headline_table)
    headers = [(column.header, bool(column.format)) for column in headline_table.columns]
    canvas.table(page, area, headline_table.excel_name, headers)
    page.set_row(area.top, 19)
    follows_calibration = False
    for row, (each, figure) in enumerate(fresh.contents.headlines.items(), area.top + 1):
        label, value, unit, basis = figure.values()
        is_study = each.table.sheet.is_of_a_study
        # The words on the calibration change with its inputs, so they get room to grow.
        height = _small_height(basis, (_BASIS, _BASIS), 1 if is_study else 2)
        look: dict[str, Any] = {}
        if is_study and follows_calibration:
            height, look = height + _draw_study_heading(page, row), {"valign": "bottom"}
        follows_calibration = not is_study
        page.set_row(row, height)
        target = fresh.area(each.table)
        canvas.link(page, row, 0, replace(target, bottom=target.top), label, "link cell", **look)
        figure_look = look | {"num_format": each.format, "align": "right", "bold": not is_study}
        # A name may be long, and a number never wraps.
        put(page, row, 1, value, canvas.style("cell", text_wrap=True, **figure_look))
        canvas.name(each.name, page, row, 1)
        put(page, row, 2, unit, canvas.style("note", font_size=9, **look))
        put(page, row, _BASIS, basis, canvas.style("note", font_size=9, **look))
    return area.bottom + 1


def _draw_study_heading(page: Any, row: int) -> float:
    """In a box, because every row of the table has to be a result. Returns its height in points."""
    box = {
        "width": 7 * sum(_WIDTHS[: _BASIS + 1]) + 20,
        "height": 24,
        "y_offset": 10,
        "font": {"bold": True, "color": NAVY, "size": 11},
        "align": {"vertical": "middle"},
        "fill": {"color": "#E6EDF6"},
        "line": {"none": True},
        "object_position": 2,
    }
    page.insert_textbox(row, 0, _STUDIES, box)
    return 26


def _draw_excerpt(
    canvas: Canvas,
    page: Any,
    fresh: Fresh,
    excerpt: excerpts.Excerpt,
    spans: Sequence[_Span],
    row: int,
) -> int:
    contents = fresh.contents
    if not contents.tables.get(excerpt.table) and excerpt is not excerpts.NOTICES:
        return row
    row = _heading(canvas, page, row, excerpt.title)
    columns = excerpt.columns(contents)
    grid = excerpt.grid(contents, excerpt.room(contents))
    # One column needs no header under its heading.
    for number, values in list(enumerate(grid))[len(columns) == 1 :]:
        height = 0.0
        # A notice may get longer, and so does a check when it fails.
        may_grow = excerpt in (excerpts.CHECKS, excerpts.NOTICES)
        for index, (column, span, value) in enumerate(zip(columns, spans, values, strict=True)):
            look: dict[str, Any] = {"font_size": 10, "align": "right" if column.format else "left"}
            # In the wide column, a number at the right edge would stand far from its row.
            look["indent"] = _WIDE_INDENT if column.format and span[1] == _BASIS else 1
            # A row that waits for a later result is not ruled.
            rule = {"bottom": int(values[0] is not None)}
            style = canvas.style("cell", num_format=column.format or "", **look, **rule)
            if number == 0:
                style = canvas.style("header", **look)
                lines = line_count(value, sum(_WIDTHS[span[0] : span[1] + 1]) * 1.15)
                height = max(height, 13.5 * lines + 4)
            elif span[1] >= _BASIS and not column.format:
                style = canvas.style("note", font_size=9, **rule)
                height = max(height, _small_height(value, span, 1 + may_grow))
            _put_across(page, row, span, value, style)
            canvas.name(excerpt.cell_name(number, index), page, row, span[0], hidden=True)
        page.set_row(row, max(height, 16))
        row += 1
    if excerpt is excerpts.CHECKS:
        colour_verdicts(canvas, page, Area(page.name, row - len(grid) + 1, 0, row - 1, _LAST), 2)
    return row


def _draw_charts(canvas: Canvas, page: Any, fresh: Fresh, row: int, headings: list[int]) -> int:
    """Beside the rows above `row`, the demand curve first. Returns the first row below them."""
    drawn = [data for data in fresh.charts if data.chart.on_summary]
    drawn.sort(key=lambda data: not data.chart.has_numeric_x)
    top = fresh.area(headline_table).top
    # The first two charts always get room. No chart is to lie across the end of a printed page.
    later = drawn[2:]
    row = _room_for(page, drawn[:2], top, row)
    for printed in _pages(page, row, headings):
        first, end = max(top, printed.top), printed.bottom + 1
        if end == row:
            row = end = _room_for(page, drawn[: max(len(drawn) - len(later), 0)], first, end)
        room, here = _room(page, first, end), list(drawn)
        while sum(map(_chart_height, here)) > 1.2 * room:
            here.pop()
        _stack_charts(canvas, page, fresh, here, first, room)
        drawn = drawn[len(here) :]
    return row


def _room_for(page: Any, drawn: list[ChartData], top: int, end: int) -> int:
    """`end`, or a later row if the charts need that."""
    while _room(page, top, end) < 0.95 * sum(map(_chart_height, drawn)):
        end += 1
    return end


def _room(page: Any, top: int, end: int) -> float:
    return sum(row_pixels(page, each) for each in range(top, end))


def _chart_height(data: ChartData) -> int:
    return min(charts.height_pixels(data), 380 if data.is_sideways else 270)


def _stack_charts(
    canvas: Canvas, page: Any, fresh: Fresh, drawn: list[ChartData], top: int, room: float
) -> None:
    scale, offset = min(room / max(sum(map(_chart_height, drawn)), 1), 1.2), 0
    areas = charts.chart_areas(fresh.charts)
    for data in drawn:
        size = (_CHART_PIXELS, int(_chart_height(data) * scale) - 6)
        chart = charts.make_chart(canvas, data, areas[data.excel_name], size)
        # Sized with the cells, since columns are wider where the font has to be replaced.
        place = {"y_offset": offset, "object_position": 1, "description": data.title}
        page.insert_chart(top, _CHARTS, chart, place)
        offset += size[1] + 6


def _draw_counts(canvas: Canvas, page: Any, fresh: Fresh, checks_row: int) -> None:
    """Beside the banner, so that the first screen says whether to look further down."""
    cells, row = fresh.contents.cells, 3
    if CHECK_COUNT in cells:
        checks = Area(page.name, checks_row, 0, checks_row + 8, 0)
        canvas.link(page, row, _CHARTS, checks, cells[CHECK_COUNT], valign="vcenter")
        canvas.name(CHECK_COUNT, page, row, _CHARTS, hidden=True)
        rule = {"type": "formula", "criteria": f'=RIGHT({cell_ref(row, _CHARTS)},4)="look"'}
        alert = canvas.workbook.add_format(ALERT)
        page.conditional_format(row, _CHARTS, row, _CHARTS, rule | {"format": alert})
    label = canvas.style("intro", align="right", valign="vcenter", indent=1)
    page.write_string(row, _LAST - 1, "Notices", label)
    if NOTICES in fresh.result_sheets:
        canvas.link(page, row, _LAST, NOTICES.name, cells[NOTICE_COUNT], valign="vcenter")
    else:
        put(page, row, _LAST, cells[NOTICE_COUNT], canvas.style("plain", valign="vcenter"))
    canvas.name(NOTICE_COUNT, page, row, _LAST)


def _draw_stamps(canvas: Canvas, page: Any, fresh: Fresh, row: int) -> None:
    page.set_row(row - 1, 8)
    small = canvas.style("plain", font_size=9, font_color=GREY, align="left", indent=1)
    label = canvas.style("plain", font_size=9, font_color=GREY, align="right")
    page.write_string(row, 0, "Calculated", label)
    for name, column in ((CALCULATED_AT, 1), (CALCULATED_WITH, _BASIS)):
        put(page, row, column, fresh.contents.cells[name], small)
        canvas.name(name, page, row, column)
    page.write_string(row, _CHARTS, "Workbook format", label)
    put(page, row, _CHARTS + 1, Formula(f"={FORMAT_NAME}", FORMAT_VERSION), small)


def _draw_contents(
    canvas: Canvas, page: Any, sheets: Sequence[Sheet], inputs: Sequence[Sheet], row: int
) -> None:
    row = _heading(canvas, page, row, "Contents")
    visible = (sheet for sheet in sheets if not sheet.is_hidden)
    for chapter, in_chapter in groupby(visible, key=lambda sheet: sheet.chapter):
        for column in range(len(_WIDTHS)):
            put(page, row, column, None if column else chapter, canvas.style("band"))
        row += 1
        for sheet in in_chapter:
            canvas.link(page, row, 0, sheet.name, sheet.name, "link cell")
            if sheet in inputs:
                put(page, row, 1, "Inputs", canvas.style("note", font_color=_DARK_AMBER, bold=True))
            else:
                kind = "Checks" if chapter == CHART_DATA.chapter else "Results"
                put(page, row, 1, kind, canvas.style("note"))
            _put_across(page, row, (2, _LAST), sheet.intro, canvas.style("note"))
            page.set_row(row, 17)
            row += 1
