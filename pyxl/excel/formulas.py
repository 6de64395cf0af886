"""Fits the formulas in a result table to the workbook that they are written into.

Its columns may have other headers than today's, and it may lack an input. Excel calls a file
corrupt if a formula names a column that is not there.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import Field
from pyxl.engine.formats import headers_of
from pyxl.engine.grid import Formula, cell_ref, table_column
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.layout import cell_value
from pyxl.engine.result_tables import ResultTable, Row, pickers, result_tables
from pyxl.excel.typed_text import TypedCells, literal

_COLUMN = r"\w+\[\[(?:'.|[^\]'])*\]\]"
_PART = re.compile(
    rf""""(?:[^"]|"")*"
    | \{{(?P<own>\w+):(?P<row>\d+)\}}
    | INDEX\((?P<indexed>{_COLUMN}),(?P<position>\{{\w+:\d+\}}|_xlpm\.\w+)\)
    | (?P<column>{_COLUMN})
    | (?P<name>(?<![\w.])[a-z]\w*)""",
    re.VERBOSE,
)
# Excel calls a file with a longer formula, or a longer text in one, corrupt.
_LONGEST_FORMULA, _LONGEST_TEXT = 8192, 255


class _Unwritable(Exception):
    pass


@dataclass(frozen=True)
class Vocabulary:
    """The defined names of a workbook, and the header of each column by Excel table and field.

    `typed` has the inputs that hold text, by today's reference to them.
    """

    assumptions: Assumptions
    names: Collection[str]
    headers: Mapping[str, Mapping[str, str]]
    typed: Mapping[str, TypedCells] = field(default_factory=dict)

    def placed(self, rows: Sequence[Row], first_row: int, columns: Mapping[str, int]) -> list[Row]:
        """Rows whose formulas are ready to write. {column:row} is a cell of their own table."""

        def place(cell: Any) -> Any:
            text = self.fitted(cell.text, first_row, columns)
            return cell.value if text is None else replace(cell, text=text)

        return [
            {
                name: place(row[name]) if type(row[name]) is Formula else row[name]
                for name in columns
            }
            for row in rows
        ]

    def fitted(
        self, formula: str, first_row: int = 0, columns: Mapping[str, int] | None = None
    ) -> str | None:
        """One formula, or None if this workbook cannot hold it."""

        def fit(match: re.Match[str]) -> str:
            if match[0][0] == '"' and (len(match[0]) > _LONGEST_TEXT or not match[0].isprintable()):
                raise _Unwritable
            if match["own"]:
                if not columns or match["own"] not in columns:
                    raise _Unwritable
                return cell_ref(first_row + int(match["row"]), columns[match["own"]])
            if match["indexed"]:
                found = self._columns.get(match["indexed"])
                if isinstance(found, Field):
                    return _literal(found.absent)
                position = _PART.sub(fit, match["position"])
                return self._as_read(match, f"INDEX({self._column(match['indexed'])},{position})")
            if match["column"]:
                return self._as_read(match, self._column(match["column"]))
            return self._as_read(match, self._name(match[0])) if match["name"] else match[0]

        try:
            text = _PART.sub(fit, formula)
        except _Unwritable:
            return None
        return text if len(text) <= _LONGEST_FORMULA else None

    def _as_read(self, match: re.Match[str], reference: str) -> str:
        if not (typed := self.typed.get(match["indexed"] or match[0])):
            return reference
        if match.string.endswith("TRIM(", 0, match.start()):
            return typed.as_text(reference)
        return typed.as_numbers(reference) if match["column"] else typed.as_number(reference)

    def _column(self, reference: str) -> str:
        if not isinstance(found := self._columns.get(reference), str):
            raise _Unwritable
        return found

    def _name(self, name: str) -> str:
        if name in self.names or name not in self._declared_names:
            return name
        if not (group := self._declared_names[name]):
            raise _Unwritable
        value = self.assumptions.cell(name).value
        if value is None and group.field(name).is_required:
            raise _Unwritable
        return _literal(value)

    @cached_property
    def _declared_names(self) -> dict[str, Group | None]:
        names: dict[str, Group | None] = {picker.name: None for picker in pickers(result_tables())}
        return names | {
            f.name: group for group in groups() if not group.is_table for f in group.fields
        }

    @cached_property
    def _columns(self) -> dict[str, str | Field]:
        """For each of today's references, the workbook's own, or the field that it may lack."""
        found: dict[str, str | Field] = {}
        items: list[Group | ResultTable] = [*(g for g in groups() if g.is_table), *result_tables()]
        for item in items:
            there = self.headers.get(item.excel_name, {})
            for name, header in headers_of(item).items():
                reference = table_column(item.excel_name, header)
                if name in there:
                    found[reference] = table_column(item.excel_name, there[name])
                elif there and isinstance(item, Group) and not item.field(name).is_required:
                    found[reference] = item.field(name)
        return found


def _literal(value: Any) -> str:
    return f"({literal(value)})" if isinstance(cell_value(value), float) else literal(value)
