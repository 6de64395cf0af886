"""Carries out an Update on a closed workbook, changing only the parts that it has to."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from lxml import etree

from pyxl.engine.cells import as_text
from pyxl.engine.grid import Area, Block, Formula, Grid, folded, value_at, with_blocks
from pyxl.engine.study import plain
from pyxl.errors import CrmError
from pyxl.excel.book import Resize, Update
from pyxl.excel.file.cells import SheetCells, escaped, set_stored_value
from pyxl.excel.file.charts import charts_keep_their_height, refresh_charts
from pyxl.excel.file.code_names import restore_code_names
from pyxl.excel.file.dependents import Changes, forget_stale_values, stretch_formulas
from pyxl.excel.file.names import change_print_areas, define_names
from pyxl.excel.file.package import MAIN, read_file
from pyxl.excel.file.references import LAST_COLUMN, LAST_ROW
from pyxl.excel.file.rows import (
    clear_outdated_filters,
    looks_after_move,
    move_links,
    refresh_pivots,
    stretch_rules,
)
from pyxl.excel.file.styles import set_number_format
from pyxl.excel.file.workbook import FileBook
from pyxl.excel.fitting import TALLEST_ROW_POINTS, fit
from pyxl.excel.plan import Moved, rearranged_rows
from pyxl.excel.renames import rename_columns
from pyxl.excel.text_size import LINE_POINTS, text_height
from pyxl.files import keep_backup, require_unlocked, write_atomically

# What may follow calcPr in a workbook part; Excel insists on the order.
_AFTER_CALCULATION_SETTINGS = (
    "oleSize customWorkbookViews pivotCaches smartTagPr smartTagTypes webPublishing "
    "fileRecoveryPr webPublishObjects extLst"
)


def save_update(path: Path, book: FileBook, update: Update) -> Path:
    """Write an update into the file that `book` was opened from. Returns the backup's path."""
    apply_update(book, update)
    data = book.package.to_bytes()
    require_unlocked(path)
    if read_file(path) != book.package.data:
        raise CrmError(f"{path.name} was saved during the calculation. It was left so; try again.")
    backup = keep_backup(path, book.package.data)
    write_atomically(path, data)
    return backup


def apply_update(book: FileBook, update: Update) -> None:
    rename_columns(book, update.renames)
    define_names(book, update.names)
    opened: dict[str, SheetCells] = {}

    def cells_of(sheet: str) -> SheetCells:
        part = book.sheet_parts[folded(sheet)]
        if part not in opened:
            opened[part] = SheetCells(book.package.xml(part))
            book.package.touch(part)
        return opened[part]

    @cache
    def new_grid(sheet: str) -> Grid:
        blocks = [block for block in update.blocks if folded(block.sheet) == folded(sheet)]
        return with_blocks(book.grid(sheet) or [], blocks)

    rearranged = rearranged_rows(book, update)
    moves = [block for block in update.blocks if isinstance(block, Moved)]
    looks = [looks_after_move(cells_of(b.sheet), b.column, b.origins) for b in moves]
    changes, fresh = Changes(), set()
    written: set[tuple[str, int, int]] = set()
    for block in update.blocks:
        old, cells, sheet = book.grid(block.sheet) or [], cells_of(block.sheet), folded(block.sheet)
        formulas = book.formulas(Area(block.sheet, 0, 0, LAST_ROW, LAST_COLUMN))
        for row, column, value in _cells(block):
            is_formula = isinstance(value, Formula)
            is_changed = value_at(old, row, column) != (value.value if is_formula else value)
            old_formula, place = formulas.get((row, column)), (sheet, row, column)
            is_as_read = place not in written
            if is_formula and is_as_read and old_formula == value.text:
                fresh.add(cell := cells.find(row, column))
                if is_changed:
                    set_stored_value(cell, "" if value.value is None else value.value)
                    written.add(place)
            elif is_changed or is_formula or old_formula or not is_as_read:
                fresh.add(cells.write(row, column, value))
                written.add(place)
            if is_changed:
                changes.add(sheet, row, column)
    for block in update.cached:
        for row, column, value in _cells(block):
            cell = cells_of(block.sheet).find(row, column)
            if cell is not None and cell.find(MAIN + "f") is not None:
                set_stored_value(cell, value)
                fresh.add(cell)
    resizes = [
        r for r in update.resizes if _resize(book, r, cells_of(r.old.sheet), new_grid(r.old.sheet))
    ]
    for block, styles in zip(moves, looks, strict=True):
        root = book.package.xml(book.sheet_parts[folded(block.sheet)])
        move_links(root, block.column, block.origins)
        for row, style in styles.items():
            cells_of(block.sheet).make(row, block.column).set("s", style)
    for area in [*rearranged, *clear_outdated_filters(book, changes, rearranged)]:
        cells_of(area.sheet).show_rows(range(area.top, area.bottom + 1))
    for area, number_format in update.number_formats:
        for row in range(area.top, area.bottom + 1):
            set_number_format(book, cells_of(area.sheet).make(row, area.left), number_format)
    for area in update.wrapped:
        _fit_rows(cells_of(area.sheet), area, new_grid(area.sheet))
    for sheet, even in update.even_rows.items():
        with charts_keep_their_height(book, sheet, cells_of(sheet).row_height):
            fit(cells_of(sheet), even)
    for cells in opened.values():
        cells.finish()
    # Before the ranges shrink, so that a formula notices the rows that it has lost.
    forget_stale_values(book, _with_resized(changes, resizes), fresh)
    if resizes:
        stretch_formulas(book, resizes)
        stretch_rules(book, resizes)
    change_print_areas(book, update.print_areas)
    refresh_pivots(book, resizes, changes)
    refresh_charts(book, resizes, changes, new_grid, update.chart_titles)
    restore_code_names(book)
    _calculate_on_opening(book)


