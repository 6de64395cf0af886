"""Storage in equilibrium with its own prices."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from benchmarks.market_lp import against_settlement
from pyxl.market.dispatch import dispatch
from pyxl.market.simulation.bids import Bidding
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.schedules import earned, reschedule, room_for
from pyxl.market.simulation.settling import settle
from pyxl.market.simulation.system import Link
from pyxl.market.years import PriceYears
from tests.market.simulation.markets import market, repeating, store, unit

PLANTS = [unit("cheap", 1000, 20), unit("dear", 500, 100)]
PEAK = [600] * 18 + [1100] * 2 + [600] * 4
HOURS = np.arange(48, 144)


def random_market(seed, bidding=None):
    """One to three zones with stepped bids, two stores each, surpluses and shortages."""
    random, zones = np.random.default_rng(seed), 1 + seed % 3
    fleet = []
    for zone in range(zones):
        for at, cost in enumerate(random.uniform(-40, 200, 8)):
            fleet.append(unit(f"{zone} {at}", random.uniform(100, 250), cost, zone=zone))
        for at in range(2):
            figures = random.uniform([20, 1, 0.6], [200, 8, 0.95])
            fleet.append(store(*figures, f"{zone} store {at}", random.uniform(0, 5), zone=zone))
    links = [Link(zone - 1, zone, *random.uniform(50, 300, 2)) for zone in range(1, zones)]
    swing = 450 * np.sin(np.arange(168) * np.pi / 12)
    loads = 850 + swing + random.uniform(-300, 300, (zones, 168))
    return market(fleet, repeating(*loads), links=tuple(links), bidding=bidding)


@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_is_the_best_one_less_its_penalty(seed):
    random = np.random.default_rng(seed)
    figures = (1.0, random.uniform(0.5, 4), random.uniform(0.6, 1), random.uniform(0, 5))
    prices, penalties, before = random.uniform([-80, 5, -1], [200, 90, 0.6], (12, 3)).T.astype("f4")
    prices, penalties, ours = prices.copy(), penalties.copy(), before.copy()
    reschedule(figures, prices, penalties, ours, np.zeros(12), *room_for(12))

    def loss(schedule):
        sell, buy = prices - figures[3], prices / figures[2]
        both = (prices + sell) / (1 + figures[2])
        sell, buy = np.where(sell > buy, both, sell), np.where(sell > buy, both, buy)
        down, up = schedule.reshape(2, -1)
        return (buy * up + sell * down + penalties / 2 * (down + up - before) ** 2).sum()

    def content(schedule):
        stored = schedule.reshape(2, -1).sum(axis=0).cumsum()
        return np.concatenate([stored, figures[1] - stored])

    bounds = [(-1, 0)] * 12 + [(0, figures[2])] * 12
    limits = {"type": "ineq", "fun": content}
    best = minimize(loss, np.zeros(24), bounds=bounds, constraints=limits, options={"ftol": 1e-10})
    np.testing.assert_allclose(ours, best.x.reshape(2, -1).sum(axis=0), atol=1e-3)


def test_a_large_store_sets_the_price_and_earns_nothing():
    found = settle(market([*PLANTS, store(500, 4)], repeating(PEAK)), strictness=10)
    assert found.prices[0, 0, 24 + np.array([3, 18])] == pytest.approx([20, 20 / 0.8], abs=0.05)
    assert found.best_eur_per_kw[0, 0] == pytest.approx(0, abs=0.02)


def test_without_storage_prices_are_those_of_one_clearing():
    case = market(PLANTS, repeating([*PEAK, 1600]), bidding=Bidding(start_fuel_h=0.5))
    np.testing.assert_allclose(
        settle(case).prices.ravel(), simulate(case).prices.ravel(), atol=1e-3
    )


@pytest.mark.parametrize("seed", range(6))
def test_cost_and_prices_are_those_of_a_linear_programme(seed):
    case = random_market(seed)
    above, extra_eur, saving_eur = against_settlement(case, settle(case, strictness=10), HOURS)
    assert -1e-3 * saving_eur < extra_eur < 0.01 * saving_eur
    assert np.abs(above).mean() < 0.5


@pytest.mark.parametrize("seed", range(3))
def test_each_store_earns_what_a_price_taker_would_also_with_starts(seed):
    case = random_market(seed, Bidding(start_fuel_h=0.3, start_wear=10))
    found = settle(case)
    for at, kind in enumerate(found.stores):
        plant = store(1, kind.hours, kind.efficiency, cost=kind.cost_eur_per_mwh).plant
        years = PriceYears(prices=found.prices[kind.zone], labels=("",), provenance="")
        own = earned((1.0, *kind[1:]), years.prices[0], found.schedules[at, 0]) / 1000
        assert 0.99 <= own / dispatch(years, [plant])[0].rent_eur_per_kw[0] <= 1 + 1e-5
        content_h = found.schedules[at, 0].cumsum(dtype=float)
        assert -1e-3 < content_h.min() < content_h.max() < kind.hours + 1e-3


def test_a_market_that_starts_from_a_like_one_takes_fewer_rounds():
    case = random_market(1)
    first, *others = case.system.fleet
    smaller = (replace(first, unit_mw=0.98 * first.unit_mw), *others)
    other = replace(case, system=replace(case.system, fleet=smaller))
    cold, warm = settle(other), settle(other, settle(case))
    assert warm.rounds[0] < cold.rounds[0]
    assert warm.best_eur_per_kw == pytest.approx(cold.best_eur_per_kw, rel=0.02)
