"""Lays sheets out for A4, all in about one size of type.

A sheet whose pages are all nearly full is fitted to the paper's width. Any other has a fixed scale,
since LibreOffice fits each print area by itself and would print a small one much larger.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from pyxl.engine.grid import Area, area_of
from pyxl.engine.result_tables import ResultTable
from pyxl.excel.draw.canvas import Canvas, footer
from pyxl.excel.print_areas import NOTHING, areas_name

# At this scale 11 points come out as 7.7, and a landscape page holds so many pixels.
_SCALE_PERCENT, _WIDEST_PIXELS, _HEIGHT_PIXELS = 70, 1490, 960
# Without Calibri, LibreOffice widens the columns by over a third. So much still fits a page then.
_SHARED_PIXELS = 1080
# A fitted page is to hold about this much, which gives 9 points, and at most this, for 7.3.
_FITTED_PIXELS, _WIDEST_FITTED_PIXELS = 1280, 1580
# The width of an upright page, as a share of its height.
_UPRIGHT = 0.69
_WIDEST_SOURCE = 150
_PARTIAL = "Not all of this sheet is printed. The workbook and its CSV files have the rest."
# What a decision needs besides the first table of each sheet. The others are workings.
_ALSO_PRINTED = (
    "checks",
    "net_cone_bridge",
    "net_cone_by_source",
    "net_cone_by_wacc",
    "existing_unit_missing_money",
    "demand_curve",
    "auction_volume",
    "reliability_standard",
    "auction_curves",
    "auction_by_wacc",
    "cleared_bids",
    "auction_outcomes",
    "market_summary",
    "net_cone_drivers",
    "tornado_net_cone",
)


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
    printed, header_row = _printed(tables), next(iter(tables.values())).area.top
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
        if is_beside and not meets_chart and widths[-1] + table.pixels <= _SHARED_PIXELS:
            bottom = max(pages[-1].bottom, area.bottom)
            pages[-1] = replace(pages[-1], bottom=bottom, right=area.right)
            widths[-1] += table.pixels
        else:
            pages.append(replace(area, top=header_row - 2 if pages else 0))
            widths.append(table.pixels)
    if min(widths) <= _SHARED_PIXELS:
        page.set_print_scale(_SCALE_PERCENT)
    if any(area.bottom >= rows_on_a_page for area in pages):
        page.repeat_rows(header_row)
    # XlsxWriter's own method takes one area only.
    page.print_area_range = ",".join(area.absolute for area in pages)
    if is_empty:
        canvas.define(areas_name(page.name), page.print_area_range, hidden=True)
        print_nothing(page)


def _printed(tables: Mapping[ResultTable, Strip]) -> list[Strip]:
    (_, first), *others = tables.items()
    is_fitted = not others and first.area.left == 0 and first.pixels <= _WIDEST_FITTED_PIXELS
    further = (_cut(strip) for table, strip in others if table.key in _ALSO_PRINTED)
    return [first if is_fitted else _cut(first), *further]


def _cut(table: Strip) -> Strip:
    """Without the columns that no page could hold."""
    if sum(table.widths[:-1]) <= _WIDEST_PIXELS:
        return table
    count = max(sum(edge <= _WIDEST_PIXELS for edge in accumulate(table.widths)), 1)
    return Strip(replace(table.area, right=table.area.left + count - 1), table.widths[:count])


def print_inputs(page: Any, widths: dict[int, float]) -> None:
    """Widens the last column, which holds the sources, until the sheet fills its pages."""
    total, first, last = sum(map(pixels, widths.values())), pixels(widths[0]), max(widths)
    pages = max(math.ceil((total - first) / (_WIDEST_FITTED_PIXELS - first)), 1)
    wanted = first + pages * (_FITTED_PIXELS - first)
    if total <= _UPRIGHT * _WIDEST_PIXELS:
        page.set_portrait()
        wanted = _UPRIGHT * _FITTED_PIXELS
    widths[last] = max(widths[last], min(widths[last] + (wanted - total) // 7, _WIDEST_SOURCE))
    page.fit_to_pages(pages, 0)
    if pages > 1:
        page.repeat_columns(0)


def print_nothing(page: Any) -> None:
    page.print_area_range = area_of(page.name, NOTHING).absolute


def row_pixels(page: Any, row: int) -> float:
    """A row's height as it has been set so far."""
    return page._size_row(row)
