"""Looks after the rows, columns and formulas that an analyst has put inside a result table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import Any

from pyxl.engine.cells import as_text
from pyxl.engine.grid import Area, Block, ErrorCell, Formula, cell_ref, folded
from pyxl.engine.result_tables import ResultTable, Row
from pyxl.engine.study import plain
from pyxl.excel.book import Resize
from pyxl.excel.file.references import moved_to_row, shifted, stretched
from pyxl.excel.plan import Moved, Plan

_MOVE_IT = "Move it beside the table or to a sheet of your own"

# The cells that name a row, and how many rows above it have the same.
_Key = tuple[tuple[str, ...], int]


class OwnCells:
    """`area` is the table as it stands, `columns` are ours, and `rows` the new results."""

    def __init__(
        self,
        plan: Plan,
        table: ResultTable,
        area: Area,
        columns: Mapping[str, int],
        rows: Sequence[Row],
    ) -> None:
        self._plan, self._table, self._area, self._columns = plan, table, area, columns
        self._new = rows
        cells = {name: plan.column(area, column) for name, column in columns.items()}
        self._old = [
            dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)
        ]
        self._formulas = plan.book.formulas(replace(area, top=area.top + 1))

    def require_no_own_rows(self, rows_written: int | None) -> None:
        """Stop at a cell that new results would overwrite. A typed-over result is no such cell."""
        sheet, top = self._area.sheet, self._area.top + 1
        has_our_formulas = {
            name for row in self._new for name, cell in row.items() if type(cell) is Formula
        }
        if self._table.picker and self._table.picker.live and not self._new:
            return
        own = {column for name, column in self._columns.items() if name not in has_our_formulas}
        stops = {
            row: column for row, column in sorted(self._formulas, reverse=True) if column in own
        }
        if not stops:
            for index in self._inserted_rows(rows_written):
                first = next(name for name, cell in self._old[index].items() if cell is not None)
                stops[top + index] = self._columns[first]
        for row, column in sorted(stops.items()):
            message = "It stands in a result table, whose rows are about to be written afresh."
            remedy = f"{_MOVE_IT}, and delete the row if you inserted it."
            self._plan.stop_at(sheet, row, column, message, remedy)

    def follow_rows(self) -> None:
        """Move the cells in the analyst's own columns along with their rows."""
        for column in range(self._area.left, self._area.right + 1):
            if column not in self._columns.values() and self._keys[0] != self._keys[1]:
                self._move(column)

    def _move(self, column: int) -> None:
        plan, sheet, top = self._plan, self._area.sheet, self._area.top + 1
        values = plan.column(self._area, column)
        formulas = [self._formulas.get((top + index, column)) for index in range(len(values))]
        cells: list[Any] = [None] * max(len(values), len(self._new))
        first = formulas[0] if formulas else None
        if first and all(text == shifted(first, down, 0) for down, text in enumerate(formulas)):
            # One formula filled down suits any row, so it only has to reach the last one.
            fitted, count = self._stretched(first, top), max(len(self._new), 1)
            cells[:count] = (Formula(shifted(fitted, down, 0), None) for down in range(count))
            # The old last row too, whose running total Excel stretches when the table grows.
            start = min(count, len(values) - 1) if fitted == first else 0
            if count != len(values):
                self._write(Block(sheet, top + start, column, [[cell] for cell in cells[start:]]))
            return
        old_keys, new_keys = self._keys
        places = {key: index for index, key in enumerate(new_keys)}
        filled, origins = [], {}
        for index, (key, value, text) in enumerate(zip(old_keys, values, formulas, strict=True)):
            row = top + index
            if key in places:
                origins[top + places[key]] = row
            if value is None and text is None:
                continue
            filled.append(row)
            if key not in places:
                name = cell_ref(row, min(self._columns.values()))
                message = "Its row is no longer among the results."
                remedy = f"{_MOVE_IT}. If the row has a new name, type that in {name}."
                plan.stop_at(sheet, row, column, message, remedy)
            elif text:
                text = moved_to_row(self._stretched(text, row), self._row(row), top + places[key])
                cells[places[key]] = Formula(text, None)
            else:
                is_error = isinstance(value, ErrorCell)
                cells[places[key]] = Formula(f"={value}", None) if is_error else value
        # A new row that takes the place of a date looks like the column's empty cells.
        empty = next((row for row in range(top, top + len(values)) if row not in filled), None)
        if empty is not None:
            origins = dict.fromkeys(range(top, top + len(cells)), empty) | origins
        if filled:
            self._write(Moved(sheet, top, column, [[cell] for cell in cells], origins))

    def _stretched(self, formula: str, row: int) -> str:
        """A running Excel would not stretch a range that is written after the table has grown."""
        new = replace(self._area, bottom=self._area.top + max(len(self._new), 1))
        return stretched(formula, new.sheet, [Resize("", self._area, new)], row=row)

    def _row(self, row: int) -> list[Area]:
        """The cells of a row that hold results. Those beside the tables stay where they are."""
        others = (area for name, area in self._plan.book.tables.items() if name.startswith("out_"))
        here = [self._area, *(area for area in others if area.sheet == self._area.sheet)]
        return [replace(area, top=row, bottom=row) for area in here]

    def _write(self, block: Block) -> None:
        column = block.column
        arrays = [r for (r, c), text in self._formulas.items() if c == column and text[0] == "{"]
        if arrays and any(type(cell) is Formula for (cell,) in block.values):
            message = "An array formula cannot be moved along with its row."
            self._plan.stop_at(block.sheet, arrays[0], column, message, f"{_MOVE_IT}.")
        else:
            self._plan.update.blocks.append(block)
            # Only Excel can calculate them.
            self._plan.update.cached.append(replace(block, values=[[None]] * len(block.values)))

    def _inserted_rows(self, rows_written: int | None) -> list[int]:
        if rows_written is not None and len(self._old) <= rows_written:
            return []
        old_keys, known = self._keys[0], set(self._keys[1])
        filled = [sum(cell is not None for cell in row.values()) for row in self._old]
        strange = [i for i, key in enumerate(old_keys) if key not in known and filled[i]]
        if rows_written is not None:
            # The others are results that have gone; those have more cells than a row of notes.
            extra = sum(map(bool, filled)) - rows_written
            return sorted(strange, key=filled.__getitem__)[: max(extra, 0)]
        # Format 1 does not say how many rows it was given. A result that could not be calculated
        # is nearly as empty as a note, but says why in its last column.
        fewest = min((sum(c is not None for c in r.values()) for r in self._new), default=0)
        last = list(self._columns)[-1]
        return [i for i in strange if 2 * filled[i] <= fewest and self._old[i][last] is None]

    @cached_property
    def _keys(self) -> tuple[list[_Key], list[_Key]]:
        """Of the old rows and the new: as many of the first columns as tell them apart."""
        first, *rest = self._columns
        labels = takewhile(lambda name: self._table.column(name).format in (None, "0"), rest)
        names = [first, *labels]
        for count in range(1, len(names) + 1):
            old, new = (_keyed(rows, names[:count]) for rows in (self._old, self._new))
            if not any(repeats and any(cells) for cells, repeats in [*old, *new]):
                break
        return old, new


def _keyed(rows: Sequence[Row], names: Sequence[str]) -> list[_Key]:
    seen: Counter[tuple[str, ...]] = Counter()
    keys = []
    for row in rows:
        values = (plain(row[name]) for name in names)
        cells = tuple("" if value is None else folded(as_text(value)) for value in values)
        keys.append((cells, seen[cells]))
        seen[cells] += 1
    return keys
