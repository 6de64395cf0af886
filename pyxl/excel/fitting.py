"""Keeps the rows of a result sheet at one height, and all of their text in view.

Tables stand side by side and share their rows, so a row that grew for one text would make every
table ragged. Instead a column widens, and once it is as wide as is easy to read, all rows grow.
"""

import math
from collections.abc import Sequence
from typing import Any, Protocol

from pyxl.engine.grid import Area
from pyxl.excel.book import EvenRows
from pyxl.excel.text_size import LETTERS, LINE_POINTS, line_count

WIDEST_TEXT = 110
TALLEST_ROW_POINTS = 409
_CAPTION_LETTERS, _CAPTION_LINE_POINTS = 1.2, 13.5


class Sizes(Protocol):
    """Of a sheet in a file or in Excel. Widths are in characters, and heights in points."""

    def column_width(self, column: int) -> float | None:
        """None if the column is hidden."""

    def set_column_width(self, column: int, width: float) -> None: ...

    def row_height(self, row: int) -> float: ...

    def raise_rows(self, rows: range, points: float) -> None:
        """A row that is taller or hidden stays so."""


def lines_needed(cells: Sequence[Any], width: float) -> int:
    return max((line_count(cell, width * LETTERS) for cell in set(cells)), default=1)


def width_needed(cells: Sequence[Any], lines: int) -> int:
    """The narrowest column in which no text takes more lines than that."""
    longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    width = math.ceil((longest / lines + 2) / LETTERS)
    while lines_needed(cells, width) > lines:
        width += 1
    return width


def row_points(lines: int) -> float:
    """With a little air. A row of just the default height would be fitted to its own text."""
    return min(LINE_POINTS * lines + 1.5, TALLEST_ROW_POINTS)


def caption_width(caption: str, lines: int) -> float:
    """The narrowest space in which it takes no more lines than that."""
    return width_needed([caption], lines) * LETTERS / _CAPTION_LETTERS + 1


def caption_height(caption: str, width: float) -> float:
    lines = line_count(caption, width * _CAPTION_LETTERS)
    return min(_CAPTION_LINE_POINTS * lines + 1, TALLEST_ROW_POINTS)


def fit(sizes: Sizes, new: EvenRows) -> None:
    """Nothing shrinks, since the analyst may have chosen the size."""
    for cells, caption in new.captions.items():
        _fit_caption(sizes, cells, caption)
    # The lower of two, in case the analyst has made one of them taller.
    heights = [sizes.row_height(row) for row in {new.rows[0], new.last_old_row}]
    height = min(filter(None, heights), default=LINE_POINTS)
    lines = had_lines = max(int((height + 1) / LINE_POINTS), 1)
    widths = {column: sizes.column_width(column) for column in new.texts}
    shown = {column: width for column, width in widths.items() if width}
    for column in shown.keys() - new.unwrapped:
        lines = max(lines, lines_needed(new.texts[column], max(shown[column], WIDEST_TEXT)))
    for column, width in shown.items():
        needed = width_needed(new.texts[column], 1 if column in new.unwrapped else lines)
        if width < min(needed, WIDEST_TEXT):
            sizes.set_column_width(column, min(needed + 1, WIDEST_TEXT))
    if lines > had_lines:
        height = row_points(lines)
        sizes.raise_rows(range(new.rows.start, new.last_old_row + 1), height)
    if gained := range(new.last_old_row + 1, new.rows.stop):
        sizes.raise_rows(gained, height)


def _fit_caption(sizes: Sizes, cells: Area, caption: str) -> None:
    if width := sum(sizes.column_width(each) or 0 for each in range(cells.left, cells.right + 1)):
        sizes.raise_rows(range(cells.top, cells.top + 1), caption_height(caption, width))
