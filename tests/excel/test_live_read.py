"""The button and the worksheet functions read an edited table as the command line does."""

from types import SimpleNamespace

import pytest

from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.grid import Block
from pyxl.excel.book import book_assumptions
from pyxl.excel.live_read import LiveBook
from pyxl.excel.read import open_book, read_assumptions
from tests.excel.workbooks import run, type_into
from tests.libreoffice.windows import call_udf, workbook_of_file

pytestmark = pytest.mark.small

OCGT = "OCGT large (200 MW)"


def gross_cone(path):
    return call_udf(workbook_of_file(open_book(path)), "CRM_GROSS_CONE", [OCGT, None, True])


def test_a_function_reads_a_near_header_and_names_a_column_that_has_gone(windows, xlsx):
    before, cell = (
        windows(gross_cone, xlsx),
        read_assumptions(xlsx).cell(f"technologies[{OCGT}].hurdle_premium"),
    )
    top = open_book(xlsx).tables["in_technologies"].top
    type_into(xlsx, Block(cell.sheet, top, cell.column, [["Hurdle premium"]]))
    assert windows(gross_cone, xlsx) == before
    type_into(xlsx, Block(cell.sheet, top, cell.column, [["Uplift"]]))
    assert '"Hurdle premium (%)" is missing' in windows(gross_cone, xlsx)
    assert run("recalc", xlsx) == 0
    assert 0 < windows(gross_cone, xlsx) < before


def test_the_total_row_of_a_running_excel_is_no_row(small):
    file = open_book(small / "cone.xlsx")
    area = file.tables["in_technologies"]
    # Excel's range includes the Total Row, which the last technology here stands for.
    table = SimpleNamespace(
        name="in_technologies", range=SimpleNamespace(address=area.ref), show_totals=True
    )
    live = LiveBook(SimpleNamespace(sheet_names=[area.sheet]))
    live.names, live.grid = file.names, file.grid
    live.sheet = lambda name: SimpleNamespace(tables=[table])
    rows = book_assumptions(live).rows(Technology)
    assert rows == book_assumptions(file).rows(Technology)[:-1]
