"""A workbook in another currency, and with capacity prices per MW-day or per kW-month."""

import ast
import csv
import re
import shutil
from pathlib import Path

import pytest

from pyxl import chapters
from pyxl.chapters.auction.auction_tables import demand_curve_table
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.book import named_area
from pyxl.engine.grid import Block, Formula
from pyxl.engine.sheets import CHART_DATA
from pyxl.engine.shown import as_calculated, shown_column
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.engine.units import named_columns
from pyxl.errors import InputError
from pyxl.excel.chart_data import declared_charts
from pyxl.excel.contents import calculate_contents
from pyxl.excel.examples import shown_udfs
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.snapshot import UP_TO_DATE
from pyxl.excel.udf_call import call
from tests.excel.compact import compact_folder
from tests.excel.repair_rules import repairs
from tests.excel.workbooks import add_technology, run, shown_rows, type_into, type_value

PJM = {"currency": "usd", "capacity_price_unit": "per MW-day"}
NEW_YORK = {"currency": "USD", "capacity_price_unit": "per kW-month"}
STUDIES_IN_EUROS = ("returns", "viability", "lcoe", "validation")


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


def texts_by_sheet(study):
    """Every header, caption, chart title and cell of text in the results."""
    contents = calculate_contents(study)
    for table, rows in contents.tables.items():
        texts = [shown_column(study, table, column).header for column in table.columns]
        texts += [chart.title for chart in declared_charts(contents.study, table)]
        texts += [contents.cells[table.caption_name], *(c for row in rows for c in row.values())]
        yield from ((table, text) for text in texts if isinstance(text, str))


@pytest.mark.parametrize(
    ("settings", "stale"),
    [(NEW_YORK, "kW/y|MW-day"), (PJM, "kW/y|er de-rated kW|er installed kW")],
)
def test_no_result_is_left_in_the_declared_units(euros, settings, stale):
    texts = list(texts_by_sheet(euros.derive(euros.assumptions.with_values(settings))))
    assert [text for _, text in texts if "EUR" in text] == []
    # These repeat costs as they are typed, or a figure of the cost study.
    yearly = ("money_conversions", "notices", "headlines")
    prices = [text for t, text in texts if t.sheet.holds_prices and t.key not in yearly]
    assert [text for text in prices if re.search(stale, text)] == []
    assert any("In USD of 20" in text for text in prices)


def sentences_naming_euros(path):
    """Its texts with "EUR" that are no docstring, no unit and no list of examples."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    in_sentences = {
        part for node in nodes if isinstance(node, ast.JoinedStr) for part in ast.walk(node)
    }
    for node in nodes:
        text = node.value if isinstance(node, ast.Constant) and node not in docstrings else ""
        is_named = isinstance(text, str) and "EUR" in text and "such as" not in text.lower()
        is_unit = is_named and re.fullmatch(r"[kM]?EUR(/\S+( fuel)?| per unit)?", text)
        if is_named and (node in in_sentences or not is_unit):
            yield f"{path.name}:{node.lineno}: {text}"


def test_no_sentence_names_euros_in_place_of_the_workbooks_currency():
    folder = Path(chapters.__file__).parent
    paths = [path for path in folder.rglob("*.py") if path.parent.name not in STUDIES_IN_EUROS]
    found = [each for path in paths for each in sentences_naming_euros(path)]
    assert found == [], 'See "Name money" in docs/architecture.md.'


def test_the_help_of_functions_is_in_the_workbooks_units(euros):
    shown = {u.name: u for u in shown_udfs(euros.derive(euros.assumptions.with_values(NEW_YORK)))}
    assert "in USD per de-rated kW and month" in shown["CRM_NET_CONE"].help
    assert "in USD/kW-month" in shown["CRM_DEMAND_PRICE"].help
    # This argument is per kW-year whatever the setting.
    assert "in USD/kW/y" in shown["CRM_NET_CONE"].arguments[1].help


def test_the_analysts_own_words_stay(dollars):
    name = "EUR {peaker} $currency per de-rated kW"
    study = dollars.derive(dollars.assumptions.with_values({"auctions[Leap].auction": name}))
    assert study.table("auction_curves")[0]["auction"] == name
    caption = calculate_contents(study).cells["caption_auction_parameters"]
    assert caption.startswith(f"{name}. Prices are per de-rated MW.")


def test_new_york_is_typed_shown_and_read_back_per_kw_month(tmp_path):
    """Net CONE of 57.70 USD/kW/y for 2026-27, in a delivery year of any length."""
    folder, out, monthly = compact_folder(tmp_path), tmp_path / "out", 57.70 / 12
    settings = NEW_YORK | {"typed_price_unit": "per kW-month"}
    lines = ["name,value", *map(",".join, settings.items())]
    (folder / "currency.csv").write_text("\n".join(lines), encoding="utf-8")
    (folder / "real_auctions.csv").write_text(
        "auction,held_year,volume_mw,mean_price_usd_per_kw_month\n", encoding="utf-8"
    )
    (folder / "auctions.csv").write_text(
        "auction,delivery_year,lead_years,curve,pricing,target_mw,net_cone_usd_per_kw_month\n"
        f"Leap,2027,4,Flat,pay as clear,5000,{monthly}\n",
        encoding="utf-8",
    )
    assert run("build", "--from", folder, "-o", out, "--csv", out) == 0
    with (out / "demand_curve.csv").open(encoding="utf-8-sig") as file:
        top = next(csv.DictReader(file))
    assert float(top["price_usd_per_kw_month"]) == pytest.approx(monthly)
    assert float(top["price_usd_per_kw_y"]) == pytest.approx(57.70)

    path = out / "cone.xlsx"
    assert shown_rows(path, "out_demand_curve")[0]["Price (USD/kW-month)"] == pytest.approx(monthly)
    study = Study(read_assumptions(path))
    cap = next(udf for udf in all_udfs() if udf.name == "CRM_GLOBAL_CAP")
    assert call(cap, [None], study) == [[pytest.approx(monthly)]]
    source = study.assumptions.source
    units = source.converted_columns(demand_curve_table)
    [stored] = as_calculated(study, [{"price_eur_per_kw_y": monthly}], units)
    assert stored["price_eur_per_kw_y"] == pytest.approx(57.70)

    type_value(path, "typed_price_unit", "per MW-day")
    with pytest.raises(InputError, match="not in the unit that typed_price_unit names"):
        read_assumptions(path).validate()


def test_a_copy_of_a_column_in_another_currency_is_the_analysts():
    names = {"cost (eur/kw)": "cost", "rent (eur/kw)": "rent"}
    row = ["Cost (USD/kW)", "Cost (GBP/kW)", "Rent (GBP/kW)"]
    assert named_columns(enumerate(row), names) == [("cost", 1), ("rent", 2)]


def test_an_address_in_another_unit_than_the_typed_one_is_refused():
    pjm, cap = Assumptions.preset("pjm"), "auctions[Base auction].cap_usd_per_"
    assert pjm.with_values({cap + "mw_day": 300}).get(cap + "mw_day") == 300
    with pytest.raises(InputError, match="per kW-month, but typed_price_unit is per MW-day"):
        pjm.with_values({cap + "kw_month": 9.5})
