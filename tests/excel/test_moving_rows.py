"""What an analyst has attached to result rows stays true when they move, grow or shrink."""

from datetime import datetime
from types import SimpleNamespace
from unittest.mock import MagicMock

import openpyxl
import pytest
from lxml import etree
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.filters import AutoFilter

from pyxl.engine.grid import Block, Formula, area_of
from pyxl.errors import CrmError
from pyxl.excel.book import Resize, Update
from pyxl.excel.file.package import MAIN
from pyxl.excel.live_pivots import refresh_pivots
from tests.excel.test_own_cells import BEST, NEW, OLD, own_formulas, with_boilers, with_own_column
from tests.excel.toy import declare_in_this_process
from tests.excel.workbooks import edited, parts, rewrite, run, type_into, type_value
from tests.libreoffice.fixtures import windows_worker
from tests.libreoffice.windows import press

THIRD = ["Third", 0.9]


def recalculated(path, *boilers):
    with_boilers(path, *boilers)
    assert run("recalc", path) == 0
    return openpyxl.load_workbook(path)["Heat"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["=D10/$D$10", "=D11/$D$10", None], ["=D12/$D$10", "=D13/$D$10"]),
        (["=D10/SUM(D10:D12)*Z10", None, None], ["=D13/SUM(D10:D13)*Z10"]),
        (
            [f"=SUM(D$10:D{row})/SUM(D{row}:D$12)" for row in (10, 11, 12)],
            [f"=SUM(D$10:D{row})/SUM(D{row}:D$13)" for row in (10, 11, 12, 13)],
        ),
    ],
)
def test_formulas_keep_their_anchors(toy_book, before, after):
    with_own_column(toy_book, [text and Formula(text, 1.0) for text in before])
    recalculated(toy_book, BEST, THIRD, NEW, OLD)
    assert own_formulas(toy_book) == after


def test_a_cell_takes_its_format_and_its_link_along(toy_book):
    with_own_column(toy_book, [None] * 3)
    with edited(toy_book) as book:
        page = book["Heat"]
        page["F10"], page["F10"].font = datetime(2026, 3, 1), Font(bold=True)
        page["F12"], page["F12"].number_format = 0.25, "0%"
        page["F12"].hyperlink = "plate.pdf"
    page = recalculated(toy_book, THIRD, BEST, NEW, OLD)
    assert (page["F13"].value, page["F13"].font.bold) == (datetime(2026, 3, 1), True)
    formats = [page[f"F{row}"].number_format for row in (10, 11, 12)]
    assert formats == ["General", "0%", "General"]
    assert (page["F11"].hyperlink.target, page["F12"].hyperlink) == ("plate.pdf", None)


@pytest.mark.parametrize(
    ("sheet", "cells"), [("Heat", "D13:E14"), ("Heat", "B13:C13"), ("Boilers", "C14:D14")]
)
def test_no_table_grows_into_merged_cells(toy_book, capsys, sheet, cells):
    with edited(toy_book) as book:
        book[sheet].merge_cells(cells)
    with_boilers(toy_book, OLD, NEW, BEST, THIRD)
    before = toy_book.read_bytes()
    assert run("recalc", toy_book) == 1
    assert f"The cells {cells} are merged" in capsys.readouterr().err
    assert toy_book.read_bytes() == before


def test_no_table_grows_over_a_formula_that_shows_nothing(toy_book, capsys):
    type_into(toy_book, Block("Heat", 12, 3, [[Formula('=IF(D10>99,"dear","")', "")]]))
    with_boilers(toy_book, OLD, NEW, BEST, THIRD)
    assert run("recalc", toy_book) == 1
    assert "Heat!D13" in capsys.readouterr().err


def test_rules_down_a_whole_table_grow_with_it(toy_book):
    with edited(toy_book) as book:
        book["Heat"].conditional_formatting.add("D10:E12", FormulaRule(["D10>MIN($D$10:$D$12)"]))
        book["Heat"].add_data_validation(DataValidation(sqref="E10:E12 Z10:Z12", type="decimal"))
    page = recalculated(toy_book, OLD, NEW, BEST, THIRD)
    assert page.conditional_formatting["D10:E13"][0].formula == ["D10>MIN($D$10:$D$13)"]
    assert "E10:E13 Z10:Z12" in [str(each.sqref) for each in page.data_validations.dataValidation]


