"""Costs as studies print them: overnight with a profile, gross efficiencies and a credit."""

from dataclasses import replace

import numpy as np
import pytest

from pyxl.chapters.basis.costs import entrant_costs
from pyxl.chapters.basis.entrants import entrants
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.audit import PICKER, audit
from pyxl.chapters.calibration.cone_udfs import crm_gross_cone, crm_variable_cost
from pyxl.chapters.calibration.entrant_lcoe import crm_levelised_cost
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.chapters.calibration.live_formulas import AGREES
from pyxl.chapters.cash_flows import model_sheet
from pyxl.chapters.cash_flows.plant_flows import plant_flows
from pyxl.chapters.uncertainty.drawn_inputs import drawn_inputs
from pyxl.chapters.uncertainty.drawn_study import DrawnStudy, typed_values
from pyxl.chapters.uncertainty.uncertainty_inputs import Correlation, Spread
from pyxl.engine.study import plain
from pyxl.errors import InputError
from pyxl.excel.build import build_workbooks
from tests.chapters.plants import compact_study, edited, plant, typed
from tests.excel.lambda_extract import Extract
from tests.excel.test_lambdas import assert_as_python, cone_calls

ENGINE = plant(
    "Engine",
    capex_eur_per_kw=None,
    overnight_eur_per_kw=800.0,
    spending_profile="35 45 20",
    network_charge_eur_per_kw_y=-40.0,
    hurdle_rate=0.1,
    own_period_years=25.0,
    efficiency=0.35,
    calorific_value="gross",
)
ALL_IN = 800 * (0.35 * 1.1**2 + 0.45 * 1.1 + 0.2)
ANNUITY = 0.1 / (1 - 1.1**-25)
SPELLINGS = ("35%, 45%, 20%", "0.35;0.45;0.2", "0,35 0,45 0,2", "35/45/20", "0 .35 .45 .2")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    chapters = ("Cost study", "Cash flows", "Uncertainty", "Checks")
    study = compact_study(tmp_path_factory.mktemp("inputs"), *chapters)
    return typed(study, ENGINE, plant(capex_eur_per_kw=700.0), auction_price_year=2024)


@pytest.fixture(scope="module")
def built(study, tmp_path_factory):
    """On a rate that follows the WACC, in mid-year, and with a profile that is a number."""
    other = replace(ENGINE, technology="Other", spending_profile="1", price_year=2020)
    own = replace(ENGINE, hurdle_rate=None, spending_profile="1,5; 1.5%, 64 / 33")
    study = typed(study, own, other, plant(), cone_timing="mid-year")
    build_workbooks(study, folder := tmp_path_factory.mktemp("built"))
    return study, folder / "cone.xlsx"


def with_cells(study, **cells):
    return typed(study, replace(ENGINE, **cells))


def verdicts(study):
    tables = (audit, model_sheet.model_years, model_sheet.model_returns)
    return {plain(row["check"]) for table in tables for row in study.table(table)} - {None}


def test_every_result_has_the_cost_carried_forward_and_the_credit(study):
    gross = ALL_IN * ANNUITY + 20 - 40
    row = study.table("net_cone")[0]
    assert (row["capex_eur_per_kw"], row["fixed_om_eur_per_kw_y"]) == pytest.approx((ALL_IN, -20))
    assert row["gross_cone_eur_per_kw_y"] == pytest.approx(gross)
    assert crm_gross_cone(edited(study, cost_price_year=2024), "Engine", 0.1) == pytest.approx(
        gross
    )
    assert crm_levelised_cost(study, "Engine", 1000, 0) == pytest.approx(gross)
    assert study.table("project_returns")[0]["real_pre_tax_irr"] == pytest.approx(0.1)
    assert study.table("technology_returns")[0]["return_at_mean_rents"] == pytest.approx(0.1)


@pytest.mark.parametrize("timing", ["year-end", "mid-year"])
def test_the_cash_flows_spend_the_overnight_cost_by_its_profile(study, timing):
    study = edited(study, cone_timing=timing)
    project = plant_flows(study)[0].flows.project
    assert (-project.construction / project.price_index)[:4] == pytest.approx([280, 360, 160, 0])
    assert verdicts(study) == {AGREES}


