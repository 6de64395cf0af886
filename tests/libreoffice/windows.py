"""Runs xlwings' real Windows code on any system, by standing in for pywin32.

That cannot be undone within a process, so it happens in a worker: see the fixture `windows`.

Whatever is replaced here, the product meets in real Excel:

- pywin32 and ctypes' DLLs. No process is ever started or ended; xlwings' exit hook, which would
  end hidden Excels, stays registered unless the product removes it.
- The engine, `func` and `arg`, which xlwings sets up itself where pywin32 is installed.
- The calling workbook, which xlwings finds from the command line: see the workbook's name in
  CrmPythonIsReady and the paths in `doctor`.
- Message boxes, which wait for ever on Windows. On a Mac they time out: see pyxl/excel/dialogs.py.
- Our VBA (com.Application.Run), which test_vba.py runs with xlwings' own module replaced. That
  module reads xlwings.conf, so its flags are tested as text in test_setup.py.
"""

import atexit
import ctypes
import datetime
import functools
import importlib
import sys
from dataclasses import dataclass
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from pyxl.engine.grid import Area, value_at
from tests.libreoffice import com
from tests.libreoffice.office import Book, Connection

_PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util"
)


def pretend_windows():
    # Ahead of the stand-ins for ctypes, which pandas must not meet.
    import pandas  # noqa: F401

    # Ahead of xlwings, which on Windows itself would take the real pywin32.
    sys.modules.update({name: MagicMock(name=name) for name in _PYWIN32.split()})
    sys.modules["pywintypes"].configure_mock(com_error=com.ComError, TimeType=datetime.datetime)
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    sys.modules["win32api"].MessageBox.return_value = 1
    sys.modules["win32com.client"].Dispatch = lambda dispatch: dispatch
    sys.modules["win32com"].server.util.unwrap.side_effect = TypeError
    with patch.multiple(
        ctypes, create=True, oledll=MagicMock(), windll=MagicMock(), PyDLL=MagicMock()
    ):
        import xlwings
        from xlwings import _xlwindows, udfs
    if sys.platform != "win32":
        xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
        xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg


def call_udf(workbook, name, arguments):
    """As CrmFunctions.bas does it, from the COM server's own entry point on."""
    from xlwings.com_server import XLPython

    return XLPython().CallUDF("pyxl.excel.udf_server", name, tuple(arguments), workbook)


@dataclass
class Pressed:
    """What the analyst saw, and the state that Excel was left in."""

    alerts: list
    questions: list
    statuses: list
    macros: list
    new_books: list
    state: dict
    calls: int
    failure: Exception | None


def press(pipe, uid, action, *arguments, files=(), answers=(), state=None):
    """Run a function of pyxl.excel.buttons, or "module:function", for an open document."""
    from xlwings import _xlwindows

    workbook = _xlwindows.BOOK_CALLER = com.Workbook(Book(_connection(pipe), uid))
    excel = workbook.application
    excel.files, excel.answers = [str(file) for file in files], list(answers)
    vars(excel).update(state or {})
    message_box = sys.modules["win32api"].MessageBox
    message_box.reset_mock()
    com.Counted.calls.clear()
    module, _, function = action.rpartition(":")
    failure = None
    try:
        getattr(importlib.import_module(module or "pyxl.excel.buttons"), function)(*arguments)
    except com.ComError as error:
        failure = error
    calls = com.Counted.calls.total()
    names = ("Calculation", "ScreenUpdating", "EnableEvents", "StatusBar")
    return Pressed(
        [call.args[1] for call in message_box.call_args_list],
        excel.questions,
        excel.statuses,
        excel.macros,
        [book.uid for book in excel.new_books],
        {name: getattr(excel, name) for name in names},
        calls,
        failure,
    )


def workbook_of_file(book, reads=None):
    """A COM workbook over a FileBook, for UDF tests that need no LibreOffice.

    `reads` gets each area whose values are read.
    """

    def do(method, sheet=None, at=None):
        if method == "sheet_names":
            return book.sheet_names
        if method == "path":
            return book.package.name
        if method == "meanings":
            return book.names
        if method == "print_areas":
            return {}
        if method == "tables":
            tables = book.tables.items()
            return {
                n: [a.sheet, [a.top + 1, a.left + 1, a.bottom + 1, a.right + 1]] for n, a in tables
            }
        grid = book.grid(sheet)
        if method == "used_area":
            return [1, 1, len(grid), max(map(len, grid))]
        area = Area(sheet, *(index - 1 for index in at))
        rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
        if method == "formulas":
            found = book.formulas(area)
            return [
                [found.get((r, c)) or str(value_at(grid, r, c) or "") for c in columns]
                for r in rows
            ]
        if reads is not None:
            reads.append(area)
        return [[value_at(grid, row, column) for column in columns] for row in rows]

    return com.Workbook(SimpleNamespace(do=do))


@functools.cache
def _connection(pipe):
    connection = Connection(pipe)
    atexit.register(connection.close)
    return connection
