"""Open, edit, recalculate and save workbooks in a private, headless LibreOffice.

    def test_it(libreoffice, workbook_path):
        with libreoffice.open(workbook_path) as book:
            book["gas_price"] = 30
            book["Audit!C4"] = "CCGT"
            book.recalculate()
            rows = book.grid("Audit")

A reference is a defined name, a table's name or "Sheet!A1:B2". An error cell reads as its text.
"""

import contextlib
import functools
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
from openpyxl.utils import range_boundaries

REPLY_SECONDS = 180
BRIDGE = Path(__file__).with_name("bridge.py")


def about(cells, tolerance=1e-9):
    """Equal to a list with the same text and nearly the same numbers."""
    return [
        pytest.approx(cell, rel=tolerance, abs=tolerance) if type(cell) is float else cell
        for cell in cells
    ]


class OfficeError(Exception):
    pass


class CellError(str):
    """The text of an error cell, such as #N/A."""


@functools.cache
def uno_python():
    for python in (sys.executable, "/usr/bin/python3"):
        probe = [python, "-I", "-c", "import uno"]
        if Path(python).exists() and not subprocess.run(probe, capture_output=True).returncode:
            return python
    return None


def why_unavailable():
    if not shutil.which("soffice"):
        return "LibreOffice is not installed (Debian package libreoffice-calc)"
    if not uno_python():
        return "no Python here has LibreOffice's uno module (Debian package python3-uno)"
    return None


class Connection:
    """A line to the LibreOffice that listens on `pipe`. Several processes may each have one."""

    def __init__(self, pipe):
        self.pipe = pipe
        self._bridge = subprocess.Popen(
            [uno_python(), "-I", BRIDGE, pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def request(self, *request):
        print(json.dumps(request), file=self._bridge.stdin, flush=True)
        answered, _, _ = select.select([self._bridge.stdout], [], [], REPLY_SECONDS)
        line = self._bridge.stdout.readline() if answered else ""
        if not line:
            self._bridge.kill()
            raise OfficeError(f"LibreOffice did not answer {request[:3]}")
        reply = json.loads(line, object_hook=_decoded)
        if "failure" in reply:
            raise OfficeError(reply["failure"])
        return reply["value"]

    def open(self, path, macros=False):
        return Book(self, self.request("open", Path(path).resolve().as_uri(), macros))

    def new(self):
        return Book(self, self.request("open", "private:factory/scalc", False))

    def close(self):
        self._bridge.kill()
        self._bridge.communicate()


def _decoded(mapping):
    return CellError(mapping["error"]) if list(mapping) == ["error"] else mapping


@contextlib.contextmanager
def started(profile):
    """A LibreOffice with its own profile folder and pipe, which ends with the block."""
    pipe = f"crm_cone_{uuid.uuid4().hex}"
    command = [
        "soffice",
        f"-env:UserInstallation={Path(profile).resolve().as_uri()}",
        f"--accept=pipe,name={pipe};urp;",
        *("--headless", "--norestore", "--nologo", "--nodefault"),
    ]
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, stdout=quiet, stderr=quiet, start_new_session=True)
    connection = Connection(pipe)
    try:
        yield connection
    finally:
        with contextlib.suppress(OfficeError, OSError, subprocess.TimeoutExpired):
            connection.request("quit")
            process.wait(10)
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        connection.close()


class Book:
    def __init__(self, connection, uid):
        self.connection = connection
        self.uid = uid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.do("close")

    def do(self, method, *args):
        """Call any method of `Document` in bridge.py."""
        return self.connection.request("on_document", self.uid, method, *args)

    def locate(self, reference):
        """The sheet and [first row, first column, last row, last column]."""
        sheet, _, address = reference.rpartition("!")
        if not sheet:
            return self.do("place", reference)
        left, top, right, bottom = range_boundaries(address)
        return [sheet.strip("'"), [top, left, bottom, right]]

    def __getitem__(self, reference):
        """One cell's value, or the rows of a larger range."""
        rows = self.do("read", *self.locate(reference))
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    def __setitem__(self, reference, value):
        """Store a value or rows from the range's first cell. Text stays text."""
        rows = value if isinstance(value, list) else [[value]]
        sheet, (top, left, _, _) = self.locate(reference)
        self.do("write", sheet, [top, left, top + len(rows) - 1, left + len(rows[0]) - 1], rows)

    def set_formula(self, reference, formula):
        """In LibreOffice's notation: `;` between arguments, `Sheet.A1` for another sheet."""
        self.do("set_formula", *self.locate(reference), formula)

    def grid(self, sheet):
        """Every row of a sheet, from A1."""
        return self.do("read", sheet, [1, 1, *self.do("used_area", sheet)[2:]])

    def insert_rows(self, sheet, before, count=1):
        self.do("insert_cells", sheet, [before, 1, before + count - 1, 1], "ROWS")

    def insert_columns(self, sheet, before, count=1):
        self.do("insert_cells", sheet, [1, before, 1, before + count - 1], "COLUMNS")

    def delete_rows(self, sheet, first, count=1):
        self.do("delete_cells", sheet, [first, 1, first + count - 1, 1], "ROWS")

    def recalculate(self):
        self.do("recalculate")

    def save_as(self, path):
        """Write a copy as .xlsx, .xlsm, .ods or .pdf."""
        self.do("save_as", Path(path).resolve().as_uri())
