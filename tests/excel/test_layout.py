"""Even rows, headers in view, lists of tables and the printout, fresh and after a recalculation."""

import openpyxl
import pytest
from openpyxl.utils import range_boundaries
from openpyxl.worksheet.cell_range import MultiCellRange

from pyxl.chapters.calibration.rent_tables import RENTS_FROM
from pyxl.engine.grid import Block
from pyxl.excel.draw.printing import _ALSO_PRINTED, _NOT_PRINTED
from pyxl.excel.print_areas import NOTHING
from pyxl.excel.text_size import text_height
from tests.excel.test_own_cells import BEST, NEW, OLD, with_boilers
from tests.excel.toy import declare_in_this_process
from tests.excel.workbooks import edited, run, type_into
from tests.libreoffice.fixtures import windows_worker
from tests.libreoffice.windows import press

LONG_NAME, SENTENCE = "A boiler with a rather long name", "A very long name. " * 12 + "The end"


@pytest.fixture(scope="module")
def belgium(compact):
    return openpyxl.load_workbook(compact / "cone.xlsx", data_only=True)


def results(page):
    return [table for table in page.tables.values() if table.name.startswith("out_")]


def result_pages(book):
    return [page for page in book.worksheets[1:] if results(page)]


def widths(page):
    runs = page.column_dimensions.values()
    return {column: each.width for each in runs for column in range(each.min, each.max + 1)}


def print_areas(page):
    return [each.rpartition("!")[2].replace("$", "") for each in page.print_area.split(",")]


def is_printed(page, ref):
    return ref in MultiCellRange(" ".join(print_areas(page)))


def assert_even_and_whole(page):
    """Returns the height of the rows."""
    cells = [cell for table in results(page) for row in page[table.ref][1:] for cell in row]
    [height] = {page.row_dimensions[cell.row].height for cell in cells}
    width = widths(page)
    assert [c.value for c in cells if text_height(c.value, width[c.column]) > height] == []
    return height


def test_rows_are_even_and_headers_stay_in_view(belgium):
    for page in result_pages(belgium):
        assert_even_and_whole(page)
        [header_row] = {range_boundaries(table.ref)[1] for table in results(page)}
        assert page.freeze_panes == f"A{header_row + 1}"
        points = sum(page.row_dimensions[row + 1].height or 15 for row in range(header_row))
        # A third of the 600 pixels that a small laptop has for cells.
        assert points * 4 / 3 * page.sheet_view.zoomScale / 100 < 205, page.title
    assert belgium["Fleet"].freeze_panes == belgium["Technologies"].freeze_panes == "B6"


def test_a_sheet_says_once_where_its_rents_come_from(belgium):
    for title in ("Summary", "Net CONE", "Caps and curve", "Clearing"):
        texts = [str(value) for row in belgium[title].values for value in row]
        assert sum(RENTS_FROM in text for text in texts) == 1, title


def test_the_summary_prints_whole_and_no_page_ends_inside_a_chart(belgium):
    page = belgium["Summary"]
    pages = [range_boundaries(area)[1::2] for area in print_areas(page)]
    assert [top for top, _ in pages] == [1, *(bottom + 1 for _, bottom in pages[:-1])]
    assert page.cell(pages[-1][1], 1).value == "Calculated"
    assert len(page._charts) == 3
    for anchor in (chart.anchor for chart in page._charts):
        assert any(top <= anchor._from.row + 1 and anchor.to.row < end for top, end in pages)


def test_a_sheet_lists_its_tables_at_the_top(belgium):
    for page in result_pages(belgium):
        links = [cell for row in page["1:3"] for cell in row if cell.hyperlink]
        listed = {cell.hyperlink.location.partition("!")[2].split(":")[0]: cell for cell in links}
        for table in results(page) if len(results(page)) > 1 else ():
            corner = table.ref.split(":")[0]
            assert listed[corner].value == page[corner].offset(-2, 0).value


def test_a_decisions_tables_print_and_inputs_and_empty_sheets_do_not(belgium):
    tables = {table.name: (page, table) for page in belgium for table in results(page)}
    for key in ("notices", "audit", "auction_volume", "cleared_bids", "existing_missing_money"):
        page, table = tables[f"out_{key}"]
        assert is_printed(page, table.ref), key
    assert {f"out_{key}" for key in (*_ALSO_PRINTED, *_NOT_PRINTED)} <= tables.keys()
    silent = {page.title for page in belgium if print_areas(page) == [NOTHING]}
    others = {p.title for p in belgium if not results(p) and p.sheet_state == "visible"}
    assert silent == others | {"Imported data", "Import report", "Cash flow model"}


