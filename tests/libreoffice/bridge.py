"""Serves requests on a running LibreOffice, one JSON line each way.

Run by the Python that has `uno` (Debian's own), which need not be the one that runs the tests.
A cell's value is a number, text, a flag, None or {"error": "#N/A"}.
"""

import functools
import json
import re
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import Locale

FILTERS = {
    "xlsx": "Calc MS Excel 2007 XML",
    "xlsm": "Calc MS Excel 2007 VBA XML",
    "ods": "calc8",
    "pdf": "calc_pdf_Export",
}
START_SECONDS = 120
# LibreOffice holds a flag as a formula.
FLAGS = {"=TRUE()": True, "=FALSE()": False}
NEVER_RUN_MACROS, ALWAYS_RUN_MACROS = 0, 4

HUNDREDTH_MM_PER_POINT = 2540 / 72


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    deadline = time.monotonic() + START_SECONDS
    while True:
        try:
            context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
            return context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
        except NoConnectException:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


class Office:
    def __init__(self, desktop):
        self.desktop = desktop
        self.documents = {}

    def open(self, url, macros):
        mode = ALWAYS_RUN_MACROS if macros else NEVER_RUN_MACROS
        options = properties(Hidden=True, MacroExecutionMode=mode)
        return self.desktop.loadComponentFromURL(url, "_blank", 0, options).RuntimeUID

    def on_document(self, uid, method, *args):
        if uid not in self.documents:
            [model] = (each for each in self.desktop.Components if uid == each.RuntimeUID)
            self.documents[uid] = Document(model)
        return getattr(self.documents[uid], method)(*args)

    def quit(self):
        self.desktop.terminate()


