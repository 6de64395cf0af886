"""Carries out an Update on a workbook that is open in Excel, block by block."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

from pyxl.chapters.overview import notice_table
from pyxl.engine.grid import Area, Block, Formula, cell_ref
from pyxl.errors import CrmError
from pyxl.excel.book import Resize, Update
from pyxl.excel.fitting import fit
from pyxl.excel.live_read import LiveBook
from pyxl.excel.plan import Moved, rearranged_rows

_WHILE_WRITING = {"calculation": "manual", "enable_events": False, "screen_updating": False}


def write_update(live: LiveBook, update: Update) -> None:
    names = [block.sheet for block in update.blocks] + [each.old.sheet for each in update.resizes]
    sheets = list(dict.fromkeys(names))
    _require_writable(live, sheets)
    with settings(live.book.app, **_WHILE_WRITING):
        # Excel scrambles a block that is written over filtered rows.
        live.run("CrmShowAllRows", "/".join(sheets))
        for area in rearranged_rows(live, update):
            _show_rows(live, area)
        chart_sheets = [
            sheet for sheet in sheets if sheet in {a.sheet for a in update.chart_titles}
        ]
        # While each title cell still reads as the title that LibreOffice has cut loose from it.
        for sheet in chart_sheets:
            live.run("CrmFitCharts", sheet)
        # Grown first, or Excel itself extends a table over what is written next to it.
        for resize in update.resizes:
            _resize(live, replace(resize, new=_covering(resize)))
        for block in [*update.blocks, *_headers(live, update)]:
            if isinstance(block, Moved):
                _move_number_formats(live, block)
            _write(live, block)
        for resize in update.resizes:
            _resize(live, replace(resize, old=_covering(resize)))
        for area, number_format in update.number_formats:
            live.sheet(area.sheet).range(area.ref).number_format = number_format
        _fit_notices(live, update)
        for sheet, even in update.even_rows.items():
            fit(_LiveSizes(live.sheet(sheet)), even)
        for sheet, areas in update.print_areas.items():
            # Excel may refuse where there is no printer, which is no reason to lose the results.
            with suppress(Exception):
                live.sheet(sheet).page_setup.print_area = ",".join(area.ref for area in areas)
        for sheet in {resize.old.sheet for resize in update.resizes}.intersection(chart_sheets):
            live.run("CrmFitCharts", sheet)


@contextmanager
def settings(app: Any, **values: Any) -> Iterator[None]:
    """Change settings of Excel, and put each one back whatever happens."""
    with ExitStack() as restore:
        for name, value in values.items():
            restore.callback(setattr, app, name, getattr(app, name))
            setattr(app, name, value)
        yield


def _require_writable(live: LiveBook, sheets: list[str]) -> None:
    if protected := live.run("CrmProtectedSheets", "/".join(sheets)):
        raise CrmError(
            f"Nothing was written, because these sheets are protected: {protected}. "
            "Choose Review > Unprotect Sheet on each, and try again."
        )
    # On a Mac the analyst can go on working while Python calculates.
    if live.is_mac and (edited := [s for s in sheets if live.read_again(s) != live.grid(s)]):
        raise CrmError(
            f"Nothing was written, because the sheet {edited[0]} was edited during the "
            "calculation. Press the button again."
        )


def _covering(resize: Resize) -> Area:
    old, new = resize.old, resize.new
    return replace(old, bottom=max(old.bottom, new.bottom), right=max(old.right, new.right))


def _resize(live: LiveBook, resize: Resize) -> None:
    old, new, sheet = resize.old, resize.new, live.sheet(resize.old.sheet)
    table = sheet.tables[resize.table] if resize.table in live.tables else None
    # The analyst's totals row stays where it is, below any emptied rows.
    if new == old or (table is not None and table.show_totals):
        return
    if table is not None:
        table.resize(sheet.range(new.ref))
    if new.bottom > old.bottom > old.top:
        last_row = replace(old, top=old.bottom)
        filled = replace(last_row, bottom=new.bottom)
        sheet.range(last_row.ref).autofill(sheet.range(filled.ref), "fill_formats")


def _show_rows(live: LiveBook, area: Area) -> None:
    cells = live.sheet(area.sheet).range(area.ref).api
    if live.is_mac:
        cells.entire_row.hidden.set(False)
    else:
        cells.EntireRow.Hidden = False


class _LiveSizes:
    def __init__(self, sheet: Any) -> None:
        self._sheet = sheet

    def column_width(self, column: int) -> float | None:
        return self._sheet.range(cell_ref(0, column)).column_width or None

    def set_column_width(self, column: int, width: float) -> None:
        self._sheet.range(cell_ref(0, column)).column_width = width

    def row_height(self, row: int) -> float:
        return self._sheet.range(cell_ref(row, 0)).row_height

    def raise_rows(self, rows: range, points: float) -> None:
        cells = self._sheet.range(Area("", rows[0], 0, rows[-1], 0).ref)
        # Excel gives no height for rows that differ, and 0 for hidden ones.
        if (height := cells.row_height) is None:
            self.raise_rows(rows[: len(rows) // 2], points)
            self.raise_rows(rows[len(rows) // 2 :], points)
        elif 0 < height <= points:
            cells.row_height = points


def _fit_notices(live: LiveBook, update: Update) -> None:
    """Excel fits a row by itself only if it has no set height. No notice may be cut off."""
    notices = live.tables.get(notice_table.excel_name)
    for area in (each for each in update.wrapped if notices and each.sheet == notices.sheet):
        cells = live.sheet(area.sheet).range(area.ref).api
        if live.is_mac:
            cells.entire_row.autofit()
        else:
            cells.EntireRow.AutoFit()


def _move_number_formats(live: LiveBook, block: Moved) -> None:
    """Before the values, since a cell that is formatted as text takes a formula for text."""
    sheet = live.sheet(block.sheet)
    moves = {row: origin for row, origin in block.origins.items() if row != origin}
    cells = {row: sheet.range(cell_ref(row, block.column)) for row in {*moves, *moves.values()}}
    formats = {row: cell.number_format for row, cell in cells.items()}
    for row, origin in moves.items():
        if formats[row] != formats[origin]:
            cells[row].number_format = formats[origin]


def _headers(live: LiveBook, update: Update) -> list[Block]:
    """New column names, to write once more: Excel alters one that another column still has."""
    header_rows = {(area.sheet, area.top) for area in (resize.old for resize in update.resizes)}
    blocks = (block for block in update.blocks if (block.sheet, block.row) in header_rows)
    return [replace(block, values=block.values[:1]) for block in blocks]


def _write(live: LiveBook, block: Block) -> None:
    rows = [[_as_typed(value) for value in row] for row in block.values]
    if not rows or not rows[0]:
        return
    bottom, right = block.row + len(rows) - 1, block.column + len(rows[0]) - 1
    cells = live.sheet(block.sheet).range(Area("", block.row, block.column, bottom, right).ref)
    if any(type(value) is Formula for row in block.values for value in row):
        cells.formula = rows
    else:
        # Without xlwings' conversion, which asks Excel a dozen things about the range first.
        cells.raw_value = rows


def _as_typed(value: Any) -> Any:
    """Excel takes text as if it were typed, so =1+1 or 3-4 needs an apostrophe to stay text."""
    if value is None or value == "":
        return ""
    if isinstance(value, str):
        return f"'{value}"
    if isinstance(value, Formula):
        return value.text
    return value if isinstance(value, bool) else float(value)
