"""Renews the hidden record of the last calculation, around the formulas that the workbook has."""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

from pyxl.engine.book import named_area, sheet_called
from pyxl.engine.grid import Area, Block, Formula, value_at
from pyxl.engine.input_groups import groups, paste_sheets
from pyxl.engine.result_tables import ResultTable, Row, result_tables
from pyxl.excel import snapshot
from pyxl.excel.contents import Contents
from pyxl.excel.plan import Plan


class LastCalculation:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        named = named_area(plan.book, snapshot.CHANGED_NAME)
        self._sheet = named.sheet if named else ""
        rows = plan.grid(self._sheet)[1:] if named else []
        self._index = list(takewhile(lambda row: row and row[0] is not None, rows))
        self._written: dict[str, tuple[Mapping[str, int], Sequence[Row]]] = {}

    def rows_written(self, table: ResultTable) -> int | None:
        count = self._recorded(table, snapshot.ROWS_COLUMN)
        return int(count) if isinstance(count, float) else None

    def is_edited(self, table: ResultTable) -> bool:
        then = self._recorded(table, snapshot.SUM_COLUMN)
        area = self._plan.source.table_area(table)
        if area is None or not isinstance(then, float):
            return False
        columns = snapshot.watched_columns(self._columns_afterwards(table, area))
        return abs(snapshot.checksum(columns.values()) - then) > snapshot.SUM_TOLERANCE

    def note(self, table: ResultTable, columns: Mapping[str, int], rows: Sequence[Row]) -> None:
        self._written[table.excel_name] = columns, rows

    def renew(self, contents: Contents) -> None:
        plan, sheet, column = self._plan, self._sheet, snapshot.CHANGES_COLUMN
        if not self._index:
            return
        formulas = plan.book.formulas(Area(sheet, 1, column, len(self._index), column))
        taken = snapshot.Snapshot()
        for row, old in enumerate(self._index, 1):
            watch = snapshot.watch_of(formulas.get((row, column), ""))
            if not (watch and self._add(taken, watch, value_at([old], 0, 1), contents)):
                taken.add_row(old[0])
                if (row, column) in formulas:
                    # What it watched is deleted, which it would count as a change for ever.
                    plan.update.blocks.append(Block(sheet, row, column, [[0.0]]))
        plan.write(Block(sheet, 1, 0, taken.index))
        plan.write(Block(sheet, 1, len(snapshot.HEADERS), taken.headers))
        old_copies = plan.grid(sheet)[taken.first_copy_row :]
        rows = [*taken.copies, *[()] * (len(old_copies) - len(taken.copies))]
        width = max(map(len, [*rows, *old_copies]), default=0)
        padded = [[*row, *[None] * (width - len(row))] for row in rows]
        plan.write(Block(sheet, taken.first_copy_row, 0, padded))
        plan.update.cached.append(Block(sheet, 1, column, [[0, ""]] * len(taken.index)))
        for name in plan.book.names:
            cell = named_area(plan.book, name) if name.startswith("banner_") else None
            if cell and snapshot.CHANGED_NAME in "".join(plan.book.formulas(cell).values()):
                plan.update.cached.append(
                    Block(cell.sheet, cell.top, cell.left, [[snapshot.UP_TO_DATE]])
                )

    def _add(
        self, taken: snapshot.Snapshot, watch: snapshot.Watch, label: Any, contents: Contents
    ) -> bool:
        """Returns whether the workbook still has what is watched."""
        plan, assumptions = self._plan, contents.study.assumptions
        if watch.kind == "sheet" and (name := sheet_called(plan.book, watch.name)):
            places = {g: found for g in groups() if (found := assumptions.inventory.places(g))}
            pasted = (plan.source.pasted(sheet) for sheet in paste_sheets())
            is_pasted = any(found and found[0] == name for found in pasted)
            watched = snapshot.WatchedSheet(plan.grid_afterwards(name), places)
            taken.add_sheet(name, watched, is_pasted=is_pasted)
            return True
        if watch.kind == "picker" and (cell := named_area(plan.book, watch.name)):
            grid = plan.grid_afterwards(cell.sheet)
            taken.add_row(cell.sheet, value_at(grid, cell.top, cell.left))
            return True
        table = next((each for each in result_tables() if each.excel_name == label), None)
        area = plan.source.table_area(table) if table and watch.kind == "table" else None
        if table and area and area.sheet == sheet_called(plan.book, watch.name):
            columns = self._columns_afterwards(table, area)
            resized = (each.new for each in plan.update.resizes if each.table == label)
            taken.add_table(label, next(resized, area), watch, columns)
            return True
        return False

    def _columns_afterwards(self, table: ResultTable, area: Area) -> dict[str, list[Any]]:
        """The cells under each of our headers, once the plan so far is carried out."""
        plan = self._plan
        if table.excel_name in self._written:
            columns, rows = self._written[table.excel_name]
            return {
                plan.header(area.sheet, area.top, column): [row[name] for row in rows]
                for name, column in columns.items()
            }
        grid, formulas = plan.grid_afterwards(area.sheet), plan.book.formulas(area)
        return {
            value_at(grid, area.top, column): [
                Formula("", None) if (row, column) in formulas else value_at(grid, row, column)
                for row in range(area.top + 1, area.bottom + 1)
            ]
            for column in plan.source.result_columns(table, area).values()
        }

    def _recorded(self, table: ResultTable, column: int) -> Any:
        rows = (row for row in self._index if table.excel_name in row[1:2])
        return value_at([next(rows, ())], 0, column)
