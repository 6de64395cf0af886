"""Finds sheets, tables and names in a workbook file, whichever program saved it last."""

import re
from dataclasses import replace
from functools import cached_property
from typing import Any

from pyxl.engine.grid import Area, ErrorCell, Grid, Uncalculated, area_of, column_index, folded
from pyxl.errors import CrmError
from pyxl.excel.file.cells import formulas_in
from pyxl.excel.file.package import MAIN, RELATIONSHIP_ID, Package

_MAX_GRID_CELLS = 30_000_000
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_VALUE, _FORMULA = MAIN + "v", MAIN + "f"


class FileBook:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.part = next(iter(package.related("", "officeDocument").values()), "")
        if not self.part.endswith(".xml") or package.xml(self.part).tag != MAIN + "workbook":
            raise _not_a_workbook(package, self.part)
        self.root = package.xml(self.part)
        parts = package.related(self.part, "worksheet")
        sheets = [s for s in self.root.iter(MAIN + "sheet") if s.get(RELATIONSHIP_ID) in parts]
        self.sheet_names = [sheet.get("name") for sheet in sheets]
        self.sheet_parts = {folded(s.get("name")): parts[s.get(RELATIONSHIP_ID)] for s in sheets}
        self._formulas: dict[str, dict[tuple[int, int], str]] = {}
        self._grids: dict[str, Grid] = {}

    def grid(self, sheet: str) -> Grid | None:
        part = self.sheet_parts.get(folded(sheet))
        if part is None:
            return None
        if part not in self._grids:
            try:
                self._grids[part] = self._read_grid(sheet, self.package.xml(part))
            except (ValueError, IndexError, TypeError):
                raise self.package.corrupt(f"the sheet {sheet} is damaged") from None
        return self._grids[part]

    def table_part(self, sheet: str, name: str) -> str | None:
        for part in self.table_parts(sheet):
            if folded(self.package.xml(part).get("displayName")) == folded(name):
                return part
        return None

    def table_parts(self, sheet: str) -> list[str]:
        return list(
            self.package.related(self.sheet_parts.get(folded(sheet), "?"), "table").values()
        )

    @cached_property
    def tables(self) -> dict[str, Area]:
        return {
            name: replace(area, bottom=area.bottom - total_rows)
            for name, (area, total_rows) in self._whole_tables.items()
        }

    def has_total_row(self, table: str) -> bool:
        return self._whole_tables[table][1] > 0

    @cached_property
    def _whole_tables(self) -> dict[str, tuple[Area, int]]:
        return {
            table.get("displayName", "").casefold(): (
                area_of(sheet, table.get("ref")),
                int(table.get("totalsRowCount", 0)),
            )
            for sheet in self.sheet_names
            for table in map(self.package.xml, self.table_parts(sheet))
        }

    @cached_property
    def names(self) -> dict[str, str]:
        return {
            name.get("name", "").casefold(): name.text or ""
            for name in self.root.iter(MAIN + "definedName")
            if name.get("localSheetId") is None
        }

    def formulas(self, area: Area) -> dict[tuple[int, int], str]:
        """An array formula comes in braces, as Excel shows it."""
        part = self.sheet_parts[folded(area.sheet)]
        if part not in self._formulas:
            self._formulas[part] = {
                place: f"{{={text}}}" if element.get("t") == "array" else f"={text}"
                for place, element, text in formulas_in(self.package.xml(part))
            }
        return {
            (row, column): text
            for (row, column), text in self._formulas[part].items()
            if area.top <= row <= area.bottom and area.left <= column <= area.right
        }

    @cached_property
    def _strings(self) -> list[str]:
        parts = self.package.related(self.part, "sharedStrings").values()
        return [_text(item) for part in parts for item in self.package.xml(part).iter(MAIN + "si")]

    def _read_grid(self, sheet: str, root: Any) -> Grid:
        grid: list[Any] = []
        size = row_number = 0
        for row in root.iter(MAIN + "row"):
            row_number = int(row.get("r", row_number + 1))
            values: list[Any] = []
            column = -1
            for cell in row:
                ref = cell.get("r")
                column = column_index(ref.rstrip("0123456789")) if ref else column + 1
                if len(cell) and (value := self._value(cell)) is not None:
                    if column > len(values):
                        values += [None] * (column - len(values))
                    values.append(value)
            if values:
                grid += [()] * (row_number - 1 - len(grid))
                grid.append(values)
                size += len(values)
            if size > _MAX_GRID_CELLS:
                raise CrmError(
                    f"The sheet {sheet} is too large. Delete what lies far to its right."
                )
        return grid

    def _value(self, cell: Any) -> Any:
        kind, first = cell.get("t"), cell[0]
        if kind == "inlineStr":
            return _text(cell.find(MAIN + "is")) or None
        stored = first if first.tag == _VALUE else cell.find(_VALUE)
        text = None if stored is None else stored.text
        if text is None:
            is_empty_text = kind == "str" and stored is not None
            is_formula = first.tag == _FORMULA and not is_empty_text
            return Uncalculated(first.text or "…") if is_formula else None
        if kind is None or kind == "n":
            return float(text)
        if kind == "s":
            return self._strings[int(text)] or None
        if kind == "b":
            return text == "1"
        return ErrorCell(text) if kind == "e" else _unescaped(text)


def _not_a_workbook(package: Package, part: str) -> CrmError:
    if "mimetype" in package.parts and b"opendocument.spreadsheet" in package.raw("mimetype"):
        return package.other_format("an OpenDocument spreadsheet (.ods)")
    if part.endswith(".bin"):
        return package.other_format("an Excel binary workbook (.xlsb)")
    if part.endswith(".xml") and package.xml(part).tag.endswith("}workbook"):
        return package.other_format("a Strict Open XML spreadsheet")
    return package.corrupt("it holds no workbook")


def _text(item: Any) -> str:
    """Plain or rich text, without the phonetic hints."""
    if len(item) == 1 and item[0].tag == MAIN + "t":
        return _unescaped(item[0].text or "")
    runs = item.findall(MAIN + "t") + item.findall(f"{MAIN}r/{MAIN}t")
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text