class Document:
    """Areas are [first row, first column, last row, last column], counted from 1."""

    def __init__(self, model):
        self.model = model
        # Each new UNO object costs milliseconds.
        self.sheets = model.Sheets
        self.sheet = functools.cache(self.sheets.getByName)

    def path(self):
        return uno.fileUrlToSystemPath(self.model.URL) if self.model.URL else "Book1"

    def _cells(self, sheet, area):
        top, left, bottom, right = (index - 1 for index in area)
        return self.sheet(sheet).getCellRangeByPosition(left, top, right, bottom)

    def _place(self, at):
        area = [at.StartRow + 1, at.StartColumn + 1, at.EndRow + 1, at.EndColumn + 1]
        return [self.sheet_names()[at.Sheet], area]

    def sheet_names(self):
        return self.sheets.ElementNames

    def remove_sheet(self, sheet):
        self.sheets.removeByName(sheet)

    def rename_sheet(self, sheet, name):
        self.sheet(sheet).Name = name
        self.sheet.cache_clear()

    def add_sheet(self, name):
        self.sheets.insertNewByName(name, self.sheets.Count)

    def is_protected(self, sheet):
        return self.sheet(sheet).isProtected()

    def protect(self, sheet):
        self.sheet(sheet).protect("")

    def used_area(self, sheet):
        cursor = self.sheet(sheet).createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return self._place(cursor.RangeAddress)[1]

    def place(self, name):
        """Of one table or defined name. Listing them all takes seconds."""
        if self.model.DatabaseRanges.hasByName(name):
            return self._place(self.model.DatabaseRanges.getByName(name).DataArea)
        return self._place(self.model.NamedRanges.getByName(name).ReferredCells.RangeAddress)

    def meanings(self):
        """What each defined name stands for, in Excel's notation if it is a range."""
        meanings = {name.Name: name.Content for name in self.model.NamedRanges}
        return {n: re.sub(r"^\$(.+)\.(?=\$)", r"\1!", text) for n, text in meanings.items()}

    def tables(self):
        return {table.Name: self._place(table.DataArea) for table in self.model.DatabaseRanges}

    def resize_table(self, name, sheet, area):
        self.model.DatabaseRanges.getByName(name).DataArea = self._cells(sheet, area).RangeAddress

    def read(self, sheet, area):
        cells = self._cells(sheet, area)
        rows = [list(row) for row in cells.DataArray]
        for down, formulas in enumerate(cells.FormulaArray):
            for across, formula in enumerate(formulas):
                value = rows[down][across]
                if value is None:
                    rows[down][across] = {"error": cells.getCellByPosition(across, down).String}
                elif value == "" or formula in FLAGS:
                    rows[down][across] = FLAGS.get(formula)
        return rows

    def formulas(self, sheet, area):
        return self._cells(sheet, area).FormulaArray

    def write(self, sheet, area, rows):
        cells = self._cells(sheet, area)
        cells.DataArray = tuple(tuple(map(_storable, row)) for row in rows)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if isinstance(value, dict):
                    cells.getCellByPosition(across, down).Formula = _from_excel(value["formula"])
                elif isinstance(value, bool):
                    cells.getCellByPosition(across, down).Formula = f"={str(value).upper()}()"

    def set_formula(self, sheet, area, formula):
        self._cells(sheet, area).getCellByPosition(0, 0).Formula = formula

    def number_format(self, sheet, area):
        key = self._cells(sheet, area).NumberFormat
        return self.model.NumberFormats.getByKey(key).FormatString

    def set_number_format(self, sheet, area, code):
        formats, english = self.model.NumberFormats, Locale("en", "US", "")
        key = formats.queryKey(code, english, False)
        self._cells(sheet, area).NumberFormat = formats.addNew(code, english) if key < 0 else key

    def copy_number_formats(self, sheet, row, area):
        for column in range(area[1], area[3] + 1):
            key = self._cells(sheet, [row[0], column] * 2).NumberFormat
            self._cells(sheet, [area[0], column, area[2], column]).NumberFormat = key

    def merge(self, sheet, area):
        self._cells(sheet, area).merge(True)

    def merged_area(self, sheet, area):
        """The area, widened by all merged cells that reach into it."""
        cursor = self.sheet(sheet).createCursorByRange(self._cells(sheet, area))
        cursor.collapseToMergedArea()
        return self._place(cursor.RangeAddress)[1]

    def has_merged_cells(self, sheet, area):
        parts = self._cells(sheet, area).CellFormatRanges
        corners = (self._place(part.RangeAddress)[1][:2] * 2 for part in parts)
        return any(self.merged_area(sheet, cell) != cell for cell in corners)

    def is_shown(self, sheet, area):
        return self._cells(sheet, area).Rows.IsVisible

    def show_rows(self, sheet, area, is_shown):
        self._cells(sheet, area).Rows.IsVisible = is_shown

    def row_points(self, sheet, area):
        """None if the rows differ, and 0 if they are hidden."""
        rows = self._cells(sheet, area).Rows
        heights = {round(row.Height * row.IsVisible / HUNDREDTH_MM_PER_POINT) for row in rows}
        return heights.pop() if len(heights) == 1 else None

    def set_row_points(self, sheet, area, points):
        self._cells(sheet, area).Rows.Height = round(points * HUNDREDTH_MM_PER_POINT)

    def column_width(self, sheet, area):
        columns = self._cells(sheet, area).Columns
        return columns.Width * columns.IsVisible / self._digit_width()

    def set_column_width(self, sheet, area, characters):
        self._cells(sheet, area).Columns.Width = round(characters * self._digit_width())

    def _digit_width(self):
        """It depends on the fonts that are installed. An unset column is some nine digits wide."""
        return self.sheet(self.sheet_names()[0]).Columns.getByIndex(1000).Width / 9

    def print_areas(self):
        found = {name: self.sheet(name).PrintAreas for name in self.sheet_names()}
        return {name: [self._place(a)[1] for a in areas] for name, areas in found.items() if areas}

    def set_print_areas(self, sheet, refs):
        page = self.sheet(sheet)
        page.setPrintAreas(tuple(page.getCellRangeByName(ref).RangeAddress for ref in refs))

    def fit_rows(self, sheet, area):
        self._cells(sheet, area).Rows.OptimalHeight = True

    def insert_cells(self, sheet, area, mode):
        """`mode` is DOWN, RIGHT, ROWS or COLUMNS."""
        cells = self._cells(sheet, area)
        how = uno.Enum("com.sun.star.sheet.CellInsertMode", mode)
        cells.Spreadsheet.insertCells(cells.RangeAddress, how)

    def delete_cells(self, sheet, area, mode):
        """`mode` is UP, LEFT, ROWS or COLUMNS."""
        cells = self._cells(sheet, area)
        how = uno.Enum("com.sun.star.sheet.CellDeleteMode", mode)
        cells.Spreadsheet.removeRange(cells.RangeAddress, how)

    def recalculate(self):
        self.model.calculateAll()

    def run_macro(self, module, name):
        script = f"vnd.sun.star.script:VBAProject.{module}.{name}?language=Basic&location=document"
        return self.model.ScriptProvider.getScript(script).invoke((), (), ())[0]

    def save_as(self, url):
        self.model.storeToURL(url, properties(FilterName=FILTERS[url.rpartition(".")[2]]))

    def close(self):
        self.model.close(True)


def _from_excel(formula):
    """LibreOffice's separators, except in text and in the name of a table's column."""
    separators = {",": ";", "!": "."}
    return re.sub(r'"[^"]*"|\[\[.*?\]\]|[,!]', lambda m: separators.get(m[0], m[0]), formula)


def _storable(value):
    if value is None or isinstance(value, dict):
        return ""
    return value if isinstance(value, str) else float(value)


def main(pipe):
    office = Office(connect(pipe))
    for line in sys.stdin:
        method, *args = json.loads(line)
        try:
            reply = json.dumps({"value": getattr(office, method)(*args)})
        except Exception:
            reply = json.dumps({"failure": traceback.format_exc()})
        print(reply, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
