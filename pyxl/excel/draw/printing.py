"""Lays the results out for A4, in about one size of type. The report's annex has the inputs.

A sheet whose pages are all nearly full is fitted to the paper's width. Any other has a fixed scale,
since LibreOffice fits each print area by itself and would print a small one much larger.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from pyxl.engine.grid import Area, area_of
from pyxl.engine.result_tables import ResultTable
from pyxl.excel.draw.canvas import Canvas, footer
from pyxl.excel.print_areas import NOTHING, areas_name

# At this scale the smallest type has 7 points, and a landscape page holds so many pixels. The width
# leaves room for LibreOffice, whose columns are up to 8 % wider than Excel's.
_SCALE_PERCENT, _WIDEST_PIXELS, _HEIGHT_PIXELS = 70, 1380, 960
# What A4 has between the margins, as a share of its width.
_LANDSCAPE = 0.64
# A page that holds less would be printed too large, if it were fitted.
_NEARLY_FULL_PIXELS = 1150
_PARTIAL = "Not all of this sheet is printed."
# What a decision needs besides the first table of each sheet. The Summary prints the checks.
_ALSO_PRINTED = (
    "net_cone_bridge",
    "existing_unit_missing_money",
    "auction_volume",
    "reliability_standard",
    "auction_curves",
    "cleared_bids",
    "market_summary",
    "tornado_net_cone",
)
# The first tables that are workings.
_NOT_PRINTED = ("equilibrium", "cash_flow_model_returns")


def pixels(width: float) -> float:
    """Of a column that is so many characters wide."""
    return 7 * width + 5


@dataclass(frozen=True)
class Strip:
    """A table with the gap at its right, and the width in pixels of each of those columns."""

    area: Area
    widths: Sequence[float]

    @property
    def pixels(self) -> float:
        return sum(self.widths)


def print_results(
    canvas: Canvas,
    page: Any,
    tables: Mapping[ResultTable, Strip],
    charts: Sequence[Area],
    chart_width: float,
    *,
    is_empty: bool,
) -> None:
    """The charts that fit the first page, and the tables that a decision needs."""
    header_row = next(iter(tables.values())).area.top
    if not (printed := _printed(tables)):
        print_nothing(page)
        return
    row_bottoms = accumulate(row_pixels(page, row) for row in range(200))
    rows_on_a_page = sum(bottom <= _HEIGHT_PIXELS for bottom in row_bottoms)
    shown = [chart for chart in charts if chart.bottom < rows_on_a_page]
    if printed != list(tables.values()) or shown != list(charts):
        page.set_footer(footer(_PARTIAL))
    pages, widths = [replace(chart, top=0) for chart in shown[-1:]], [chart_width] * bool(shown)
    for table in printed:
        area = table.area
        is_beside = pages and pages[-1].right + 1 == area.left
        # Rows below the first charts would print the top of the next one.
        meets_chart = is_beside and shown and pages[-1].left == 0 and area.bottom > shown[-1].bottom
        if is_beside and not meets_chart and widths[-1] + table.pixels <= _WIDEST_PIXELS:
            bottom = max(pages[-1].bottom, area.bottom)
            pages[-1] = replace(pages[-1], bottom=bottom, right=area.right)
            widths[-1] += table.pixels
        else:
            pages.append(replace(area, top=header_row - 2 if pages else 0))
            widths.append(table.pixels)
    if min(widths) <= _NEARLY_FULL_PIXELS:
        page.set_print_scale(_SCALE_PERCENT)
    if any(area.bottom >= rows_on_a_page for area in pages):
        page.repeat_rows(header_row)
    print_areas(page, pages)
    if is_empty:
        canvas.define(areas_name(page.name), page.print_area_range, hidden=True)
        print_nothing(page)


def _printed(tables: Mapping[ResultTable, Strip]) -> list[Strip]:
    first = next(iter(tables))
    return [
        _cut(strip)
        for table, strip in tables.items()
        if table.key in _ALSO_PRINTED or (table is first and table.key not in _NOT_PRINTED)
    ]


def _cut(table: Strip) -> Strip:
    """Without the columns that no page could hold."""
    if sum(table.widths[:-1]) <= _WIDEST_PIXELS:
        return table
    count = max(sum(edge <= _WIDEST_PIXELS for edge in accumulate(table.widths)), 1)
    return Strip(replace(table.area, right=table.area.left + count - 1), table.widths[:count])


def fitted_pages(page: Any, cells: Area, width: float, headings: Collection[int]) -> list[Area]:
    """Cuts `cells`, which are `width` pixels wide, into pages: above a heading where it can."""
    tops = [cells.top]
    for row in range(cells.top + 1, cells.bottom + 1):
        if sum(row_pixels(page, each) for each in range(tops[-1], row + 1)) > _LANDSCAPE * width:
            tops.append(max((each for each in headings if tops[-1] < each <= row), default=row))
    ends = [*tops[1:], cells.bottom + 1]
    return [replace(cells, top=top, bottom=end - 1) for top, end in zip(tops, ends, strict=True)]


def print_on_request(page: Any, widths: Collection[float]) -> None:
    """It prints only if its print area is ignored, and then on as many pages across as it needs."""
    print_nothing(page)
    across = math.ceil(sum(map(pixels, widths)) / _WIDEST_PIXELS)
    page.fit_to_pages(across, 0)
    if across > 1:
        page.repeat_columns(0)


def print_nothing(page: Any) -> None:
    print_areas(page, [area_of(page.name, NOTHING)])


def print_areas(page: Any, areas: Sequence[Area]) -> None:
    """Each starts a page. XlsxWriter's own method takes one area only."""
    page.print_area_range = ",".join(area.absolute for area in areas)


def row_pixels(page: Any, row: int) -> float:
    """A row's height as it has been set so far."""
    return page._size_row(row)
