"""The part of Excel's COM object model that xlwings uses for us, over a LibreOffice document.

It has Excel's awkward habits where they matter: text that is written is taken as if typed, and an
error cell reads as a large negative number.
"""

import re
from collections import Counter
from functools import cached_property
from pathlib import Path
from typing import ClassVar

from openpyxl.utils import get_column_letter, range_boundaries
from pyopenvba.apps.excel import ExcelApplication

from pyxl.excel.live_read import COM_ERROR_BASE
from pyxl.excel.udf_call import ERROR_NUMBERS
from tests.libreoffice.office import CellError

AUTOMATIC, MANUAL = -4105, -4135


class ComError(Exception):
    hresult = -2147352567


class Counted:
    """Each use of a member with a capital letter is a call from one process to another."""

    calls: ClassVar = Counter()

    def __getattribute__(self, name):
        if name[0].isupper():
            Counted.calls[name] += 1
        return super().__getattribute__(name)

    def __setattr__(self, name, value):
        if name[0].isupper():
            assert hasattr(type(self), name), f"{type(self).__name__} has no {name}"
            Counted.calls[name] += 1
        super().__setattr__(name, value)


class Application(Counted):
    """`Run` stands in for our VBA chores, which are tested as VBA in test_vba.py."""

    Hwnd = 1
    Calculation = AUTOMATIC
    ScreenUpdating = EnableEvents = True
    StatusBar = False

    def __init__(self, book):
        self.book = book
        self.files, self.answers, self.questions, self.statuses, self.macros = [], [], [], [], []
        self.new_books = []

    def __setattr__(self, name, value):
        if name == "StatusBar":
            self.statuses.append(value)
        super().__setattr__(name, value)

    @property
    def Workbooks(self):
        return self

    def Add(self):
        self.new_books.append(self.book.connection.new())
        return Workbook(self.new_books[-1], self)

    def Calculate(self):
        self.book.recalculate()

    def Run(self, macro, *arguments):
        self.macros.append(name := macro.rpartition("!")[2])
        match name:
            case "CrmNames":
                names = self.book.do("meanings")
                for sheet, areas in self.book.do("print_areas").items():
                    refs = (f"'{sheet}'!{_address(area)}" for area in areas)
                    names[f"'{sheet}'!Print_Area"] = ",".join(refs)
                return "".join(f"{n}={text}\n" for n, text in names.items())
            case "CrmProtectedSheets":
                sheets = arguments[0].split("/")
                return ", ".join(sheet for sheet in sheets if self.book.do("is_protected", sheet))
            case "CrmLocalPath":
                return self.book.do("path")
            case "CrmChosenFiles":
                return "\n".join(self.files)
            case "CrmAsk":
                self.questions.append(arguments[0])
                return self.answers.pop(0)
            case "CrmShowAllRows" | "CrmFitCharts":
                return None
        raise ComError(f"Cannot run the macro {macro}")


class Workbook(Counted):
    def __init__(self, book, application=None):
        self.book = book
        self.application = application or Application(book)

    @cached_property
    def tables(self):
        return self.book.do("tables")

    @property
    def Application(self):
        return self.application

    @property
    def Name(self):
        return Path(self.book.do("path")).name

    def PivotCaches(self):
        return []

    @property
    def Worksheets(self):
        return Items({name: Worksheet(self, name) for name in self.book.do("sheet_names")})


class Items(Counted):
    def __init__(self, items):
        self.items = {name.casefold(): item for name, item in items.items()}

    def __call__(self, key):
        return self.Item(key)

    def __iter__(self):
        return iter(self.items.values())

    @property
    def Count(self):
        return len(self.items)

    def Item(self, key):
        if isinstance(key, int):
            return list(self.items.values())[key - 1]
        if key.casefold() not in self.items:
            raise ComError(key)
        return self.items[key.casefold()]


class Worksheet(Counted):
    def __init__(self, workbook, name):
        self.workbook, self.name, self.do = workbook, name, workbook.book.do

    @property
    def Name(self):
        return self.name

    @property
    def Parent(self):
        return self.workbook

    @property
    def UsedRange(self):
        return Range(self, self.do("used_area", self.name))

    @property
    def ListObjects(self):
        found = self.workbook.tables.items()
        return Items({name: ListObject(self, name) for name, at in found if at[0] == self.name})

    PageSetup = property(lambda self: self)
    PrintArea = property(
        fset=lambda self, refs: self.do("set_print_areas", self.name, re.findall("[^,]+", refs))
    )

    def Cells(self, row, column):
        return Range(self, [row, column, row, column])

    def Range(self, first, last=None):
        if last:
            return Range(self, first.area[:2] + last.area[2:])
        left, top, right, bottom = range_boundaries(first)
        return Range(self, [top, left, bottom, right])


