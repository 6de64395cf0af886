"""A strike price that follows gas and CO₂, against Germany's formula in plain numpy."""

import numpy as np
import pytest

from pyxl.chapters.basis.market_prices import auction_strike
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.calibration.earners import hourly_rents
from pyxl.chapters.market.rent_steps import price_years
from pyxl.chapters.returns.investment_rents import contract_samples
from pyxl.engine.study import Study
from pyxl.market.plants import plant_of
from tests.chapters.own_prices import imported
from tests.chapters.plants import edited
from tests.cone.cases import OCGT, by_name

GERMANY = {"strike_price_basis": "fuel", "auction_strike_price": 200, "gas_emission_factor": 201.6}
RESPONSE = plant_of("Response", "demand response", variable_cost_eur_per_mwh=380)
DAYS = np.arange(730)
QUOTED_GAS = 20 + DAYS % 365 / 4
PEAKS = np.repeat([450.0, 700.0], 365)


def german(quoted_gas, co2):
    return quoted_gas / 0.903 / 0.37 + co2 * 0.2016 / 0.37 + 200


def day(time):
    return 365 * (time.year - 2021) + time.timetuple().tm_yday - 1


def owed(study, plant, source="imported"):
    return hourly_rents(study, (plant,), source).of[0].owed_eur_per_kw


def in_2024(study):
    return np.repeat([money_factor(study, year, 2024) for year in (2021, 2022)], 365)


def yearly(by_day):
    return np.maximum(by_day, 0).reshape(2, 365).sum(axis=1) / 1000


@pytest.fixture(scope="module")
def constant(defaults, tmp_path_factory):
    """One peak a day, and the fuel prices of the Fuel sheet."""
    values = GERMANY | {"market_gas_price": 30 / 0.903, "market_co2_price": 80}
    values |= {"market_price_base_year": 2024, "auction_price_year": 2024}
    values |= {"new_capacity_need_mw": 2100, "technologies[Battery (4 h)].derating": 0.8}
    inputs = imported(
        defaults.with_values(values),
        tmp_path_factory.mktemp("prices"),
        value=lambda time: PEAKS[day(time)] if time.hour == 18 else 10,
    )
    return Study(inputs)


@pytest.fixture(scope="module")
def daily(constant, tmp_path_factory):
    folder, header = tmp_path_factory.mktemp("gas"), "Gas [EUR/MWh]"
    inputs = imported(
        constant.assumptions, folder, "gas", header, lambda time: QUOTED_GAS[day(time)] / 0.903
    )
    return constant.derive(inputs)


def test_without_a_series_it_stands_at_the_prices_on_fuel(constant):
    expected = yearly(PEAKS * in_2024(constant) - german(30, 80))
    assert owed(constant, plant_of("Any")) == pytest.approx(expected, rel=1e-5)
    assert any("No gas price series" in notice for notice in constant.notices)
    assert constant.get("crm_strike_price") == pytest.approx(german(30, 80))


def test_it_follows_each_days_gas_in_one_money(daily):
    peaks, strike = PEAKS * in_2024(daily), german(QUOTED_GAS * in_2024(daily), 80)
    assert owed(daily, plant_of("Any")) == pytest.approx(yearly(peaks - strike), rel=1e-5)
    assert strike.min() < 380 < strike.max()
    declared = yearly(peaks - np.maximum(strike, 380))
    assert owed(daily, RESPONSE) == pytest.approx(declared, rel=1e-5)
    later = edited(daily, auction_price_year=2030)
    assert owed(later, RESPONSE) == pytest.approx(declared * money_factor(later, 2024), rel=1e-5)


def test_it_reaches_the_rents_the_assets_and_boudts_contract(daily):
    study = edited(daily, viability_rent_source="imported", contract_rent_source="imported")
    mean = owed(study, plant_of("Any")).mean()
    rent = by_name(study, "new_entrant_rents")[OCGT]
    derating = by_name(study, "net_cone")[OCGT]["derating"]
    assert rent["payback_eur_per_kw_y"] == pytest.approx(mean * derating)
    assert "gas and CO₂ cost at 37% efficiency" in rent["rent_origin"]
    fixed = edited(study, strike_price_basis="fixed")
    moving, standing = (each.table("asset_payback")[0] for each in (study, fixed))
    assert 0 < moving["obligation_eur_per_kw_y"] < standing["obligation_eur_per_kw_y"]
    kept = [
        next(iter(contract_samples(each, with_payback).of.values())).rents.mean()
        for each, with_payback in ((fixed, True), (study, True), (study, False))
    ]
    assert kept[0] < kept[1] < kept[2]


def test_it_rises_in_the_high_gas_scenario(changed):
    study = changed(GERMANY | {"gas_emission_factor": 201, "auction_scenario": "adequate_high_gas"})
    years = price_years(study, "simulated", "adequate_high_gas")
    gas = study.get("market_gas_price") * study.get("high_gas_factor")
    strike = 200 + (gas + 0.201 * study.get("market_co2_price")) / 0.37
    assert auction_strike(study).at(years.fuel_prices) == pytest.approx(strike)
    expected = np.maximum(years.prices.astype(float) - strike, 0).sum(axis=1) / 1000
    factor = money_factor(study, study.get("market_price_base_year"))
    assert expected.any()
    assert owed(study, plant_of("Any"), "simulated") == pytest.approx(expected * factor)


def test_a_blank_fixed_part_is_noticed(constant):
    study = edited(constant, auction_strike_price=None)
    assert by_name(study, "new_entrant_rents")[OCGT]["payback_eur_per_kw_y"] == 0
    assert any("its cell is blank" in notice for notice in study.notices)
