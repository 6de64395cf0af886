"""Reworded headers, totals, deleted inputs and the ways in which a spreadsheet saves a folder."""

import shutil

import openpyxl
import pytest

from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.basis.money import IndexYear
from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.export import export_assumptions
from pyxl.engine.grid import Block
from pyxl.engine.input_groups import group_of
from pyxl.engine.sheet_source import SheetSource
from pyxl.engine.study import Study
from pyxl.errors import InputError
from pyxl.excel.build import build_workbooks
from pyxl.excel.read import open_book, read_assumptions
from tests.engine.test_assumptions import Sheets
from tests.excel.edited_book import EditedBook
from tests.excel.workbooks import edited, run, shown_rows, type_into

PREMIUM = "technologies[OCGT large (200 MW)].hurdle_premium"
BIDS = [["A", 100.0, 10.0], ["B", 200.0, 20.0], ["TotalEnergies", 400.0, 48.0]]


def headed(old, new):
    sheets = Sheets()
    header = sheets["Technologies"][4]
    header[header.index(old)] = new
    return sheets.assumptions


@pytest.mark.parametrize(
    "text", ["Hurdle premium", "hurdle-premium, in %", "Hurdle premum [%]", "Hurdle premiums\n(%)"]
)
def test_a_near_header_is_read_and_named(defaults, text):
    inputs = headed("Hurdle premium (%)", text)
    assert inputs.get(PREMIUM) == defaults.get(PREMIUM) > 0
    [notice] = inputs.notices()
    assert 'It is read as "Hurdle premium (%)"' in notice


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Hurdle premium (%)", "Hurdle premium (bp)", "its unit is not"),
        ("Potential (MW)", "Potential GW", "its unit is not"),
        ("All-in cost (EUR/kW)", "All-in cost (kEUR/kW)", "its unit is not"),
        ("All-in cost (EUR/kW)", "All-in cost [€/MW]", "its unit is not"),
        ("All-in cost (EUR/kW)", "All-in cost (USD/kW)", "in USD, but the currency is EUR"),
        ("All-in cost (EUR/kW)", "All-in cost in £/kW", "in GBP, but the currency is EUR"),
    ],
)
def test_a_header_in_another_unit_is_refused(old, new, words):
    with pytest.raises(InputError, match=words):
        headed(old, new).validate()


def test_a_header_that_is_not_understood_is_named_with_the_column_that_has_gone():
    gone, unknown = headed("Hurdle premium (%)", "Risk uplift").notices()
    assert '"Hurdle premium (%)" is missing, so it counts as blank' in gone
    assert 'is "Risk uplift"' in unknown


def test_text_that_could_be_thousands_is_named():
    sheets = Sheets()
    where = sheets.type("target_volume_mw", "44.000")
    [notice] = sheets.assumptions.notices()
    assert notice.startswith(f'{where} is "44.000": This text is read as 44, not as 44000.')


def with_bids(*rows):
    table = Assumptions.defaults().inventory.places(group_of(PastedBid))
    sheets = Sheets()
    sheets[table.sheet][table.header_row + 1 :] = rows
    return sheets.assumptions


@pytest.mark.parametrize(
    "line",
    [
        ["Total", 700.0, 78.0],
        ["TOTAL:", 700.0],
        ["Totaal", 650.0, 26.0],
        ["Gesamtsumme", "700,0", 78.0],
        ["Total général", 700.0, 0.0],
        ["Total of all bids (MW)", 700.0, 35.0],
        ["Total Flanders", 700.0],
        ["Sum"],
        ["All bids", 700.0, 26.0],
        ["Tot.", 700.0, 78.0],
        ["Weighted average", 700.0, 34.6],
        [None, 700.0, 78.0],
    ],
)
def test_a_typed_total_is_no_row(line):
    inputs = with_bids(*BIDS, line)
    assert inputs.rows(PastedBid) == with_bids(*BIDS).rows(PastedBid)
    [notice] = inputs.notices()
    assert "is not read" in notice


