"""The market in equilibrium, in the workbook: storage, entry and exit, volume and de-rating."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.market_lp import against_settlement
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.calibration.entry_search import search_fleets
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.chapters.market import simulation_steps as steps
from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.fleet_units import entered_system
from pyxl.chapters.market.market_runs import outcome, priced_market, run_key, setup_of
from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import InputError
from pyxl.market.simulation.settling import settle
from tests.chapters.own_prices import imported

pytestmark = pytest.mark.xdist_group("equilibrium")
ENTRY_AND_EXIT = "Entry and exit are in equilibrium"


@pytest.fixture(scope="module")
def belgium():
    return Study(Assumptions.preset("belgium"))


@pytest.fixture(scope="module")
def light(belgium):
    return belgium.derive(belgium.assumptions.with_values({"weather_years": 2}))


def by(study, table, key):
    return {row[key]: row for row in study.table(table)}


def typed(study, values):
    return study.derive(study.assumptions.with_values(values))


@pytest.mark.parametrize("name", ["belgium", "shipped"])
def test_the_shipped_markets_are_in_equilibrium(request, name):
    """If not, run pyxl.tools.search_default_fleets."""
    study = request.getfixturevalue(name)
    assert all(0 <= row["missed_share"] <= 0.01 for row in study.table("market_stores"))
    rows = study.table("equilibrium")
    for row in rows:
        assert row["margin_eur_per_kw_y"] <= 2, row
        assert row["margin_eur_per_kw_y"] >= -2 or row["state"] in ("Not built", "Closed"), row
    assert len({row["zone"] for row in rows if row["built_mw"]}) > 2
    assert all(zone["lole_h"] <= zone["standard_h"] for zone in study.table("market_standards"))
    for row in study.table("net_cone"):
        assert (row["net_cone_eur_per_kw_y"] or 0) > -2 or row["status"] != "Eligible", row
    checks = by(study, "checks", "check")
    assert checks[ENTRY_AND_EXIT]["verdict"] == "OK"
    assert checks["Storage earns what a price taker would"]["verdict"] == "OK"


def test_a_margin_at_home_is_what_net_cone_leaves_of_the_capacity_price(belgium):
    margins = by(belgium, "equilibrium", "label")
    for row in belgium.table("net_cone"):
        found = margins[f"Belgium: new {row['technology']}"]
        left = found["capacity_price_eur_per_kw_y"] - row["net_cone_eur_per_kw_y"]
        earned = found["margin_eur_per_kw_y"] + (found["limit_value_eur_per_kw_y"] or 0)
        assert earned == pytest.approx(left * row["derating"], abs=1e-6)


def test_the_volume_adds_up_to_the_fleet_on_the_standard(belgium):
    auction = "auctions[Four years ahead]"
    study = typed(belgium, {f"{auction}.delivery_year": 2030, f"{auction}.balancing_mw": 0})
    rows = [row for row in study.table("auction_volume") if row["auction"] in auction]
    lines = {row["line"]: row["volume_mw"] for row in rows}
    assert lines["Need"] + lines["Cross-border"] == pytest.approx(steps.adequate_volume_mw(study))
    built = [row for row in study.table("equilibrium") if row["zone"] == "Belgium"]
    assert needed_mw(study) == pytest.approx(sum(r["built_mw"] * r["derating"] for r in built))
    assert study.get("new_capacity_need_mw") == pytest.approx(needed_mw(study))
    assert "Sampling error: ±" in rows[-1]["basis"]
    assert 20 < steps.volume_error_mw(study) < 130
    assert needed_mw(typed(study, {"new_capacity_need_mw": 10})) == 10


def test_days_of_the_default_agree_with_a_linear_programme(light):
    setup = setup_of(light, "adequate")
    market = priced_market(
        light, setup._replace(bidding=replace(setup.bidding, start_fuel_h=0, start_wear=0))
    )
    found = settle(market)
    # Two days of each season keep this quick. benchmarks.market takes four whole weeks.
    spans = [np.arange(24 * day, 24 * (day + 2)) for day in (14, 105, 196, 287)]
    above, extra, saving = zip(
        *(against_settlement(market, found, w, 8) for w in spans), strict=True
    )
    assert sum(extra) < 0.01 * sum(saving)
    # HiGHS has each sloping bid as eight steps, which alone moves a price by up to 12 EUR/MWh.
    assert np.abs(above).mean() < 2
    assert abs(np.mean(above)) < 0.5


def test_a_cost_never_runs_the_market_again_but_is_named_if_it_upsets_it(belgium):
    cheap = typed(belgium, {"technologies[Battery (4 h)].capex_eur_per_kw": 400})
    assert outcome(cheap, "adequate") is outcome(belgium, "adequate")
    check = by(cheap, "checks", "check")[ENTRY_AND_EXIT]
    assert check["verdict"] == "LOOK"
    assert "new Battery (4 h)" in check["detail"]
    cones = by(cheap, "net_cone", "technology")
    assert cones["Battery (4 h)"]["net_cone_eur_per_kw_y"] < 0
    assert cones["OCGT"]["status"] == "Best new entrant"
    assert any("more of it would earn less" in notice for notice in cheap.notices)


@pytest.mark.parametrize("gas_price", [25, 60])
def test_a_case_starts_from_its_base_case_and_stays_near_typing(belgium, gas_price):
    base = typed(belgium, {"weather_years": 6, "adequacy_years": 200})
    case, own = base.case({"gas_price": gas_price}), typed(base, {"gas_price": gas_price})
    assert run_key(case, "adequate")[1] == setup_of(base, "adequate")
    assert run_key(own, "adequate")[1] == setup_of(own, "adequate")
    rents = [[row["rent_eur_per_kw_y"] for row in s.table("net_cone")] for s in (case, own)]
    assert rents[0] == pytest.approx(rents[1], abs=0.5)


def test_a_case_with_another_fleet_equals_typing(light):
    values = {"fleet[Nuclear].units": 1}
    assert outcome(light.case(values), "adequate") is outcome(typed(light, values), "adequate")


@pytest.fixture(scope="module")
def alone(light):
    """Belgium without neighbours, and not searched."""
    rows = [row for row in light.rows(FleetRow) if row.zone == "Belgium"]
    inputs = light.assumptions.with_rows(FleetRow, rows).with_rows(FleetStep, [])
    inputs = inputs.with_rows(ZoneLink, []).with_rows(ZoneRow, light.rows(ZoneRow)[:1])
    return light.derive(inputs.with_values({"weather_years": 2}))


def test_the_search_settles_and_stores_what_a_recalculation_finds_again(alone):
    assert by(alone, "checks", "check")[ENTRY_AND_EXIT]["verdict"] == "LOOK"
    searched = alone.derive(search_fleets(alone))
    assert {row["fleet_search"] for row in searched.table("market_summary")} == {"converged"}
    assert by(searched, "checks", "check")[ENTRY_AND_EXIT]["verdict"] == "OK"
    assert by(searched, "equilibrium", "technology")["Demand response"]["built_mw"] > 0
    summary = by(searched, "market_summary", "scenario")
    assert summary["base"]["lole_h"] > 3 >= summary["adequate"]["lole_h"] > 2.9


def test_a_search_that_does_not_settle_says_so(alone):
    hurried = typed(alone, {"search_max_steps": 1})
    searched = hurried.derive(search_fleets(hurried))
    assert searched.table("market_summary")[1]["fleet_search"] == "not converged"
    assert any("did not converge. It ran out of steps" in notice for notice in searched.notices)


def test_one_imported_year_still_gives_200_years_of_outages(alone, tmp_path):
    inputs = imported(
        alone.assumptions, tmp_path, "load", "Load [MW]", lambda t: 11000 + 99 * t.hour
    )
    found = steps.adequacy(alone.derive(inputs))
    assert found.lost_h.shape[1] >= 200
    assert 2.9 < found.lole_h[0] <= 3


def test_the_earlier_method_says_what_is_wrong_and_how_to_switch(light):
    earlier = typed(light, {"market_equilibrium": "no"})
    assert earlier.table("equilibrium") == earlier.table("market_stores") == []
    earlier.table("net_cone")
    assert any("rents are too high" in n and "market_equilibrium" in n for n in earlier.notices)


def unit(study, name):
    return next((each for each in entered_system(study).fleet if each.name == name), None)


def test_an_existing_unit_is_typed_once(light):
    own = {row.unit: row for row in light.rows(ExistingUnit)}
    for row in light.rows(FleetRow):
        assert row.name not in own or (row.existing, row.unit_mw, row.efficiency) == (
            row.name,
            None,
            None,
        )
    edit = {"existing_units[T-Power].capacity_mw": 300, "existing_units[T-Power].efficiency": 0.5}
    found = unit(typed(light, edit), "T-Power")
    assert (found.capacity_mw, found.plant.fuel_mwh_per_mwh) == pytest.approx((300, 2))
    assert 1 - found.outage_rate == pytest.approx(light.get("existing_technologies[CCGT].derating"))
    assert (unit(light, "Turbojets").units, unit(light, "Turbojets").unit_mw) == (6, 18)


def test_its_address_on_fleet_still_works_and_a_second_figure_is_named(light):
    assert light.get("fleet[T-Power].unit_mw") == 425
    twice = typed(light, {"fleet[T-Power].unit_mw": 300})
    assert unit(twice, "T-Power").capacity_mw == 300
    assert any("T-Power has its own Size of a unit on Fleet" in each for each in twice.notices)


def test_a_unit_that_is_deleted_leaves_the_simulation_with_a_notice(light):
    rows = [row for row in light.rows(ExistingUnit) if row.unit != "Ham"]
    study = light.derive(light.assumptions.with_rows(ExistingUnit, rows))
    assert unit(study, "Ham") is None
    assert any('"Ham" is not on Existing units' in each for each in study.notices)


def test_two_rows_cannot_stand_for_one_unit(light):
    with pytest.raises(InputError, match="Another row stands for it"):
        entered_system(typed(light, {"fleet[Ham].existing": "Beerse"}))
