from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.market_lp import with_storage
from pyxl.chapters.market.fitted_climate import fitted_climate
from pyxl.market.simulation.climate import ZoneWeather
from pyxl.market.simulation.generator import generate_weather
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.system import Link
from tests.market.simulation.markets import RULES, market, repeating, store, unit

PLANTS = [unit("cheap", 1000, 20), unit("dear", 500, 100)]
# With foresight a store is taken to be full as a tight spell starts, which no account could follow.
NO_FORESIGHT = replace(RULES, foresight=False)
PEAK = [600] * 18 + [1100] * 2 + [600] * 4


def output_mw(plants, stores, weather, **network):
    """By [zone, day, hour]."""
    without, helped = (
        simulate(market(f, weather, **network)) for f in (plants, [*plants, *stores])
    )
    return without.deficit_mw - helped.deficit_mw


def test_storage_shaves_the_peak_only_if_the_spread_pays_for_it():
    assert output_mw(PLANTS, [store(60, 2)], repeating(PEAK))[0, 1, 18] == pytest.approx(60, abs=2)
    for idle in (store(60, 2, efficiency=0.19), store(60, 2, cost=80)):
        assert output_mw(PLANTS, [idle], repeating(PEAK))[0, 1, 18] == 0


@pytest.mark.parametrize(("link_mw", "expected_mw"), [(1000, 60), (0, 0)])
def test_storage_follows_the_price_that_a_neighbour_sets(link_mw, expected_mw):
    plants, weather = [*PLANTS, unit("there", 10, 20, zone=1)], repeating(PEAK, 5)
    found = output_mw(
        plants, [store(60, 2, zone=1)], weather, links=(Link(0, 1, link_mw, link_mw),)
    )
    assert found[1, 1, 18] == pytest.approx(expected_mw, abs=2)


def test_storage_too_small_for_a_shortfall_levels_it_and_recharges_for_the_next():
    day = repeating([900] * 8 + [1700, 1600] + [900] * 8 + [1700, 1600] + [900] * 4)
    shed_mw = simulate(market([*PLANTS, store(200, 1)], day)).shortfall_mw[0, 1]
    assert shed_mw[[8, 9, 18, 19]] == pytest.approx([50] * 4, abs=0.1)


def test_storage_avoids_nearly_as_much_lost_load_as_perfect_foresight():
    zones = [ZoneWeather(0, 11_000), ZoneWeather(1, 11_000)]
    weather = generate_weather(fitted_climate(), years=1, zones=zones, seed=3)
    plants = [
        unit(f"{name} {zone}", mw, cost, kind=kind, zone=zone)
        for zone in range(2)
        for name, mw, cost, kind in (
            ("base", 9000, 20, "thermal"),
            ("peak", 3800, 150, "thermal"),
            ("wind", 4000, 0, "onshore wind"),
        )
    ]
    stores, links = [store(1000, 4), store(800, 2, name="there", zone=1)], (Link(0, 1, 700, 700),)
    winter = np.arange(45 * 24)

    def shed_mwh(fleet):
        found = simulate(market(fleet, weather, links=links))
        return (found.deficit_mw + found.net_exports_mw)[:, :45].clip(0).sum()

    best = with_storage(market([*plants, *stores], weather, links=links), 0, winter).shed_mw.sum()
    without, ours = shed_mwh(plants), shed_mwh([*plants, *stores])
    assert 0 < best <= ours + 1
    assert without - ours > 0.97 * (without - best)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    load=st.lists(st.floats(1, 2500), min_size=5, max_size=60),
    mw=st.floats(0.001, 5000),
    hours=st.floats(0.01, 1000),
    efficiency=st.floats(0.01, 1),
    link_mw=st.sampled_from([0, 300, 3000]),
)
def test_storage_keeps_to_its_limits_and_never_sheds_load(load, mw, hours, efficiency, link_mw):
    plants, weather = [*PLANTS, unit("there", 1200, 50, zone=1)], repeating(load, load[::-1])
    network = {"links": (Link(0, 1, link_mw, link_mw),)}
    without, helped = (
        simulate(market(fleet, weather, rules=NO_FORESIGHT, **network))
        for fleet in (plants, [*plants, store(mw, hours, efficiency)])
    )
    output = (without.deficit_mw[0] - helped.deficit_mw[0].astype(float)).ravel()
    drawn = np.cumsum(np.where(output > 0, output, output * efficiency))
    assert np.abs(output).max() <= mw + 1e-3
    assert -1 <= drawn.min() <= drawn.max() <= mw * hours + 1
    before, after = (
        (f.deficit_mw + f.net_exports_mw).clip(0).sum(axis=0) for f in (without, helped)
    )
    assert (after <= before + 0.01).all()
