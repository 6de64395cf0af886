"""The preset blank at each stage of being filled."""

import csv
import re

import openpyxl
import pytest

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.book import named_area
from pyxl.engine.grid import Block
from pyxl.engine.input_groups import groups
from pyxl.engine.study import Study
from pyxl.engine.udfs import all_udfs
from pyxl.errors import CrmError
from pyxl.excel.read import open_book, read_assumptions
from pyxl.excel.udf_call import call_example
from tests.excel.workbooks import run, type_into, type_value
from tests.presets.own_market import (
    AUCTION,
    BIDS,
    COSTS,
    GROSS,
    PLANT,
    POINTS,
    blank,
    failures,
    filled,
    summary,
)

GROSS_LINE = "Gross CONE per de-rated kW"
PLACEHOLDERS = "Net CONE rests on no placeholder"


def known(inputs):
    return {label: value for label, value in summary(inputs).items() if value != "none"}


def named(path, name):
    book = open_book(path)
    cell = named_area(book, name)
    return book.grid(cell.sheet)[cell.top][cell.left]


def type_rows(path, key, rows):
    """Under the table's header, as an analyst would."""
    group = next(each for each in groups() if each.key == key)
    places = read_assumptions(path).inventory.places(group)
    for name in rows[0]:
        column = places.columns[name.replace("pln", "eur")]
        cells = [[row[name]] for row in rows]
        type_into(path, Block(places.sheet, places.header_row + 1, column, cells))


def test_as_shipped_it_knows_nothing_and_no_check_fails():
    inputs = Assumptions.preset("blank")
    assert (known(inputs), failures(inputs)) == ({}, {})
    assert Study(inputs).frame("net_cone").empty


def test_it_holds_no_figure_of_another_market():
    inputs = Assumptions.preset("blank")
    for group in filter(inputs.has, groups()):
        records = inputs.content(group).records
        assert not (group.is_table and records)
        for record in records:
            source = record["source"]
            assert re.match("Placeholder|Your choice|Our choice|Our assumption: a usual", source)
            assert not ("EUR" in group.field(record["name"]).unit and record["value"])


def test_a_curve_and_bids_need_no_plant():
    inputs = blank(curve_points=POINTS, auctions=[AUCTION], bids=BIDS)
    figures = known(inputs)
    assert (figures["Global price cap"], figures["Clearing price"]) == (400.4, 300)
    assert not {GROSS_LINE, "Less rent", "Net CONE"} & set(figures)
    assert failures(inputs) == {}


def test_costs_give_gross_cone_and_a_rent_net_cone():
    figures = known(blank(technologies=[COSTS]))
    assert figures == {GROSS_LINE: pytest.approx(GROSS)}
    inputs = blank(technologies=[PLANT])
    figures = known(inputs)
    assert figures["Net CONE"] == pytest.approx(GROSS - 50 - 20)
    assert not {"Target volume", "Clearing price"} & set(figures)
    assert failures(inputs) == {}


def test_costs_without_a_rent_take_nothing_from_a_typed_auction():
    auction = AUCTION | {"net_cone_pln_per_kw_y": 364}
    before = known(filled(auctions=[auction], technologies=[]))
    after = known(filled(auctions=[auction], technologies=[COSTS]))
    assert before["Net CONE"] == 364
    assert before.items() < after.items()


def test_new_yorks_two_figures_add_up_per_kw_month():
    auction = AUCTION | {"gross_cone_usd_per_kw_y": 131.94, "net_cone_usd_per_kw_y": 57.70}
    money = {"currency": "USD", "capacity_price_unit": "per kW-month"}
    figures = known(blank(curve_points=POINTS, auctions=[auction]).with_values(money))
    lines = [figures[label] for label in (GROSS_LINE, "Less rent", "Net CONE")]
    assert lines == pytest.approx([131.94 / 12, 74.24 / 12, 57.70 / 12])


