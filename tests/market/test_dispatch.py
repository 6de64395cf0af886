import math

import numpy as np
import pytest

from pyxl.errors import ModelError
from pyxl.market import compiled
from pyxl.market.dispatch import dispatch
from pyxl.market.plants import plant_of
from tests.market.one_year import battery, plant, run, years_of

PRICES = [-20, 40, 80, 130, 1080]
CCGT = plant_of(
    "CCGT", fuel="gas", efficiency=0.5, emission_t_per_mwh_fuel=0.2, variable_cost_eur_per_mwh=4
)


def per_mw(operation):
    return (operation.rent_eur_per_kw * 1000).tolist()


def test_thermal_plant_runs_above_its_cost_only():
    result = run(years_of(PRICES), plant(cost=80, availability=0.9))
    assert per_mw(result) == pytest.approx([945])
    assert result.running_h[0] == pytest.approx(1.8)
    assert result.sales_eur_per_kw[0] * 1000 / result.full_load_h[0] == pytest.approx(605)


def test_the_plant_that_sets_the_price_earns_exactly_nothing():
    for cost in (80.1, 80.3, 97.123456789, -5.1):
        result = run(years_of([cost] * 9), plant(cost=cost))
        assert (result.rent_eur_per_kw[0], result.running_h[0]) == (0, 0)


def test_marginal_cost_follows_the_fuel_and_co2_price_of_the_hour():
    fuels = {"gas": [[20, 20, 60], [10, 10, 10]], "co2": 50}
    years = years_of([70, 60, 140], [70, 60, 140], fuel_prices=fuels)
    # The costs are 64, 64 and 144 in the first year, and 44 in the second.
    assert per_mw(run(years, CCGT)) == pytest.approx([6, 138])


def test_a_missing_fuel_price_is_an_error():
    with pytest.raises(ModelError, match="CCGT needs a CO₂ price"):
        run(years_of(PRICES, fuel_prices={"gas": 30}), CCGT)


def test_must_run_plant_also_runs_at_a_loss():
    result = run(years_of([-20, 40, math.nan]), plant("must_run", 30))
    assert per_mw(result) == pytest.approx([-40])
    assert result.running_h[0] == 2


def test_wind_follows_its_profile_and_stops_at_negative_prices():
    years = years_of(PRICES, profiles={"onshore_wind": [[1, 0.5, 0.25, 0.5, 0]]})
    wind, solar = dispatch(
        years, [plant("renewable", profile=name) for name in ("onshore_wind", "solar")]
    )
    assert per_mw(wind) == pytest.approx([105])
    assert (wind.running_h[0], wind.full_load_h[0]) == (3, 1.25)
    assert solar is None


def test_short_profile_gaps_are_scaled_for_and_long_ones_give_no_rent():
    profile = np.full((2, 100), 0.5)
    profile[0, :2] = profile[1, :50] = math.nan
    years = years_of([10] * 100, [10] * 100, profiles={"solar": profile})
    rents = per_mw(run(years, plant("renewable", profile="solar")))
    assert rents == pytest.approx([500, math.nan], nan_ok=True)


def test_flexible_demand_consumes_below_its_willingness_to_pay():
    result = run(years_of(PRICES), plant("flexible_demand", 5, willingness_to_pay_eur_per_mwh=55))
    assert per_mw(result) == pytest.approx([80])
    assert (result.purchases_eur_per_kw[0], result.sales_eur_per_kw[0]) == (0.02, 0)


@pytest.mark.parametrize(("cap", "rent"), [(2000, 780), (500, 200), (300, 0), (100, 0)])
def test_price_cap_limits_demand_response(cap, rent):
    response = plant("demand_response", 300)
    assert per_mw(run(years_of(PRICES), response, price_cap=cap)) == pytest.approx([rent])


def test_part_years_and_quarter_hours_are_scaled():
    years = years_of([100, 100, math.nan], [100, 100, 100], weights=(1.5, 1), step_h=0.25)
    result = run(years, plant(cost=60))
    assert per_mw(result) == pytest.approx([30, 30])
    assert result.running_h.tolist() == [0.75, 0.75]


def test_results_do_not_depend_on_threads_or_on_what_was_asked_before(monkeypatch):
    prices = np.random.default_rng(1).lognormal(4, 0.6, (130, 96))
    gas = np.random.default_rng(2).uniform(10, 40, prices.shape)
    plants = [battery(2, 0.85), plant(cost=70), CCGT]

    def rents(threads, *caps):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        years = years_of(*prices, fuel_prices={"gas": gas, "co2": 10})
        results = [dispatch(years, plants, price_cap=cap) for cap in caps]
        return [result.rent_eur_per_kw.tolist() for result in results[-1]]

    assert rents("1", 250) == rents("3", math.inf, 250)
    last = years_of(prices[-1], fuel_prices={"gas": gas[-1:], "co2": 10})
    alone = [each.rent_eur_per_kw[0] for each in dispatch(last, plants, price_cap=250)]
    assert [each[-1] for each in rents("2", 250)] == alone


def test_plants_alike_but_for_name_and_availability_are_dispatched_once(monkeypatch):
    calls, kernel = [], compiled.run_storage
    monkeypatch.setattr(compiled, "run_storage", lambda *args: calls.append(kernel(*args)))
    years = years_of(PRICES)
    full, half = dispatch(years, [battery(2, 0.9), battery(2, 0.9, availability=0.5)])
    run(years, battery(2, 0.9), price_cap=5000)
    assert len(calls) == 1
    assert half.rent_eur_per_kw[0] == full.rent_eur_per_kw[0] / 2 > 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: battery(0, 0.9), "energy content"),
        (lambda: battery(2, 1.1), "efficiency"),
        (lambda: plant("renewable"), "profile"),
        (lambda: plant(cost=math.nan), "finite"),
        (lambda: plant(availability=1.5), "availability"),
        (lambda: years_of(), "at least one year"),
        (lambda: years_of([1, 2], profiles={"solar": [[1]]}), "same period"),
        (lambda: years_of([1, 2], weights=(1, 1)), "one label, weight"),
    ],
)
def test_impossible_descriptions_are_refused(make, message):
    with pytest.raises(ModelError, match=message):
        make()
