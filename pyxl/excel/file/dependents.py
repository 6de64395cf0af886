"""Keeps an analyst's formulas true to the new results."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyxl.engine.grid import Area, area_of, cell_position
from pyxl.excel.book import Resize
from pyxl.excel.file.cells import set_stored_value
from pyxl.excel.file.package import MAIN
from pyxl.excel.file.references import references, stretched
from pyxl.excel.file.workbook import FileBook

# Cell, conditional format, validation and sparkline formulas.
_FORMULA_TAGS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2")
_UNTRACEABLE = "indirect"


class Changes:
    """The cells whose value has changed, by folded sheet name."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))

    def add(self, sheet: str, row: int, column: int) -> None:
        insort(self._rows[sheet][column], row)

    def touch(self, area: Area) -> bool:
        return any(
            bisect_left(rows, area.top) < bisect_left(rows, area.bottom + 1)
            for column, rows in self._rows.get(area.sheet, {}).items()
            if area.left <= column <= area.right
        )


@dataclass
class _Dependent:
    sheet: str
    cell: Any
    reads: list[Area]
    is_untraceable: bool


def stretch_formulas(book: FileBook, resizes: Sequence[Resize]) -> None:
    for name in book.root.iter(MAIN + "definedName"):
        name.text = stretched(name.text or "", "", resizes)
    for sheet, part in _sheets_with_formulas(book):
        for element in book.package.xml(part).iter(*_FORMULA_TAGS):
            # A formula shared down a column is stored once, and its relative rows shift.
            span = area_of(sheet, element.get("ref", "A1"))
            is_filled_down = element.get("t") == "shared" and span.top != span.bottom
            cell = element.getparent().get("r")
            text = stretched(
                element.text or "",
                sheet,
                resizes,
                fixed_rows_only=is_filled_down,
                row=cell_position(cell)[0] if cell else None,
            )
            if element.text and text != element.text:
                element.text = text
                book.package.touch(part)


def forget_stale_values(book: FileBook, changes: Changes, fresh: set[Any]) -> None:
    """Drop the stored value of each formula that rests on a changed cell, except `fresh` cells.

    We cannot calculate such a formula, and no value is better than an outdated one.
    """
    pending = list(_dependents(book, fresh))
    while pending:
        unaffected = []
        for each in pending:
            if each.is_untraceable or any(map(changes.touch, each.reads)):
                _forget(book, each, changes)
            else:
                unaffected.append(each)
        if len(unaffected) == len(pending):
            return
        pending = unaffected


def _forget(book: FileBook, dependent: _Dependent, changes: Changes) -> None:
    set_stored_value(dependent.cell, None)
    book.package.touch(book.sheet_parts[dependent.sheet])
    formula, own = dependent.cell[0], dependent.cell.get("r")
    filled = area_of("", formula.get("ref", own) if formula.get("t") == "array" else own)
    for row in range(filled.top, filled.bottom + 1):
        for column in range(filled.left, filled.right + 1):
            changes.add(dependent.sheet, row, column)


def _sheets_with_formulas(book: FileBook) -> Iterator[tuple[str, str]]:
    """Spares the parsing of an analyst's large sheets of plain data."""
    for sheet, part in book.sheet_parts.items():
        if book.package.is_parsed(part) or _may_hold_formulas(book.package.raw(part)):
            yield sheet, part


def _may_hold_formulas(xml: bytes) -> bool:
    return b"<f" in xml or b":f" in xml


def _dependents(book: FileBook, fresh: set[Any]) -> Iterator[_Dependent]:
    named = named_areas(book)
    for sheet, part in _sheets_with_formulas(book):
        shared: dict[str, tuple[tuple[int, int], list[Area | str]]] = {}
        for formula in book.package.xml(part).iter(MAIN + "f"):
            cell = formula.getparent()
            if not cell.get("r") or (cell in fresh and formula.get("t") != "shared"):
                continue
            row, column = cell_position(cell.get("r"))
            found = list(references(formula.text or "", sheet))
            if formula.get("t") == "shared":
                (top, left), found = shared.setdefault(formula.get("si"), ((row, column), found))
                found = [_widened(each, row - top, column - left) for each in found]
            areas = [
                a for each in found for a in (named[each] if isinstance(each, str) else [each])
            ]
            if cell not in fresh:
                yield _Dependent(sheet, cell, areas, _UNTRACEABLE in found)


def _widened(reference: Area | str, rows: int, columns: int) -> Area | str:
    """Covers a shared formula's range whether it is fixed or moves with the cell."""
    if isinstance(reference, str):
        return reference
    return replace(reference, bottom=reference.bottom + rows, right=reference.right + columns)


def named_areas(book: FileBook) -> dict[str, list[Area]]:
    meanings: dict[str, list[Area | str]] = defaultdict(list)
    for name in book.root.iter(MAIN + "definedName"):
        meanings[name.get("name", "").casefold()] += references(name.text or "", "")
    for sheet in book.sheet_parts:
        for table in map(book.package.xml, book.table_parts(sheet)):
            meanings[table.get("displayName", "").casefold()].append(
                area_of(sheet, table.get("ref"))
            )

    def areas(name: str, seen: set[str]) -> Iterator[Area]:
        for each in meanings.get(name, []):
            if isinstance(each, Area):
                yield each
            elif each not in seen:
                seen.add(each)
                yield from areas(each, seen)

    return defaultdict(list, {name: list(areas(name, {name})) for name in meanings})
