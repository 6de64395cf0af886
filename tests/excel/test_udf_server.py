"""Every UDF, from the entry point of xlwings' COM server through its real conversions."""

import functools
import io
import re
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pyxl.engine.book import named_area
from pyxl.engine.grid import Block, Formula, area_of, cell_ref
from pyxl.engine.input_groups import groups
from pyxl.engine.udfs import Kind, all_udfs
from pyxl.excel.book import Resize, Update
from pyxl.excel.live_read import COM_ERROR_BASE
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.udf_call import call_example
from pyxl.excel.wrappers import wrapper_module
from tests.excel.workbooks import change, edited, type_into, type_value
from tests.libreoffice.fixtures import windows_worker
from tests.libreoffice.office import about
from tests.libreoffice.windows import call_udf, workbook_of_file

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


@functools.cache
def opened(path):
    return open_book(path)


def replies(path, name, *argument_lists):
    workbook = workbook_of_file(opened(path))
    return [call_udf(workbook, name, arguments) for arguments in argument_lists]


def flat(reply):
    return [cell for item in reply for cell in flat(item)] if isinstance(reply, list) else [reply]


@pytest.fixture(scope="module")
def path(built):
    return built / "cone.xlsm"


@pytest.mark.parametrize("name", UDFS)
def test_the_example_gives_what_python_gives_and_error_cells_pass_on(windows, path, study, name):
    udf = UDFS[name]
    arguments = example(udf)
    omitted = [MISSING if value is None else value for value in arguments]
    spoiled = [
        [*arguments[:index], error, *arguments[index + 1 :]]
        for index in range(len(arguments))
        for error in (DIV0, SPILL)
    ]
    blank, missing, *errors = windows(replies, path, name, arguments, omitted, *spoiled)
    expected = flat(call_example(udf, study))
    assert all(isinstance(value, float | str | bool) for value in expected)
    assert flat(blank) == flat(missing) == about(expected, 1e-12)
    assert [reply[:5] for reply in errors] == [f"{MARK}2007", f"{MARK}2015"] * len(arguments)


@pytest.mark.parametrize("name", UDFS)
def test_odd_arguments_give_an_answer_or_a_reason_but_no_fault(windows, path, name):
    arguments = example(UDFS[name])
    odd = [
        [*arguments[:index], value, *arguments[index + 1 :]]
        for index in range(len(arguments))
        for value in (0.0, -1.0, 1e300, "no such thing", None)
    ]
    faults = [r for r in windows(replies, path, name, *odd) if "fault in crm-cone" in str(r)]
    assert faults == []


def from_cell(path, name, sheet, address):
    """The reply to a formula in that cell, the areas read for it, and what VBA is to watch."""
    reads = []
    workbook = workbook_of_file(open_book(path), reads)
    call_udf(workbook, "called_from", [sheet, address])
    reply = call_udf(workbook, name, example(UDFS[name]))
    return reply, reads, call_udf(workbook, "cells_read", [name]).splitlines()


def test_crm_wacc_follows_an_edit_and_names_a_bad_cell(windows, xlsm, changed):
    def with_beta(value):
        type_value(xlsm, "asset_beta", value)
        return windows(from_cell, xlsm, "CRM_WACC", "", "")[0]

    assert [[with_beta(0.9)]] == call_example(UDFS["CRM_WACC"], changed(asset_beta=0.9))
    assert re.match(rf'{MARK}2015CRM_WACC: .*Finance!B\d+ is "high"', with_beta("high"), re.DOTALL)


def test_a_function_reads_declared_cells_alone_and_watches_what_it_reads(windows, xlsm, study):
    # A formula typed beside a table makes Excel widen the table over it.
    book = open_book(xlsm)
    old = book.tables["in_technologies"]
    own = Block(
        old.sheet, old.top, old.right + 1, [["Mine"], [Formula("=CRM_GROSS_CONE(A6)", 1.0)]]
    )
    change(xlsm, Update([own], [Resize("in_technologies", old, replace(old, right=own.column))]))
    address = cell_ref(old.top + 1, own.column)
    reply, reads, watched = windows(from_cell, xlsm, "CRM_GROSS_CONE", old.sheet, address)
    assert [[reply]] == call_example(UDFS["CRM_GROSS_CONE"], study)

    book = open_book(xlsm)
    scalars = [named_area(book, f.name) for g in groups() if not g.is_table for f in g.fields]
    declared = [*scalars, *(area for name, area in book.tables.items() if name.startswith("in_"))]
    for area in reads:
        assert not area.overlaps(area_of(old.sheet, address))
        assert f"cells/{area.sheet}/{area.ref}" in watched
        for row in range(area.top, area.bottom + 1):
            assert any(replace(area, top=row, bottom=row).overlaps(each) for each in declared)
    assert f"table/{old.sheet}/in_technologies" in watched


def test_a_real_loop_gets_its_reason(windows, xlsm):
    cell = read_assumptions(xlsm).cell("gearing")
    reply, reads, _ = windows(from_cell, xlsm, "CRM_WACC", cell.sheet, cell.ref)
    assert f"its own cell, {cell.sheet}!{cell.ref}, is among the inputs" in reply
    assert not any(area.overlaps(area_of(cell.sheet, cell.ref)) for area in reads)
    # Excel hands over a cell that waits for the function's result as an empty one.
    type_value(xlsm, "gearing", Formula("=H1", None))
    assert "it is a loop" in windows(from_cell, xlsm, "CRM_WACC", cell.sheet, "H1")[0]


def test_sorted_scalars_are_not_mixed_up(windows, xlsm, study):
    inputs = read_assumptions(xlsm)
    a, b = inputs.cell("gearing"), inputs.cell("tax_rate")
    grid = open_book(xlsm).grid(a.sheet)
    type_into(
        xlsm, Block(a.sheet, a.row, 0, [grid[b.row]]), Block(a.sheet, b.row, 0, [grid[a.row]])
    )
    reply = windows(from_cell, xlsm, "CRM_WACC", "", "")[0]
    assert [[reply]] == call_example(UDFS["CRM_WACC"], study)


@pytest.mark.small
def test_a_deleted_sheet_is_named(windows, xlsx):
    with edited(xlsx) as book:
        book.remove(book["Finance"])
    assert "Finance: This sheet is missing" in windows(from_cell, xlsx, "CRM_WACC", "", "")[0]


def survey(path, names):
    """For each function in turn: the sheets that it read, and whether numba is loaded by then."""
    workbook, found = workbook_of_file(open_book(path)), {}
    for name in names:
        call_udf(workbook, name, example(UDFS[name]))
        found[name] = call_udf(workbook, "sheets_read", [name]).split("/"), "numba" in sys.modules
    return found


def test_scalar_functions_load_no_numba_and_read_few_sheets(path):
    names = [
        udf.name
        for udf in UDFS.values()
        if not udf.spills and Kind.RANGE not in [argument.kind for argument in udf.arguments]
    ]
    with windows_worker() as fresh:
        found = fresh.submit(survey, path, names).result()
    assert found["CRM_WACC"] == (["Finance"], False)
    assert [name for name, (_, has_numba) in found.items() if has_numba] == []
    for name, (read, _) in found.items():
        assert len(read) < len(opened(path).sheet_names) / 4, name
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