def test_result_sheets_print_in_about_one_size(belgium):
    for page in result_pages(belgium):
        if print_areas(page) != [NOTHING]:
            width, bounds = widths(page), map(range_boundaries, print_areas(page))
            pixels = max(7 * sum(map(width.get, range(b[0], b[2] + 1))) for b in bounds)
            # The width of A4 between the margins is 1,045 pixels.
            scale = (page.page_setup.scale or 0) / 100 or 1045 / pixels
            assert 0.65 < scale < 0.95, page.title
            assert pixels * scale < 1080, page.title


@pytest.mark.parametrize(
    ("name", "height"), [(LONG_NAME, 16.5), (SENTENCE, 31.5)], ids=["wide", "tall"]
)
def test_a_table_grows_evenly_and_still_prints_whole(toy_book, name, height):
    def chart_points(page):
        start, end = page._charts[0].anchor._from, page._charts[0].anchor.to
        rows = (page.row_dimensions[row + 1].height or 15 for row in range(start.row, end.row))
        return sum(rows) + end.rowOff / 12_700

    before = chart_points(openpyxl.load_workbook(toy_book)["Heat"])
    with_boilers(toy_book, OLD, NEW, BEST, [name, 0.9])
    type_into(toy_book, Block("Boilers", 21, 0, [[f"Site {n}", name] for n in range(3)]))
    assert run("recalc", toy_book) == 0
    book = openpyxl.load_workbook(toy_book, data_only=True)
    assert assert_even_and_whole(book["Heat"]) == height
    assert chart_points(book["Heat"]) == pytest.approx(before, abs=0.01)
    sites = book["Site list"]
    assert len(sites[results(sites)[0].ref]) == 6
    assert assert_even_and_whole(sites) == height
    assert is_printed(sites, results(sites)[0].ref)


def test_the_button_grows_a_table_evenly_too(toy_book, libreoffice):
    path = toy_book.with_suffix(".xlsm")
    type_into(path, Block("Boilers", 21, 0, [[SENTENCE, "Old"], ["East", "Old"]]))
    with libreoffice.open(path) as book, windows_worker() as worker:
        worker.submit(declare_in_this_process).result()
        sheet, (top, left, bottom, right) = book.locate("out_toy_sites")
        before = book.do("column_width", sheet, [top, left, top, left])
        done = worker.submit(press, book.connection.pipe, book.uid, "recalculate").result()
        assert done.alerts == []
        assert book.do("row_points", sheet, [top + 1, left, bottom + 2, right]) in (31, 32)
        assert book.do("column_width", sheet, [top, left, top, left]) > 5 * before
        assert book.do("print_areas")[sheet][0][2] == bottom + 2


@pytest.mark.small
def test_the_report_of_an_import_prints_once_there_is_one(xlsx, tmp_path):
    lines = [f"2023-01-01T{hour:02}:00+01:00,{hour}" for hour in range(24)]
    (tmp_path / "prices.csv").write_text("\n".join(["time,price (EUR/MWh)", *lines]))
    assert run("recalc", xlsx, "--prices", tmp_path / "prices.csv") == 0
    page = openpyxl.load_workbook(xlsx)["Import report"]
    assert is_printed(page, page.tables["out_import_report"].ref)


def test_a_chart_that_openpyxl_has_spoilt_is_restored_and_the_analysts_own_is_not(toy_book):
    with edited(toy_book) as book:
        ours = book["Heat"]._charts[0]
        # A fresh chart says all this itself, so saving it does no harm.
        assert (ours.varyColors, ours.x_axis.delete, ours.title.overlay) == (False,) * 3
        ours.varyColors = ours.x_axis.delete = ours.title.overlay = None
        points = ours.series[0]
        line, own = openpyxl.chart.LineChart(), openpyxl.chart.LineChart()
        line.add_data(points.val.numRef.f)
        line.series[0].tx = points.tx
        own.add_data("Heat!D10:D12")
        for chart, cell in ((line, "Z1"), (own, "Z20")):
            chart.series[0].smooth = True
            book["Heat"].add_chart(chart, cell)
    assert run("recalc", toy_book) == 0
    line, own, ours, _ = openpyxl.load_workbook(toy_book)["Heat"]._charts
    assert (ours.varyColors, ours.x_axis.delete, ours.title.overlay) == (False,) * 3
    assert (line.series[0].smooth, own.series[0].smooth) == (False, True)
