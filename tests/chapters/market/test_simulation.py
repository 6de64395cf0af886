"""The market simulation in the chain: from the sheets to rents, returns and net CONE."""

from dataclasses import replace

import numpy as np
import pytest

from pyxl.chapters.calibration.auction_tables import target_volume
from pyxl.chapters.market.fleet_inputs import FleetStep, Unit
from pyxl.chapters.market.fleet_search import assess, search_fleets
from pyxl.chapters.market.simulation_steps import derated_capacity_mw, scenario_fleet, weather
from pyxl.chapters.market.store_series import import_series
from pyxl.errors import CrmError, InputError
from tests.chapters.own_prices import imported
from tests.cone.cases import CCGT, by_name


def summary(study):
    return {row["scenario"]: row for row in study.table("market_summary")}


def net_cone(study):
    return by_name(study, "net_cone")[CCGT]["net_cone_eur_per_kw_y"]


def test_the_stored_fleets_are_what_a_search_finds(study):
    def moves(steps):
        return [(step.scenario, step.action, step.unit, step.inputs_code) for step in steps]

    assert moves(search_fleets(study).rows(FleetStep)) == moves(study.rows(FleetStep))


def test_the_base_fleet_is_viable_and_the_adequate_one_on_target(study):
    fleet = scenario_fleet(study, "base")
    appraisals = assess(study, fleet).appraisals
    assert all(appraisals[u.name].is_viable for u in fleet if u.units and u.name in appraisals)
    found = summary(study)
    assert found["adequate"]["lole_h"] <= 3 < found["base"]["lole_h"]
    assert found["high_gas"]["mean_price"] > found["base"]["mean_price"]
    assert {row["fleet_search"] for row in found.values()} == {"settled"}


def test_the_gas_price_reaches_prices_returns_and_net_cone_and_outdates_the_search(changed):
    few = {"weather_years": 30, "returns_rent_source": "simulated"}
    before, after = changed(few), changed(few, market_gas_price=50)
    assert summary(after)["base"]["mean_price"] > summary(before)["base"]["mean_price"] + 10
    assert after.table("returns")[0]["mean"] > before.table("returns")[0]["mean"]
    assert net_cone(after) < net_cone(before)
    assert any("searched for other inputs" in notice for notice in after.notices)


def test_a_lost_reactor_raises_rents_and_leaves_a_gap_to_the_target_volume(study, changed):
    after = changed({"fleet[Nuclear].units": 1})
    assert summary(after)["base"]["lole_h"] > 2 * summary(study)["base"]["lole_h"]
    assert net_cone(after) < net_cone(study)
    assert 1038 / 2 < target_volume(after)[0] - derated_capacity_mw(after) < 1038 * 1.1


def test_the_market_is_simulated_again_for_another_seed_but_not_for_more_paths(study, changed):
    assert weather(changed(paths=20_000)) is weather(study)
    assert weather(changed(seed=1)) is not weather(study)


def test_own_load_replaces_the_generated_years(study, tmp_path):
    inputs = imported(study.assumptions, tmp_path, "load", "Load [MW]", lambda t: 9000 + t.hour)
    own = study.derive(inputs)
    np.testing.assert_array_equal(weather(own).load_mw[:, :3], [[9000, 9001, 9002]] * 2)
    assert any("No solar profile is imported with the load" in notice for notice in own.notices)


def test_profiles_of_unequal_length_are_refused(study, tmp_path):
    inputs = imported(study.assumptions, tmp_path, "load", "Load [MW]", lambda time: 9000)
    path = tmp_path / "solar.csv"
    path.write_text("\n".join(["Solar capacity factor", *["0.2"] * 5000]))
    with pytest.raises(CrmError, match=r"(?i)solar"):
        weather(study.derive(import_series(inputs, [path], kind="solar")))


def test_an_impossible_fleet_is_named_at_its_cell(defaults):
    with pytest.raises(InputError, match=r"Fleet!D6 is -5"):
        defaults.with_values({"fleet[Nuclear].unit_mw": -5})
    with pytest.raises(InputError, match=r"Fleet.*too few rows"):
        defaults.with_rows(Unit, []).validate()
    unbuilt = [replace(unit, units=0) for unit in defaults.rows(Unit)]
    with pytest.raises(InputError, match=r"Fleet!C6.*nothing that supplies"):
        defaults.with_rows(Unit, unbuilt).validate()
