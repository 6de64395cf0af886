"""A recalculation's plan while it is made: the cells to write, and what stands in the way."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from typing import Any

from pyxl.engine.book import Book
from pyxl.engine.grid import Area, Block, Grid, cell_ref, value_at, with_blocks
from pyxl.engine.sheet_source import SheetSource
from pyxl.engine.study import plain
from pyxl.errors import Problem
from pyxl.excel.book import Rename, Resize, Update
from pyxl.excel.merged import merged_areas


@dataclass(frozen=True)
class Moved(Block):
    """A column of the analyst's. `origins` has, by row, the row whose format it takes."""

    origins: Mapping[int, int]


class Plan:
    def __init__(self, source: SheetSource) -> None:
        self.source, self.book = source, source.book
        self.grid = cache(lambda sheet: source.book.grid(sheet) or [])
        self.update = Update()
        self.problems: list[Problem] = []
        self._headers: dict[tuple[str, int, int], str] = {}

    def value(self, sheet: str, row: int, column: int) -> Any:
        return value_at(self.grid(sheet), row, column)

    def header(self, sheet: str, row: int, column: int) -> Any:
        """A header cell, once the plan so far is carried out."""
        return self._headers.get((sheet, row, column)) or self.value(sheet, row, column)

    def rename(self, table: str, sheet: str, row: int, column: int, header: str) -> None:
        self._headers[sheet, row, column] = header
        self.update.blocks.append(Block(sheet, row, column, [[header]]))
        if old := self.value(sheet, row, column):
            self.update.renames.append(Rename(table, old, header))

    def has_renamed(self, table: str) -> bool:
        return any(each.table == table for each in self.update.renames)

    def column(self, table: Area, column: int) -> list[Any]:
        """The cells under one of a table's headers, as they are now."""
        return [self.value(table.sheet, r, column) for r in range(table.top + 1, table.bottom + 1)]

    def grid_afterwards(self, sheet: str) -> Grid:
        return with_blocks(self.grid(sheet), [b for b in self.update.blocks if b.sheet == sheet])

    def stop_at(self, sheet: str, row: int, column: int, message: str, remedy: str) -> None:
        formula = self.book.formulas(Area(sheet, row, column, row, column)).get((row, column))
        value = formula or self.value(sheet, row, column)
        self.problems.append(Problem(sheet, cell_ref(row, column), value, message, remedy))

    def write(self, block: Block) -> None:
        """Plan a block, unless the sheet holds it already."""
        grid = self.grid(block.sheet)
        for index, values in enumerate(block.values, block.row):
            old = list(grid[index][block.column :][: len(values)]) if index < len(grid) else []
            if old + [None] * (len(values) - len(old)) != list(values):
                self.update.blocks.append(block)
                return

    def fill_table(self, name: str, old: Area, columns: Mapping[Any, int], rows: Grid) -> Area:
        """Write rows, which have a cell for each of `columns`, and fit the table to them."""
        new = Area(old.sheet, old.top, old.left, old.top + max(len(rows), 1), old.right)
        self._require_room(old, new)
        blank = [[None] * len(columns)] * (max(old.bottom, new.bottom) - old.top - len(rows))
        for start, stop, left in _runs(list(columns.values())):
            cells = [row[start:stop] for row in [*rows, *blank]]
            self.write(Block(old.sheet, old.top + 1, left, cells))
        # A table also keeps its headers as column names, which resizing renews.
        if new != old or self.has_renamed(name):
            self.update.resizes.append(Resize(name, old, new))
        return new

    def require_no_merged_cells(self) -> None:
        """In the cells that any table is to gain."""
        for old, new in ((each.old, each.new) for each in self.update.resizes):
            gained = replace(new, top=old.bottom + 1), replace(new, left=old.right + 1)
            for area in (a for a in gained if a.top <= a.bottom and a.left <= a.right):
                for cells in merged_areas(self.book, area):
                    message = (
                        f"The cells {cells.ref} are merged, and a table has to grow into them."
                    )
                    remedy = f"Unmerge them, or move them below row {new.bottom + 1}."
                    self.stop_at(cells.sheet, cells.top, cells.left, message, remedy)

    def _require_room(self, old: Area, new: Area) -> None:
        if new.bottom <= old.bottom:
            return
        # A formula may show nothing.
        formulas = self.book.formulas(replace(new, top=old.bottom + 1))
        for row in range(old.bottom + 1, new.bottom + 1):
            for column in range(old.left, old.right + 1):
                if self.value(old.sheet, row, column) is not None or (row, column) in formulas:
                    message = f"The table above it has to grow to row {new.bottom + 1}."
                    remedy = "Move this cell further down, or to a sheet of your own."
                    self.stop_at(old.sheet, row, column, message, remedy)


def rearranged_rows(book: Book, update: Update) -> list[Area]:
    """Of each result table, the rows from the first that gets another name or is new.

    If such a row stayed hidden, it would hide a result that the analyst never chose to hide.
    """
    found, resized = [], {each.table: each.new for each in update.resizes}
    for name, old in book.tables.items():
        area = resized.get(name, old)
        blocks = [b for b in update.blocks if (b.sheet, b.column) == (area.sheet, area.left)]
        if name.startswith("out_") and blocks:
            before = book.grid(area.sheet) or []
            after = with_blocks(before, blocks)
            for row in range(area.top + 1, area.bottom + 1):
                if value_at(before, row, area.left) != plain(value_at(after, row, area.left)):
                    found.append(replace(area, top=row))
                    break
    return found


def _runs(columns: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Start, stop and sheet column of each run of our columns that no analyst's column parts."""
    for _, pairs in groupby(enumerate(columns), key=lambda pair: pair[1] - pair[0]):
        run = list(pairs)
        yield run[0][0], run[-1][0] + 1, run[0][1]
