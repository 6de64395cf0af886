"""A workbook in another currency, and with capacity prices per MW-day."""

import csv
import re
import shutil

import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.book import named_area
from pyxl.engine.grid import Block, Formula
from pyxl.engine.sheets import CHART_DATA
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.engine.units import Units, named_columns
from pyxl.errors import InputError
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.snapshot import UP_TO_DATE
from pyxl.excel.udf_call import call
from tests.excel.compact import compact_folder
from tests.excel.repair_rules import repairs
from tests.excel.workbooks import add_technology, run, shown_rows, type_into, type_value

PJM = {"currency": "usd", "capacity_price_unit": "per MW-day"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return compact_folder(tmp_path_factory.mktemp("compact"))


@pytest.fixture(scope="module")
def euros(folder):
    return Study(Assumptions.from_folder(folder))


@pytest.fixture(scope="module")
def dollars(euros):
    return euros.derive(euros.assumptions.with_values(PJM))


@pytest.fixture(scope="module")
def in_pounds(folder, tmp_path_factory):
    out = tmp_path_factory.mktemp("pounds")
    assert run("build", "--from", folder, "--set", "currency=GBP", "-o", out, "--csv", out) == 0
    return out


def cells_naming(path, code):
    """But for the analyst's own columns of sources."""
    book, found = open_book(path), []
    for sheet in book.sheet_names:
        grid = book.grid(sheet)
        sources = {c for row in grid for c, cell in enumerate(row) if cell == "Source"}
        cells = (cell for row in grid for c, cell in enumerate(row) if c not in sources)
        found += [cell for cell in cells if isinstance(cell, str) and code in cell]
    return found


def test_no_header_caption_chart_or_file_is_left_in_euros(in_pounds):
    assert cells_naming(in_pounds / "cone.xlsx", "EUR") == []
    assert "Net CONE (GBP/kW/y)" in open_book(in_pounds / "cone.xlsx").grid(CHART_DATA.name)[3]
    for path in in_pounds.glob("*.csv"):
        assert not re.search("EUR|_k?eur", path.read_text(encoding="utf-8")), path.name
    assert "price_gbp_per_kw_y" in (in_pounds / "demand_curve.csv").read_text(encoding="utf-8")


def test_changing_the_cells_relabels_a_workbook(in_pounds, tmp_path, euros, libreoffice):
    path = shutil.copy(in_pounds / "cone.xlsx", tmp_path / "cone.xlsx")
    own = Formula("=MAX(out_demand_curve[Price (GBP/kW/y)])", None)
    type_into(path, Block("Notices", 0, 9, [[own]]))
    add_technology(path, "Quoted in EUR")
    for name, value in PJM.items():
        type_value(path, name, value)
    assert run("recalc", path) == 0
    assert [text for text in cells_naming(path, "GBP") if "such as" not in text.lower()] == []
    assert shown_rows(path, "out_net_cone")[-1]["Technology"] == "Quoted in EUR"
    assert "All-in cost (USD/kW)" in shown_rows(path, "in_technologies")[0]
    assert list(repairs(open_book(path))) == []
    net_cone = euros.table("demand_curve")[0]["price_eur_per_kw_y"] * 1000 / 366
    cell = named_area(open_book(path), "best_net_cone")
    assert open_book(path).grid(cell.sheet)[cell.top][cell.left] == pytest.approx(net_cone)
    with libreoffice.open(path) as book:
        book.recalculate()
        assert book["Notices!J1"] == pytest.approx(net_cone)
        assert book["banner_summary"] == UP_TO_DATE
        for sheet in ("Audit", "Cash flow model"):
            verdicts = {cell for row in book.grid(sheet) for cell in row}
            assert "agrees" in verdicts
            assert "DIFFERS: recalculate" not in verdicts


def test_each_auction_has_the_days_of_its_own_delivery_year(euros, dollars):
    yearly = euros.table("auction_curves")[0]["price_eur_per_kw_y"]
    tops = dollars.frame("auction_curves").groupby("auction")["price_usd_per_mw_day"].max()
    assert tops.to_dict() == pytest.approx({"Leap": yearly / 0.366, "Plain": yearly / 0.365})
    assert dollars.table("auction_curves")[0]["price_usd_per_kw_y"] == yearly
    first = dollars.table("auction_parameters")[0]
    assert (first["value"], first["unit"]) == (pytest.approx(yearly / 0.366), "USD/MW-day")
    assert "real_pre_tax_usd_per_kw" in dollars.table("cash_flows")[0]


def test_functions_give_prices_as_the_sheets_show_them(euros, dollars):
    udfs = {udf.name: udf for udf in all_udfs()}
    for name, given, days in [
        ("CRM_GLOBAL_CAP", [None], 366),
        ("CRM_DEMAND_PRICE", [[[10.0]], [["plain"]]], 365),
    ]:
        [[yearly]], [[daily]] = (call(udfs[name], given, study) for study in (euros, dollars))
        assert daily == pytest.approx(yearly * 1000 / days)


def test_an_exported_folder_carries_the_code_and_is_read_back(in_pounds, tmp_path):
    assert run("export", in_pounds / "cone.xlsx", tmp_path) == 0
    with (tmp_path / "technologies.csv").open(encoding="utf-8") as file:
        assert "capex_gbp_per_kw" in next(csv.reader(file))
    name = "technologies[OCGT large (200 MW)].variable_om_gbp_per_mwh"
    before = read_assumptions(in_pounds / "cone.xlsx").get(name)
    assert Assumptions.from_folder(tmp_path).get(name) == before > 0


def test_an_error_names_the_workbooks_currency(in_pounds, tmp_path):
    path = shutil.copy(in_pounds / "cone.xlsx", tmp_path / "cone.xlsx")
    with pytest.raises(InputError, match="GBP/MWh"):
        read_assumptions(path).with_values({"gas_price": -1e9})
    type_value(path, "gas_price", -1e9)
    with pytest.raises(InputError, match="GBP/MWh"):
        read_assumptions(path).validate()


def test_the_studies_stay_in_euros(study, changed):
    assert changed(PJM).table("lcoe_learning") == study.table("lcoe_learning")
    assert any("_eur_" in name for name in study.table("lcoe_learning")[0])


def test_the_analysts_own_words_stay():
    units = Units("GBP", own_words=("Prices EUR.csv",))
    assert units.text("Prices EUR.csv, in kEUR; EUROPE") == "Prices EUR.csv, in kGBP; EUROPE"


def test_a_copy_of_a_column_in_another_currency_is_the_analysts():
    names = {"cost (eur/kw)": "cost", "rent (eur/kw)": "rent"}
    row = ["Cost (USD/kW)", "Cost (GBP/kW)", "Rent (GBP/kW)"]
    assert named_columns(enumerate(row), names) == [("cost", 1), ("rent", 2)]
