"""Calculates a workbook's named LAMBDAs in ironcalc.

ironcalc takes minutes over a whole workbook. So it gets an extract: the stored LAMBDAs, and the
values of the cells and tables that they name. Three of its limits shape that extract and the tests:

- It cannot tell a parameter from a defined name that is spelt the same, so cells get a prefix.
- Its INDEX fails on a single cell, so a table of one row gets a second, empty one.
- Its COUNT of an array constant is 0, so a series is put in cells.
"""

import re
from dataclasses import replace

import xlsxwriter

from pyxl.engine.book import named_area
from pyxl.engine.grid import cell_ref, value_at
from pyxl.excel.file.package import MAIN
from pyxl.excel.read import open_book
from pyxl.excel.snapshot import CHANGED_NAME
from tests.libreoffice.fixtures import cannot_run

_CALLS, _CELLS = 0, 1
_WORD = re.compile(r'"(?:[^"]|"")*"|\[\[.*?\]\]|(?<![\w.])([a-z]\w*)')


def lambdas_of(book):
    """The elements of the names that hold a LAMBDA, by name."""
    names = book.root.iter(MAIN + "definedName")
    return {each.get("name"): each for each in names if "lambda(" in each.text.casefold()}


class Extract:
    def __init__(self, path, folder):
        try:
            import ironcalc
        except ImportError:
            cannot_run("ironcalc is not installed: it is among the dev extras")
        book, target = open_book(path), folder / "extract.xlsx"
        formulas = {name: element.text for name, element in lambdas_of(book).items()}
        words = set(_WORD.findall(" ".join(formulas.values())))
        self._cells, self._tables, self._filled_rows = {}, {}, 0
        with xlsxwriter.Workbook(target, {"strings_to_formulas": False}) as extract:
            extract.add_worksheet("Calls")
            cells = extract.add_worksheet("Cells")
            for row, name in enumerate(sorted(words & book.names.keys())):
                area = named_area(book, name)
                if name != CHANGED_NAME:
                    cells.write(row, 0, value_at(book.grid(area.sheet), area.top, area.left))
                extract.define_name(f"cell_{name}", f"=Cells!$A${row + 1}")
                self._cells[name] = row + 1
            for number, name in enumerate(sorted(words & book.tables.keys()), _CELLS + 1):
                area = book.tables[name]
                columns, grid = range(area.left, area.right + 1), book.grid(area.sheet)
                headers, *rows = (
                    [value_at(grid, row, column) for column in columns]
                    for row in range(area.top, area.bottom + 1)
                )
                table = {"name": name, "columns": [{"header": h} for h in headers], "data": rows}
                extract.add_worksheet().add_table(0, 0, max(len(rows), 2), len(headers) - 1, table)
                self._tables[name] = number, headers
            for name, formula in formulas.items():
                extract.define_name(name, f"={_WORD.sub(self._prefixed, formula)}")
        self._model = ironcalc.load_from_xlsx(str(target), "en", "UTC")

    def _prefixed(self, word):
        return f"cell_{word[1]}" if word[1] in self._cells else word[0]

    def type(self, name, value):
        self._put(_CELLS, self._cells[name], 1, value)

    def type_in_table(self, table, row, label, value):
        """`row` counts from 0, and `label` is the header without its unit."""
        sheet, headers = self._tables[table]
        column = [header.split(" (")[0] for header in headers].index(label)
        self._put(sheet, row + 2, column + 1, value)

    def note_change(self, *sheets):
        """As the workbook's own watch on its inputs does, which the extract lacks."""
        self.type(CHANGED_NAME, "".join(f", {sheet}" for sheet in sheets))

    def formula(self, udf, arguments):
        """A call of the function. A list among the arguments is put in a row of cells."""
        formula = replace(udf, example=arguments).example_formula
        for values in (each for each in arguments.values() if isinstance(each, list)):
            self._filled_rows += 1
            for column, value in enumerate(values, 3):
                self._put(_CALLS, self._filled_rows, column, value)
            cells = (cell_ref(self._filled_rows - 1, column) for column in (2, len(values) + 1))
            formula = re.sub(r"\{.*\}", ":".join(cells), formula)
        return formula

    def results(self, formulas):
        for row, formula in enumerate(formulas, 1):
            self._model.set_user_input(_CALLS, row, 1, formula)
        self._model.evaluate()
        rows = range(1, len(formulas) + 1)
        found = [self._model.get_cell_value(_CALLS, row, 1) for row in rows]
        for row in rows:
            self._model.clear_cell_contents(_CALLS, row, 1)
        return found

    def __call__(self, formula):
        return self.results([formula])[0]

    def _put(self, sheet, row, column, value):
        if value is None:
            self._model.clear_cell_contents(sheet, row, column)
        elif isinstance(value, str):
            self._model.update_cell_with_text(sheet, row, column, value)
        else:
            self._model.update_cell_with_number(sheet, row, column, value)
