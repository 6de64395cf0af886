"""An analyst's own work survives `crm-cone recalc`, whichever program saved the file."""

import csv
import re

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment

from pyxl.chapters.calibration.net_cone_tables import net_cone_table
from pyxl.engine.grid import Block, Formula, Uncalculated
from pyxl.engine.study import Study
from pyxl.excel.read import open_book
from pyxl.files import backup_path
from tests.excel.workbooks import (
    edited,
    parts,
    rewrite,
    run,
    table_cells,
    type_into,
    type_value,
)
from tests.libreoffice.office import about

pytestmark = pytest.mark.small


def assert_shows(path, study):
    shown = table_cells(path, "Net CONE", "out_net_cone")
    names = [column.name for column in study.columns(net_cone_table) if not column.in_csv_only]
    for cells, row in zip(shown, study.table(net_cone_table), strict=True):
        assert [cell.value for cell in cells] == about([row[name] for name in names], 1e-13)


def add_boiler(path, name):
    type_into(path, Block("Boilers", 13, 0, [[name, 0.9]]))


def test_new_inputs_reach_the_results_and_the_old_file_is_kept(xlsm, small_study):
    type_value(xlsm, "cost_of_debt", "3,25 %")
    before = xlsm.read_bytes()
    assert run("recalc", xlsm) == 0
    assert_shows(xlsm, Study(small_study.assumptions.with_values({"cost_of_debt": 0.0325})))
    assert backup_path(xlsm).read_bytes() == before


def test_parts_that_are_not_ours_stay_byte_for_byte(xlsm):
    foreign = {"xl/media/image9.png": b"\x89PNG picture", "customXml/item1.xml": b"<mine/>"}
    rewrite(xlsm, foreign)
    type_value(xlsm, "gas_price", 40)
    before = parts(xlsm)
    assert run("recalc", xlsm) == 0
    after = parts(xlsm)
    assert after.keys() == before.keys()
    ours = re.compile(r"xl/(worksheets/sheet|charts/chart|tables/table)\d+\.xml|xl/workbook\.xml")
    assert [name for name in before if before[name] != after[name] and not ours.match(name)] == []


def test_references_and_charts_follow_a_table_that_grows_and_shrinks(toy_book):
    with edited(toy_book) as book:
        mine = book.create_sheet("Mine")
        mine["A1"] = "=SUM(Heat!D10:D12)"
        mine["A1"].comment = Comment("Check this", "An analyst")
        chart = BarChart()
        chart.add_data(Reference(book["Heat"], min_col=4, min_row=10, max_row=12))
        mine.add_chart(chart, "C3")
    add_boiler(toy_book, "Fourth")
    type_into(toy_book, Block("Boilers", 20, 1, [["Old"]]))

    for rows in (4, 2):
        assert run("recalc", toy_book) == 0
        mine = openpyxl.load_workbook(toy_book)["Mine"]
        assert mine["A1"].value == f"=SUM(Heat!D10:D{9 + rows})"
        assert mine["A1"].comment.text == "Check this"
        points = mine._charts[0].series[0].val.numRef
        assert points.f == f"'Heat'!$D$10:$D${9 + rows}"
        table = table_cells(toy_book, "Heat", "out_toy_cost")
        assert [float(p.v) for p in points.numCache.pt] == about([r[1].value * 1.0 for r in table])
        assert len(table) == rows
        assert table[-1][1].number_format == table[0][1].number_format
        type_into(toy_book, Block("Boilers", 12, 0, [[None] * 3] * 2))
    assert len(open_book(toy_book).grid("Heat")) == 9 + 2


def test_a_formula_on_changed_results_loses_its_outdated_value_and_others_keep_theirs(toy_book):
    formulas = ["=Z2*2", "=SUM(out_toy_cost[Cost (EUR/MWh)])", "=1+1"]
    type_into(toy_book, Block("Notices", 0, 25, [[Formula(text, 2)] for text in formulas]))
    type_value(toy_book, "toy_price", 40)
    assert run("recalc", toy_book) == 0
    values = [row[25] for row in open_book(toy_book).grid("Notices")[:3]]
    assert values == [Uncalculated(formulas[0][1:]), Uncalculated(formulas[1][1:]), 2]


