from dataclasses import replace

import numpy as np
import pytest

from benchmarks.market_lp import hour_by_hour, programme
from pyxl.errors import ModelError
from pyxl.market.simulation.bids import Bidding
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.rescaling import rescaled_prices
from pyxl.market.simulation.system import Border, Link, link_flows
from tests.market.simulation.markets import RULES, market, repeating, store, unit

GAS = {"fuel": "gas", "efficiency": 0.56, "emission_t_per_mwh_fuel": 0.201}
SLOPING = Bidding(
    gas_must_run_share=0.1,
    supported_share=0.6,
    nuclear_flexible_share=0.3,
    held_back_share=0.15,
    held_back_premium=100,
    outside_loose_price=0.6,
    import_spread=0.5,
    export_spread=1,
)
HOURS = np.arange(120)


def random_market(seed, zones, *, sloping=False, tree=False):
    """Some hours have a surplus and some a shortage, and some links are missing or one-way."""
    random = np.random.default_rng(seed)
    fleet = []
    for zone in range(zones):
        kinds = ["thermal"] * 4 + ["onshore wind", "import", "export"] + ["nuclear"] * sloping
        for at, kind in enumerate(kinds):
            more = {"tight_share": 0.4} if kind in ("import", "export") else {}
            if kind == "thermal":
                more = {"units": 2, "outage_rate": 0.2, "repair_days": 2}
                more |= GAS | {"fuel_spread": 1.3} if sloping and at else {}
            mw, cost = random.uniform(20, 300), random.uniform(-20, 150)
            fleet.append(unit(f"{zone} {at}", mw, cost, kind=kind, zone=zone, **more))
    pairs = [(a, b) for a in range(zones) for b in range(a) if random.random() < 0.6]
    if tree:
        pairs = [(zone, random.integers(zone)) for zone in range(1, zones)]
    links = [Link(a, b, *(random.uniform(-50, 500, 2).clip(0))) for a, b in pairs]
    loads = random.uniform(10, 1700, (zones, len(HOURS)))
    return market(
        fleet,
        repeating(*loads, onshore_wind=random.random(len(HOURS))),
        links=tuple(links),
        borders=(Border(0, 200, 300, 0.5),) * sloping,
        bidding=SLOPING if sloping else None,
    )


def cleared(case, hours=HOURS):
    found, zones = simulate(case), len(case.system.zones)
    parts = found.prices, found.net_exports_mw, found.deficit_mw
    prices, exports, deficit = (each.reshape(zones, -1)[:, hours] for each in parts)
    return prices, link_flows(exports, case.system.links), (deficit + exports).clip(0), exports


@pytest.mark.parametrize("seed", range(24))
def test_prices_and_flows_are_those_of_a_linear_programme_on_random_networks(seed):
    case = random_market(seed, zones=1 + seed % 8, tree=seed >= 16)
    given = programme(case, 0, HOURS)
    best, (prices, flows, shed_mw, exports) = hour_by_hour(case, given), cleared(case)
    np.testing.assert_allclose(prices, best.prices, atol=1e-3)
    np.testing.assert_allclose(shed_mw.sum(axis=0), best.shed_mw.sum(axis=0), atol=0.01)
    # A linear programme may share a shortage in any way, and send any flow round a loop.
    served, links = best.shed_mw.sum(axis=0) == 0, case.system.links
    balance = given.balance[:, len(prices) : len(prices) + len(links)]
    np.testing.assert_allclose(-balance @ flows, exports, atol=0.01)
    np.testing.assert_allclose(exports[:, served], -balance @ best.flows_mw[:, served], atol=0.01)
    for link, ours, theirs in zip(links, flows, best.flows_mw, strict=True):
        unique = (prices[link.start] != prices[link.end]) | (served & (seed >= 16))
        np.testing.assert_allclose(ours[unique], theirs[unique], atol=0.01)
    assert served.any()
    assert len(np.unique(prices)) > 4


@pytest.mark.parametrize("zones", [2, 5])
def test_sloping_bids_are_the_limit_of_many_steps(zones):
    case = random_market(zones, zones, sloping=True)
    best = hour_by_hour(case, programme(case, 0, HOURS, steps=100))
    # The widest bid spans 130 EUR/MWh, so a step is at most 0.65 from its slope.
    np.testing.assert_allclose(cleared(case)[0], best.prices, atol=0.7)


def prices_at(fleet, loads, **options):
    profiles = options.pop("profiles", {})
    return simulate(market(fleet, repeating(loads, **profiles), **options)).prices.ravel()[
        : len(loads)
    ]


