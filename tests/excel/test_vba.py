"""Our VBA: checked by two compilers, and run in pyOpenVBA's model of Excel and in LibreOffice."""

import io
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import olefile
import pytest
import xlsxwriter
from pyopenvba.apps.excel import ExcelApplication
from vbalidator import precheck

from pyxl.engine.udfs import Numbers, Spill, all_udfs, describe
from pyxl.excel.macros import (
    BUTTONS,
    NO_EXIT_HOOK,
    NO_MATPLOTLIB,
    add_macros,
    our_modules,
    xlwings_modules,
)
from pyxl.excel.wrappers import MODULE, wrapper_module

STUBS = {path.stem: path.read_text() for path in Path(__file__).with_name("vba").iterdir()}
# What each host lacks, and what stands in for it.
NO_VALUE2 = (".Value2", ".Value")
NO_CALLER = ("Application.Caller", 'Stub("E1")')
ON_A_MAC = "import pyxl.excel.buttons as buttons; buttons.recalculate()"
RECALCULATE = NO_EXIT_HOOK + ON_A_MAC


def asked(study, label: str = "") -> float: ...
def last(values: Numbers, other: float = 0) -> Spill: ...


STUB_UDFS = [
    describe(asked, "CRM_ASKED", 'A "count" of CO₂.', {"label": "Help."}, {}),
    describe(last, "CRM_LAST", "Help.", {"values": "Help.", "other": "Help."}, {"values": [1]}),
]


def stubbed(folder, interpreter=sys.executable, wrappers=None, swap=("", "")):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as workbook:
        workbook.add_worksheet("Stub").write("A1", interpreter)
        inputs = workbook.add_worksheet("Inputs")
        inputs.write_column("A1", [1, 2, 3])
        inputs.write("B1", "text")
        workbook.define_name("rate", "=Inputs!$A$2")
        charts = workbook.add_worksheet("Chart data")
        charts.add_table("A2:B5", {"data": [["a", 1], ["b", 2], ["c", 3]]})
    modules = our_modules() | STUBS | {MODULE: wrapper_module(wrappers or STUB_UDFS)}
    modules = {name: source.replace(*swap) for name, source in modules.items()}
    path = folder / "stubbed.xlsm"
    path.write_bytes(add_macros(buffer.getvalue(), modules))
    return path


@pytest.mark.parametrize("mac", [False, True])
def test_vbalidator_finds_nothing_in_our_modules(tmp_path, mac):
    ours = our_modules()
    for name, source in (ours | xlwings_modules()).items():
        (tmp_path / f"{name}.{'cls' if name == 'Dictionary' else 'bas'}").write_text(source)
    # It does not know #Const, on which xlwings' own functions depend.
    stock = tmp_path / "xlwings.bas"
    stock.write_text(stock.read_text().replace('#If App = "Microsoft Excel"', "#If True"))
    issues = precheck(tmp_path, host="excel", defines={"MAC": mac}).issues
    assert [issue for issue in issues if Path(issue["file"]).stem in ours] == []


def test_pyopenvba_compiles_our_modules_and_they_keep_to_the_limits_of_vba():
    excel = ExcelApplication()
    for name, source in our_modules().items():
        excel.add_module(source, name=name)
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023


