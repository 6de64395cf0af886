"""Keeps what an analyst has attached to the rows of a table true to its new rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from lxml import etree

from pyxl.engine.grid import Area, area_of, cell_position, cell_ref, folded
from pyxl.excel.book import Resize
from pyxl.excel.file.cells import SheetCells
from pyxl.excel.file.dependents import Changes, named_areas
from pyxl.excel.file.package import MAIN
from pyxl.excel.file.references import references, stretched
from pyxl.excel.file.workbook import FileBook

_RULES = (MAIN + "conditionalFormatting", MAIN + "dataValidation")


def looks_after_move(cells: SheetCells, column: int, origins: Mapping[int, int]) -> dict[int, str]:
    """The style that each cell brings along. `origins` has the old row of each new one."""
    sources = {row: cells.find(origin, column) for row, origin in origins.items()}
    return {row: "0" if cell is None else cell.get("s", "0") for row, cell in sources.items()}


def move_links(root: Any, column: int, origins: Mapping[int, int]) -> None:
    new_rows = {origin: row for row, origin in origins.items()}
    for link in root.iterfind(f"{MAIN}hyperlinks/{MAIN}hyperlink"):
        row, left = cell_position(link.get("ref").partition(":")[0])
        if left == column and row in new_rows and ":" not in link.get("ref"):
            link.set("ref", cell_ref(new_rows[row], column))


def stretch_rules(book: FileBook, resizes: Sequence[Resize]) -> None:
    """Conditional formats, validations and a filter that ran down a whole table go on doing so."""
    for sheet in {resize.old.sheet for resize in resizes}:
        root = _root(book, sheet)
        for rule in root.iter(*_RULES):
            rule.set("sqref", stretched(rule.get("sqref"), sheet, resizes, single_cells=True))
        # Newer kinds of rule have an element for it. So has a sparkline, which fills one cell.
        for cells in root.iter("{*}sqref"):
            if etree.QName(cells.getparent()).localname != "sparkline":
                cells.text = stretched(cells.text, sheet, resizes, single_cells=True)
        for sieve in root.iterfind(MAIN + "autoFilter"):
            sieve.set("ref", stretched(sieve.get("ref"), sheet, resizes))


def clear_outdated_filters(book: FileBook, changes: Changes, moved: Sequence[Area]) -> list[Area]:
    """A filter hides rows by position until it is applied again. Returns the rows to show."""
    results = [area for name, area in book.tables.items() if name.startswith("out_")]
    cleared = []
    for sheet in {area.sheet for area in results}:
        for part in [book.sheet_parts[folded(sheet)], *book.table_parts(sheet)]:
            for sieve in book.package.xml(part).iterfind(MAIN + "autoFilter"):
                area, tests = area_of(sheet, sieve.get("ref")), sieve.findall(MAIN + "filterColumn")
                columns = (area.left + int(test.get("colId")) for test in tests)
                tested = (replace(area, sheet=folded(sheet), left=c, right=c) for c in columns)
                is_outdated = any(map(changes.touch, tested)) or any(map(area.overlaps, moved))
                if tests and is_outdated and any(map(area.overlaps, results)):
                    etree.strip_elements(sieve, MAIN + "filterColumn")
                    book.package.touch(part)
                    cleared.append(area)
    return cleared


def refresh_pivots(book: FileBook, resizes: Sequence[Resize], changes: Changes) -> None:
    """A pivot table has its own copy of its source, which Excel is asked to renew on opening."""
    for part in book.package.related(book.part, "pivotCacheDefinition").values():
        root = book.package.xml(part)
        source = root.find(f"{MAIN}cacheSource/{MAIN}worksheetSource")
        # With a relationship, the source is in another workbook.
        if source is None or any(name.endswith("}id") for name in source.attrib):
            continue
        if ref := source.get("ref"):
            areas = [a for a in references(ref, source.get("sheet", "")) if isinstance(a, Area)]
            source.set("ref", stretched(ref, source.get("sheet", ""), resizes))
        else:
            areas = named_areas(book)[source.get("name", "").casefold()]
        if source.get("ref") != ref or any(map(changes.touch, areas)):
            root.set("refreshOnLoad", "1")
            book.package.touch(part)


def _root(book: FileBook, sheet: str) -> Any:
    return book.package.xml(book.sheet_parts[folded(sheet)])
