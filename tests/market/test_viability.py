from dataclasses import replace

import pytest

from pyxl.market.duration import mean_prices, price_duration
from pyxl.market.per_mwh import Asset, as_plant, electric_kw, investment_eur, viability
from tests.market.one_year import run, years_of

CARRIERS = {"gas": 30.0, "hydrogen": 60.0, "co2": 50.0, "synthetic kerosene": 140.0, "gasoline": 90}
# 1,000 EUR over 10 years at 4 % is 120 EUR a year.
COSTS = {"purchase_eur": 1000, "lifetime_y": 10, "wacc": 0.04, "fixed_om_eur_per_y": 60}


def asset(kind, **more):
    return Asset(**{"name": "A", "kind": kind, "size_kw": 1000, "availability": 1} | COSTS | more)


def figures(one, *prices, **more):
    years = years_of(*prices, fuel_prices=CARRIERS, **more)
    result = viability(one, run(years, as_plant(one, CARRIERS)), CARRIERS)
    return pytest.approx((result.capex, result.opex, result.revenue, result.margin))


GAS = {"efficiency": 0.5, "fuel": "gas", "emission_t_per_mwh": 0.2, "variable_om_eur_per_mwh": 5}


def test_dispatchable_plant():
    # It costs 85 EUR/MWh, so it makes 2 MWh.
    assert figures(asset("dispatchable", **GAS), [50, 100, 400]) == (60, 115, 250, 75)


def test_years_are_pooled_so_that_an_idle_year_still_bears_its_costs():
    assert figures(asset("dispatchable", **GAS), [50, 100, 400], [0, 0, 0]) == (120, 145, 250, -15)


def test_chp_bears_only_its_share_of_fuel_and_bids_accordingly():
    # Five eighths of 80 EUR/MWh, and O&M: 55.
    chp = asset("dispatchable", by_product=0.3, **GAS)
    assert figures(chp, [50, 60, 100]) == (60, 85, 80, -65)


def test_must_run_plant_sells_at_negative_prices_too():
    assert figures(asset("must-run", **GAS), [-30, 30, 90]) == (40, 105, 30, -115)


def test_a_plant_that_never_runs_shows_nothing():
    assert figures(asset("dispatchable", **GAS), [50, 60]) == (None,) * 4
    assert figures(asset("must-run", availability=0), [50, 60]) == (None,) * 4


def test_solar_earns_its_capture_price_and_without_a_profile_no_revenue():
    panel = asset("solar", full_load_h=4)
    assert figures(panel, [20, 80], profiles={"solar": [[1, 0.5]]}) == (80, 40, 40, -80)
    assert figures(panel, [20, 80]) == (30, 15, None, None)
    assert figures(replace(panel, full_load_h=0), [20, 80]) == (None,) * 4


def test_storage_is_per_mwh_discharged_and_a_vehicle_has_no_capex():
    battery = asset("storage", storage_kwh=1000, efficiency=0.5)
    assert figures(battery, [10, 500]) == (240, 140, 500, 120)
    assert figures(replace(battery, kind="electric vehicle"), [10, 500]) == (None, 140, 500, None)


def test_power_to_heat_is_per_mwh_of_heat_and_has_no_revenue():
    pump = asset("power-to-heat", efficiency=4, bid_eur_per_mwh=50, variable_om_eur_per_mwh=1)
    assert electric_kw(pump) == 250
    assert figures(pump, [20, 44, 60]) == (60, 39, None, None)


def test_electrolyser_bids_its_break_even_price_unless_told_otherwise():
    electrolyser = asset("hydrogen", efficiency=0.5, variable_om_eur_per_mwh=4)
    assert as_plant(electrolyser, CARRIERS).willingness_to_pay_eur_per_mwh == 28
    assert figures(electrolyser, [10, 20, 29]) == (120, 94, 60, -154)
    assert figures(replace(electrolyser, bid_eur_per_mwh=15), [10, 20]) == (240, 144, 60, -324)


def test_kerosene_pays_for_both_inputs_and_sells_its_gasoline():
    plant = asset(
        "synthetic kerosene", efficiency=0.5, by_product=0.2, fuel="hydrogen", electricity_share=0.1
    )
    # An hour takes 0.1 MWh of electricity and 54 EUR of hydrogen, and yields 70 + 18 EUR.
    assert as_plant(plant, CARRIERS).willingness_to_pay_eur_per_mwh == pytest.approx(340)
    assert figures(plant, [100, 300, 350]) == (120, 208, 176, -152)


def test_investment_holds_every_part():
    parts = {"installation_eur": 200, "carbon_capture_eur": 30, "decommissioning_eur": 4}
    assert (
        investment_eur(asset("storage", storage_kwh=5, storage_eur_per_kwh=0.1, **parts)) == 1234.5
    )


def test_price_duration_stretches_a_short_year_and_skips_gaps():
    years = years_of([30, 10, 40, 20], [5, float("nan"), 7, float("nan")])
    curves = price_duration(years, [0, 2190, 2191, 4380, 8760])
    assert curves.tolist() == [[40, 40, 30, 30, 10], [7, 7, 7, 7, 5]]
    assert mean_prices(years, 25).tolist() == [20, 6]
