"""A stand-in for Excel that other processes reach as they reach the real one: by window and COM.

Its objects are those of tests/libreoffice/com.py. It runs no VBA, so it does what our VBA would do:
it starts Python with the commands that the workbook's own modules spell out.
"""

import ctypes
import inspect
import re
import subprocess
import sys
import tempfile
import time
from contextlib import chdir, contextmanager
from pathlib import Path

import pythoncom
import win32con
import win32event
import win32gui
import winerror
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from win32com.server import util
from win32com.server.exception import COMException
from win32com.server.policy import BasicWrapPolicy

from pyxl.excel.config_sheet import SHEET, read_settings
from pyxl.excel.read import open_book
from tests.libreoffice import com
from tests.windows.document import Document

PRESS_SECONDS = 600
_WM_GETOBJECT, _OBJID_NATIVEOM = 0x3D, -16
_MEMBERS = [""]
# Excel's type library lets pywin32 pass arguments by name. Without one, they go by position.
_BY_POSITION = (
    "method = w.COMRetryMethodWrapper; call = method.__call__; "
    "method.__call__ = lambda f, *a, **k: call(f, *a, *k.values()); "
)


class _Policy(BasicWrapPolicy):
    """Offers an object's attributes and methods over COM."""

    def _wrap_(self, held):
        super()._wrap_(held)
        self._obj_ = held

    def _getdispid_(self, name, flags):
        if not hasattr(type(self._obj_), name):
            raise COMException(scode=winerror.DISP_E_UNKNOWNNAME)
        if name not in _MEMBERS:
            _MEMBERS.append(name)
        return _MEMBERS.index(name)

    def _invokeex_(self, number, locale, flags, arguments, *_):
        held, arguments = self._obj_, [_unwrapped(each) for each in arguments]
        if number == pythoncom.DISPID_NEWENUM:
            return util.NewEnum([_wrapped(each) for each in held])
        if flags & pythoncom.DISPATCH_PROPERTYPUT:
            return setattr(held, _MEMBERS[number], *arguments)
        try:
            member = getattr(held, _MEMBERS[number]) if number else held
            if flags & pythoncom.DISPATCH_METHOD and (inspect.ismethod(member) or arguments):
                return _wrapped(member(*arguments))
        except (com.ComError, AttributeError) as error:
            raise COMException(str(error), winerror.E_FAIL) from None
        if inspect.ismethod(member):
            # This is how pywin32 tells a method from a property.
            raise COMException(scode=winerror.DISP_E_MEMBERNOTFOUND)
        # pywin32 takes a bare tuple for a result and the arguments that were passed by reference.
        return (_wrapped(member),)


def _wrapped(value):
    return util.wrap(value, usePolicy=_Policy) if isinstance(value, com.Counted | list) else value


def _unwrapped(value):
    is_object = isinstance(value, pythoncom.TypeIIDs[pythoncom.IID_IDispatch])
    return util.unwrap(value) if is_object else value


class _Application(com.Application):
    Workbooks = property(lambda self: com.Items({self.workbook.Name: self.workbook}))