def test_each_kind_sets_the_price_in_turn():
    fleet = [
        unit("reactor", 300, 10, kind="must-run"),
        unit("wind", 200, kind="onshore wind"),
        unit("abroad", 100, 30, kind="export"),
        unit("gas", 200, 4, **GAS),
        unit("factory", 100, 500, kind="demand response"),
        unit("above the cap", 50, 9000, kind="demand response"),
    ]
    prices = prices_at(fleet, [150, 250, 350, 550, 650, 720, 800], profiles={"onshore_wind": 0.5})
    assert prices == pytest.approx([-50, 0, 30, 100, 500, 3000, 3000])


@pytest.mark.parametrize(
    ("row", "bidding", "expected"),
    [
        (unit("fleet", 100, 4, fuel_spread=1.5, **GAS), Bidding(), [104.8, 124, 143.2]),
        (
            unit("fleet", 100, 4, fuel_spread=1.5, **GAS),
            Bidding(gas_must_run_share=0.15),
            [-25, 118, 142],
        ),
        (
            unit("gas", 100, 4, **GAS),
            Bidding(held_back_share=0.2, held_back_premium=80),
            [100, 100, 190],
        ),
        (unit("wind", 200, kind="onshore wind"), Bidding(supported_share=0.5), [-40, 0, 0]),
        (
            unit("reactors", 100, kind="nuclear"),
            Bidding(nuclear_flexible_share=0.5, nuclear_top_bid=1.2),
            [-40, 0, 96],
        ),
        (unit("lakes", 100, kind="reservoir"), Bidding(reservoir_top_bid=2), [20, 100, 180]),
    ],
)
def test_bids_rise_as_their_parameters_say(row, bidding, expected):
    prices = prices_at([row], [10, 50, 90], bidding=bidding, profiles={"onshore_wind": 0.5})
    assert prices == pytest.approx(expected, abs=1e-3)


def test_a_start_raises_the_price_of_a_short_run_and_lowers_that_of_a_short_stop():
    loads = np.tile([500] * 6 + [900] + [500] * 11 + [100] + [500] * 5, 3)
    bidding = Bidding(start_fuel_h=0.3, start_wear=10)
    day = prices_at([unit("gas", 1000, 4, **GAS)], loads, bidding=bidding)[24:48]
    moved = 40 * (1 - 1 / 25)
    assert day[[6, 12, 18]] == pytest.approx([100 + moved, 100, 100 - moved], abs=0.01)


def test_imports_shrink_as_the_system_tightens():
    fleet = [unit("abroad", 2000, 50, kind="import", tight_share=0.25)]
    found = simulate(market(fleet, repeating([500, 950, 1550])))
    assert found.shortfall_mw[0, 0, :3] == pytest.approx([500 - 2000, 950 - 1250, 1550 - 500])


def test_fuel_prices_may_change_by_day():
    case = market([unit("gas", 100, 4, **GAS), unit("other", 100, 120)], repeating(50))
    daily = {"gas": np.resize([33.66, 100], 365), "co2": 100.0}
    assert simulate(replace(case, fuel_prices=daily)).prices[0, :3, 0] == pytest.approx(
        [100, 120, 100]
    )


def test_neither_row_order_nor_thread_count_matters(monkeypatch):
    case = random_market(1, 4, sloping=True)
    fleet = [*case.system.fleet, store(100, 4, zone=1), store(100, 2, name="other")]
    weather = replace(case.weather, series=case.weather.series.repeat(3, axis=2), labels=("",) * 3)
    options = {"links": case.system.links, "bidding": SLOPING}
    prices = simulate(market(fleet, weather, **options)).prices
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    np.testing.assert_array_equal(simulate(market(fleet[::-1], weather, **options)).prices, prices)


@pytest.mark.parametrize(
    ("fleet", "links", "message"),
    [
        ([], (), "zone A has nothing that supplies"),
        ([store(100, 2), unit("idle", 100, units=0)], (), "zone A has nothing that supplies"),
        ([unit("plant", 100)], (Link(0, 1, 0, 100),), "zone B has nothing that supplies"),
        ([unit("plant", 100)], (Link(0, 2, 100, 100),), "no zone number 2"),
        ([unit("odd", -5)], (), "odd needs a capacity of 0 MW or more"),
    ],
)
def test_a_system_that_cannot_be_simulated_is_refused(fleet, links, message):
    with pytest.raises(ModelError, match=message):
        market(fleet, repeating(100, 100), links=links)


def test_a_zone_without_plants_lives_on_its_link():
    case = market([unit("plant", 1000, 20)], repeating(100, [50, 150]), links=(Link(0, 1, 100, 0),))
    assert cleared(case, np.arange(2))[0].tolist() == [[20, 20], [20, RULES.price_cap]]


def test_rescaling_leaves_prices_alone_at_the_same_cost_and_keeps_their_order():
    prices = np.linspace(-100, 1000, 50)
    np.testing.assert_allclose(rescaled_prices(prices, cost_then=70, cost_now=70), prices)
    assert (np.diff(rescaled_prices(prices, cost_then=200, cost_now=30)) > 0).all()
