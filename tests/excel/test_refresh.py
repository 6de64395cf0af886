"""An analyst's own work survives `crm-cone recalc`, whichever program saved the file."""

import csv
import re

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment

from pyxl.engine.grid import Block, Formula, Uncalculated
from pyxl.excel.read import open_book
from pyxl.files import backup_path
from tests.excel.workbooks import (
    add_technology,
    parts,
    rewrite,
    run,
    table_cells,
    type_into,
    type_value,
)


def gross_cone(path):
    return [
        [cell.value for cell in row] for row in table_cells(path, "Gross CONE", "out_gross_cone")
    ]


def assert_shows(path, study):
    for shown, row in zip(gross_cone(path), study.table("gross_cone"), strict=True):
        name, *figures = row.values()
        assert shown == [name, *(pytest.approx(figure, rel=1e-13) for figure in figures)]


def test_new_inputs_reach_the_results_and_the_old_file_is_kept(xlsm, changed):
    type_value(xlsm, "cost_of_debt", "3,25 %")
    before = xlsm.read_bytes()
    assert run("recalc", xlsm) == 0
    assert_shows(xlsm, changed(cost_of_debt=0.0325))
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


def test_references_and_charts_follow_a_table_that_grows_and_shrinks(xlsx):
    book = openpyxl.load_workbook(xlsx)
    mine = book.create_sheet("Mine")
    mine["A1"] = "=SUM('Gross CONE'!D8:D16)"
    mine["A1"].comment = Comment("Check this", "An analyst")
    chart = BarChart()
    chart.add_data(Reference(book["Gross CONE"], min_col=4, min_row=8, max_row=16))
    mine.add_chart(chart, "C3")
    book.save(xlsx)
    add_technology(xlsx, "Tenth")

    for rows in (10, 8):
        assert run("recalc", xlsx) == 0
        mine = openpyxl.load_workbook(xlsx)["Mine"]
        assert mine["A1"].value == f"=SUM('Gross CONE'!D8:D{7 + rows})"
        assert mine["A1"].comment.text == "Check this"
        points = mine._charts[0].series[0].val.numRef
        assert points.f == f"'Gross CONE'!$D$8:$D${7 + rows}"
        table = table_cells(xlsx, "Gross CONE", "out_gross_cone")
        assert [float(p.v) for p in points.numCache.pt] == pytest.approx(
            [r[1].value for r in table]
        )
        assert len(table) == rows
        assert table[-1][1].number_format == table[0][1].number_format
        type_into(xlsx, Block("Technologies", 13, 0, [[None] * 40] * 2))
    assert len(open_book(xlsx).grid("Gross CONE")) == 7 + 8


def test_a_formula_on_changed_results_loses_its_outdated_value_and_others_keep_theirs(xlsx):
    formulas = ["=Z2*2", "=SUM(out_gross_cone[Variable cost (EUR/MWh)])", "=1+1"]
    type_into(xlsx, Block("Notices", 0, 25, [[Formula(text, 2)] for text in formulas]))
    type_value(xlsx, "gas_price", 40)
    assert run("recalc", xlsx) == 0
    values = [row[25] for row in open_book(xlsx).grid("Notices")[:3]]
    assert values == [Uncalculated(formulas[0][1:]), Uncalculated(formulas[1][1:]), 2]


def test_a_note_in_the_way_of_a_growing_table_is_named_and_kept(xlsx, capsys):
    type_into(xlsx, Block("Gross CONE", 16, 3, [["my note"]]))
    add_technology(xlsx, "Tenth")
    before = xlsx.read_bytes()
    assert run("recalc", xlsx) == 1
    assert 'Gross CONE!D17 is "my note"' in capsys.readouterr().err
    assert xlsx.read_bytes() == before


def test_bad_input_leaves_the_file_alone(xlsx, capsys):
    type_value(xlsx, "gearing", 47.5)
    type_value(xlsx, "gas_price", "n/a")
    before = xlsx.read_bytes()
    assert run("recalc", xlsx) == 1
    assert re.search(
        r"2 problems.*Finance!B\d+ is 47.5.*Fuel!B", capsys.readouterr().err, re.DOTALL
    )
    assert xlsx.read_bytes() == before


def test_a_name_like_a_formula_stays_text_in_sheets_and_csv(xlsx, tmp_path):
    add_technology(xlsx, "=1+1")
    assert run("recalc", xlsx, "--csv", tmp_path / "csv") == 0
    assert run("build", "--from", xlsx, "-o", tmp_path / "fresh") == 0
    for path in (xlsx, tmp_path / "fresh" / "cone.xlsm"):
        assert gross_cone(path)[-1][0] == "=1+1"
        assert not any(b"<f>1+1" in data for data in parts(path).values())
    with (tmp_path / "csv" / "gross_cone.csv").open(encoding="utf-8") as file:
        assert list(csv.DictReader(file))[-1]["technology"] == "'=1+1"


def test_the_calculation_chain_is_dropped_whole(xlsx):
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
def test_a_workbook_reworked_in_libreoffice(libreoffice, built, tmp_path, changed, suffix):
    saved = tmp_path / f"mine{suffix}"
    with libreoffice.open(built / f"cone{suffix}") as book:
        for sheet in ("Finance", "Technologies", "Gross CONE"):
            book.insert_rows(sheet, 2, 3)
            book.insert_columns(sheet, 1)
        book.insert_columns("Gross CONE", 6)
        book["Gross CONE!F10"] = [["My view"], ["too high"]]
        book.set_formula("gas_price", "=20+15")
        book.set_formula("Notices!Z1", "=SUM($'Gross CONE'.E11:E19)")
        book.save_as(saved)
    add_technology_row = open_book(saved).grid("Technologies")[8]
    type_into(saved, Block("Technologies", 17, 1, [["Tenth", *add_technology_row[2:]]]))
    assert run("recalc", saved) == 0

    expected = changed(gas_price=35).table("gross_cone")
    expected = [*expected, expected[0]]
    with libreoffice.open(saved) as book:
        rows = book["out_gross_cone"][1:]
        assert [row[5] for row in rows] == pytest.approx(
            [r["variable_cost_eur_per_mwh"] for r in expected]
        )
        assert rows[0][2] == "too high"
        assert book["Notices!Z1"] == pytest.approx(
            sum(r["gross_cone_eur_per_kw_y"] for r in expected)
        )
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
    page = openpyxl.load_workbook(xlsx)["Imported data"]
    table = page.tables["in_imported_data"]
    assert table.column_names == [cell.value for cell in page[table.ref][0]]
    assert table.column_names[1].endswith("2023")
