"""Chooses what a result sheet prints: whole charts, and its first tables, on one or two pages.

Each print area is fitted to one page, so that no page break can cut a chart, whatever the printer
or the fonts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

from pyxl.engine.grid import Area
from pyxl.excel.draw.canvas import footer

# On A4 these come out at about 60 %, which is as small as is easy to read.
_WIDTH_PIXELS, _HEIGHT_PIXELS = 1800, 1180
# The main table may make the page this much larger.
_WIDEST_PIXELS, _TALLEST_PIXELS = 2200, 1700
_PARTIAL = "Not all of this sheet is printed. The workbook and its CSV files have the rest."


@dataclass(frozen=True)
class Strip:
    """A table, and the width in pixels of each column and of the gap at its right."""

    area: Area
    widths: Sequence[float]

    @property
    def pixels(self) -> float:
        return sum(self.widths)

    def cut_to(self, pixels: float) -> "Strip":
        """Without the columns that lie beyond that width."""
        count = max(sum(edge <= pixels for edge in accumulate(self.widths)), 2)
        return Strip(replace(self.area, right=self.area.left + count - 2), self.widths[:count])


def set_print_areas(
    page: Any,
    tables: Sequence[Strip],
    chart_bottoms: Sequence[float],
    chart_width: float,
    most_pages: int,
) -> None:
    """`chart_bottoms` are in pixels from the top of the sheet."""
    row_bottoms = list(accumulate(row_pixels(page, row) for row in range(400)))

    def row_at(pixels: float) -> int:
        return sum(bottom < pixels for bottom in row_bottoms)

    main, others = tables[0].cut_to(_WIDEST_PIXELS - chart_width), tables[1:]
    is_whole = main.area.bottom < row_at(_TALLEST_PIXELS)
    last_row = max(row_at(_HEIGHT_PIXELS), main.area.bottom if is_whole else 0)
    charts = [bottom for bottom in chart_bottoms if row_at(bottom) <= last_row]
    if len(charts) < len(chart_bottoms):
        # The page ends where a chart does.
        enough = (b for b in chart_bottoms if not is_whole or row_at(b) >= main.area.bottom)
        end = max([*charts[-1:], next(enough, chart_bottoms[-1])])
        charts, last_row = [b for b in chart_bottoms if b <= end], row_at(end)
    pages, width, printed = [replace(main.area, top=0, left=0)], chart_width + main.pixels, 1
    widest, is_adjoining = max(width, _WIDTH_PIXELS), main == tables[0]
    for table in others:
        if table.area.bottom > last_row or table.pixels > widest:
            is_adjoining = False
        elif is_adjoining and width + table.pixels <= widest:
            pages[-1], width = replace(pages[-1], right=table.area.right), width + table.pixels
            printed += 1
        elif len(pages) < most_pages:
            pages.append(replace(table.area, top=0))
            width, is_adjoining, printed = table.pixels, True, printed + 1
        else:
            break
    # XlsxWriter's own method takes one area only.
    areas = (replace(each, bottom=last_row, right=each.right + 1) for each in pages)
    page.print_area_range = ",".join(area.absolute for area in areas)
    page.fit_to_pages(1, 1)
    has_all_tables = is_whole and main == tables[0] and printed == len(tables)
    if not has_all_tables or len(charts) < len(chart_bottoms):
        page.set_footer(footer(_PARTIAL))


def row_pixels(page: Any, row: int) -> float:
    """A row's height as it has been set so far."""
    return page._size_row(row)
