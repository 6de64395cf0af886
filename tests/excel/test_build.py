"""The fresh workbook, as an independent reader sees it."""

import re

import openpyxl
import pytest
from openpyxl.utils import range_boundaries

from pyxl.engine.result_tables import headlines
from pyxl.engine.udfs import all_udfs
from pyxl.excel.contents import calculate_contents
from pyxl.excel.draw.fresh import Fresh
from pyxl.excel.read import open_book

pytestmark = pytest.mark.xdist_group("fresh workbook")


@pytest.fixture(scope="module")
def book(built):
    return openpyxl.load_workbook(built / "cone.xlsx", data_only=True)


def target(book, cell):
    sheet, _, ref = cell.hyperlink.location.rpartition("!")
    return book[sheet.strip("'")], ref.partition(":")[0]


def test_the_first_sheet_links_to_every_visible_sheet(book):
    linked = {target(book, cell)[0].title for cell in book["Summary"]["A"] if cell.hyperlink}
    assert len(linked) < 58
    assert linked == {page.title for page in book.worksheets[1:] if page.sheet_state == "visible"}


def test_each_headline_is_one_click_from_its_table(book, study):
    for each in headlines():
        [(_, ref)] = book.defined_names[each.name].destinations
        value = book["Summary"][ref.replace("$", "")]
        assert value.value == pytest.approx(each.calculate(study)[0])
        page, corner = target(book, value.offset(0, -1))
        assert page.tables[each.table.excel_name].ref.startswith(f"{corner}:")


def test_no_header_is_a_raw_name_and_no_cell_an_error(book):
    for page in book:
        for table in page.tables.values():
            assert [name for name in table.column_names if "_" in name or name[0].islower()] == []
        assert [c.coordinate for row in page.rows for c in row if c.data_type == "e"] == []


def test_no_defined_name_hides_a_function_of_the_xlsm(built):
    names = open_book(built / "cone.xlsm").names
    assert [udf.name for udf in all_udfs() if udf.name.casefold() in names] == []


def test_structured_references_name_real_columns(built, book):
    columns = {name: page.tables[name].column_names for page in book for name in page.tables}
    audit = openpyxl.load_workbook(built / "cone.xlsx")["Audit"]
    formulas = " ".join(c.value for row in audit.rows for c in row if isinstance(c.value, str))
    found = set(re.findall(r"(\w+)\[\[(.*?)\]\]", formulas))
    assert len(found) > 30
    for table, header in found:
        assert re.sub("'(.)", r"\1", header) in columns[table]


def test_no_chart_is_empty_and_made_up_data_say_so(study):
    charts = Fresh(calculate_contents(study)).charts
    for data in charts:
        assert any(value for row in data.rows for value in row[1:]), data.title
    titles = {data.table.key: data.title for data in charts}
    for key in ("returns", "crm_contract", "rent_histogram", "contract_missing_money"):
        assert "reconstructed" in titles[key]
    for key in ("net_cone", "demand_curve", "market_summary", "tornado_net_cone"):
        assert "illustrative" in titles[key]


def test_a_chart_says_when_it_lacks_lines(study):
    for data in Fresh(calculate_contents(study)).charts:
        if split := data.chart.split_by:
            kept = [
                r
                for r in study.table(data.table)
                if not data.chart.where or data.chart.where(study, r)
            ]
            count = len({row[split] for row in kept})
            assert data.title.endswith(f" of {count}") == (count > len(data.names)), data.title


def test_captions_end_within_a_laptops_screen(book):
    for page in book.worksheets[1:]:
        widths = {
            column: each.width
            for each in page.column_dimensions.values()
            for column in range(each.min, each.max + 1)
        }
        first = min(page.merged_cells.ranges, key=lambda cells: cells.min_col, default=None)
        if first and first.min_col <= 3:
            pixels = 7 * sum(widths[c] for c in range(1, first.max_col + 1))
            assert pixels * page.sheet_view.zoomScale / 100 < 1340, page.title


def test_no_printed_page_ends_inside_a_chart(built):
    printed = 0
    for page in openpyxl.load_workbook(built / "cone.xlsx"):
        for chart in page._charts:
            left, _, _, bottom = range_boundaries(re.search(r"!([^,]+)", page.print_area)[1])
            if left == 1 and chart.anchor._from.row < bottom:
                assert chart.anchor.to.row < bottom, page.title
                printed += 1
    assert printed > 25