@pytest.mark.parametrize("profile", SPELLINGS)
def test_a_profile_may_be_spelt_in_many_ways(study, profile):
    study = with_cells(study, spending_profile=profile, construction_months=30)
    assert entrant_costs(study)[0].capex_eur_per_kw == pytest.approx(ALL_IN)
    assert verdicts(study) == {AGREES}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"spending_profile": "35 45 10"}, "adds up to 90%"),
        ({"spending_profile": "0.5 0.6"}, "adds up to 110%"),
        ({"spending_profile": "35,45,20"}, "is not a share"),
        ({"spending_profile": "120 -20"}, "is not a share"),
        ({"spending_profile": "5 " * 20}, "too long"),
        ({"spending_profile": None}, "depends on when it is spent"),
        ({"construction_months": 40}, "covers 36 months, less than"),
        ({"construction_months": 24}, "35% of the cost before"),
        ({"fuel": "biomass"}, "how wet"),
        ({"efficiency": 0.95}, "on the net calorific value"),
        ({"network_charge_eur_per_kw_y": -400.0}, "exceeds all the costs"),
    ],
)
def test_what_cannot_be_meant_is_refused_at_its_cell(study, cells, words):
    with pytest.raises(InputError, match=words) as raised:
        with_cells(study, **cells).table("net_cone")
    assert all(problem.cell for problem in raised.value.problems)


def test_an_all_in_cost_overrules_the_overnight_cost_with_a_notice(study):
    study = with_cells(study, capex_eur_per_kw=1000.0)
    assert entrant_costs(study)[0].capex_eur_per_kw == 1000
    assert any("overnight cost is not used" in notice for notice in study.notices)
    assert verdicts(study) == {AGREES}


def test_a_gross_efficiency_burns_and_emits_as_its_net_one(study):
    net = with_cells(study, efficiency=0.35 * 1.11, calorific_value=None)
    assert crm_variable_cost(study, "Engine") == pytest.approx(crm_variable_cost(net, "Engine"))
    assert study.table("variable_cost")[0]["emissions_g_per_kwh"] == pytest.approx(517.4, abs=0.1)
    assert any("Engine, 35.0% × 1.11 = 38.9%" in notice for notice in study.notices)
    misread = edited(study, {"technologies[Engine].calorific_value": "net"})
    assert misread.table("net_cone")[0]["status"].startswith("Emits 574")


@pytest.mark.parametrize("own", [None, "gross"])
def test_a_blank_efficiency_takes_the_same_net_one(study, own):
    giver, taker = entrants(typed(study, ENGINE, plant(efficiency=None, calorific_value=own)))
    assert taker.efficiency == pytest.approx(giver.efficiency)


def test_a_notice_says_when_the_credit_decides(study):
    for candidate, words in (("yes", "alone makes it"), ("no", "alone would make it")):
        changed = edited(study, {"technologies[Engine].candidate": candidate})
        changed.table("net_cone")
        assert any(words in each and "exceeds its fixed O&M" in each for each in changed.notices)


def test_the_value_in_force_changes_nothing_when_it_is_typed(study):
    name = "technologies[Engine].capex_eur_per_kw"
    assert value_in_force(study, name) == pytest.approx(ALL_IN)
    built_up = {"plant_price_eur_per_kw": 500.0, "operating_share": 0.03}
    study = with_cells(study, fixed_om_eur_per_kw_y=None, **built_up)
    name = "technologies[Engine].fixed_om_eur_per_kw_y"
    again = edited(study, {name: value_in_force(study, name)})
    assert crm_gross_cone(again, "Engine") == pytest.approx(crm_gross_cone(study, "Engine"))


def test_each_draw_equals_a_full_run(study):
    columns = ("overnight_eur_per_kw", "network_charge_eur_per_kw_y", "hurdle_rate")
    spreads = [Spread(assumption=c, distribution="uniform", down=0.2, up=0.2) for c in columns]
    inputs = study.assumptions.with_rows(Technology, [ENGINE]).with_rows(Spread, spreads)
    study = study.derive(inputs.with_rows(Correlation, []))
    values = typed_values(study, drawn_inputs(study))
    drawn = entrant_costs(DrawnStudy(study, values))[0].gross_cone_eur_per_kw_y
    assert len(values) == len(columns)
    for draw in (np.argmin(drawn), np.argmax(drawn)):
        run = edited(study, {each.name: float(cells[draw]) for each, cells in values.items()})
        assert drawn[draw] == pytest.approx(entrant_costs(run)[0].gross_cone_eur_per_kw_y)


def test_the_named_lambdas_agree(built, tmp_path):
    study, path = built
    assert_as_python(Extract(path, tmp_path), study, cone_calls(study))


def test_the_live_formulas_agree_in_a_spreadsheet(libreoffice, built):
    with libreoffice.open(built[1]) as book:
        book.recalculate()
        for name in ("Engine", "Other"):
            book[PICKER.name] = book[model_sheet.PICKER.name] = name
            assert {row[4] for row in book[audit.excel_name][1:]} == {AGREES, None}
            assert {row[-1] for row in book[model_sheet.model_years.excel_name][1:]} == {AGREES}
