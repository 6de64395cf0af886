"""The installed crm-cone on Windows, from the command line and from a stand-in for Excel."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import docx
import pytest

from pyxl.chapters.calibration.entry_search import search_fleets
from pyxl.chapters.market.store_series import import_series
from pyxl.engine.book import named_area
from pyxl.engine.grid import Block
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.excel.config_sheet import SHEET
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.udf_call import call_example
from tests.excel.test_buttons import AS_FOUND, assert_shows, two_price_columns
from tests.excel.test_udf_server import MARK, example
from tests.excel.workbooks import type_into, type_value
from tests.libreoffice.fixtures import cannot_run
from tests.libreoffice.office import about
from tests.windows.excel import Excel
from tests.windows.preset import build_words

pytestmark = pytest.mark.xdist_group("windows")


def crm_cone(*words):
    command = [Path(sys.executable).with_name("crm-cone.exe"), *words]
    done = subprocess.run(command, capture_output=True, timeout=900)
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done.returncode, (done.stdout + done.stderr).decode()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("preset") / "Étude de coût"
    code, said = crm_cone(*build_words(folder))
    assert code == 0, said
    return folder


@pytest.fixture
def workbook(folder, tmp_path):
    return Path(shutil.copy(folder / "cone.xlsm", tmp_path / "Mon modèle.xlsm"))


def cells(path):
    def read(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    with path.open(encoding="utf-8", newline="") as file:
        return [read(cell) for row in csv.reader(file) for cell in row]


def test_the_preset_gives_the_results_that_it_gives_on_linux(folder):
    if not (linux := os.environ.get("BUILT_ON_LINUX")):
        cannot_run("BUILT_ON_LINUX names no folder that tests.windows.preset has filled")
    ours, theirs = (sorted(Path(each, "csv").iterdir()) for each in (folder, linux))
    assert [path.name for path in ours] == [path.name for path in theirs]
    for path, other in zip(ours, theirs, strict=True):
        assert cells(path) == about(cells(other), 1e-6), path.name


@pytest.fixture(scope="module")
def dearer_gas(folder):
    """Typed and not set, since a notice then says that its Source is still ours."""
    path = Path(shutil.copy(folder / "cone.xlsm", folder / "dearer gas.xlsm"))
    type_value(path, "gas_price", 31.5)
    return Study(read_assumptions(path))


def test_recalc_follows_an_edit(workbook, dearer_gas):
    type_value(workbook, "gas_price", 31.5)
    code, said = crm_cone("recalc", workbook)
    assert code == 0, said
    assert_holds(Excel(workbook).document, dearer_gas)


def test_setup_mends_all_that_doctor_finds_but_the_want_of_excel(workbook):
    type_into(workbook, Block(SHEET, 0, 1, [[r"C:\gone\python.exe"]]))
    assert "which does not exist" in crm_cone("doctor", workbook)[1]
    assert f"{workbook} uses {sys.executable}" in crm_cone("setup", workbook)[1]
    said = crm_cone("doctor", workbook)[1]
    complaints = {line for line in said.splitlines() if line.startswith(("warning", "problem"))}
    assert complaints <= {"problem  Excel is not installed."}
    for words in ("starts, with crm-cone", "DLLs are in place", "code is kept", "uses this Python"):
        assert words in said


def assert_holds(document, study):
    """Every table of values. The stand-in calculates no formula."""
    tables = [each for each in study.result_tables() if not document.has_formulas(each.excel_name)]
    assert len(tables) > len(study.result_tables()) / 2
    values = SimpleNamespace(result_tables=lambda: tables, table=study.table, columns=study.columns)
    assert_shows(document, values)


def pressed(excel, action):
    messages = excel.press(action)
    assert {name: getattr(excel.application, name) for name in AS_FOUND} == AS_FOUND
    return messages


def test_the_button_recalculate(workbook, dearer_gas):
    excel, cell = Excel(workbook), named_area(open_book(workbook), "gas_price")
    place = cell.sheet, [cell.top + 1, cell.left + 1] * 2
    excel.document.write(*place, [["chère"]])
    [message] = pressed(excel, "recalculate")
    assert f'{cell.sheet}!{cell.ref.split(":")[0]} is "chère"' in message
    excel.document.write(*place, [[31.5]])
    assert pressed(excel, "recalculate") == []
    assert_holds(excel.document, dearer_gas)


def test_the_button_import_prices(workbook, tmp_path):
    excel, prices = Excel(workbook), two_price_columns(tmp_path)
    excel.application.files, excel.application.answers = [str(prices)], ["1", "south"]
    [message] = pressed(excel, "import_prices")
    assert prices.name in message
    imported = import_series(read_assumptions(workbook), [prices], column="south")
    assert_holds(excel.document, Study(imported))


def test_the_button_search_fleet(workbook):
    excel = Excel(workbook)
    [message] = pressed(excel, "search_fleet")
    assert "finished" in message
    assert_holds(excel.document, Study(search_fleets(Study(read_assumptions(workbook)))))


def test_the_button_write_report(workbook):
    [message] = pressed(Excel(workbook), "write_report")
    report = workbook.with_name("Mon modèle-report.docx")
    assert report.name in message
    assert any("net CONE" in each.text for each in docx.Document(report).paragraphs)


def flat(reply):
    is_many = isinstance(reply, list | tuple)
    return [cell for item in reply for cell in flat(item)] if is_many else [reply]


def test_every_function_answers_through_the_dll_and_the_server(built, study, tmp_path):
    path = Path(shutil.copy(built / "cone.xlsm", tmp_path / "Mon modèle.xlsm"))
    with Excel(path).function_server() as call:
        for udf in all_udfs():
            expected = flat(call_example(udf, study))
            assert flat(call(udf.name, tuple(example(udf)))) == about(expected), udf.name
        assert call("CRM_GROSS_CONE", ("no such plant",)).startswith(f"{MARK}2015")