def _cells(block: Block) -> Iterator[tuple[int, int, Any]]:
    for row, values in enumerate(block.values, block.row):
        for column, value in enumerate(values, block.column):
            yield row, column, value


def _fit_rows(cells: SheetCells, area: Area, grid: Grid) -> None:
    """No row shrinks, since it also holds the tables beside this one."""
    if width := cells.column_width(area.left):
        for row in range(area.top, area.bottom + 1):
            points = text_height(plain(value_at(grid, row, area.left)), width)
            if points > LINE_POINTS:
                cells.raise_rows(range(row, row + 1), min(points, TALLEST_ROW_POINTS))


def _with_resized(changes: Changes, resizes: Sequence[Resize]) -> Changes:
    """A table that changes its size changes every range that runs to its last row."""
    for resize in resizes:
        for column in range(resize.old.left, resize.old.right + 1):
            changes.add(folded(resize.old.sheet), min(resize.old.bottom, resize.new.bottom), column)
    return changes


def _resize(book: FileBook, resize: Resize, cells: SheetCells, grid: Grid) -> bool:
    """Give a table its new size and column names. Returns whether the size changed."""
    old, new = resize.old, resize.new
    part = book.table_part(old.sheet, resize.table)
    if part is None:
        for column in range(old.left, old.right + 1):
            cells.copy_look(column, old.bottom, range(old.bottom + 1, new.bottom + 1))
        return new != old
    table = book.package.xml(part)
    if int(table.get("totalsRowCount", 0)):
        # The analyst's totals row stays where it is, below any emptied rows.
        new = old
    if new != old:
        for element in [table, *table.findall(MAIN + "autoFilter")]:
            element.set("ref", new.ref)
        etree.strip_elements(table, MAIN + "sortState")
    columns = table.find(MAIN + "tableColumns")
    for offset in range(new.right - new.left + 1):
        if offset == len(columns):
            next_id = max(int(column.get("id")) for column in columns) + 1
            etree.SubElement(columns, MAIN + "tableColumn", id=str(next_id))
        # Excel calls a file corrupt unless each header cell is text, and the column's name.
        header = value_at(grid, new.top, new.left + offset)
        if not isinstance(header, str):
            header = f"Column {offset + 1}" if header is None else as_text(header)
            cells.write(new.top, new.left + offset, header)
        columns[offset].set("name", escaped(header).replace("\n", "_x000a_"))
        cells.copy_look(new.left + offset, old.bottom, range(old.bottom + 1, new.bottom + 1))
    columns.set("count", str(len(columns)))
    book.package.touch(part)
    return new != old


def _calculate_on_opening(book: FileBook) -> None:
    settings = book.root.find(MAIN + "calcPr")
    if settings is None:
        later = [MAIN + tag for tag in _AFTER_CALCULATION_SETTINGS.split()]
        settings = etree.Element(MAIN + "calcPr")
        book.root.insert(sum(child.tag not in later for child in book.root), settings)
    settings.set("fullCalcOnLoad", "1")
    book.package.touch(book.part)
    # Excel rebuilds its list of formula cells, and calls a file with an outdated one corrupt.
    book.package.remove_related(book.part, "calcChain")
