"""Lets our formulas read an input cell as Python does, where the cell holds unusual text.

Excel reads "5,25 %" by the computer's regional settings, or not at all. So a formula is given the
very text that the cell holds, with the number that Python read in it. The cell stays as it is.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pyxl.engine.cells import BadCell, parse_cell
from pyxl.engine.fields import Field
from pyxl.engine.grid import text_literal
from pyxl.engine.layout import cell_value


@dataclass(frozen=True)
class TypedCells:
    """The one cell of a scalar, or those down a column of an Excel table."""

    field: Field
    cells: Sequence[Any]

    def as_number(self, cell: str) -> str:
        """For a reference to one of the cells."""
        numbers = self._numbers()
        texts, values = ([*map(literal, each)] for each in (numbers, numbers.values()))
        if len(numbers) > 1:
            found = f"INDEX({_array(values)},MATCH({cell},{_array(texts)},0))"
            return f"IFERROR({found},{cell})"
        return f"IF({cell}={texts[0]},{values[0]},{cell})" if numbers else cell

    def as_numbers(self, column: str) -> str:
        """For the whole column. An IF over it would need an array formula, so it is spelt out."""
        if not (numbers := self._numbers()):
            return column
        values = (cell if type(cell) is float else numbers.get(cell, 0.0) for cell in self.cells)
        return _array([*map(literal, values)])

    def as_text(self, reference: str) -> str:
        """TRIM knows the ordinary space only, not a line break or a space that does not break."""
        texts = "".join(cell for cell in self.cells if isinstance(cell, str))
        for space in sorted(filter(str.isspace, set(texts) - {" "})):
            reference = f'SUBSTITUTE({reference},_xlfn.UNICHAR({ord(space)})," ")'
        return reference

    def _numbers(self) -> dict[str, float]:
        numbers = {}
        for cell in self.cells:
            if self.field.is_numeric and isinstance(cell, str):
                # What is no number stands in a row that is not read, such as a total.
                with contextlib.suppress(BadCell):
                    numbers[cell] = float(parse_cell(self.field, cell) or 0)
        return numbers


def literal(value: Any) -> str:
    value = cell_value(value)
    if isinstance(value, float):
        return repr(value).upper()
    return text_literal(str(value or ""))


def _array(literals: Sequence[str]) -> str:
    return "{" + ";".join(literals) + "}"