class ListObject(Counted):
    ShowTotals = False
    Name = property(lambda self: self.name)

    def __init__(self, sheet, name):
        self.sheet, self.name = sheet, name
        self.area = sheet.workbook.tables[name][1]

    @property
    def Range(self):
        return Range(self.sheet, self.area)

    def Resize(self, cells):
        if cells.area[0] != self.area[0] or cells.area[2] == cells.area[0]:
            raise ComError("The header must stay in its row, with a row of data below it")
        self.sheet.do("resize_table", self.name, self.sheet.name, cells.area)
        self.area[:] = cells.area


class Range(Counted):
    def __init__(self, sheet, area):
        self.sheet, self.area = sheet, area
        self.height, self.width = area[2] - area[0] + 1, area[3] - area[1] + 1

    def do(self, method, *args):
        return self.sheet.do(method, self.sheet.name, self.area, *args)

    def __call__(self, row, column):
        return self.sheet.Cells(self.area[0] + row - 1, self.area[1] + column - 1)

    Worksheet = property(lambda self: self.sheet)
    Row = property(lambda self: self.area[0])
    Column = property(lambda self: self.area[1])
    Rows = property(lambda self: Extent(self.height))
    Columns = property(lambda self: Extent(self.width))

    @property
    def Address(self):
        return _address(self.area)

    @property
    def Value2(self):
        rows = tuple(tuple(map(to_com, row)) for row in self.do("read"))
        return rows[0][0] if self.height == self.width == 1 else rows

    def enter(self, rows):
        assert [len(row) for row in rows] == [self.width] * self.height
        self.do("write", [[_typed(value) for value in row] for row in rows])

    def typed(self):
        rows = tuple(tuple(map(_to_excel, row)) for row in self.do("formulas"))
        return rows[0][0] if self.height == self.width == 1 else rows

    Value = property(fset=enter)
    Formula = property(typed, enter)
    NumberFormat = property(
        lambda self: self.do("number_format"), lambda self, code: self.do("set_number_format", code)
    )
    # Excel says True only if all the cells are merged, and Null if some are.
    MergeCells = property(lambda self: self.do("has_merged_cells") and None)
    MergeArea = property(lambda self: Range(self.sheet, self.do("merged_area")))
    RowHeight = property(
        lambda self: self.do("row_points"), lambda self, points: self.do("set_row_points", points)
    )
    ColumnWidth = property(
        lambda self: self.do("column_width"), lambda self, width: self.do("set_column_width", width)
    )
    EntireRow = property(lambda self: self)
    Hidden = property(fset=lambda self, is_hidden: self.do("show_rows", not is_hidden))

    def AutoFit(self):
        self.do("fit_rows")

    def AutoFill(self, Destination, Type):
        assert Destination.area[:2] == self.area[:2], "the destination must include the source"
        self.do("copy_number_formats", Destination.area)


class Extent(Counted):
    def __init__(self, count):
        self.count = count

    Count = property(lambda self: self.count)


def _address(area):
    corners = dict.fromkeys([tuple(area[:2]), tuple(area[2:])])
    return ":".join(f"${get_column_letter(column)}${row}" for row, column in corners)


def to_com(value):
    return COM_ERROR_BASE + ERROR_NUMBERS[value] if isinstance(value, CellError) else value


def _to_excel(formula):
    """From LibreOffice's notation: no braces, `,` between arguments, Sheet!A1."""
    formula = formula[1:-1] if formula.startswith("{=") else formula
    if not formula.startswith("="):
        return formula
    pattern = r"""("[^"]*")|\$('(?:[^']|'')+'|[A-Za-z]\w*)\.(?=\$?[A-Z\d])|;"""
    return re.sub(pattern, lambda m: m[1] or (f"{m[2]}!" if m[2] else ","), formula)


def _typed(value):
    """What Excel makes of a value that is written; for bare text, by pyOpenVBA's model of it."""
    assert type(value) in (str, float, bool), f"{value!r} may not survive COM or AppleScript"
    if not isinstance(value, str) or not value:
        return value
    if value[0] in "'=":
        return value[1:] if value[0] == "'" else {"formula": value}
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module('Function Enter(text)\nRange("A1") = text\nEnter = [A1].Value2\nEnd Function')
    return excel.run("Enter", value)
