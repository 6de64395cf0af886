"""Writes values into a worksheet's XML, keeping each cell's look."""

import copy
import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import Any

from lxml import etree

from pyxl.engine.grid import Formula, cell_position, cell_ref, column_index
from pyxl.excel.file.package import MAIN
from pyxl.excel.file.references import shifted
from pyxl.excel.text_size import LINE_POINTS

_VALUE = MAIN + "v"
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
# What XML cannot hold, and text that would be read as an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class SheetCells:
    """A worksheet's cells by row and column, from zero; missing ones are made in their place."""

    def __init__(self, root: Any) -> None:
        self._root = root
        self._data = root.find(MAIN + "sheetData")
        self._rows: dict[int, Any] = {}
        number = 0
        for row in self._data.iter(MAIN + "row"):
            number = int(row.get("r", number + 1))
            row.set("r", str(number))
            self._rows[number - 1] = row
        self._row_order = sorted(self._rows)
        self._cells: dict[int, dict[int, Any]] = {}
        self._is_extended = False

    def find(self, row: int, column: int) -> Any:
        return self._in_row(row).get(column) if row in self._rows else None

    def _make_row(self, row: int) -> Any:
        if row not in self._rows:
            self._rows[row] = etree.Element(MAIN + "row", r=str(row + 1))
            position = bisect_left(self._row_order, row)
            if position:
                self._rows[self._row_order[position - 1]].addnext(self._rows[row])
            else:
                self._data.insert(0, self._rows[row])
            self._row_order.insert(position, row)
        return self._rows[row]

    def make(self, row: int, column: int) -> Any:
        self._make_row(row)
        cells = self._in_row(row)
        if column not in cells:
            cell = etree.Element(MAIN + "c", r=cell_ref(row, column))
            self._rows[row].insert(sum(other < column for other in cells), cell)
            self._rows[row].attrib.pop("spans", None)
            cells[column] = cell
            self._is_extended = True
        return cells[column]

    def write(self, row: int, column: int, value: Any) -> Any:
        """Returns the cell, unless there is none and it is to stay empty."""
        cell = self.find(row, column) if value is None else self.make(row, column)
        if cell is None:
            return None
        # The usual case, and several times quicker: one number takes the place of another.
        if type(value) is float and len(cell) == 1 and cell[0].tag == _VALUE and not cell.get("t"):
            cell[0].text = _digits(value)
            return cell
        if len(cell) and cell[0].get("t") == "shared" and cell[0].text:
            self._unshare(cell[0].get("si"))
        del cell[:]
        for attribute in ("t", "cm", "vm"):
            cell.attrib.pop(attribute, None)
        if isinstance(value, Formula):
            etree.SubElement(cell, MAIN + "f").text = value.text.removeprefix("=")
            set_stored_value(cell, "" if value.value is None else value.value)
        elif isinstance(value, str):
            cell.set("t", "inlineStr")
            text = etree.SubElement(etree.SubElement(cell, MAIN + "is"), MAIN + "t")
            text.text = escaped(value)
            text.set(_SPACE, "preserve")
        elif value is not None:
            set_stored_value(cell, value)
        return cell

    def copy_look(self, column: int, from_row: int, rows: range) -> None:
        model = self.find(from_row, column)
        if model is not None and model.get("s"):
            for row in rows:
                self.make(row, column).set("s", model.get("s"))

    def show_rows(self, rows: range) -> None:
        for row in filter(self._rows.__contains__, rows):
            self._rows[row].attrib.pop("hidden", None)

    def column_width(self, column: int) -> float | None:
        """In characters. None if it is hidden, or has not been set."""
        columns = self._columns_with(column)
        if columns is None or columns.get("hidden") in ("1", "true"):
            return None
        return float(columns.get("width", 0)) or None

    def set_column_width(self, column: int, width: float) -> None:
        """Of a column that has a width already, which it may share with its neighbours."""
        own, number = self._columns_with(column), column + 1
        if int(own.get("min")) < number:
            own.addprevious(before := copy.copy(own))
            before.set("max", str(number - 1))
        if int(own.get("max")) > number:
            own.addnext(after := copy.copy(own))
            after.set("min", str(number + 1))
        own.attrib.update({"min": str(number), "max": str(number), "width": f"{width:g}"})
        own.set("customWidth", "1")

    def _columns_with(self, column: int) -> Any:
        runs = self._root.iterfind(f"{MAIN}cols/{MAIN}col")
        return next((c for c in runs if int(c.get("min")) <= column + 1 <= int(c.get("max"))), None)

    def row_height(self, row: int) -> float:
        return float(self._rows[row].get("ht", LINE_POINTS)) if row in self._rows else LINE_POINTS

    def raise_rows(self, rows: range, points: float) -> None:
        for row in map(self._make_row, rows):
            if float(row.get("ht", 0)) < points:
                row.attrib.update({"ht": f"{points:g}", "customHeight": "1"})

    def finish(self) -> None:
        """Some readers stop at the recorded size of the sheet."""
        dimension = self._root.find(MAIN + "dimension")
        if self._is_extended and dimension is not None:
            right = max(max(self._in_row(row), default=0) for row in self._rows)
            dimension.set("ref", f"A1:{cell_ref(self._row_order[-1], right)}")

    def _unshare(self, number: str) -> None:
        """Give each cell its own formula, before the one cell that holds it for all is replaced."""
        for _, element, text in list(formulas_in(self._root)):
            if element.get("t") == "shared" and element.get("si") == number:
                element.attrib.clear()
                element.text = text

    def _in_row(self, row: int) -> dict[int, Any]:
        if row not in self._cells:
            self._cells[row], column = {}, -1
            for cell in self._rows[row].iter(MAIN + "c"):
                if ref := cell.get("r"):
                    column = column_index(ref.rstrip("0123456789"))
                else:
                    column += 1
                    cell.set("r", cell_ref(row, column))
                self._cells[row][column] = cell
        return self._cells[row]


def formulas_in(root: Any) -> Iterator[tuple[tuple[int, int], Any, str]]:
    """The place, element and text of a sheet's formulas. Excel stores a filled one only once."""
    shared: dict[str, tuple[tuple[int, int], str]] = {}
    for element in root.iter(MAIN + "f"):
        if ref := element.getparent().get("r"):
            (row, column), text = cell_position(ref), element.text or ""
            if element.get("t") == "shared":
                (top, left), text = shared.setdefault(element.get("si"), ((row, column), text))
                text = shifted(text, row - top, column - left)
            yield (row, column), element, text


def set_stored_value(cell: Any, value: float | str | None) -> None:
    """Set the value of a number or formula cell. With None, whoever opens it must calculate."""
    for old in list(cell.iterchildren(_VALUE)):
        cell.remove(old)
    cell.attrib.pop("t", None)
    cell.attrib.pop("vm", None)
    if value is None:
        return
    stored = etree.SubElement(cell, _VALUE)
    if isinstance(value, str):
        cell.set("t", "str")
        stored.text = escaped(value)
    elif isinstance(value, bool):
        cell.set("t", "b")
        stored.text = str(int(value))
    else:
        stored.text = _digits(value)


def _digits(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