@pytest.mark.parametrize(
    ("line", "is_in_doubt"),
    [
        (["TotalEnergies 2", 700.0, 78.0], False),
        (["Total Energies Seraing", 900.0, 30.0], False),
        (["Total Antwerp", 700.0, 30.0], True),
        (["Total", 150.0, 30.0], True),
        (["Average", 233.3, 26.0], True),
        (["All bids", 650.0, 30.0], False),
        (["Seraing", 700.0, 30.0], False),
    ],
)
def test_a_bidder_called_total_stays(line, is_in_doubt):
    inputs = with_bids(*BIDS, line)
    assert inputs.rows(PastedBid)[-1].bid == line[0]
    assert bool(inputs.notices()) == is_in_doubt


def test_excels_total_row_is_no_row_whatever_it_says(toy_book, capsys):
    area = open_book(toy_book).tables["in_toy_boilers"]
    with edited(toy_book) as book:
        table = book["Boilers"].tables["in_toy_boilers"]
        table.ref, table.totalsRowCount = f"A{area.top + 1}:C{area.bottom + 2}", 1
        book["Boilers"].cell(area.bottom + 2, 1, "All three")
        book["Boilers"].cell(area.bottom + 2, 2, 0.77)
    for _ in range(2):
        assert run("recalc", toy_book) == 0
    assert len(shown_rows(toy_book, "out_toy_cost")) == 3
    assert "Notice" not in capsys.readouterr().out
    below = EditedBook(open_book(toy_book)).add_total_row("in_toy_boilers", ["Total"])
    with pytest.raises(InputError, match="below the table's Total Row"):
        below.type("Boilers", area.bottom + 2, 0, ["Late", 0.9]).assumptions.validate()


def delete_row(path, name):
    cell = read_assumptions(path).cell(name)
    with edited(path) as book:
        for each in book[cell.sheet][cell.row + 1]:
            each.value = None


@pytest.mark.small
@pytest.mark.parametrize("name", ["cone_rate_basis", "currency"])
def test_every_command_names_a_deleted_input(xlsx, small, tmp_path, capsys, name):
    delete_row(xlsx, name)
    for code, words in [
        (1, ["recalc", xlsx]),
        (1, ["build", "--from", xlsx, "-o", tmp_path / "new"]),
        (1, ["diff", small / "cone.xlsx", xlsx]),
        (0, ["export", xlsx, tmp_path / "text"]),
        (1, ["build", "--from", tmp_path / "text", "-o", tmp_path / "new"]),
    ]:
        assert run(*words) == code, words
        assert f"({name})" in "".join(capsys.readouterr())


@pytest.mark.small
def test_a_worksheet_function_waits_until_a_notice_has_named_what_counts_as_blank(xlsx, capsys):
    delete_row(xlsx, "fuel_price_year")
    with pytest.raises(InputError, match=r"fuel_price_year.*recalculate the workbook once"):
        Assumptions(SheetSource(open_book(xlsx))).get("gas_price")
    assert run("recalc", xlsx) == 0
    assert "(fuel_price_year) is missing, so it counts as blank" in capsys.readouterr().out
    assert Assumptions(SheetSource(open_book(xlsx))).get("fuel_price_year") is None


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    export_assumptions(Assumptions.preset("gb"), folder)
    return folder


@pytest.fixture
def folder(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "text")


@pytest.mark.parametrize(
    ("delimiter", "typed", "beside", "elsewhere", "expected"),
    [
        (";", "44.000", "0,5", "", 44_000),
        (";", "4,319", "0,5", "", 4.319),
        (";", "44.000", "1", "1.234,5", 44_000),
        (";", "4,319", "0.5", "0,5", 4319),
        ("\t", "44.000", "1", "0.5", 44),
        (",", "44.000", "1", "", 44),
        (",", '"4,319"', "0.5", "", 4319),
        (";", "44.000", "1", "", None),
        (",", "44.000", '"0,5"', "", None),
    ],
)
def test_the_decimal_mark_is_settled_for_the_file_or_folder(
    folder, delimiter, typed, beside, elsewhere, expected
):
    def write(name, *rows):
        (folder / name).write_text("\n".join(map(delimiter.join, [("name", "value"), *rows])))

    rows = [("specific_emission_limit", beside), ("yearly_emission_limit", typed)]
    write("emission_limits.csv", *rows)
    write("carbon_price.csv", ("co2_price", elsewhere or "80"))
    if expected is None:
        with pytest.raises(InputError, match="could be 44000 or 44"):
            Assumptions.from_folder(folder).cell("yearly_emission_limit")
    else:
        assert Assumptions.from_folder(folder).cell("yearly_emission_limit").value == expected


