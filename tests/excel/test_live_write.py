"""Reading and writing a live workbook, on a small one of our own."""

import subprocess
import sys
from datetime import datetime
from pathlib import Path
from unittest.mock import MagicMock, patch

import pytest
import xlsxwriter

from pyxl.engine.grid import Area, Block, ErrorCell, Formula
from pyxl.errors import CrmError
from pyxl.excel.book import Resize, Update
from pyxl.excel.dialogs import alert
from pyxl.excel.live_read import LiveBook
from pyxl.excel.live_write import write_update
from pyxl.excel.macros import NO_EXIT_HOOK
from tests.libreoffice import com
from tests.libreoffice.windows import press

ROOT = Path(__file__).parents[2]
HERE = "tests.excel.test_live_write"


def write(update, failing=False):
    """Runs in the worker, as a button does."""
    import xlwings

    live = LiveBook(xlwings.Book.caller())
    resize = MagicMock(side_effect=com.ComError) if failing else com.ListObject.Resize
    with patch.object(com.ListObject, "Resize", resize):
        write_update(live, update)


@pytest.fixture
def book(libreoffice, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "Ann's book.xlsx") as workbook:
        percent = workbook.add_format({"num_format": "0.00%"})
        columns = [{"header": "Name"}, {"header": "Rate", "format": percent}]
        options = {"name": "rates", "columns": columns, "data": [["a", 0.1], ["b", 0.2]]}
        workbook.add_worksheet("Data").add_table("A1:B3", options)
    with libreoffice.open(tmp_path / "Ann's book.xlsx") as book:
        yield book


@pytest.fixture
def written(windows, book):
    return lambda *args: windows(press, book.connection.pipe, book.uid, f"{HERE}:write", *args)


def grown(count, before=2):
    rows = [[f"row {number}", number] for number in range(count)]
    resize = Resize("rates", Area("Data", 0, 0, before, 1), Area("Data", 0, 0, count, 1))
    return Update([Block("Data", 1, 0, rows)], [resize])


def test_the_number_of_calls_does_not_depend_on_the_cells(book, written):
    assert written(grown(4)).calls == written(grown(3000, before=4)).calls
    assert book["rates"][-1] == ["row 2999", 2999]
    assert book.do("number_format", *book.locate("Data!B3001")) == "0.00%"


def test_text_stays_text_and_only_a_formula_is_one(book, written):
    texts = ["=1+1", "+A1", "3-4", "007", "5%", "TRUE", "#N/A", "'quoted", " padded "]
    assert com._typed("007") == 7, "the stand-in for Excel does read bare text as typing"
    formulas = [Formula("=Data!A2&SUM(B2:B3,1)", None), "=1+1", True, None]
    written(Update([Block("Data", 5, 0, [texts]), Block("Data", 6, 0, [formulas])]))
    assert book["Data!A6:I6"] == [texts]
    assert book["Data!A7:D7"] == [["a1.3", "=1+1", True, None]]


def test_excel_is_restored_when_writing_fails(written):
    result = written(grown(4), True)
    assert isinstance(result.failure, com.ComError)
    assert list(result.state.values()) == [com.AUTOMATIC, True, True, False]


def test_a_protected_sheet_is_named_before_anything_is_written(book, written):
    book.do("protect", "Data")
    with pytest.raises(CrmError, match="protected: Data"):
        written(grown(4))
    assert len(book["rates"]) == 3


def mac_book(values, shown):
    """xlwings' objects as its Mac code answers: an error cell is blank, but for its text."""
    book = MagicMock(impl=type("Book", (), {"__module__": "xlwings._xlmac"})())
    book.app.api.run_VB_macro.return_value = ""
    sheet = book.sheets.__getitem__.return_value
    sheet.used_range.address = "$A$1:$B$2"
    sheet.range.return_value.api.value2.get.return_value = values
    sheet.range.return_value.api.string_value.get.return_value = shown
    return LiveBook(book)


def test_on_a_mac_errors_are_not_blanks_and_dates_are_day_numbers():
    missing_value = object()
    values = [[missing_value, ""], [datetime(2024, 1, 1, 12), 1e20]]
    live = mac_book(values, [["#WAARDE!", ""], ["1-1-2024", "####"]])
    assert live.grid("Data") == [[ErrorCell("#WAARDE!")], [45292.5, 1e20]]


def test_on_a_mac_a_currency_cell_keeps_all_its_decimals():
    live = mac_book([[0.123456, 2], [True, "#1"]], [["€0.12", "€2.00"], ["TRUE", "#1"]])
    cells = live.book.sheets["Data"].range()
    cells.api.value.get.return_value = cells.options().value = [[0.1235, 2.0], [True, "#1"]]
    assert live.grid("Data") == [[0.123456, 2.0], [True, "#1"]]


def test_on_a_mac_a_sheet_that_was_edited_meanwhile_is_not_written():
    values = [[1.0, 2.0], [3.0, 4.0]]
    live = mac_book(values, [["1", "2"], ["3", "4"]])
    live.grid("Data")
    values[0][0] = 9.0
    with pytest.raises(CrmError, match="edited during the calculation"):
        write_update(live, Update([Block("Data", 0, 0, [[5.0]])]))


def test_on_a_mac_a_dialog_may_stay_open_for_ever():
    live = mac_book([], [])
    live.run("CrmAsk", "Which column?", "")
    sent = live.book.app.api.run_VB_macro.call_args.kwargs
    assert sent == {"arg1": "Which column?", "arg2": "", "timeout": -1}
    osax = MagicMock()
    with patch.dict(sys.modules, osax=osax, appscript=MagicMock()):
        alert(live.book.app, "crm-cone", "Done.", is_error=False, is_mac=True)
    assert osax.OSAX().display_alert.call_args.kwargs["timeout"] == -1


@pytest.mark.parametrize(
    ("statement", "ends_excels"),
    [
        ("import json", True),
        (f"{NO_EXIT_HOOK}import a_pyxl_that_is_gone", False),
        # The macros of a released workbook send these without that start.
        ("import pyxl.excel.buttons", False),
        ("import pyxl.excel.udf_server", False),
    ],
)
def test_no_excel_is_ended_when_python_exits(statement, ends_excels):
    code = (
        "from tests.libreoffice.windows import pretend_windows; pretend_windows(); "
        "from xlwings import _xlwindows; _xlwindows.Apps.cleanup = lambda: print('ended'); "
        f"print('ready'); {statement}"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True)
    assert done.stdout.split() == [b"ready"] + [b"ended"] * ends_excels
