"""The market simulation against HiGHS, and the time and memory that its parts take.

Run from the checkout: python -m benchmarks.market
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.market_lp import hour_by_hour, programme, with_storage
from benchmarks.timing import allocated_peak_mb, best_seconds, seconds
from pyxl.chapters.market.fleet_scenarios import scenario_system
from pyxl.chapters.market.simulation_steps import SCENARIOS, fuel_prices, outcome, priced_market
from pyxl.chapters.market.simulation_weather import weather
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.system import Link
from pyxl.market.simulation.units import STORAGE
from pyxl.market.simulation.weather import HOURS
from pyxl.threads import thread_count

TARGET = 300


def without_storage(market: Market) -> Market:
    """And without the cost of starting, which HiGHS has no part in either."""
    kept = [at for at, unit in enumerate(market.system.fleet) if unit.kind != STORAGE]
    return replace(
        market,
        system=replace(market.system, fleet=tuple(market.system.fleet[at] for at in kept)),
        in_service=[market.in_service[at] for at in kept],
        bidding=replace(market.bidding, start_fuel_h=0, start_wear=0),
    )


def doubled(market: Market) -> Market:
    """Each zone gets a twin with the next year's weather and outages, and a link to it."""
    system, count = market.system, len(market.system.zones)
    twins = [replace(k, start=k.start + count, end=k.end + count) for k in system.links]
    twins += [Link(zone, zone + count, 2000, 2000) for zone in range(count)]
    series = np.concatenate([market.weather.series, np.roll(market.weather.series, 1, axis=2)])
    return replace(
        market,
        system=replace(
            system,
            zones=system.zones * 2,
            fleet=(*system.fleet, *(replace(u, zone=u.zone + count) for u in system.fleet)),
            links=(*system.links, *twins),
            borders=(*system.borders, *(replace(b, zone=b.zone + count) for b in system.borders)),
        ),
        weather=replace(market.weather, series=series),
        in_service=[*market.in_service, *(np.roll(each, 1, axis=0) for each in market.in_service)],
    )


def against_highs(market: Market) -> float:
    """HiGHS gets the easier task: each sloping bid is one flat step, and building is not timed."""
    plain, years = without_storage(market), len(market.weather)
    given = programme(plain, 0, np.arange(HOURS))
    highs_s = seconds(lambda: hour_by_hour(plain, given))
    ours_s, full_s = (
        best_seconds(lambda m=m: simulate(m), repeats=2) / years for m in (plain, market)
    )
    print(
        f"{len(market.system.zones)} zones: {ours_s * 1e3:.1f} ms a year, HiGHS {highs_s:.1f} "
        f"s, {highs_s / ours_s:,.0f} times faster. With storage and starts: {full_s * 1e3:.1f} ms."
    )
    return highs_s / ours_s


def against_perfect_foresight(market: Market) -> None:
    """What the daily rule for storage does to the home zone's prices, in a week of each season."""
    market = replace(market, bidding=without_storage(market).bidding)
    hours = [np.arange(24 * day, 24 * (day + 7)) for day in (14, 105, 196, 287)]
    best = np.concatenate([with_storage(market, 0, week, steps=8).prices[0] for week in hours])
    for title, each in (("daily rule", market), ("no storage", without_storage(market))):
        prices = simulate(each).prices[0].ravel()[np.concatenate(hours)]
        print(
            f"Against perfect foresight, {title}: {np.abs(prices - best).mean():.1f} EUR/MWh off."
        )


def whole_simulation(assumptions: Assumptions) -> None:
    study = Study(assumptions, cache=False)
    for scenario in SCENARIOS:
        outcome(study, scenario)


def main() -> int:
    defaults = Assumptions.defaults()
    study = Study(defaults, cache=False)
    market = priced_market(study, scenario_system(study, "adequate"), fuel_prices(study, "base"))
    years = len(market.weather)
    print(f"Threads: {thread_count()}. {len(market.bids)} bids, {years} weather years.")
    ratio = against_highs(market)
    against_highs(doubled(market))
    against_perfect_foresight(market)
    for name, run in {
        "Weather": lambda: weather(Study(defaults, cache=False)),
        "Weather, outages and meeting the standards": lambda: scenario_system(
            Study(defaults, cache=False), "adequate"
        ),
        "One run": lambda: simulate(market),
    }.items():
        print(f"{name}: {best_seconds(run, repeats=2):.2f} s")
    for count in (years // 2, years, 2 * years):
        inputs = defaults.with_values({"weather_years": count})
        print(
            f"All that and four scenarios, {count} years: "
            f"{seconds(lambda i=inputs: whole_simulation(i)):.2f} s, "
            f"{allocated_peak_mb(lambda i=inputs: whole_simulation(i)):.0f} MB"
        )
    print(f"Target of {TARGET} times HiGHS: {'met' if ratio >= TARGET else 'MISSED'}")
    return int(ratio < TARGET)


if __name__ == "__main__":
    sys.exit(main())
