"""The best on/off schedule, against all schedules that there are."""

import itertools
import math

import numpy as np
import pytest

from pyxl.chapters.market.rent_udfs import plant_rent
from pyxl.errors import ModelError
from pyxl.market import plant_of, rents
from tests.market.one_year import plant, run, years_of

STARTS = {"minimum_load_share": 0.4, "start_eur_per_mw": 50.0}


def best_of_all(prices, costs, unit, step_h):
    """Rent [EUR/MW], running hours, full-load hours, sales and starts."""
    on = np.array(list(itertools.product([0, 1], repeat=len(prices))))
    load = on * np.where(prices > costs, 1, unit.minimum_load_share) * step_h
    starts = np.diff(on, prepend=1) > 0
    rent = load @ (prices - costs) - starts @ (unit.start_eur_per_mw + unit.start_fuel_h * costs)
    best = rent.argmax()
    hours = on[best].sum() * step_h
    return rent[best], hours, load[best].sum(), load[best] @ prices, starts[best].sum()


@pytest.mark.parametrize("step_h", [0.25, 1, 3])
@pytest.mark.parametrize("cap", [math.inf, 130])
def test_no_schedule_earns_more(step_h, cap):
    random = np.random.default_rng(7)
    prices = random.normal(90, 60, (40, 11)).astype(np.float32)
    prices[random.random(prices.shape) < 0.1] = np.nan
    gas = random.uniform(20, 60, prices.shape).astype(np.float32)
    unit = plant(
        cost=4,
        fuel="gas",
        fuel_mwh_per_mwh=2,
        minimum_load_share=0.4,
        start_eur_per_mw=10 * step_h,
        start_fuel_h=0.2 * step_h,
    )
    found = run(years_of(*prices, fuel_prices={"gas": gas}, step_h=step_h), unit, price_cap=cap)
    assert found.starts.sum() > 20
    for year, known in enumerate(~np.isnan(prices)):
        price, cost = np.minimum(prices[year, known], cap), 4 + 2.0 * gas[year, known]
        expected = best_of_all(price.astype(float), cost.astype(float), unit, step_h)
        rent, sales = 1000 * found.rent_eur_per_kw[year], 1000 * found.sales_eur_per_kw[year]
        hours = found.running_h[year], found.full_load_h[year]
        assert (rent, *hours, sales, found.starts[year]) == pytest.approx(expected, abs=1e-3)
        free = np.maximum(price - cost, 0).sum() * step_h
        assert 1000 * found.lost_to_starts_eur_per_kw[year] == pytest.approx(free - rent, abs=1e-3)


def test_a_short_dip_is_bridged_a_long_one_is_not_and_a_small_peak_is_passed_over():
    prices = [200, 50, 200, 0, 0, 140, 0, 0, 300]
    found = run(years_of(prices, weights=(2,)), plant(cost=100, availability=0.5, **STARTS))
    assert found.rent_eur_per_kw == pytest.approx([(100 - 20 + 100 - 50 + 200) / 1000])
    assert found.lost_to_starts_eur_per_kw == pytest.approx([(20 + 50 + 40) / 1000])
    assert (*found.running_h, *found.full_load_h, *found.starts) == pytest.approx((4, 3.4, 2))


def test_the_library_and_the_worksheet_function_agree():
    prices = np.random.default_rng(1).normal(90, 60, 500)
    unit = plant_of("Turbine", variable_cost_eur_per_mwh=100, **STARTS)
    in_cell = plant_rent(prices, 100, step_hours=0.5, start_cost=50, minimum_load=0.4)
    assert rents(prices, unit, step_h=0.5) == pytest.approx(in_cell, rel=1e-5)
    assert in_cell < plant_rent(prices, 100, step_hours=0.5)


def test_only_thermal_plants_have_starts():
    assert plant_of("CHP", "CHP", **STARTS).has_starts
    assert not plant_of("Response", "demand response", **STARTS).has_starts


@pytest.mark.parametrize(
    ("cells", "need"),
    [
        ({"start_eur_per_mw": 50}, "a minimum load with its start cost"),
        (STARTS | {"minimum_load_share": -0.4}, "a minimum load from 0 to 100"),
        (STARTS | {"start_fuel_h": -1}, "a start cost of 0 or more"),
        (STARTS | {"kind": "must_run"}, "to be thermal"),
    ],
)
def test_starts_that_make_no_sense_are_refused(cells, need):
    with pytest.raises(ModelError, match=need):
        plant(**cells)
