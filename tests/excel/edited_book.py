"""A workbook in memory, edited as Excel would do it: names and tables move with their cells."""

from dataclasses import replace

from pyxl.engine.book import named_area
from pyxl.engine.grid import Block, with_blocks
from pyxl.excel.book import book_assumptions


class EditedBook:
    def __init__(self, book):
        self._book, self._grids, self._with_totals = book, {}, set()
        self.sheet_names, self.names = list(book.sheet_names), dict(book.names)
        self.tables = dict(book.tables)

    def grid(self, sheet):
        if sheet not in self.sheet_names:
            return None
        return self._grids[sheet] if sheet in self._grids else self._book.grid(sheet)

    def has_total_row(self, table):
        return table in self._with_totals

    def formulas(self, area):
        return {}

    @property
    def assumptions(self):
        return book_assumptions(self)

    def type(self, sheet, row, column, *rows):
        self._grids[sheet] = with_blocks(self.grid(sheet), [Block(sheet, row, column, rows)])
        return self

    def add_total_row(self, table, cells):
        area = self.tables[table]
        self._with_totals.add(table)
        return self.type(area.sheet, area.bottom + 1, area.left, cells)

    def delete_rows(self, sheet, top, bottom):
        def moved(area):
            if area.sheet != sheet or area.bottom < top:
                return area
            shift = bottom + 1 - top
            is_gone = area.top <= bottom
            return (
                None if is_gone else replace(area, top=area.top - shift, bottom=area.bottom - shift)
            )

        self._grids[sheet] = [*self.grid(sheet)[:top], *self.grid(sheet)[bottom + 1 :]]
        return self._move(sheet, moved)

    def delete_column(self, table, column):
        """Of an Excel table alone, as "Delete Table Columns" does."""
        area = self.tables[table]
        rows = self.grid(area.sheet)[area.top : area.bottom + 1]
        self.tables[table] = replace(area, right=area.right - 1)
        return self.type(
            area.sheet, area.top, column, *([*row[column + 1 :], None] for row in rows)
        )

    def delete_sheet(self, sheet):
        self._move(sheet, lambda area: None if area.sheet == sheet else area)
        self.sheet_names.remove(sheet)
        return self

    def rename_sheet(self, sheet, name):
        self._grids[name] = self.grid(sheet)
        self._move(sheet, lambda area: replace(area, sheet=name) if area.sheet == sheet else area)
        self.sheet_names[self.sheet_names.index(sheet)] = name
        return self

    def _move(self, sheet, moved):
        for name in [name for name, meaning in self.names.items() if sheet in meaning]:
            if area := named_area(self, name):
                self.names[name] = new.absolute if (new := moved(area)) else "#REF!"
        self.tables = {name: new for name, area in self.tables.items() if (new := moved(area))}
        return self
