"""Gives each live formula of a result table the value that calculating it gives.

So a stored "agrees" says that the formula and Python agree, also to a reader without Excel.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from pyxl.chapters.calibration.formula_language import SLOT, FormulaError, column_of, parsed
from pyxl.chapters.calibration.live_formulas import DIFFERS
from pyxl.engine.formats import headers_of
from pyxl.engine.grid import ERROR_CODES, Formula, table_column
from pyxl.engine.input_groups import Group, groups
from pyxl.engine.layout import cell_value
from pyxl.engine.result_tables import ResultTable, Row, pickers, result_tables
from pyxl.engine.shown import shown_rows
from pyxl.engine.study import Study, plain

# A cell of the formula's own table, or a range of them down a column, unless it stands in a text.
_OWN_CELLS = re.compile(r'\{(\w+):(\d+)\}(?::\{\w+:(\d+)\})?(?=[^"]*+(?:"[^"]*+"[^"]*+)*+$)')


def live(text: str) -> Formula:
    """A formula that `calculated` is yet to give its value."""
    return Formula(f"={text}", None)


def calculated(study: Study, table: ResultTable, rows: Iterable[Row]) -> list[Row]:
    """The rows of a table, with a value for each formula. A check that fails is noticed."""
    cells = _Cells(study, list(rows))
    with np.errstate(all="raise", under="ignore"):
        done = [
            {
                name: Formula(cell.text, cells.value(name, index))
                if type(cell) is Formula
                else cell
                for name, cell in row.items()
            }
            for index, row in enumerate(cells.rows)
        ]
    if failed := [row for row in done if plain(row.get("check")) == DIFFERS]:
        notice_difference(study, table, failed[0])
    return done


def notice_difference(study: Study, table: ResultTable, row: Row) -> None:
    study.notice(
        f'{study.sheet_name(table)}: in "{table.title}" the live formula differs from Python, '
        f'in the row "{row[table.columns[0].name]}". That is a fault of the program, not of your '
        "inputs. Report it, and check that figure before you use it."
    )


class _Cells:
    def __init__(self, study: Study, rows: list[Row]) -> None:
        self.rows = rows
        self._values: dict[tuple[str, int], Any] = {}
        # A formula that is filled down a column is parsed once.
        self._parsed = cache(partial(parsed, read=_reader(study)))
        self._read = cache(self._own_cells)

    def value(self, column: str, row: int) -> Any:
        cell = self.rows[row].get(column)
        if type(cell) is not Formula:
            return cell_value(cell)
        if (column, row) not in self._values:
            # What a formula finds if it rests on itself.
            self._values[column, row] = "#REF!"
            slots = _OWN_CELLS.findall(cell.text)
            try:
                expression = self._parsed(_OWN_CELLS.sub(SLOT, cell.text))
                value = expression(lambda number: self._read(*slots[number]))
            except FormulaError as error:
                value = str(error)
            self._values[column, row] = value if isinstance(value, str) else float(value or 0)
        return self._values[column, row]

    def _own_cells(self, column: str, first: str, last: str) -> Any:
        values = [self.value(column, row) for row in range(int(first), int(last or first) + 1)]
        if errors := ERROR_CODES.intersection(values):
            raise FormulaError(min(errors))
        return column_of(values) if last else values[0]


def _reader(study: Study) -> Callable[[str], Any]:
    """What the workbook holds under a defined name, or in the column of a table."""
    results = cache(partial(shown_rows, study))

    @cache
    def read(reference: str) -> Any:
        if reference not in _declared():
            raise FormulaError("#NAME?")
        item, name = _declared()[reference]
        if name is None:
            return study.pick(item)
        if isinstance(item, ResultTable):
            cells = [plain(row[name]) for row in results(item)]
        elif item.is_table:
            cells = [getattr(row, name) for row in study.rows(item.cls)]
        else:
            return cell_value(study.read_one(item.cls, name))
        # An Excel table keeps one row when it is empty.
        return column_of([*map(cell_value, cells)] or [None])

    return read


@cache
def _declared() -> dict[str, tuple[Any, str | None]]:
    """What each reference stands for: a picker, or a field of a group or of a result table."""
    found: dict[str, tuple[Any, str | None]] = {p.name: (p, None) for p in pickers(result_tables())}
    items: list[Group | ResultTable] = [*groups(), *result_tables()]
    for item in items:
        is_scalar = isinstance(item, Group) and not item.is_table
        for name, header in headers_of(item).items():
            found[name if is_scalar else table_column(item.excel_name, header)] = item, name
    return found
