"""Brings every chart's ranges, and the copy of its points that it carries, up to date."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from lxml import etree

from pyxl.engine.grid import Area, Formula, Grid, folded, value_at
from pyxl.excel.book import Resize
from pyxl.excel.file.cells import escaped
from pyxl.excel.file.dependents import Changes
from pyxl.excel.file.references import references, stretched
from pyxl.excel.file.workbook import FileBook

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_CACHES = {_CHART + "numRef": _CHART + "numCache", _CHART + "strRef": _CHART + "strCache"}
_MOST_POINTS = 100_000


def refresh_charts(
    book: FileBook,
    resizes: Sequence[Resize],
    changes: Changes,
    new_grid: Callable[[str], Grid],
    titles: Sequence[Area],
) -> None:
    package = book.package
    for sheet_part in [
        *book.sheet_parts.values(),
        *package.related(book.part, "chartsheet").values(),
    ]:
        for drawing in package.related(sheet_part, "drawing").values():
            for part in package.related(drawing, "chart").values():
                if _relink_title(book, package.xml(part), titles):
                    package.touch(part)
                for formula in list(package.xml(part).iter(_CHART + "f")):
                    if _refresh(formula, resizes, changes, new_grid):
                        package.touch(part)


def _relink_title(book: FileBook, root: Any, titles: Sequence[Area]) -> bool:
    """LibreOffice saves a title as fixed text. One that the analyst has reworded stays so."""
    rich = root.find(f"{_CHART}chart/{_CHART}title/{_CHART}tx/{_CHART}rich")
    first = root.findtext(f".//{_CHART}ser/{_CHART}tx/{_CHART}strRef/{_CHART}f")
    series = next(references(first or "", ""), None)
    if rich is None or not isinstance(series, Area):
        return False
    text = "".join(run.text or "" for run in rich.iter("{*}t"))
    for area in titles:
        is_own = folded(area.sheet) == series.sheet and area.left < series.left <= area.right
        grid = book.grid(area.sheet) or []
        if is_own and folded(text) == folded(value_at(grid, area.top, area.left)):
            cell = replace(area, right=area.left)
            holder, title = etree.Element(_CHART + "strRef"), rich.getparent().getparent()
            etree.SubElement(holder, _CHART + "f").text = cell.absolute
            _fill_cache(holder, cell, grid)
            rich.getparent().replace(rich, holder)
            # A linked title keeps its font in an element of its own.
            rich.tag = _CHART + "txPr"
            etree.strip_elements(rich, "{*}r")
            if title.find(rich.tag) is None:
                title.insert(sum(child.tag != _CHART + "extLst" for child in title), rich)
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
    cache[:] = cache.findall(_CHART + "formatCode")
    etree.SubElement(cache, _CHART + "ptCount", val=str(len(values)))
    kinds = (int, float) if holder.tag == _CHART + "numRef" else (int, float, str)
    for index, cell in enumerate(values):
        value = cell.value if isinstance(cell, Formula) else cell
        if type(value) in kinds:
            point = etree.SubElement(cache, _CHART + "pt", idx=str(index))
            text = escaped(value) if isinstance(value, str) else f"{value:.16g}"
            etree.SubElement(point, _CHART + "v").text = text
