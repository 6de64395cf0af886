"""Brings every chart's ranges, and the copy of its points that it carries, up to date."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from lxml import etree

from pyxl.engine.grid import Area, Formula, Grid, folded, value_at
from pyxl.excel.book import Resize
from pyxl.excel.file.cells import escaped
from pyxl.excel.file.chart_defaults import CHART, state_defaults
from pyxl.excel.file.dependents import Changes
from pyxl.excel.file.references import references, stretched
from pyxl.excel.file.workbook import FileBook

_CACHES = {CHART + "numRef": CHART + "numCache", CHART + "strRef": CHART + "strCache"}
_MOST_POINTS = 100_000
# A drawing measures in English Metric Units.
_EMU_PER_POINT = 12_700


def refresh_charts(
    book: FileBook,
    resizes: Sequence[Resize],
    changes: Changes,
    new_grid: Callable[[str], Grid],
    titles: Sequence[Area],
) -> None:
    package, data_sheets = book.package, {folded(area.sheet) for area in titles}
    for sheet_part in [
        *book.sheet_parts.values(),
        *package.related(book.part, "chartsheet").values(),
    ]:
        for drawing in package.related(sheet_part, "drawing").values():
            for part in package.related(drawing, "chart").values():
                if _relink_title(book, package.xml(part), titles):
                    package.touch(part)
                series = _first_series(package.xml(part))
                if series and series.sheet in data_sheets and state_defaults(package.xml(part)):
                    package.touch(part)
                for formula in list(package.xml(part).iter(CHART + "f")):
                    if _refresh(formula, resizes, changes, new_grid):
                        package.touch(part)


@contextmanager
def charts_keep_their_height(
    book: FileBook, sheet: str, row_points: Callable[[int], float]
) -> Iterator[None]:
    """While rows grow. A file gives the row in which a chart ends, and not its height."""
    package, charts = book.package, []
    for part in package.related(book.sheet_parts[folded(sheet)], "drawing").values():
        for anchor in package.xml(part).iterfind("{*}twoCellAnchor[@editAs='oneCell']"):
            top, end = int(anchor.findtext("{*}from/{*}row")), anchor.find("{*}to")
            rows = range(top, int(end.findtext("{*}row")) + 1)
            charts.append((part, end, rows, [row_points(row) for row in rows]))
    yield
    for part, end, rows, before in charts:
        if before != [row_points(row) for row in rows]:
            row, left = rows[0], sum(before[:-1]) + int(end.findtext("{*}rowOff")) / _EMU_PER_POINT
            while left >= row_points(row):
                row, left = row + 1, left - row_points(row)
            end.find("{*}row").text = str(row)
            end.find("{*}rowOff").text = str(int(left * _EMU_PER_POINT))
            package.touch(part)


def _first_series(root: Any) -> Area | None:
    """The cell with its name."""
    first = root.findtext(f".//{CHART}ser/{CHART}tx/{CHART}strRef/{CHART}f")
    series = next(references(first or "", ""), None)
    return series if isinstance(series, Area) else None


def _relink_title(book: FileBook, root: Any, titles: Sequence[Area]) -> bool:
    """LibreOffice saves a title as fixed text. One that the analyst has reworded stays so."""
    rich = root.find(f"{CHART}chart/{CHART}title/{CHART}tx/{CHART}rich")
    if rich is None or (series := _first_series(root)) is None:
        return False
    text = "".join(run.text or "" for run in rich.iter("{*}t"))
    for area in titles:
        is_own = folded(area.sheet) == series.sheet and area.left < series.left <= area.right
        grid = book.grid(area.sheet) or []
        if is_own and folded(text) == folded(value_at(grid, area.top, area.left)):
            cell = replace(area, right=area.left)
            holder, title = etree.Element(CHART + "strRef"), rich.getparent().getparent()
            etree.SubElement(holder, CHART + "f").text = cell.absolute
            _fill_cache(holder, cell, grid)
            rich.getparent().replace(rich, holder)
            # A linked title keeps its font in an element of its own.
            rich.tag = CHART + "txPr"
            etree.strip_elements(rich, "{*}r")
            if title.find(rich.tag) is None:
                title.insert(sum(child.tag != CHART + "extLst" for child in title), rich)
            return True
    return False


def _refresh(
    formula: Any, resizes: Sequence[Resize], changes: Changes, new_grid: Callable[[str], Grid]
) -> bool:
    before, holder = formula.text or "", formula.getparent()
    is_points = etree.QName(holder.getparent()).localname != "tx"
    formula.text = stretched(before, "", resizes, single_cells=is_points)
    areas = list(references(formula.text, ""))
    if len(areas) != 1 or not isinstance(areas[0], Area) or holder.tag not in _CACHES:
        return formula.text != before
    if formula.text == before and not changes.touch(areas[0]):
        return False
    _fill_cache(holder, areas[0], new_grid(areas[0].sheet))
    return True


def _fill_cache(holder: Any, area: Area, grid: Grid) -> None:
    rows = range(area.top, min(area.bottom + 1, area.top + _MOST_POINTS))
    values = [value_at(grid, row, c) for row in rows for c in range(area.left, area.right + 1)]
    cache = holder.find(_CACHES[holder.tag])
    if cache is None:
        cache = etree.Element(_CACHES[holder.tag])
        holder.insert(1, cache)
    cache[:] = cache.findall(CHART + "formatCode")
    etree.SubElement(cache, CHART + "ptCount", val=str(len(values)))
    kinds = (int, float) if holder.tag == CHART + "numRef" else (int, float, str)
    for index, cell in enumerate(values):
        value = cell.value if isinstance(cell, Formula) else cell
        if type(value) in kinds:
            point = etree.SubElement(cache, CHART + "pt", idx=str(index))
            text = escaped(value) if isinstance(value, str) else f"{value:.16g}"
            etree.SubElement(point, CHART + "v").text = text