@pytest.mark.parametrize(
    ("row", "values", "cells"),
    [
        ({"hurdle_rate": None}, {}, ["risk_free_rate", "gearing", "tax_rate"]),
        ({"own_period_years": None}, {}, ["investment_period_years"]),
        ({"price_year": 2020}, {}, ["auction_price_year", "price_base_inflation"]),
        ({}, {"auction_price_year": 2030, "price_base_inflation": 0.03}, ["cost_price_year"]),
        ({"fuel": "gas"}, {"value_of_lost_load": 80_000}, ["gas_price", "co2_price"]),
    ],
)
def test_a_placeholder_that_is_used_fails_a_check(row, values, cells):
    said = failures(blank(technologies=[PLANT | row]).with_values(values))[PLACEHOLDERS]
    assert [name for name in cells if f"({name})" not in said] == []
    assert "hydrogen_price" not in said


@pytest.mark.parametrize("inputs", [blank(), blank(technologies=[COSTS]), filled(technologies=[])])
def test_functions_say_what_they_wait_for(inputs):
    results = {udf.name: call_example(udf, Study(inputs))[0][0] for udf in all_udfs()}
    waiting = results["CRM_NET_CONE"]
    assert re.search("Technologies|technologies.csv", waiting.message)


def test_it_is_filled_in_place_step_by_step(tmp_path, capsys):
    assert run("build", "--preset", "blank", "-o", tmp_path) == 0
    path = tmp_path / "cone.xlsx"
    sheets = openpyxl.load_workbook(tmp_path / "cone.xlsm", read_only=True)
    assert sum(sheet.sheet_state == "visible" for sheet in sheets) <= 12
    assert (named(path, "summary_step_2"), named(path, "check_count")) == (
        "To fill",
        "No check fails",
    )
    type_value(path, "currency", "PLN")
    type_value(path, "market_name", "=Poland")
    for key, rows in (("auctions", [AUCTION]), ("curve_points", POINTS), ("bids", BIDS)):
        type_rows(path, key, rows)
    assert run("recalc", path) == 0
    assert (named(path, "clearing_price"), named(path, "best_net_cone")) == (300, "none")
    assert [named(path, f"summary_step_{n}") for n in (2, 4)] == ["Done", "To fill"]
    assert named(path, "summary_title") == "=Poland, delivery year 2026"
    assert run("export", path, tmp_path / "curve") == 0
    type_rows(path, "technologies", [PLANT])
    assert run("recalc", path) == 0
    assert named(path, "best_net_cone") == pytest.approx(GROSS - 70)
    assert named(path, "check_count") == "No check fails"
    assert not any("more: see" in str(row[:1]) for row in open_book(path).grid("Summary")[:48])
    assert run("diff", tmp_path / "curve", path) == 0
    assert '"Turbine" added' in capsys.readouterr().out


def test_a_folder_holds_only_what_differs_from_it(tmp_path):
    with (tmp_path / "technologies.csv").open("w", newline="") as file:
        csv.writer(file).writerows([PLANT, PLANT.values()])
    (tmp_path / "currency.csv").write_text("name,value\ncurrency,PLN\n")
    by_option = Assumptions.from_folder(tmp_path, preset="blank")
    (tmp_path / "contents.csv").write_text("action,name\nstart from,blank\n")
    for inputs in (by_option, Assumptions.from_folder(tmp_path)):
        assert summary(inputs) == summary(blank(technologies=[PLANT]))
        assert inputs.notices() == []


def test_an_input_table_is_a_frame_and_back():
    inputs = filled()
    frame = inputs.frame("technologies")
    assert frame.loc["Turbine", "capex_pln_per_kw"] == 3000
    assert inputs.frame("curve_points").loc[("Poland", "B"), "volume_figure"] == 7991
    assert Assumptions.preset("blank").frame("technologies").empty
    again = inputs.with_rows("technologies", frame.reset_index().to_dict("records"))
    assert summary(again) == summary(inputs)
    with pytest.raises(CrmError, match='Did you mean "technologies"'):
        inputs.frame("technology")
    with pytest.raises(CrmError, match='--add "Existing units"'):
        inputs.frame("existing_units")
    with pytest.raises(CrmError, match="not in the unit that typed_price_unit names"):
        inputs.with_rows("bids", [{"bid": "A", "volume_mw": 1, "price_pln_per_kw_month": 5}])
    with pytest.raises(CrmError, match='Did you mean "derating"'):
        inputs.with_rows("technologies", [{"de-rating": 0.9}])
