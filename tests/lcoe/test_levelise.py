from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyxl.errors import ModelError
from pyxl.lcoe import levelised_cost
from pyxl.lcoe.levelise import (
    METHODS,
    lcoe_by_hours,
    lcoe_ct_per_kwh,
    levelise,
    marginal_cost_ct_per_kwh,
)
from pyxl.lcoe.project import Battery, Boiler, Conversion, Firing, Fuel, Project
from pyxl.lcoe.year_paths import INSTALLATION_YEARS, YearPath

flat = YearPath.flat
# 1,000 EUR over 10 MWh: 10 ct/kWh.
PLAIN = Project(capex_eur_per_kw=flat(1000), hours=flat(1000), lifetime_y=10, wacc=0)
GAS = Firing(
    fuel=Fuel(price_eur_per_mwh=flat(20), emission_t_per_mwh=0.2),
    efficiency=flat(0.5),
    co2_eur_per_t=flat(50),
)
BATTERY = Battery(
    kwh_per_kw=1,
    price_eur_per_kwh=flat(200),
    lifetime_y=5,
    replacement_share=0.5,
    fixed_om_share=0,
    cycles_per_y=0,
    efficiency=0.5,
)


def cost(year=2024, method="npv", **changes):
    return lcoe_ct_per_kwh(replace(PLAIN, **changes), year, method)


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_rate_spreads_costs_evenly(method):
    assert cost(method=method) == pytest.approx(10)
    assert cost(method=method, wacc=1e-14) == pytest.approx(10)
    assert cost(method=method, lifetime_y=2.5) == pytest.approx(40)
    assert cost(method=method, end_of_life_eur_per_kw=-400) == pytest.approx(6)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    wacc=st.floats(-0.05, 0.5),
    years=st.integers(1, 60),
    degradation=st.floats(0, 0.1),
    end=st.floats(-500, 500),
)
def test_selling_at_the_lcoe_just_earns_the_wacc(wacc, years, degradation, end):
    price = cost(
        wacc=wacc,
        lifetime_y=years,
        degradation=degradation,
        end_of_life_eur_per_kw=end,
        fixed_om_eur_per_kw_y=30,
        variable_om_eur_per_mwh=7,
    )
    kwh = 1000 * np.cumprod([1 - degradation] * years)
    cash = [-1000, *(kwh * (price - 0.7) / 100 - 30)]
    cash[-1] -= end
    assert npf.npv(wacc, cash) == pytest.approx(0, abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_with_level_flows_every_method_is_a_loan_payment(method):
    payment = -npf.pmt(0.07, 10, 1000)
    ours = cost(method=method, wacc=0.07, fixed_om_share=0.02, firing=GAS)
    assert ours == pytest.approx((payment + 20) / 10 + 6)


def test_only_the_npv_method_moves_flows_to_the_start_of_the_year():
    assert cost(wacc=0.07, flows_at_start=True) == pytest.approx(
        -npf.pmt(0.07, 10, 1000, when="begin") / 10
    )
    assert cost(method="annuity", wacc=0.07, flows_at_start=True) == pytest.approx(cost(wacc=0.07))


def test_the_methods_part_when_output_falls():
    # Output of 500 and 250 kWh at 100 %: present value 312.5 kWh, annuity factor 4/3.
    plant = {"wacc": 1, "lifetime_y": 2, "degradation": 0.5}
    assert cost(**plant) == pytest.approx(320)
    assert cost(method="annuity", **plant) == pytest.approx(355.5556)
    assert cost(method="simple annuity", **plant) == pytest.approx(266.6667)


def test_paths_follow_the_calendar_and_hold_after_their_end():
    fuel = Fuel(price_eur_per_mwh=YearPath.through({2024: 0, 2026: 20}))
    plant = replace(PLAIN, lifetime_y=4, firing=replace(GAS, fuel=fuel))
    assert levelise(plant, [2024, 2025, 2045]).fuel == pytest.approx([2.5, 3.5, 4])


@pytest.mark.parametrize(
    ("year", "conversion_year", "capital", "fuel", "co2"),
    [(2024, 2029, 11, 7, 1), (2040, 2029, 11, 10, 0), (2024, 2034, 10, 4, 2)],
)
def test_conversion_counts_only_within_the_lifetime(year, conversion_year, capital, fuel, co2):
    conversion = Conversion(
        year=conversion_year, fuel=Fuel(price_eur_per_mwh=flat(50)), capex_share=0.1
    )
    parts = levelise(replace(PLAIN, firing=replace(GAS, conversion=conversion)), [year])
    assert [parts.capital[0], parts.fuel[0], parts.co2[0]] == pytest.approx([capital, fuel, co2])


def test_a_fixed_fuel_price_is_that_of_the_installation_year():
    fuel = Fuel(price_eur_per_mwh=YearPath.through({2024: 0, 2026: 20}))
    firing = replace(GAS, fuel=fuel, price_fixed_at_installation=True)
    assert levelise(replace(PLAIN, firing=firing), [2024, 2025, 2045]).fuel == pytest.approx(
        [0, 2, 4]
    )


def test_a_series_of_plain_plants_keeps_its_index_and_its_gaps():
    hours = pd.Series([1000, np.nan, 4000], index=list("abc"))
    costs = levelised_cost(capex_eur_per_kw=1000, full_load_h=hours, lifetime_y=10, rate=[0, 0, 0])
    pd.testing.assert_series_equal(costs, pd.Series([100, np.nan, 25], hours.index))


def test_heat_is_valued_by_shared_fuel_or_by_a_boiler():
    chp = replace(GAS, heat_efficiency=0.25)
    assert cost(firing=chp) == pytest.approx(cost(firing=replace(GAS, efficiency=flat(0.75))))
    boiler = Boiler(price_eur_per_mwh=flat(32), efficiency=0.8)
    with_boiler = replace(PLAIN, firing=replace(chp, boiler=boiler))
    assert lcoe_ct_per_kwh(with_boiler, 2024) == pytest.approx(14)
    assert marginal_cost_ct_per_kwh(with_boiler, 2024) == pytest.approx(4)


@pytest.mark.parametrize(("lifetime_y", "expected"), [(10, 12), (30, 12), (5, 13), (3, 15)])
def test_a_battery_is_replaced_as_often_as_needed(lifetime_y, expected):
    assert cost(battery=replace(BATTERY, lifetime_y=lifetime_y)) == pytest.approx(expected)


def test_a_battery_cannot_store_more_than_the_plant_makes():
    assert cost(battery=replace(BATTERY, cycles_per_y=400)) == pytest.approx(13 / 0.8)
    assert cost(battery=replace(BATTERY, cycles_per_y=9000)) == pytest.approx(13 / 0.5)


def test_later_plants_gain_hours_up_to_a_full_year():
    assert cost(2026, hours_gain=0.1) == pytest.approx(10 / 1.21)
    assert cost(2045, hours_gain=0.1, hours=flat(8000)) == pytest.approx(10 / 8.76)


def test_many_years_or_hours_at_once_equal_one_at_a_time():
    falling = YearPath.through({2024: 5000, 2045: 900})
    plant = replace(PLAIN, wacc=0.05, firing=GAS, battery=BATTERY, hours=falling)
    singly = [lcoe_ct_per_kwh(plant, year) for year in INSTALLATION_YEARS]
    assert levelise(plant, INSTALLATION_YEARS).total == pytest.approx(singly)
    singly = [lcoe_ct_per_kwh(replace(plant, hours=flat(h)), 2030) for h in (500, 8000)]
    assert lcoe_by_hours(plant, 2030, (500, 8000)) == pytest.approx(singly)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hours": flat(0)}, "hours above zero"),
        ({"hours": flat(-1)}, "between 0 and 8,760"),
        ({"hours": flat(9000)}, "between 0 and 8,760"),
        ({"year": 2023}, "from 2024 to 2045"),
        ({"year": 2046}, "from 2024 to 2045"),
        ({"lifetime_y": 0}, "lifetime"),
        ({"lifetime_y": 1e9}, "lifetime"),
        ({"wacc": 5}, "0.05"),
        ({"degradation": 1}, "Degradation"),
        ({"method": "irr"}, "npv, annuity, simple annuity"),
    ],
)
def test_a_question_with_no_answer_says_why(changes, message):
    with pytest.raises(ModelError, match=message):
        cost(**changes)