class Excel:
    def __init__(self, path):
        self.path, self.document = path, Document(path)
        self.application = _Application(self.document)
        self.workbook = self.application.workbook = com.Workbook(self.document, self.application)
        with ExcelFile(path) as file:
            self._vba = file.vba_modules()
        self._python = read_settings(open_book(path).grid(SHEET))["INTERPRETER_WIN"]
        self._paths = f"false;{path};{path};;;;".replace("\\", "\\\\")

    def press(self, action):
        """Runs a button's Python to its end, and returns the messages that it showed."""
        no_hook = re.search(r'NO_EXIT_HOOK As String = _\s+"(.*)"', self._vba["CrmPython"])[1]
        code = self._evaluated("CrmPython", "pythonCode = ", action=action)
        command = self._evaluated(
            "xlwings",
            "RunCommand = CondaCmd",
            CondaCmd="",
            PythonInterpreter=f'"{self._python}"',
            PYTHONPATH=self._paths,
            PythonCommand=no_hook + _BY_POSITION + code,
        )
        with self._windows() as window, tempfile.TemporaryFile() as log:
            command += f' --wb="{self.path.name}" --from_xl=1 --hwnd="{window}"'
            folder = Path(self._python).parent
            with subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as python:
                messages = _served_until_the_end(python)
            log.seek(0)
            assert python.returncode == 0, log.read().decode(errors="replace")
        return messages

    @contextmanager
    def function_server(self):
        """call(name, arguments), to the server that xlwings' DLL starts."""
        tail = self._evaluated(
            "xlwings", 'tail = " -B', LicenseKeyEnvString="", PYTHONPATH=self._paths
        )
        command = f'cmd.exe /K ""{self._python}"{tail}"'.encode("mbcs")
        name = re.search(r'"(xlwings64-[\d.]+dll)"', self._vba["xlwings"])[1]
        activate = ctypes.WinDLL(str(Path(sys.prefix, name))).XLPyDLLActivateAuto
        # A VARIANT: its type, and then its value.
        result = (ctypes.c_uint64 * 3)()
        # Away from the checkout, so that the installed crm-cone answers.
        with chdir(self.path.parent):
            assert activate(result, command, 1) == 0, ctypes.wstring_at(result[1])
        server = pythoncom.ObjectFromAddress(result[1], pythoncom.IID_IDispatch)
        number, book = server.GetIDsOfNames("CallUDF"), _wrapped(self.workbook)
        try:
            yield lambda *call: server.Invoke(
                number, 0, pythoncom.DISPATCH_METHOD, True, "pyxl.excel.udf_server", *call, book
            )
        finally:
            activate((ctypes.c_uint64 * 3)(), command, -1)

    def _evaluated(self, module, start, **variables):
        """What the line of VBA that starts so would assign."""
        lines = map(str.strip, self._vba[module].splitlines())
        expression = next(line for line in lines if line.startswith(start)).partition(" = ")[2]
        vba = ExcelApplication()
        vba.add_module(f"Function Made({', '.join(variables)})\nMade = {expression}\nEnd Function")
        return vba.run("Made", *variables.values())

    @contextmanager
    def _windows(self):
        """xlwings asks the innermost of these for the workbook's object."""
        book = _wrapped(self.workbook)
        windows = [0]

        def answer(window, message, wparam, lparam):
            if ctypes.c_int32(lparam).value != _OBJID_NATIVEOM:
                return 0
            address = int(re.findall("0x[0-9A-Fa-f]+", repr(book))[-1], 16)
            return ctypes.windll.oleacc.LresultFromObject(
                bytes(memoryview(pythoncom.IID_IDispatch)),
                ctypes.c_size_t(wparam),
                ctypes.c_void_p(address),
            )

        names = ("XLMAIN", "XLDESK", "EXCEL7")
        for name in names:
            kind = win32gui.WNDCLASS()
            kind.lpszClassName, kind.lpfnWndProc = name, {_WM_GETOBJECT: answer}
            win32gui.RegisterClass(kind)
            style = win32con.WS_CHILD if windows[-1] else 0
            windows.append(
                win32gui.CreateWindow(name, "", style, 0, 0, 9, 9, windows[-1], 0, 0, None)
            )
        self.application.Hwnd = windows[1]
        try:
            yield windows[1]
        finally:
            win32gui.DestroyWindow(windows[1])
            for name in names:
                win32gui.UnregisterClass(name, None)


def _served_until_the_end(python):
    """Answers Python's calls, and reads and closes its message boxes."""
    messages, deadline = {}, time.monotonic() + PRESS_SECONDS
    while python.poll() is None:
        if time.monotonic() > deadline:
            python.kill()
        woken = win32event.MsgWaitForMultipleObjects((), False, 200, win32event.QS_ALLINPUT)
        pythoncom.PumpWaitingMessages()
        if woken == win32event.WAIT_TIMEOUT:
            messages |= _closed_message_box()
    return list(messages.values())


def _closed_message_box():
    user32, text = ctypes.windll.user32, ctypes.create_unicode_buffer(2000)
    box = user32.FindWindowW("#32770", "crm-cone")
    # The text has this number in every message box.
    if not box or not user32.GetDlgItemTextW(box, 0xFFFF, text, len(text)):
        return {}
    user32.PostMessageW(box, win32con.WM_CLOSE, 0, 0)
    return {box: text.value}