@pytest.mark.filterwarnings("ignore:::oletools")
def test_the_built_workbook_holds_every_module_and_its_buttons_name_macros(built):
    from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(built / "cone.xlsm"))
    found = {Path(name).stem: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    for name, source in our_modules().items():
        assert found[name].splitlines() == source.splitlines()
    assert "BSD 3-clause" in found["xlwings"]
    assert "MIT" in found["Dictionary"]
    with zipfile.ZipFile(built / "cone.xlsm") as package:
        assert b"macroEnabled.main" in package.read("[Content_Types].xml")
        buttons = package.read("xl/drawings/vmlDrawing1.vml").decode()
    for caption, macro in BUTTONS:
        assert caption in buttons
        assert f"[0]!{macro}<" in buttons
        assert f"Public Sub {macro}()" in found["CrmButtons"]


def test_each_macro_that_python_runs_and_each_function_that_vba_runs_exists():
    from pyxl.excel import buttons

    vba = "".join(our_modules().values())
    python = "".join(path.read_text("utf-8") for path in Path(buttons.__file__).parent.glob("*.py"))
    macros = set(re.findall(r'\.run\("(\w+)"', python))
    assert len(macros) > 5
    assert macros <= set(re.findall(r"Public (?:Sub|Function) (\w+)", vba))
    actions = re.findall(r'CrmPress "(\w+)"', vba)
    assert [callable(getattr(buttons, action)) for action in actions] == [True] * len(BUTTONS)


def test_the_function_wizard_gets_help_for_every_function_and_argument():
    source = re.sub(r'" & ChrW\((\d+)\) & "', lambda m: chr(int(m[1])), our_modules()[MODULE])
    for udf in all_udfs():
        for text in (udf.help, *(argument.help for argument in udf.arguments)):
            assert '"' + text.replace('"', '""') + '"' in source


@pytest.mark.parametrize(
    ("interpreter", "code", "message"),
    [
        ("python.exe", RECALCULATE, None),
        ("broken.exe", RECALCULATE, "Permission denied"),
        ("gone.exe", None, "There is no Python at gone.exe"),
        ("", None, "crm-cone setup"),
    ],
)
def test_a_press_explains_a_missing_python_and_restores_excel(tmp_path, interpreter, code, message):
    excel = ExcelApplication.open(stubbed(tmp_path, interpreter))
    assert excel.run("Press") == "True True True"
    assert excel.evaluate("Application.StatusBar") is False
    assert (excel.sheet("Stub").value("A2") or None) == code
    assert [message in str(dialog) for dialog in excel.dialogs] == [True] * bool(message)


SCENES = {
    "Press": "True True True",
    "Edits": "1112234564",
    "Table": "Last 3 True True",
    "Failures": "True False",
    "Titles": "='Chart data'!$D$1|",
}


@pytest.mark.parametrize("scene", SCENES)
def test_scene_in_pyopenvba(tmp_path, scene):
    assert ExcelApplication.open(stubbed(tmp_path, swap=NO_CALLER)).run(scene) == SCENES[scene]


def test_scenes_in_libreoffice(libreoffice, tmp_path):
    """Not Edits: LibreOffice's Collection cannot hold an array, so no answer is kept there."""
    with libreoffice.open(stubbed(tmp_path, swap=NO_VALUE2), macros=True) as book:
        seen = {name: book.do("run_macro", "Scenes", name) for name in ("Table", "Press")}
        assert book["Stub!A2"] == RECALCULATE
        book.set_formula("Stub!E1", "=CRM_ASKED(1)")
        assert seen == {name: SCENES[name] for name in seen}
        assert book["Stub!E1"] == 1


def test_the_real_wrappers_run_in_libreoffice(libreoffice, tmp_path):
    path = stubbed(tmp_path, wrappers=[*all_udfs(), *STUB_UDFS], swap=NO_VALUE2)
    with libreoffice.open(path, macros=True) as book:
        # One module that does not compile would silently disable them all.
        assert book.do("run_macro", "Scenes", "Table") == SCENES["Table"]


def test_a_python_that_fails_to_start_is_tried_once_for_all_cells(tmp_path):
    excel = ExcelApplication.open(stubbed(tmp_path, "broken.exe", swap=NO_CALLER))
    assert excel.run("Failures") == "True True"
    assert excel.sheet("Stub").value("A3") == 1
    assert "crm-cone doctor" in excel.run("Reason")


def test_an_error_is_a_real_one_and_crm_error_gives_its_reason(tmp_path):
    excel = ExcelApplication.open(stubbed(tmp_path, swap=NO_CALLER))
    assert excel.run("Reason") == "#NUM!: Too few values."
    assert excel.evaluate('CRM_ERROR(Stub("A1"))') == ""


def test_on_a_mac_the_button_starts_python_without_looking_for_it(tmp_path):
    path = stubbed(tmp_path, "gone.exe", swap=("CrmIsMac = False", "CrmIsMac = True"))
    excel = ExcelApplication.open(path)
    excel.run("RecalculateCone")
    assert excel.sheet("Stub").value("A2") == ON_A_MAC


def test_the_command_that_starts_the_function_server_first_removes_the_exit_hook():
    [line] = [line for line in xlwings_modules()["xlwings"].splitlines() if NO_EXIT_HOOK in line]
    assert f'-c ""{NO_MATPLOTLIB}{NO_EXIT_HOOK}' in line
    assert "xlwings.serve(" in line


def test_both_commands_start_xlwings_without_matplotlib():
    assert xlwings_modules()["xlwings"].count(NO_MATPLOTLIB) == 2
    program = f"{NO_MATPLOTLIB}assert 'matplotlib' not in sys.modules; import matplotlib"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_the_chores_that_python_asks_for(tmp_path):
    excel = ExcelApplication.open(stubbed(tmp_path))
    assert excel.run("CrmNames") == "rate=Inputs!$A$2\n"
    assert excel.run("Fitted") == (
        "=SERIES('Chart data'!$B$1,'Chart data'!$A$3:$A$5,'Chart data'!$B$3:$B$5,1)"
    )
    excel.add_module(
        """Sub Hinder()
        Worksheets("Stub").Protect
        Worksheets("Inputs").Range("A1:A3").AutoFilter 1, "2"
        End Sub"""
    )
    excel.run("Hinder")
    hidden = 'Worksheets("Inputs").Rows(3).Hidden'
    assert excel.run("CrmProtectedSheets", "Stub/Inputs") == "Stub"
    assert excel.evaluate(hidden)
    excel.run("CrmShowAllRows", "Stub/Inputs")
    assert not excel.evaluate(hidden)


def test_the_project_has_no_cache_of_compiled_code(built):
    with zipfile.ZipFile(built / "cone.xlsm") as package:
        project = olefile.OleFileIO(package.read("xl/vbaProject.bin"))
    assert project.openstream("VBA/_VBA_PROJECT").read() == b"\xcc\x61\xff\xff\0\0\0"