def test_a_note_in_the_way_of_a_growing_table_is_named_and_kept(toy_book, capsys):
    type_into(toy_book, Block("Heat", 12, 3, [["my note"]]))
    add_boiler(toy_book, "Fourth")
    before = toy_book.read_bytes()
    assert run("recalc", toy_book) == 1
    assert 'Heat!D13 is "my note"' in capsys.readouterr().err
    assert toy_book.read_bytes() == before


def test_bad_input_leaves_the_file_alone(xlsx, capsys):
    type_value(xlsx, "gearing", 47.5)
    type_value(xlsx, "gas_price", "n/a")
    before = xlsx.read_bytes()
    assert run("recalc", xlsx) == 1
    assert re.search(
        r"2 problems.*Finance!B\d+ is 47.5.*Fuel!B", capsys.readouterr().err, re.DOTALL
    )
    assert xlsx.read_bytes() == before


def test_a_name_like_a_formula_stays_text_in_sheets_and_csv(toy_book, tmp_path):
    add_boiler(toy_book, "=1+1")
    assert run("recalc", toy_book, "--csv", tmp_path / "csv") == 0
    assert run("build", "--from", toy_book, "-o", tmp_path / "fresh") == 0
    for path in (toy_book, tmp_path / "fresh" / "cone.xlsm"):
        assert table_cells(path, "Heat", "out_toy_cost")[-1][0].value == "=1+1"
        assert not any(b"<f>1+1" in data for data in parts(path).values())
    with (tmp_path / "csv" / "toy_cost.csv").open(encoding="utf-8") as file:
        assert list(csv.DictReader(file))[-1]["boiler"] == "'=1+1"


def test_the_calculation_chain_is_dropped_whole(toy_book):
    xlsx = toy_book
    content = parts(xlsx)
    link = '<Relationship Id="chain" Type="x/calcChain" Target="calcChain.xml"/></Relationships>'
    kind = '<Override PartName="/xl/calcChain.xml" ContentType="x"/></Types>'
    links, kinds = "xl/_rels/workbook.xml.rels", "[Content_Types].xml"
    rewrite(
        xlsx,
        {
            "xl/calcChain.xml": b"<calcChain/>",
            links: content[links].replace(b"</Relationships>", link.encode()),
            kinds: content[kinds].replace(b"</Types>", kind.encode()),
        },
    )
    assert run("recalc", xlsx) == 0
    assert not any(b"calcChain" in name.encode() + data for name, data in parts(xlsx).items())


@pytest.mark.parametrize("suffix", [".xlsx", ".xlsm"])
def test_a_workbook_reworked_in_libreoffice(libreoffice, toy_book, tmp_path, suffix):
    saved = tmp_path / f"mine{suffix}"
    with libreoffice.open(toy_book.with_suffix(suffix)) as book:
        for sheet in ("Boilers", "Heat"):
            book.insert_rows(sheet, 2, 3)
            book.insert_columns(sheet, 1)
        book.insert_columns("Heat", 6)
        book["Heat!F12"] = [["My view"], ["too high"]]
        book["Boilers!B17"] = [["Fourth", 0.25]]
        book.set_formula("toy_price", "=20+20")
        book.set_formula("Notices!Z1", "=SUM($Heat.E13:E15)")
        book.save_as(saved)
    assert run("recalc", saved) == 0

    with libreoffice.open(saved) as book:
        rows = book["out_toy_cost"][1:]
        assert [row[1] for row in rows] == [80, 50, 40, 160]
        assert rows[0][2] == "too high"
        assert book["Notices!Z1"] == 330
        book.recalculate()
        assert "up to date" in book["banner_summary"]
    assert ("xl/vbaProject.bin" in parts(saved)) == (suffix == ".xlsm")


def test_a_second_import_of_the_same_size_renames_the_tables_columns(xlsx, tmp_path):
    """Excel calls a file corrupt if a table's column names differ from its header cells."""
    path = tmp_path / "prices.csv"
    for year in (2022, 2023):
        lines = [f"{year}-01-01T{hour:02}:00+01:00,{hour}" for hour in range(24)]
        path.write_text("\n".join(["time,price (EUR/MWh)", *lines]))
        assert run("recalc", xlsx, "--prices", path) == 0
    page = openpyxl.load_workbook(xlsx)[open_book(xlsx).tables["in_imported_data"].sheet]
    table = page.tables["in_imported_data"]
    assert table.column_names == [cell.value for cell in page[table.ref][0]]
    assert table.column_names[1].endswith("2023")