def test_windows_1252_and_a_total_in_a_file(folder):
    (folder / "price_index.csv").write_text(
        "year;inflation;source\n2020;0,02;Café €\n2021;0,03;\nSumme;0,05;", encoding="cp1252"
    )
    inputs = Assumptions.from_folder(folder)
    rows = inputs.records(group_of(IndexYear))
    assert [(row["year"], row["source"]) for row in rows] == [(2020, "Café €"), (2021, None)]
    assert "Windows-1252" in inputs.notices()[-1]


def test_a_file_that_is_not_read_is_named(folder):
    for name in ("fleet.csv", "my offers.csv", "auctions.xlsx", "readme.txt"):
        (folder / name).write_text("bid,volume_mw\n")
    said = Assumptions.from_folder(folder).notices()
    assert [each.partition(":")[0] for each in said] == [
        "auctions.xlsx",
        "fleet.csv",
        "my offers.csv",
    ]
    assert "contents.csv leaves it out" in said[1]


def test_a_folder_that_does_not_say_its_format_keeps_its_stand_ins_with_a_notice(folder):
    (folder / "cone_rate.csv").unlink()
    with pytest.raises(InputError, match=r"cone_rate\.csv: This file is missing"):
        Assumptions.from_folder(folder).get("cone_rate_basis")
    lines = (folder / "contents.csv").read_text().splitlines()
    (folder / "contents.csv").write_text("\n".join(x for x in lines if not x.startswith("format")))
    inputs = Assumptions.from_folder(folder)
    assert inputs.get("cone_rate_basis") == "after-tax WACC"
    [notice] = inputs.notices()
    assert "(cone_rate_basis)" in notice


def test_every_subtotal_is_named():
    south = [["C", 50.0, 5.0], ["D", 70.0, 6.0], ["Subtotal south", 120.0, 5.5]]
    notices = with_bids(*BIDS, ["Subtotal north", 700.0, 26.0], *south).notices()
    assert ["north" in notices[0], "south" in notices[1]] == [True, True]


def test_a_date_in_a_source_cell_is_carried_over_as_a_date():
    sheets, group = Sheets(), group_of(IndexYear)
    table = sheets.assumptions.inventory.places(group)
    sheets[table.sheet][table.rows[0]][table.columns["source"]] = 46082.0
    assert sheets.assumptions.records(group)[0]["source"] == "2026-03-01"


def without_row(book, name, version):
    cell = EditedBook(book).assumptions.cell(name)
    changed = EditedBook(book).delete_rows(cell.sheet, cell.row, cell.row)
    changed.names["format_version"] = str(version)
    return changed.assumptions


def test_only_an_older_workbook_takes_a_stand_in_and_only_the_shipped_value(compact):
    book = open_book(compact / "cone.xlsx")
    older = without_row(book, "coal_price", 2)
    assert older.get("coal_price") == older.carried_over().get("coal_price") == 9.56
    assert "(coal_price) is missing, so the shipped value counts: 9.56." in older.notices()[0]
    for name, version in (("coal_price", 3), ("cone_rate_basis", 2)):
        with pytest.raises(InputError, match=name):
            without_row(book, name, version).get(name)


def test_a_notice_on_reading_names_the_sheet_of_its_input_and_has_room(tmp_path):
    build_workbooks(Study(Assumptions.preset("gb")), tmp_path)
    path = tmp_path / "cone.xlsx"
    table = read_assumptions(path).inventory.places(group_of(Technology))
    column = table.columns["capacity_mw"]
    type_into(path, Block(table.sheet, table.header_row, column, [["My own idea of risk " * 3]]))
    assert run("recalc", path) == 0
    page = openpyxl.load_workbook(path)["Notices"]
    sheet, notice = page[page.tables["out_notices"].ref][2]
    assert (sheet.value, "My own idea" in notice.value) == ("Technologies", True)
    assert page.row_dimensions[notice.row].height >= 30
