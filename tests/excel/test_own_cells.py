"""What an analyst puts inside a result table is kept, or named before it would be lost."""

import re
from dataclasses import replace

import pytest

from pyxl.engine.grid import Block, Formula, cell_ref
from pyxl.excel.book import Resize, Update
from pyxl.excel.read import open_book
from pyxl.excel.snapshot import UP_TO_DATE
from tests.excel.toy import declare_in_this_process
from tests.excel.workbooks import change, parts, rewrite, run, shown_rows, type_into, type_value
from tests.libreoffice.fixtures import windows_worker
from tests.libreoffice.windows import press

OLD, NEW, BEST = ["Old", 0.5], ["New", 0.8], ["Best", 1.0]


def with_own_column(path, cells):
    """Returns the table as it was, whose first row is row 10 and whose cost is in column D."""
    area = open_book(path).tables["out_toy_cost"]
    block = Block(area.sheet, area.top, area.right + 1, [["Mine"], *([cell] for cell in cells)])
    change(path, Update([block], [Resize("out_toy_cost", area, replace(area, right=block.column))]))
    return area


def with_boilers(path, *rows):
    area = open_book(path).tables["in_toy_boilers"]
    type_into(path, Block(area.sheet, area.top + 1, 0, [*rows, [None] * 2]))


def own_formulas(path):
    book = open_book(path)
    return list(book.formulas(book.tables["out_toy_cost"]).values())


def test_their_cells_follow_the_name_of_their_row(toy_book):
    with_own_column(toy_book, ["=too dear", None, Formula("=D12*$A$1", 1.0)])
    with_boilers(toy_book, BEST, ["Third", 0.9], NEW, OLD)
    assert run("recalc", toy_book) == 0
    rows = shown_rows(toy_book, "out_toy_cost")
    assert [(row["Boiler"], row["Mine"]) for row in rows[1:]] == [
        ("Third", None),
        ("New", None),
        ("Old", "=too dear"),
    ]
    assert own_formulas(toy_book) == ["=D10*$A$1"]


def test_a_cell_whose_row_has_gone_is_named_and_kept(toy_book, capsys):
    with_own_column(toy_book, [None, "Ask Ann", None])
    with_boilers(toy_book, OLD, BEST)
    before = toy_book.read_bytes()
    assert run("recalc", toy_book) == 1
    assert 'Heat!F11 is "Ask Ann": Its row is no longer' in capsys.readouterr().err
    assert toy_book.read_bytes() == before


def test_a_formula_filled_down_reaches_the_last_row_and_no_further(toy_book):
    with_own_column(toy_book, [Formula(f"=D{row}*2", 0.0) for row in (10, 11, 12)])
    # As Excel stores it: once, in the first cell.
    part = open_book(toy_book).sheet_parts["heat"]
    xml = parts(toy_book)[part].replace(b"<f>D10*2", b'<f t="shared" ref="F10:F12" si="0">D10*2')
    rewrite(toy_book, {part: re.sub(rb"<f>D1[12]\*2</f>", b'<f t="shared" si="0"/>', xml)})
    for rows in ([BEST, OLD, NEW, ["Third", 0.9]], [OLD, BEST, [None] * 2]):
        with_boilers(toy_book, *rows)
        assert run("recalc", toy_book) == 0
        count = sum(row[0] is not None for row in rows)
        assert own_formulas(toy_book) == [f"=D{10 + index}*2" for index in range(count)]


@pytest.mark.parametrize(
    ("row", "named"),
    [
        (["Subtotal", Formula("=SUM(D10:D11)", 65.0), None], 'D13 is "=SUM(D10:D11)"'),
        (["Subtotal", 85.0, 4.25], 'C13 is "Subtotal"'),
    ],
)
def test_an_inserted_row_is_named_and_kept(toy_book, capsys, row, named):
    area = open_book(toy_book).tables["out_toy_cost"]
    block = Block(area.sheet, area.bottom + 1, area.left, [row])
    change(
        toy_book, Update([block], [Resize("out_toy_cost", area, replace(area, bottom=block.row))])
    )
    assert run("recalc", toy_book) == 1
    assert f"Heat!{named}" in capsys.readouterr().err


def test_a_column_under_another_header_is_not_left_to_grow_stale(toy_book, capsys):
    area = open_book(toy_book).tables["out_toy_cost"]
    type_into(toy_book, Block(area.sheet, area.top, area.left + 1, [["Kosten"]]))
    assert run("recalc", toy_book) == 1
    assert f'{cell_ref(area.top, area.left + 1)} is "Kosten"' in capsys.readouterr().err


def test_the_banner_and_the_button(toy_book, libreoffice):
    path = toy_book.with_suffix(".xlsm")
    with_own_column(path, [None, None, None])
    with libreoffice.open(path) as book, windows_worker() as worker:
        worker.submit(declare_in_this_process).result()

        def recalculate():
            return (
                worker.submit(press, book.connection.pipe, book.uid, "recalculate").result().alerts
            )

        book.recalculate()
        book["Heat!F10"] = "A comment"
        assert book["banner_summary"] == UP_TO_DATE
        for cell, value in [("Heat!D11", 25.001), ("Heat!C12", "Test"), ("toy_cheapest", 1)]:
            book[cell] = value
            assert "A result table has been edited" in book["banner_heat"]
            assert recalculate() == []
            assert book["banner_heat"] == UP_TO_DATE

        sheet, (top, *_) = book.locate("in_toy_boilers")
        book[f"{sheet}!A{top + 1}"] = [BEST, NEW, ["Third", 0.9], OLD]
        assert recalculate() == []
        assert book["out_toy_cost"][-1] == ["Old", 40, 2, "A comment"]
        book.recalculate()
        assert book["banner_heat"] == UP_TO_DATE
        book.set_formula("Heat!D11", "=SUM(D12:D13)")
        assert 'Heat!D11 is "=SUM(D12:D13)"' in recalculate()[0]


def test_titles_follow_the_data_after_libreoffice_unless_reworded(toy_book, libreoffice, tmp_path):
    saved = tmp_path / "mine.xlsx"
    with libreoffice.open(toy_book) as book:
        book["toy_boiler"] = "Best"
        book.save_as(saved)
    charts = {name: data for name, data in parts(saved).items() if "charts/chart" in name}
    rewrite(saved, {n: data.replace(b">Every boiler<", b">Mine<") for n, data in charts.items()})
    type_value(saved, "toy_price", 30)
    assert run("recalc", saved) == 0
    xml = b"".join(parts(saved)[name] for name in charts)
    assert (b"Cost of Best" in xml, b"Cost of Old" in xml, b">Mine<" in xml) == (True, False, True)
