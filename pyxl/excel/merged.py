"""Finds merged cells, which show only their first cell and would hide the rows of a table."""

from dataclasses import replace

from pyxl.engine.book import Book
from pyxl.engine.grid import Area, area_of, folded
from pyxl.excel.file.package import MAIN
from pyxl.excel.file.workbook import FileBook
from pyxl.excel.live_read import LiveBook


def merged_areas(book: Book, area: Area) -> list[Area]:
    """The merged cells that reach into an area."""
    if isinstance(book, FileBook):
        root = book.package.xml(book.sheet_parts[folded(area.sheet)])
        merges = root.iterfind(f"{MAIN}mergeCells/{MAIN}mergeCell")
        return [*filter(area.overlaps, (area_of(area.sheet, each.get("ref")) for each in merges))]
    assert isinstance(book, LiveBook)
    cells = book.sheet(area.sheet).range(area.ref)
    # Excel says False only if no cell is merged. Halving finds the others in a few calls.
    if cells.merge_cells is False:
        return []
    if area.top < area.bottom:
        middle = (area.top + area.bottom) // 2
        halves = replace(area, bottom=middle), replace(area, top=middle + 1)
    elif area.left < area.right:
        middle = (area.left + area.right) // 2
        halves = replace(area, right=middle), replace(area, left=middle + 1)
    else:
        return [area_of(area.sheet, cells.merge_area.address)]
    return [*dict.fromkeys(found for half in halves for found in merged_areas(book, half))]
