"""A running workbook as a worksheet function may read it: the declared cells and no others.

Excel reports a circular reference when a function reads its own cell, or one that depends on it.
So a function that read whole sheets could not stand beside the inputs.
"""

from dataclasses import replace
from itertools import groupby
from typing import Any

from pyxl.engine.book import named_area, sheet_called
from pyxl.engine.finding import ScalarList, find_scalar_list, find_table
from pyxl.engine.grid import Area, Block, Grid, area_of, cell_ref, folded, value_at, with_blocks
from pyxl.engine.input_groups import Group, Picker
from pyxl.engine.layout import SCALAR_HEADERS
from pyxl.engine.outline import LEFT_OUT_PREFIX
from pyxl.engine.places import SOURCE, Cell, Scalars, Table
from pyxl.engine.result_tables import ResultTable
from pyxl.engine.sheet_source import SheetSource
from pyxl.engine.units import header_name
from pyxl.errors import CrmError
from pyxl.excel.book import format_version
from pyxl.excel.live_read import LiveBook

_NAME_OFFSET = SCALAR_HEADERS.index("Name") - SCALAR_HEADERS.index("Value")


class DeclaredCells(SheetSource):
    """`caller` is the function's own cell, if known.

    `watched` lists what the answer rests on, in the order read, as CrmFunctions.bas takes it:
    name//NAME, table/SHEET/NAME, cells/SHEET/RANGE or sheet/SHEET/.
    """

    book: LiveBook

    def __init__(self, book: LiveBook, caller: Area | None) -> None:
        super().__init__(book, format_version(book))
        self.watched: dict[str, None] = {}
        self._caller = caller
        self._grid = self._whole_sheet  # type: ignore[assignment]

    @property
    def has_results(self) -> bool:  # type: ignore[override]
        return True

    def scalars(self, group: Group) -> Scalars:
        known = [field.name for field in group.fields if self._may_have(group, field.name)]
        self.watched |= {f"name//{name}": None for name in known}
        named = {name: area for name in known if (area := named_area(self.book, name))}
        runs = _runs(named)
        if len(named) < len(known) or not all(self._is_in_order(*run) for run in runs):
            return super().scalars(group)
        cells = {}
        for area, names in runs:
            grid = self._values(area)
            for row, name in enumerate(names, area.top):
                value = value_at(grid, row, area.left)
                cells[name] = Cell(
                    area.sheet, cell_ref(row, area.left), value, None, row, area.left
                )
        return {name: cells[name] for name in known}

    def table(self, group: Group) -> Table | None:
        area = self.table_area(group)
        if area is None:
            # Without its Excel table, only the whole sheet can show where the rows are.
            return super().table(group) if self._may_have(group, group.excel_name) else None
        names = self.names(group)
        grid = self._values(Area(area.sheet, area.top, area.left, area.top, area.right))
        fields = {
            c: header_name(cell, names) for c, cell in enumerate(grid[area.top]) if cell is not None
        }
        wanted = [c for c, name in fields.items() if name != SOURCE and (name or group.open_field)]
        for _, pairs in groupby(enumerate(wanted), key=lambda pair: pair[1] - pair[0]):
            run = [column for _, column in pairs]
            cells = Area(area.sheet, area.top + 1, run[0], area.bottom, run[-1])
            grid = with_blocks(grid, [self._block(cells)])
        return find_table(group, area.sheet, grid, names, area, [])

    def table_area(self, item: Group | ResultTable) -> Area | None:
        name = item.excel_name
        # Where it was built is tried first, as asking Excel for every table takes long.
        homes = (self.book.table_on(sheet, name) for sheet in self.format.sheet_names(item))
        area = next(filter(None, homes), None)
        if area is None and self._may_have(item, name):
            area = super().table_area(item)
        if area:
            self.watched[f"table/{area.sheet}/{name}"] = None
        return area

    def picked(self, picker: Picker) -> Any:
        self.watched[f"name//{picker.name}"] = None
        return super().picked(picker) if named_area(self.book, picker.name) else None

    def _may_have(self, item: Group | ResultTable, name: str) -> bool:
        markers = (f"{LEFT_OUT_PREFIX}{item.excel_name}{end}" for end in ("", f".{name}"))
        return not self.predates(name) and not any(each in self.book.names for each in markers)

    def _is_in_order(self, area: Area, names: list[str]) -> bool:
        """Whether the Name cells agree with the defined names, which sorting leaves behind."""
        column = area.left + _NAME_OFFSET
        texts = self.book.texts(Area(area.sheet, area.top, column, area.bottom, column))
        return [folded(row[0]) for row in texts] == names

    def _find_list(self, sheet: str) -> ScalarList | None:
        """From the cells as they were typed: reading those calculates nothing."""
        used = self.book.used_area(sheet)
        listed = find_scalar_list(self.book.texts(used)) if used else None
        return None if listed is None else replace(listed, source_column=None)

    def _whole_sheet(self, sheet: str) -> Grid | None:
        self.watched[f"sheet/{sheet}/"] = None
        return self.book.grid(sheet) if sheet_called(self.book, sheet) else None

    def _values(self, area: Area) -> Grid:
        return with_blocks([], [self._block(area)])

    def _block(self, area: Area) -> Block:
        own = self._caller
        if own and own.overlaps(area):
            raise CrmError(
                f"its own cell, {own.sheet}!{cell_ref(own.top, own.left)}, is among the inputs "
                "that it reads, which makes a loop. Move the formula, or type a value there."
            )
        self.watched[f"cells/{area.sheet}/{area.ref}"] = None
        return Block(area.sheet, area.top, area.left, self.book.values(area))

    def loop_at(self, sheet: str, ref: str) -> str:
        """A reason, if a cell that read as blank holds a formula: Excel is waiting for it."""
        if not sheet_called(self.book, sheet) or not self.book.formulas(area_of(sheet, ref)):
            return ""
        return f" {sheet}!{ref} holds a formula: if that uses this function's result, it is a loop."


def _runs(named: dict[str, Area]) -> list[tuple[Area, list[str]]]:
    """Cells that stand below one another, each run with its names, to be read in one go."""
    ordered = sorted(named.items(), key=lambda pair: (pair[1].sheet, pair[1].left, pair[1].top))
    runs = []
    for _, members in groupby(
        enumerate(ordered), lambda m: (m[1][1].sheet, m[1][1].left, m[1][1].top - m[0])
    ):
        run = [pair for _, pair in members]
        first, last = run[0][1], run[-1][1]
        runs.append(
            (Area(first.sheet, first.top, first.left, last.top, first.left), [n for n, _ in run])
        )
    return runs