def test_a_hidden_row_never_hides_another_result(toy_book):
    def hidden(page):
        return [row for row in range(10, 14) if page.row_dimensions[row].hidden]

    with edited(toy_book) as book:
        book["Heat"].row_dimensions.group(10, 13, hidden=True)
    assert hidden(recalculated(toy_book, OLD, BEST, NEW, THIRD)) == [10]
    with edited(toy_book) as book:
        sieve = book["Heat"].tables["out_toy_cost"].autoFilter = AutoFilter("C9:E13")
        sieve.add_filter_column(1, ["20", "25"])
    assert hidden(recalculated(toy_book, OLD, BEST, NEW, THIRD)) == [10]
    type_value(toy_book, "toy_price", 10)
    page = recalculated(toy_book, OLD, BEST, NEW, THIRD)
    assert (hidden(page), page.tables["out_toy_cost"].autoFilter.filterColumn) == ([], [])


@pytest.mark.parametrize(
    ("source", "ref", "refresh"),
    [
        ('ref="C9:E12" sheet="Heat"', "C9:E13", "1"),
        ('name="out_toy_cost"', None, "1"),
        ('ref="C9:E12" sheet="Mine"', "C9:E12", None),
    ],
)
def test_a_pivots_source_grows_and_is_read_again(toy_book, source, ref, refresh):
    part, links = "xl/pivotCache/pivotCacheDefinition1.xml", "xl/_rels/workbook.xml.rels"
    link = f'<Relationship Id="p" Type="x/pivotCacheDefinition" Target="/{part}"/></Relationships>'
    cache = (
        f'<pivotCacheDefinition xmlns="{MAIN[1:-1]}"><cacheSource type="worksheet">'
        f"<worksheetSource {source}/></cacheSource></pivotCacheDefinition>"
    )
    linked = parts(toy_book)[links].replace(b"</Relationships>", link.encode())
    rewrite(toy_book, {part: cache, links: linked})
    with_boilers(toy_book, OLD, NEW, BEST, THIRD)
    assert run("recalc", toy_book) == 0
    root = etree.fromstring(parts(toy_book)[part])
    assert (root[0][0].get("ref"), root.get("refreshOnLoad")) == (ref, refresh)


def test_the_button_renews_the_pivots_on_a_table():
    old, new = area_of("Net CONE", "C9:E12"), area_of("Net CONE", "C9:E13")
    update = Update([Block("Net CONE", 9, 2, [["New"]])], [Resize("out_x", old, new)])
    sources = ["'Net CONE'!Z9S3:Z12S5", "out_x", "Mine!R9C3:R12C5"]
    caches = [MagicMock(SourceData=source) for source in sources]
    book = SimpleNamespace(api=SimpleNamespace(PivotCaches=lambda: caches))
    live = SimpleNamespace(book=book, is_mac=False, tables={"out_x": old})
    refresh_pivots(live, update)
    assert [each.SourceData for each in caches] == ["'Net CONE'!R9C3:R13C5", *sources[1:]]
    assert [each.Refresh.call_count for each in caches] == [1, 1, 0]
    caches[1].Refresh.side_effect = OSError
    with pytest.raises(CrmError, match="pivot table on Net CONE!C9:E12"):
        refresh_pivots(live, update)


def test_the_button_keeps_anchors_and_dates_and_stops_at_merged_cells(toy_book, libreoffice):
    path = toy_book.with_suffix(".xlsm")
    with_own_column(path, [Formula("=D10/$D$10+SUM($E$10:$E$12)", 1.0), 46082.0, None])
    with libreoffice.open(path) as book, windows_worker() as worker:
        worker.submit(declare_in_this_process).result()

        def recalculate(*boilers):
            sheet, (top, *_) = book.locate("in_toy_boilers")
            book[f"{sheet}!A{top + 1}"] = list(boilers)
            done = worker.submit(press, book.connection.pipe, book.uid, "recalculate").result()
            return done.alerts

        book.do("set_number_format", *book.locate("Heat!F11"), "YYYY-MM-DD")
        book.do("show_rows", *book.locate("Heat!F13"), False)
        book.do("merge", *book.locate("Heat!D14:E15"))
        assert recalculate(BEST, THIRD, NEW, OLD) == []
        formats = [book.do("number_format", *book.locate(f"Heat!F{row}")) for row in (11, 12)]
        assert (formats, book["Heat!F12"]) == (["General", "YYYY-MM-DD"], 46082)
        assert book.do("formulas", *book.locate("Heat!F13")) == [["=D13/$D$10+SUM($E$10:$E$13)"]]
        assert book.do("is_shown", *book.locate("Heat!F13"))
        assert "D14:E15 are merged" in recalculate(BEST, THIRD, NEW, OLD, ["Fifth", 0.7])[0]
