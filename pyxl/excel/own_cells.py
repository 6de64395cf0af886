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
from pyxl.excel.file.references import moved_to_row, shifted
from pyxl.excel.plan import Plan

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
            start = min(len(values), max(len(self._new), 1))
            for index in range(start, len(self._new)):
                cells[index] = shifted(first, index, 0)
            self._write(column, start, [text and Formula(text, None) for text in cells[start:]])
            return
        old_keys, new_keys = self._keys
        places = {key: index for index, key in enumerate(new_keys)}
        for index, (key, value, text) in enumerate(zip(old_keys, values, formulas, strict=True)):
            if value is None and text is None:
                continue
            if key not in places:
                name = cell_ref(top + index, min(self._columns.values()))
                message = "Its row is no longer among the results."
                remedy = f"{_MOVE_IT}. If the row has a new name, type that in {name}."
                plan.stop_at(sheet, top + index, column, message, remedy)
            elif text:
                text = moved_to_row(text, sheet, top + index, top + places[key])
                cells[places[key]] = Formula(text, None)
            else:
                is_error = isinstance(value, ErrorCell)
                cells[places[key]] = Formula(f"={value}", None) if is_error else value
        if any(cell is not None for cell in [*values, *formulas]):
            self._write(column, 0, cells)

    def _write(self, column: int, start: int, cells: list[Any]) -> None:
        sheet, top = self._area.sheet, self._area.top + 1 + start
        if any(type(cell) is Formula and cell.text.startswith("{") for cell in cells):
            rows = (r for (r, c), text in self._formulas.items() if c == column and text[0] == "{")
            message = "An array formula cannot be moved along with its row."
            self._plan.stop_at(sheet, next(rows), column, message, f"{_MOVE_IT}.")
        elif cells:
            self._plan.update.blocks.append(Block(sheet, top, column, [[cell] for cell in cells]))
            # Only Excel can calculate them.
            self._plan.update.cached.append(Block(sheet, top, column, [[None]] * len(cells)))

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
