"""Every UDF, from the entry point of xlwings' COM server through its real conversions."""

import io
import re
import sys
from types import SimpleNamespace

import pytest

from pyxl.engine.input_groups import input_sheets
from pyxl.engine.result_tables import result_tables
from pyxl.engine.udfs import Kind, all_udfs
from pyxl.excel.live_read import COM_ERROR_BASE
from pyxl.excel.read import open_book
from pyxl.excel.udf_call import call_example
from pyxl.excel.wrappers import wrapper_module
from tests.libreoffice.fixtures import windows_worker
from tests.libreoffice.office import about
from tests.libreoffice.windows import call_udf, workbook_of_grids

UDFS = {udf.name: udf for udf in all_udfs()}
MARK = "\N{INVISIBLE SEPARATOR}"
DIV0, SPILL, MISSING = COM_ERROR_BASE + 2007, COM_ERROR_BASE + 2045, -2147352572


def as_com(value):
    """A cell's number is always a float, and a column a tuple of rows."""
    if isinstance(value, list | tuple):
        return tuple((float(each),) for each in value)
    return float(value) if type(value) is int else value


def example(udf):
    return [as_com(udf.example.get(argument.name)) for argument in udf.arguments]


def replies(grids, name, *argument_lists):
    workbook = workbook_of_grids(grids)
    return [call_udf(workbook, name, arguments) for arguments in argument_lists]


def flat(reply):
    return [cell for item in reply for cell in flat(item)] if isinstance(reply, list) else [reply]


@pytest.fixture(scope="module")
def grids(built):
    book = open_book(built / "cone.xlsm")
    names = {each.name for each in [*input_sheets(), *(t.sheet for t in result_tables())]}
    return {name: book.grid(name) for name in names}


@pytest.mark.parametrize("name", UDFS)
def test_the_example_gives_what_python_gives_and_error_cells_pass_on(windows, grids, study, name):
    udf = UDFS[name]
    arguments = example(udf)
    omitted = [MISSING if value is None else value for value in arguments]
    spoiled = [
        [*arguments[:index], error, *arguments[index + 1 :]]
        for index in range(len(arguments))
        for error in (DIV0, SPILL)
    ]
    blank, missing, *errors = windows(replies, grids, name, arguments, omitted, *spoiled)
    expected = flat(call_example(udf, study))
    assert all(isinstance(value, float | str | bool) for value in expected)
    assert flat(blank) == flat(missing) == about(expected, 1e-12)
    assert [reply[:5] for reply in errors] == [f"{MARK}2007", f"{MARK}2015"] * len(arguments)


@pytest.mark.parametrize("name", UDFS)
def test_odd_arguments_give_an_answer_or_a_reason_but_no_fault(windows, grids, name):
    arguments = example(UDFS[name])
    odd = [
        [*arguments[:index], value, *arguments[index + 1 :]]
        for index in range(len(arguments))
        for value in (0.0, -1.0, 1e300, "no such thing", None)
    ]
    faults = [r for r in windows(replies, grids, name, *odd) if "fault in crm-cone" in str(r)]
    assert faults == []


def test_crm_wacc_follows_an_edit_and_names_a_bad_cell(windows, grids, changed):
    def with_beta(value):
        rows = [[r[0], value, *r[2:]] if "asset_beta" in r else r for r in grids["Finance"]]
        return windows(replies, {"Finance": rows}, "CRM_WACC", example(UDFS["CRM_WACC"]))[0]

    assert [[with_beta(0.9)]] == call_example(UDFS["CRM_WACC"], changed(asset_beta=0.9))
    assert with_beta(0.9) > with_beta(0.5)
    assert re.match(rf'{MARK}2015CRM_WACC: .*Finance!B\d+ is "high"', with_beta("high"), re.DOTALL)


def test_a_deleted_sheet_is_named(windows):
    [reply] = windows(replies, {}, "CRM_WACC", example(UDFS["CRM_WACC"]))
    assert "Finance: This sheet is missing" in reply


def survey(grids, names):
    """For each function in turn: the sheets that it read, and whether numba is loaded by then."""
    workbook, found = workbook_of_grids(grids), {}
    for name in names:
        call_udf(workbook, name, example(UDFS[name]))
        found[name] = call_udf(workbook, "sheets_read", [name]).split("/"), "numba" in sys.modules
    return found


def test_scalar_functions_load_no_numba_and_read_few_sheets(grids):
    names = [
        udf.name
        for udf in UDFS.values()
        if not udf.spills and Kind.RANGE not in [argument.kind for argument in udf.arguments]
    ]
    with windows_worker() as fresh:
        found = fresh.submit(survey, grids, names).result()
    assert found["CRM_WACC"] == (["Finance"], False)
    assert [name for name, (_, has_numba) in found.items() if has_numba] == []
    for name, (read, _) in found.items():
        assert len(read) < len(grids) / 5, name
        assert not {"Imported data", "Validation"} & set(read), name


def stock_wrappers():
    from xlwings.udfs import generate_vba_wrapper

    from pyxl.excel import udf_server

    text = io.StringIO()
    generate_vba_wrapper("udf_server", udf_server, text, SimpleNamespace(Name="cone.xlsm"))
    return text.getvalue()


def test_our_wrappers_have_the_signatures_and_volatility_that_xlwings_would_write(windows):
    def heads(source):
        pattern = r"(?ms)^Function (CRM_\w+)(\(.*?\))\n(\s+Application.Volatile)?"
        return {name: (args, bool(v)) for name, args, v in re.findall(pattern, source)}

    ours, stock = heads(wrapper_module(all_udfs())), heads(windows(stock_wrappers))
    assert set(stock) == set(UDFS)
    assert {name: ours[name] for name in UDFS} == stock
