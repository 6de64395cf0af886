"""A workbook in memory, for tests/libreoffice/com.py where there is no LibreOffice."""

from pyxl.engine.grid import Area
from pyxl.excel.read import open_book


class Document:
    """It has the methods of `Document` in bridge.py, but calculates no formula and has no looks."""

    def __init__(self, path):
        book, self._path = open_book(path), str(path)
        self._names, self._cells, self._formulas = book.names, {}, {}
        self._tables = {
            name: [at.sheet, [at.top + 1, at.left + 1, at.bottom + 1, at.right + 1]]
            for name, at in book.tables.items()
        }
        for sheet in book.sheet_names:
            self._cells[sheet] = {
                (row, column): value
                for row, values in enumerate(book.grid(sheet), 1)
                for column, value in enumerate(values, 1)
                # Not a formula that was never calculated, nor an error.
                if isinstance(value, float | str | bool)
            }
            formulas = book.formulas(Area(sheet, 0, 0, 1_000_000, 16_000)).items()
            self._formulas[sheet] = {
                (row + 1, column + 1): text for (row, column), text in formulas
            }

    def do(self, method, *arguments):
        # The methods that it lacks change the looks, or ask for protected and merged cells.
        return getattr(self, method)(*arguments) if hasattr(self, method) else False

    def path(self):
        return self._path

    def sheet_names(self):
        return list(self._cells)

    def meanings(self):
        return self._names

    def tables(self):
        return self._tables

    def print_areas(self):
        return {}

    def row_points(self, sheet, area):
        return 15.0

    def column_width(self, sheet, area):
        return 12.0

    def has_formulas(self, table):
        sheet, area = self._tables[table]
        return any(at in self._formulas[sheet] for row in _places(area) for at in row)

    def resize_table(self, name, sheet, area):
        self._tables[name][1][:] = area

    def number_format(self, sheet, area):
        return "General"

    def used_area(self, sheet):
        return [1, 1, *map(max, zip((1, 1), *self._cells[sheet], strict=True))]

    def grid(self, sheet):
        return self.read(sheet, self.used_area(sheet))

    def read(self, sheet, area):
        return [[self._cells[sheet].get(at) for at in row] for row in _places(area)]

    def formulas(self, sheet, area):
        formulas, cells = self._formulas[sheet], self._cells[sheet]
        return [[formulas.get(at) or str(cells.get(at, "")) for at in row] for row in _places(area)]

    def write(self, sheet, area, rows):
        for places, values in zip(_places(area), rows, strict=True):
            for at, value in zip(places, values, strict=True):
                self._formulas[sheet].pop(at, None)
                if isinstance(value, dict):
                    self._formulas[sheet][at] = value["formula"]
                elif value in (None, ""):
                    self._cells[sheet].pop(at, None)
                else:
                    self._cells[sheet][at] = value


def _places(area):
    top, left, bottom, right = area
    return [[(row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]
