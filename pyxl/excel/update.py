"""Plans a recalculation of an existing workbook: which cells to write, which tables to resize.

Nothing is written until the whole plan stands, so a problem leaves the workbook as it was.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Area, Block, Grid, area_of, cell_ref, folded, value_at
from pyxl.engine.input_groups import groups
from pyxl.engine.layout import find_table
from pyxl.engine.sheets import CHART_DATA
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError, Problem
from pyxl.excel import snapshot
from pyxl.excel.book import REBUILD, Book, Resize, Update
from pyxl.excel.contents import (
    CALCULATED_WITH,
    PROGRAM,
    banner_name,
    calculate_contents,
    placed,
    result_sheets,
)
from pyxl.excel.examples import plan_examples
from pyxl.excel.file.workbook import FileBook

_NAMED_CELL = re.compile(r"(?:'(.+)'|([^'!]+))!(\$[A-Z]+\$\d+)(?::\$[A-Z]+\$\d+)?")


def plan_update(study: Study, book: Book) -> Update:
    """Calculate the study, whose assumptions came from this book, and plan what to write."""
    if book.refers_to(CALCULATED_WITH) is None and book.grid(CHART_DATA.name) is None:
        raise CrmError(
            "This workbook holds assumptions only. Calculate one from it: crm-cone build --from."
        )
    planner = _Planner(book)
    planner.require_sheets([sheet.name for sheet in [*result_sheets(), CHART_DATA]], study)
    stamp = named_cell(book, CALCULATED_WITH)
    is_same_program = stamp and planner.value(stamp.sheet, stamp.top, stamp.left) == PROGRAM
    contents = calculate_contents(study, with_constants=not is_same_program)

    planner.inputs(study.assumptions)
    for table, rows in contents.tables.items():
        headers = {column.name: column.header for column in table.columns}
        planner.table(table.sheet.name, table.excel_name, headers, rows)
    for chart in contents.charts:
        headers = {header: header for header in chart.headers}
        if area := planner.table(CHART_DATA.name, chart.excel_name, headers, chart.rows):
            planner.write(Block(area.sheet, area.top - 2, area.left, [[chart.title]]))
            planner.write(Block(area.sheet, area.top - 1, area.left + 1, [chart.names]))
    for name, value in contents.cells.items():
        # An analyst may delete a caption; that is no reason to refuse.
        if cell := named_cell(book, name):
            planner.write(Block(cell.sheet, cell.top, cell.left, [[value or None]]))
    if isinstance(book, FileBook):
        # A running Excel calculates the examples itself.
        plan_examples(study, book, planner.update)
    planner.snapshot(snapshot.take_snapshot(study.assumptions))
    if planner.problems:
        raise InputError(planner.problems)
    return planner.update


def named_cell(book: Book, name: str) -> Area | None:
    match = _NAMED_CELL.fullmatch(book.refers_to(name) or "")
    return area_of((match[1] or match[2]).replace("''", "'"), match[3]) if match else None


class _Planner:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.grid = cache(book.grid)
        self.update = Update()
        self.problems: list[Problem] = []

    def require_sheets(self, names: Sequence[str], study: Study) -> None:
        """Fail before the calculation starts, and list the bad inputs too."""
        for name in [*names, snapshot.SHEET]:
            if self.grid(name) is None:
                self.problems.append(Problem(name, "", None, "This sheet is missing.", REBUILD))
        try:
            study.assumptions.validate()
        except InputError as error:
            self.problems += error.problems
        if self.problems:
            raise InputError(self.problems)

    def value(self, sheet: str, row: int, column: int) -> Any:
        return value_at(self.grid(sheet) or [], row, column)

    def write(self, block: Block) -> None:
        """Plan a block, unless the sheet holds it already."""
        grid = self.grid(block.sheet) or []
        for index, values in enumerate(block.values, block.row):
            old = list(grid[index][block.column :][: len(values)]) if index < len(grid) else []
            if old + [None] * (len(values) - len(old)) != list(values):
                self.update.blocks.append(block)
                return

    def inputs(self, assumptions: Assumptions) -> None:
        """Edits made on the way (an import, say), and input tables stretched over new rows."""
        self.update.blocks += [block for block in assumptions.edits if block.values]
        for group in groups():
            old = (
                self.book.table_area(group.sheet.name, group.excel_name) if group.is_table else None
            )
            if old is None:
                continue
            places = find_table(group, assumptions.grid(group.sheet))
            right = max(old.right, *places.columns.values(), *places.open_columns.values())
            bottom = max([old.top + 1, *places.rows])
            edited_rows = [block.row for block in assumptions.edits if block.sheet == old.sheet]
            if not edited_rows:
                bottom = max(bottom, old.bottom)
            new = replace(old, bottom=bottom, right=right)
            # A table also keeps its headers as column names, which resizing renews.
            if (new != old or old.top in edited_rows) and places.header_row == old.top:
                self.update.resizes.append(Resize(group.excel_name, old, new))

    def table(self, sheet: str, name: str, headers: Mapping[str, str], rows: Grid) -> Area | None:
        old = self.book.table_area(sheet, name)
        if old is None:
            self.problems.append(Problem(sheet, "", None, f"The table {name} is gone.", REBUILD))
            return None
        found = {folded(self.value(sheet, old.top, c)): c for c in range(old.left, old.right + 1)}
        if missing := [header for header in headers.values() if folded(header) not in found]:
            message = f'The table at {old.ref} has lost its column "{missing[0]}".'
            self.problems.append(Problem(sheet, "", None, message, REBUILD))
            return None
        new = replace(old, bottom=old.top + max(len(rows), 1))
        self._require_room(old, new)
        columns = {key: found[folded(header)] for key, header in headers.items()}
        rows = placed(rows, old.top + 1, columns)
        padded = [
            *rows,
            *[[None] * len(headers)] * (max(old.bottom, new.bottom) - old.top - len(rows)),
        ]
        for start, stop, left in _runs(list(columns.values())):
            self.write(Block(sheet, old.top + 1, left, [row[start:stop] for row in padded]))
        if new != old:
            self.update.resizes.append(Resize(name, old, new))
        return old

    def snapshot(self, taken: snapshot.Snapshot) -> None:
        old = (self.grid(snapshot.SHEET) or [])[taken.copies.row :]
        rows = [*taken.copies.values, *[()] * (len(old) - len(taken.copies.values))]
        width = max(map(len, [*rows, *old]))
        self.write(taken.index)
        self.write(replace(taken.copies, values=[[*r, *[None] * (width - len(r))] for r in rows]))
        no_changes = [[0, ""]] * len(taken.index.values)
        self.update.cached.append(Block(snapshot.SHEET, 1, snapshot.CHANGES_COLUMN, no_changes))
        for sheet in result_sheets():
            if cell := named_cell(self.book, banner_name(sheet)):
                banner = Block(cell.sheet, cell.top, cell.left, [[snapshot.UP_TO_DATE]])
                self.update.cached.append(banner)

    def _require_room(self, old: Area, new: Area) -> None:
        for row in range(old.bottom + 1, new.bottom + 1):
            for column in range(old.left, old.right + 1):
                if (value := self.value(old.sheet, row, column)) is not None:
                    message = f"The table above it has to grow to row {new.bottom + 1}."
                    remedy = "Move this cell further down, or to a sheet of your own."
                    where = cell_ref(row, column)
                    self.problems.append(Problem(old.sheet, where, value, message, remedy))


def _runs(columns: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Start, stop and sheet column of each run of our columns that no analyst's column parts."""
    for _, pairs in groupby(enumerate(columns), key=lambda pair: pair[1] - pair[0]):
        run = list(pairs)
        yield run[0][0], run[-1][0] + 1, run[0][1]
