"""The market simulation in the chain: from the sheets to fleets, prices, rents and net CONE."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.one_zone import one_zone
from pyxl.chapters.calibration.entry_search import search_fleets
from pyxl.chapters.market import simulation_steps as steps
from pyxl.chapters.market.adequacy_tables import simulated_deratings
from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.fleet_scenarios import scenario_system
from pyxl.chapters.market.fleet_search import assess, search_notices, search_states
from pyxl.chapters.market.market_runs import outcome
from pyxl.chapters.market.rescaled_history import can_rescale, rescaled_years
from pyxl.chapters.market.simulation_weather import weather
from pyxl.chapters.market.store_series import import_series
from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.errors import CrmError, InputError
from tests.chapters.own_prices import imported

OCGT, BATTERY = "OCGT large (200 MW)", "Battery (4 h)"


@pytest.fixture(scope="module")
def few(changed):
    """few(name=value) is the default study with that edit, on few years."""
    return lambda values=None, **more: changed(values, **more)


def by(study, table, key):
    return {row[key]: row for row in study.table(table)}


def test_the_default_fleets_are_up_to_date_and_on_their_standards(shipped):
    study = shipped
    assert set(search_states(study).values()) == {"converged"}, (
        "run pyxl.tools.search_default_fleets"
    )
    for zone in study.table("market_standards"):
        assert zone["lole_h"] <= zone["standard_h"]
        assert zone["top_up_mw"] == 0 or zone["lole_h"] > 0.98 * zone["standard_h"]
    summary = by(study, "market_summary", "scenario")
    assert (
        summary["base"]["lole_h"] > summary["adequate"]["lole_h"] == steps.adequacy(study).lole_h[0]
    )
    assert summary["adequate_high_gas"]["lole_h"] == summary["adequate"]["lole_h"]
    assert summary["base"]["lole_h"] == steps.adequacy(study, "base").lole_h[0]
    assert summary["high_gas"]["mean_price"] > summary["base"]["mean_price"]
    assert study.table("market_zones")[0]["negative_h"] > 0


def test_the_need_agrees_with_the_fleet_and_falls_with_a_looser_standard(shipped):
    study = shipped
    need, volume_mw = steps.scarcity_need(study), steps.adequate_volume_mw(study)
    assert need.load_mw - need.unserved_mw - need.cross_border_mw == pytest.approx(
        volume_mw, rel=0.03
    )
    assert steps.existing_derated_mw(study) < steps.adequate_volume_mw(study, 4.5) < volume_mw - 100
    storage = [row["derating"] for row in study.table("market_storage_derating")]
    assert storage == sorted(storage)
    assert 0 < storage[2] < simulated_deratings(study)[BATTERY] <= storage[3] < storage[-1] <= 1


def test_links_carry_the_zones_net_exports(few):
    study, net_twh = few(), 0
    for link in study.table("market_links"):
        net_twh += (link["to_zone"] == "Belgium") * (link["backward_twh"] - link["forward_twh"])
    assert net_twh == pytest.approx(study.table("market_zones")[0]["net_export_twh"], abs=0.01)


def test_fuel_prices_move_prices_but_not_the_fleet_and_costs_move_neither(few):
    before, dear = few(), few(gas_price=35)
    assert outcome(dear, "adequate").prices.mean() > 1.2 * outcome(before, "adequate").prices.mean()
    assert steps.adequacy(dear) is steps.adequacy(before)
    assert steps.simulated_years(few(cost_of_debt=0.04), "adequate") is steps.simulated_years(
        before, "adequate"
    )
    assert weather(few(paths=20_000)) is weather(before) is not weather(few(seed=1))


@pytest.mark.parametrize("edit", [{"potential_mw": 50_000}, {"capex_eur_per_kw": 3000}])
def test_neither_a_wide_potential_nor_a_cost_switches_the_top_up(few, edit):
    after = few({f"technologies[{OCGT}].{name}": value for name, value in edit.items()})
    np.testing.assert_array_equal(*(outcome(s, "adequate").prices for s in (after, few())))


def test_on_three_years_a_looser_standard_still_needs_no_more_capacity():
    study = Study(
        Assumptions.preset("belgium").with_values(
            {"weather_years": 3, "seed": 8, "market_equilibrium": "no"}
        )
    )
    volumes_mw = [row["volume_mw"] for row in study.table("demand_curve")]
    assert volumes_mw == sorted(volumes_mw)
    assert any("too few shortages" in notice for notice in study.notices)


def test_the_order_of_the_neighbours_and_links_changes_nothing(few):
    study = few()
    home, *abroad = study.rows(ZoneRow)
    inputs = study.assumptions.with_rows(ZoneRow, [home, *reversed(abroad)])
    other = study.derive(inputs.with_rows(ZoneLink, reversed(study.rows(ZoneLink))))
    for table in ("market_zones", "market_links", "market_standards"):
        assert other.table(table) == study.table(table)


def test_bidding_never_moves_the_loss_of_load(few):
    other = few(held_back_share=0.4, gas_must_run_share=0, export_spread=3)
    assert steps.adequacy(other) is steps.adequacy(few())


@pytest.mark.parametrize(
    "edit",
    [{"fleet[Nuclear].units": 0}, {"fleet[Nuclear].units": 3}, {"fleet[FR nuclear].units": 40}],
)
def test_an_edited_fleet_is_brought_back_to_its_standards(few, edit):
    after = few(edit | {"market_demand_twh": 120})
    assert steps.standing(after)[0]
    assert 2.9 < steps.adequacy(after).lole_h[0] <= 3
    assert all(zone["lole_h"] <= zone["standard_h"] for zone in after.table("market_standards"))


@pytest.mark.parametrize(
    ("edit", "flag"),
    [
        ({"keep_on_standard": "no", "market_demand_twh": 140}, "too high. Search the fleet again"),
        ({"fleet[Nuclear].units": 15}, "lower than on the standard"),
    ],
)
def test_a_fleet_that_stays_off_its_standard_is_flagged_with_its_prices(few, edit, flag):
    assert flag in steps.simulated_years(few(edit), "adequate").notes[0]


def test_nothing_is_built_beyond_its_potential(few):
    names = [row["technology"] for row in few().table("market_technology_derating")]
    study = few(
        {f"technologies[{name}].potential_mw": 250 for name in names}, market_demand_twh=150
    )
    fleets = by(study, "market_fleets", "unit")
    assert fleets["New Demand response"]["adequate_mw"] == 250 * 0.8
    assert max(row["adequate_mw"] for row in fleets.values() if row["entered_mw"] == 0) <= 250
    assert "raise its potential" in steps.standing(study)[1]


def test_the_earlier_search_builds_technologies_until_each_is_viable_and_the_fleet_adequate(study):
    rows = [replace(row, max_units=None) for row in study.rows(FleetRow) if row.zone == "Belgium"]
    inputs = study.assumptions.with_rows(FleetRow, rows).with_rows(ZoneLink, [])
    inputs = inputs.with_rows(ZoneRow, study.rows(ZoneRow)[:1])
    inputs = inputs.with_values(
        {"weather_years": 4, "market_demand_twh": 80, "market_equilibrium": "no"}
    )
    inputs = inputs.with_values({f"technologies[{BATTERY}].potential_mw": 500})
    searched = study.derive(search_fleets(study.derive(inputs)))
    assert set(search_states(searched).values()) == {"converged"}
    base = scenario_system(searched, "base").fleet
    appraisals = assess(searched, base).appraisals
    assert appraisals
    assert all(name.startswith("New ") and each.is_viable for name, each in appraisals.items())
    assert searched.rows(FleetStep)[-1].lole_h <= 3
    dearer = searched.assumptions.with_values({f"technologies[{OCGT}].hurdle_premium": 0.1})
    assert not list(search_notices(searched))
    assert "searched for other inputs" in next(search_notices(study.derive(dearer)))


def test_a_format_1_market_keeps_its_results(study):
    """The figures are those that release 1 gives for its fleet before any step."""
    old = study.derive(one_zone(study.assumptions))
    found = outcome(old, "base")
    assert found.adequacy.lole_h[0] == 114.75
    assert found.prices.mean(dtype=float) == pytest.approx(153.21, abs=0.005)


def own_load(inputs, folder, zone, days=730):
    times = np.datetime64("2021-01-01T00:00") + np.arange(24 * days) * np.timedelta64(1, "h")
    path = folder / f"load of {zone}.csv"
    path.write_text("\n".join(["time,Load [MW]", *(f"{time}+01:00,9000" for time in times)]))
    return import_series(inputs, [path], kind="load", zone=zone)


def test_imported_years_replace_the_generated_ones_zone_by_zone(study, tmp_path):
    inputs = imported(study.assumptions, tmp_path, "load", "Load [MW]", lambda t: 9000 + t.hour)
    inputs = own_load(inputs, tmp_path, "netherlands").with_values({"weather_years": 3})
    own = study.derive(inputs)
    loads = weather(own).series[:, 0, :, :3]
    np.testing.assert_array_equal(loads[:2], [[[9000, 9001, 9002]] * 4, [[9000] * 3] * 4])
    assert (loads[2:, 0] != loads[2:, 2]).all()
    assert "2 imported weather years, each with 2 draws of outages" in weather(own).provenance
    assert any("No solar profile is imported with the load" in notice for notice in own.notices)
    assert any("No load is imported for Germany, France" in notice for notice in own.notices)


@pytest.mark.parametrize(
    ("zone", "message"),
    [("France", "1 years of weather, and another zone has 2"), ("Spain", "no such zone")],
)
def test_imported_zones_must_exist_and_have_equal_years(study, tmp_path, zone, message):
    inputs = own_load(own_load(study.assumptions, tmp_path, "Belgium"), tmp_path, zone, days=365)
    with pytest.raises(InputError, match=f'Imported files!.* is "{zone}".*{message}'):
        weather(study.derive(inputs))


def test_profiles_of_unequal_length_are_refused(study, tmp_path):
    inputs = own_load(study.assumptions, tmp_path, None)
    path = tmp_path / "solar.csv"
    path.write_text("\n".join(["Solar capacity factor", *["0.2"] * 5000]))
    with pytest.raises(CrmError, match=r"(?i)solar"):
        weather(study.derive(import_series(inputs, [path], kind="solar")))


def test_imported_prices_are_rescaled_to_the_fuel_sheet(study, tmp_path):
    inputs = imported(study.assumptions, tmp_path)
    assert not can_rescale(study.derive(inputs))
    with pytest.raises(CrmError, match="--gas FILE"):
        rescaled_years(study.derive(inputs))
    inputs = imported(inputs, tmp_path, "gas", "Gas [EUR/MWh net]", lambda time: 53.76)
    fuel = {"market_gas_price": 25.76, "market_co2_price": 0, "market_price_base_year": 2022}
    years = rescaled_years(study.derive(inputs.with_values(fuel)))
    # In 2022 a CCGT cost 100 and now it costs 50. What is above 150 stays.
    assert years.prices[1, [0, 12, 23]] == pytest.approx([10, 50, 75 + 450])
    assert years.fuel_prices["gas"] == 25.76
    assert "No imported CO₂ price" in years.notes[-1]


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        (
            ZoneLink,
            ZoneLink(from_zone="Spain", to_zone="France", limit_mw=1),
            'Market model!A.* is "Spain"',
        ),
        (
            ZoneLink,
            ZoneLink(from_zone="France", to_zone="France", limit_mw=1),
            "two different zones",
        ),
        (
            ZoneRow,
            ZoneRow(zone="Spain", climate="France", demand_twh=1),
            "Market model!A.*has no plants",
        ),
        (
            ZoneRow,
            ZoneRow(zone="Spain", climate="France"),
            "Market model!C.*A neighbour needs this",
        ),
        (FleetRow, FleetRow(name="X", zone="Spain", kind="solar", units=1, unit_mw=1), "Fleet!B"),
        (FleetRow, FleetRow(name="X", kind="solar", units=1, unit_mw=-5), "Fleet!F.* is -5"),
    ],
)
def test_an_impossible_market_is_named_at_its_cell(defaults, table, row, message):
    with pytest.raises(InputError, match=message):
        defaults.with_rows(table, [*defaults.rows(table), row]).validate()


def test_a_fleet_without_plants_and_a_ninth_zone_are_refused(defaults):
    unbuilt = [replace(row, units=0) for row in defaults.rows(FleetRow)]
    with pytest.raises(InputError, match=r"Fleet!E.*nothing that supplies"):
        defaults.with_rows(FleetRow, unbuilt).validate()
    more = [ZoneRow(zone=name, climate="France", demand_twh=1) for name in "ABCDE"]
    with pytest.raises(InputError, match=r"Zones.*\b8\b"):
        defaults.with_rows(ZoneRow, [*defaults.rows(ZoneRow), *more]).validate()
