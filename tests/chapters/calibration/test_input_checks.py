"""No figure of ours may pass for the analyst's, and none of theirs for ours."""

import csv

import pytest

from pyxl.chapters.calibration.input_checks import input_findings
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.export import export_assumptions
from pyxl.engine.provenance import cells_in_words, our_figures
from pyxl.engine.study import Study
from pyxl.excel.read import read_assumptions
from pyxl.resources import PRESETS, TEMPLATE
from tests.presets.own_market import AUCTION, GROSS, failures, filled, summary

CURRENCY = "The amounts are in the workbook's currency"
SOURCE = "Each changed figure has its own source"
NET_AND_GROSS = "Net CONE is not above gross CONE"


def failing(inputs):
    findings = input_findings(Study(inputs)).items()
    return {label: detail for label, (passes, detail) in findings if passes is False}


def typed_over(folder, key, changes, row=0):
    """As in Excel: the cells change, and their Source stays."""
    path = folder / f"{key}.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    next(r for index, r in enumerate(rows) if row in (index, r.get("name"))).update(changes)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([rows[0], *(each.values() for each in rows)])
    return Assumptions.from_folder(folder)


@pytest.fixture
def pjm(tmp_path):
    export_assumptions(Assumptions.preset("pjm"), tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", [None, *(path.name for path in PRESETS.glob("*/"))])
def test_nothing_is_said_of_what_was_shipped(name):
    study = Study(Assumptions.preset(name) if name else read_assumptions(TEMPLATE))
    assert False not in [passes for passes, _ in input_findings(study).values()]
    assert study.notices == []


def test_an_overwritten_figure_is_named_until_it_has_its_own_source(pjm):
    said = failing(typed_over(pjm, "fuel_prices", {"value": 22}, "gas_price"))[SOURCE]
    assert "Fuel!B7 (gas_price)" in said
    assert failing(typed_over(pjm, "fuel_prices", {"source": "EIA"}, "gas_price")) == {}
    inputs = typed_over(pjm, "technologies", {"technology": "Mine", "derating": 0.5})
    assert "Technologies!F6 (Mine: De-rating)" in failing(inputs)[SOURCE]


def test_filling_or_clearing_a_cell_overwrites_nothing(pjm):
    changes = {"net_cone_usd_per_mw_day": 300, "cap_usd_per_mw_day": ""}
    assert failing(typed_over(pjm, "auctions", changes)) == {}


def test_a_value_set_by_a_program_no_longer_cites_us(pjm):
    address = "technologies[Combustion turbine].capex_usd_per_kw"
    values = {"gas_price": 22, "coal_price": 10, address: 1500}
    inputs = Assumptions.from_folder(pjm).with_values(values)
    assert failing(inputs) == {}
    assert inputs.cell("gas_price").source == "Set in Python"
    assert inputs.cell("coal_price").source == "Our assumption"
    assert inputs.frame("technologies").source.iloc[0].endswith("All-in cost: Set in Python")
    # The rest of that row is still watched.
    export_assumptions(inputs, pjm)
    said = failing(typed_over(pjm, "technologies", {"derating": 0.5}))[SOURCE]
    assert "(Combustion turbine: De-rating)" in said


def test_a_new_currency_names_the_amounts_that_stayed():
    inputs = Assumptions.preset("pjm").with_values({"currency": "PLN", "gas_price": 160})
    study = Study(inputs)
    passes, said = input_findings(study)[CURRENCY]
    assert (passes, "is PLN" in said, "(diesel_price)" in said) == (False, True, True)
    assert "(gas_price)" not in said
    assert any("price index" in notice for notice in study.notices)


def test_the_studies_in_euros_are_no_reason_to_fail():
    inputs = Assumptions.defaults().with_values({"currency": "GBP"})
    assert "Technologies!" in failing(inputs)[CURRENCY]
    assert "LCOE" not in failing(inputs)[CURRENCY]


def test_a_long_list_of_cells_is_cut():
    inputs = Assumptions.defaults()
    assert " more on " in cells_in_words(inputs, our_figures(inputs))


def test_polands_figures_in_the_british_preset_are_noticed():
    inputs = Assumptions.preset("gb")
    auction = f"auctions[{inputs.frame('auctions').index[0]}]"
    values = {f"{auction}.net_cone_eur_per_kw_y": 364, f"{auction}.cap_eur_per_kw_y": 400.4}
    said = failures(inputs.with_values(values | {"currency": "PLN"}))
    assert "Net CONE of 364.0 PLN/kW/y is above gross CONE" in said[NET_AND_GROSS]
    assert "Type your own: Technologies!" in said[CURRENCY]


@pytest.mark.parametrize(
    "typed", [{}, {"net_cone_pln_per_kw_y": 364}, {"gross_cone_pln_per_kw_y": GROSS + 10}]
)
def test_the_summary_adds_up_and_a_typed_figure_fails_no_check(typed):
    inputs = filled(auctions=[AUCTION | typed])
    lines = summary(inputs)
    income = lines["Less rent"] + lines["Less ancillary income"]
    assert lines["Gross CONE per de-rated kW"] - income == pytest.approx(lines["Net CONE"])
    assert lines["Less ancillary income"] == pytest.approx(18 / 0.9)
    assert failures(inputs) == {}
