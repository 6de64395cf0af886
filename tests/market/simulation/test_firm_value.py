"""De-rating as equivalent firm capacity, and adequacy on the hard days of many years."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pyxl.chapters.market.fitted_climate import fitted_climate
from pyxl.market.simulation.adequacy import Standard
from pyxl.market.simulation.climate import ZoneWeather
from pyxl.market.simulation.firm_value import Shortages
from pyxl.market.simulation.generator import Generator, generate_weather
from pyxl.market.simulation.hard_days import hard_days
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.standard import exact_firm_capacity_mw, sampling_error_mw
from pyxl.market.simulation.system import Link, System
from pyxl.market.simulation.tight_days import TightDays
from pyxl.market.simulation.weather import HOURS, representative_years
from tests.market.simulation.markets import RULES, market, repeating, store, unit

NONE = np.zeros(1)
# By convolution, for the test system with 471.9 MW more load: see docs/market-simulation.md.
FIRST_MW = {1: 0.357, 2: 0.618, 4: 0.913}
THOUSAND_MW = {1: 0.232, 2: 0.402, 4: 0.649}
# Two standard errors on 1,500 years, from six seeds. Four hours leave very few shortages.
SAMPLING_ERROR = {1: 0.006, 2: 0.02, 4: 0.08}


def on_hard_days(system, draw, years, mean_load_mw, seed=1):
    working = [in_service(each.reliability, years=years, seed=seed) for each in system.fleet]
    weather, _ = hard_days(system, draw, working, years=years, mean_load_mw=np.array(mean_load_mw))
    kept = [counts.ravel()[weather.calendar] for counts in working]
    return Market(system=system, weather=weather, in_service=kept)


def shortages(case, *stores):
    always = [np.ones(len(case.weather.calendar), np.uint8)] * len(stores)
    system = replace(case.system, fleet=(*case.system.fleet, *stores))
    case = replace(case, system=system, in_service=[*case.in_service, *always])
    return Shortages(TightDays(case, skips_safe_spells=True), NONE)


@pytest.fixture(scope="module")
def rts_gmlc(shared_data):
    hours = pd.read_csv(shared_data / "rts_gmlc" / "hours.csv")
    supplied = 1000 * hours["hydro"] + 810 * hours["wind"]
    supplied += 250 * (hours["solar"] + hours["rooftop_solar"])
    load_mw = (8191.8 * hours.iloc[:, 1] + 471.9 - supplied).to_numpy()[:HOURS]
    series = repeating(load_mw).series[:, :, 0]
    kinds = pd.read_csv(shared_data / "rts_gmlc" / "units.csv").value_counts(
        ["mw", "forced_outage_rate"]
    )
    fleet = [
        unit(f"{mw} {rate}", mw, units=count, outage_rate=rate, repair_days=1)
        for (mw, rate), count in kinds.items()
    ]
    system = System(fleet=tuple(fleet), rules=RULES)
    return on_hard_days(system, lambda _: lambda at: series[:, :, at], 1500, [load_mw.mean()])


def test_the_first_store_meets_the_exact_figures_of_the_test_system(rts_gmlc):
    assert TightDays(rts_gmlc).lost_h(NONE).mean() == pytest.approx(3, abs=0.25)
    found = shortages(rts_gmlc)
    for hours, exact in FIRST_MW.items():
        assert found.marginal_share(store(1, hours, 1).plant) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("hours", THOUSAND_MW)
def test_so_do_1000_mw_and_the_next_store_is_worth_less(rts_gmlc, hours):
    found = shortages(rts_gmlc, thousand := store(1000, hours, 1))
    exact = pytest.approx(THOUSAND_MW[hours], abs=SAMPLING_ERROR[hours])
    assert found.in_place_of_storage_mw() / 1000 == exact
    more = shortages(rts_gmlc, store(1020, hours, 1))
    assert found.marginal_share(thousand.plant) < THOUSAND_MW[hours]
    assert more.in_place_of_storage_mw() < 1.02 * found.in_place_of_storage_mw()


def test_a_store_counts_for_the_share_of_the_shortage_that_it_can_bridge():
    day = repeating([500] * 16 + [1100] * 4 + [500] * 4, onshore_wind=[1] * 16 + [0.25] * 8)
    found = shortages(market([unit("plant", 1000, 20)], day))
    shares = [found.marginal_share(store(1, hours).plant) for hours in (1, 2, 8)]
    assert shares == pytest.approx([0.25, 0.5, 1], abs=0.01)
    assert found.marginal_share(unit("wind", 1, kind="onshore wind").plant) == pytest.approx(
        0.25, abs=0.01
    )
    levelled = shortages(market([unit("plant", 1000, 20)], day), store(100, 2))
    assert levelled.in_place_of_storage_mw() == pytest.approx(50, abs=1)


def test_a_store_that_cannot_recharge_counts_once_for_a_whole_spell():
    week = repeating([500] * 96 + [1100] * 72)
    found = shortages(market([unit("plant", 1000, 20)], week))
    assert found.marginal_share(store(1, 4).plant) == pytest.approx(4 / 72, abs=0.003)


def test_without_a_shortage_there_is_no_firm_value():
    found = shortages(market([unit("plant", 1000, 20)], repeating(500)), store(10, 2))
    assert found.marginal_share(store(1, 2).plant) is found.in_place_of_storage_mw() is None


ZONES = [ZoneWeather(0, 10_000), ZoneWeather(3, 20_000, heating_shares=(0.02, 0.15))]
FLEET = (
    unit("A", 400, units=28, outage_rate=0.08, repair_days=4),
    unit("B", 500, units=55, outage_rate=0.08, repair_days=4, zone=1),
    unit("wind", 8000, kind="onshore wind", zone=1),
    store(1000, 4),
)
TWO_ZONES = System(fleet=FLEET, rules=RULES, zones=("A", "B"), links=(Link(0, 1, 1000, 1000),))
STANDARDS = [Standard(0, 3, -np.inf), Standard(1, 3, -np.inf)]


def test_the_hard_days_hold_all_the_lost_load_and_the_standards_are_met_closely():
    draw = Generator(fitted_climate(), ZONES, 1).year
    few = TightDays(on_hard_days(TWO_ZONES, draw, 600, [10_000, 20_000]), skips_safe_spells=True)
    firm_mw = exact_firm_capacity_mw(few, STANDARDS, np.zeros(2))
    assert few.lost_h(firm_mw).mean(axis=1) == pytest.approx([2.985] * 2, abs=0.015)
    assert len(few.market.weather.calendar) < 200 * 365
    whole = generate_weather(fitted_climate(), years=100, zones=ZONES, seed=1)
    every = TightDays(market(FLEET, whole, links=TWO_ZONES.links)).lost_h(firm_mw)
    np.testing.assert_array_equal(few.lost_h(firm_mw)[:, :100], every)


def test_the_sampling_error_matches_the_spread_between_seeds():
    fleet, weather = FLEET[:1], repeating(9000 + 800 * np.sin(np.arange(24) / 4), years=30)
    firm_mw, errors_mw = [], []
    for seed in range(20):
        tight = TightDays(market(fleet, weather, seed=seed), skips_safe_spells=True)
        firm_mw.append(exact_firm_capacity_mw(tight, STANDARDS[:1], np.array([1000.0])))
        errors_mw.append(sampling_error_mw(tight, firm_mw[-1], [0]))
    assert np.mean(errors_mw) == pytest.approx(np.std(firm_mw, ddof=1), rel=0.4)


def test_picked_years_hold_the_hard_spells_of_all():
    pool = generate_weather(fitted_climate(), years=150, zones=ZONES[1:], seed=4)
    residual_mw = pool.load_mw - 35_000 * pool.profiles["onshore_wind"]
    hard_h = (residual_mw > np.quantile(residual_mw, 1 - 20 / HOURS)).sum(axis=1)
    picked = representative_years(pool, 15, [1.0])
    assert len(set(picked)) == 15
    at_random = np.abs(hard_h.reshape(10, 15).mean(axis=1) - 20).mean()
    assert abs(hard_h[picked].mean() - 20) < at_random
