from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.market_lp import linear_programme, solve
from pyxl.chapters.market.fitted_climate import belgian_climate
from pyxl.chapters.market.fleet_inputs import Unit
from pyxl.errors import ModelError
from pyxl.market.simulation.generator import generate_weather
from pyxl.market.simulation.merit_order import simulate
from tests.market.simulation.markets import RULES, market, repeating, unit

PLANTS = [unit("cheap", 1000, 20), unit("dear", 500, 100)]


def store(mw, hours, efficiency=0.8, name="store", cost=None):
    return unit(name, mw, cost, kind="storage", storage_h=hours, efficiency=efficiency)


@pytest.fixture(scope="module")
def weather():
    return generate_weather(belgian_climate(), years=12, mean_load_mw=11_000, seed=3)


def test_prices_without_storage_are_the_duals_of_a_linear_programme(defaults, weather):
    fleet = [row for row in defaults.rows(Unit) if row.kind != "storage"]
    case = market(fleet, weather)
    outcome = simulate(case)
    duals, shed_mw = solve(linear_programme(case, year=1))
    assert len(set(duals)) > 20
    assert duals.max() == RULES.market_price_cap
    np.testing.assert_allclose(outcome.prices[1], duals, rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose(outcome.shortfall_mw[1].clip(0), shed_mw, atol=0.01)


def test_each_kind_sets_the_price_in_turn():
    gas = {"fuel": "gas", "efficiency": 0.5, "co2_t_per_mwh_fuel": 0.2}
    fleet = [
        unit("reactor", 300, 10, kind="must-run"),
        unit("wind", 200, kind="onshore wind"),
        unit("abroad", 100, 30, kind="export"),
        unit("gas", 200, 4, **gas),
        unit("factory", 100, 500, kind="demand response"),
        unit("above the cap", 50, 9000, kind="demand response"),
    ]
    outcome = simulate(
        market(fleet, repeating([150, 250, 350, 550, 650, 720, 800], onshore_wind=0.5))
    )
    assert outcome.prices[0, :7].tolist() == [-50, 0, 30, 106, 500, 3000, 3000]
    assert outcome.shortfall_mw[0, 5:7].tolist() == [-30, 50]


def test_imports_shrink_as_the_system_tightens():
    fleet = [unit("abroad", 2000, 50, kind="import", tight_share=0.25)]
    outcome = simulate(market(fleet, repeating([500, 950, 1550])))
    assert outcome.shortfall_mw[0, :3] == pytest.approx([500 - 2000, 950 - 1250, 1550 - 500])


def test_storage_shaves_the_peak_only_if_the_spread_pays_for_it():
    day = repeating([600] * 18 + [1100] * 2 + [600] * 4)
    peak = simulate(market([*PLANTS, store(60, 2)], day)).shortfall_mw[0, 42]
    assert peak == pytest.approx(1100 - 60 - 1500, abs=2)
    for idle in (store(60, 2, efficiency=0.19), store(60, 2, cost=80)):
        assert simulate(market([*PLANTS, idle], day)).shortfall_mw[0, 42] == 1100 - 1500


def test_storage_too_small_for_a_shortfall_levels_it_and_recharges_for_the_next():
    day = repeating([900] * 8 + [1700, 1600] + [900] * 8 + [1700, 1600] + [900] * 4)
    shed_mw = simulate(market([*PLANTS, store(200, 1)], day)).shortfall_mw[0, 24:48]
    assert shed_mw[[8, 9, 18, 19]] == pytest.approx([50] * 4, abs=0.1)


def test_storage_avoids_nearly_as_much_lost_load_as_perfect_foresight(weather):
    plants = [
        unit("base", 9000, 20),
        unit("peak", 4300, 150),
        unit("wind", 4000, kind="onshore wind"),
    ]
    case = market([*plants, store(1500, 4)], weather)
    without = simulate(market(plants, weather)).shortfall_mw.clip(0).sum(axis=1)
    year = int(without.argmax())
    ours = simulate(case).shortfall_mw[year].clip(0).sum()
    best = solve(linear_programme(case, year))[1].sum()
    assert 0 < best <= ours + 1
    assert without[year] - ours > 0.97 * (without[year] - best)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    load=st.lists(st.floats(1, 2500), min_size=5, max_size=60),
    mw=st.floats(0.001, 5000),
    hours=st.floats(0.01, 1000),
    efficiency=st.floats(0.01, 1),
)
def test_storage_keeps_to_its_limits_and_never_sheds_load(load, mw, hours, efficiency):
    weather = repeating(load)
    without = simulate(market(PLANTS, weather)).shortfall_mw[0].astype(float)
    helped = simulate(market([*PLANTS, store(mw, hours, efficiency)], weather)).shortfall_mw[0]
    output = without - helped
    drawn = np.cumsum(np.where(output > 0, output, output * efficiency))
    assert np.abs(output).max() <= mw + 1e-3
    assert -1 <= drawn.min() <= drawn.max() <= mw * hours + 1
    assert (helped <= np.maximum(without, 0)).all()


def test_neither_row_order_nor_thread_count_matters(defaults, weather, monkeypatch):
    fleet = defaults.rows(Unit)
    prices = simulate(market(fleet, weather)).prices
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    np.testing.assert_array_equal(simulate(market(fleet[::-1], weather)).prices, prices)


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ([], "nothing that supplies"),
        ([store(100, 2), replace(PLANTS[0], units=0)], "nothing that supplies"),
        ([PLANTS[0], unit("odd", -5)], "odd needs a capacity of 0 MW or more"),
    ],
)
def test_a_fleet_that_cannot_be_simulated_is_refused(fleet, message):
    with pytest.raises(ModelError, match=message):
        market(fleet, repeating(100))
