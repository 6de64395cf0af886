"""Set-up and diagnosis, with this machine posing as Windows or a Mac."""

import sys
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import pytest

from pyxl.commands import setup
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import Block
from pyxl.engine.study import Study
from pyxl.errors import CrmError
from pyxl.excel import diagnosis
from pyxl.excel.config_sheet import SHEET, Installation, read_settings
from pyxl.excel.examples import shown_udfs
from pyxl.excel.macros import our_modules
from pyxl.excel.read import open_book
from tests.excel.workbooks import parts, run, type_into

pytestmark = pytest.mark.small

WINDOWS = Installation(
    "win32",
    PureWindowsPath(r"C:\Users\me\crm\Scripts\python.exe"),
    PureWindowsPath(r"C:\Users\me"),
    None,
)


@pytest.fixture
def posing(monkeypatch, tmp_path):
    monkeypatch.setattr(diagnosis, "_start_failure", lambda installation: "")

    def pose(platform, python="env/python"):
        installation = Installation(platform, tmp_path / python, tmp_path, None)
        monkeypatch.setattr(Installation, "current", lambda: installation)
        return installation

    return pose


def complaints(installation, *workbooks):
    found = diagnosis.diagnose(installation, workbooks)
    bad = [each for each in found if each.level in ("warning", "problem")]
    assert all(each.remedy for each in bad)
    return " ".join(each.text for each in bad)


def test_connecting_writes_a_path_that_suits_a_colleague_and_keeps_the_macros(xlsm):
    before = parts(xlsm)["xl/vbaProject.bin"]
    setup.connect(xlsm, WINDOWS)
    settings = read_settings(open_book(xlsm).grid(SHEET))
    assert settings["INTERPRETER_WIN"] == r"%USERPROFILE%\crm\Scripts\python.exe"
    assert parts(xlsm)["xl/vbaProject.bin"] == before


def test_a_workbook_without_macros_is_refused(xlsx):
    with pytest.raises(CrmError, match="has no macros to connect"):
        setup.connect(xlsx, WINDOWS)


def test_doctor_finds_no_fault_in_the_workbook_without_macros(posing, xlsx, capsys):
    posing("linux")
    assert run("doctor", xlsx) == 0
    assert "need Microsoft 365 or Excel 2024" in capsys.readouterr().out


def test_macros_whose_help_names_another_currency_are_this_versions(posing, xlsm, monkeypatch):
    udfs, modules = shown_udfs(Study(Assumptions.preset("pjm"))), diagnosis._vba(xlsm)
    assert our_modules(udfs) != our_modules()
    monkeypatch.setattr(diagnosis, "_vba", lambda path: modules | our_modules(udfs))
    assert "macros" not in complaints(posing("linux"), xlsm)
    udfs.pop()
    assert "differ from this version's" in complaints(posing("linux"), xlsm)


@pytest.mark.skipif(sys.platform == "win32", reason="a Mac would refuse this folder's name")
def test_setup_on_a_mac_mends_what_doctor_finds(posing, xlsm, capsys):
    installation = posing("darwin")
    assert run("doctor", xlsm) == 1
    said = capsys.readouterr().out
    assert "applescript is missing" in said
    assert "does not know where Python is" in said
    assert run("setup", xlsm) == 0
    assert complaints(installation, xlsm) == ""


def test_the_usual_failures_on_windows_are_found(posing, xlsm, monkeypatch, tmp_path):
    installation = posing("win32", "R&D/WindowsApps/python.exe")
    setup.connect(xlsm, replace(installation, python=tmp_path / "gone.exe"))
    row = list(read_settings(open_book(xlsm).grid(SHEET))).index("ADD_WORKBOOK_TO_PYTHONPATH")
    type_into(xlsm, Block(SHEET, row, 1, [["true"]]))
    Path(f"{xlsm}:Zone.Identifier").write_text("[ZoneTransfer]\nZoneId=3")
    (tmp_path / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb").mkdir(parents=True)
    monkeypatch.setattr(
        diagnosis, "registry_value", lambda hive, key, name: 4 if name == "VBAWarnings" else 1
    )
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    said = complaints(installation, xlsm)
    for words in (
        "holds &",
        "Microsoft Store's Python",
        ".dll",
        "Office from the Microsoft Store",
        "unsigned macros",
        "Defender",
        "ADD_WORKBOOK_TO_PYTHONPATH",
        "gone.exe, which does not exist",
        "blocks its macros",
        "no compiled code",
    ):
        assert words in said


@pytest.mark.parametrize(("folder", "is_fine"), [("Zoé", True), ("Łukasz", False), ("Ζωή", False)])
def test_a_python_outside_the_code_page_is_found(posing, folder, is_fine):
    assert ("code page" not in complaints(posing("win32", f"{folder}/python.exe"))) == is_fine


def test_a_library_that_does_not_load_is_found(posing, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    assert "highspy does not load" in complaints(posing("linux"))


def test_doctor_really_starts_this_python(built, capsys):
    run("doctor", built / "cone.xlsm")
    said = capsys.readouterr().out
    assert "starts, with crm-cone" in said
    assert "has this version's macros" in said


def test_flags_are_text_and_setup_makes_them_so(posing, xlsm):
    installation = posing("darwin")
    setup.install_mac_script(installation)
    assert not any(isinstance(cell, bool) for row in open_book(xlsm).grid(SHEET) for cell in row)
    row = list(read_settings(open_book(xlsm).grid(SHEET))).index("SHOW CONSOLE")
    type_into(xlsm, Block(SHEET, row, 1, [[True]]))
    assert "French Excel" in complaints(installation, xlsm)
    setup.connect(xlsm, installation)
    assert open_book(xlsm).grid(SHEET)[row][1] == "True"


def test_the_python_that_doctor_starts_runs_no_exit_hook(tmp_path):
    mark = tmp_path / "ran"
    hook = f"import atexit; atexit.register(open, {str(mark)!a}, 'w'); raise ImportError('broken')"
    (tmp_path / "numba.py").write_text(hook)
    assert "broken" in diagnosis._start_failure(replace(WINDOWS, checkout=tmp_path))
    assert not mark.exists()
