"""The market simulation against HiGHS, and the time and memory that its parts take.

Run from the checkout: python -m benchmarks.market
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.market_lp import against_settlement, hour_by_hour, programme, with_storage
from benchmarks.timing import allocated_peak_mb, best_seconds, seconds
from pyxl.chapters.market.fleet_scenarios import scenario_system
from pyxl.chapters.market.market_runs import SCENARIOS, outcome, priced_market, setup_of
from pyxl.chapters.market.simulation_weather import weather
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.merit_order import simulate
from pyxl.market.simulation.settling import settle
from pyxl.market.simulation.system import Link
from pyxl.market.simulation.units import STORAGE
from pyxl.market.simulation.weather import HOURS
from pyxl.threads import thread_count

TARGET, MOST_OF_DAILY_PLAN = 300, 13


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


def against_highs_with_storage(market: Market) -> None:
    """The home zone's prices in a week of each season, and the time for them."""
    plain = replace(market, bidding=without_storage(market).bidding)
    year = replace(
        plain,
        weather=replace(plain.weather, series=plain.weather.series[:, :, :1], labels=("",)),
        in_service=[each[:1] for each in plain.in_service],
    )
    found, weeks = settle(year), [np.arange(24 * d, 24 * (d + 7)) for d in (14, 105, 196, 287)]
    above, extra, saving = zip(
        *(against_settlement(year, found, w, 24) for w in weeks), strict=True
    )
    print(
        f"Against HiGHS with storage, four weeks: prices differ by {np.abs(above).mean():.2f} "
        f"EUR/MWh (mean {np.mean(above):+.2f}), and {sum(extra) / sum(saving):.2%} of storage's "
        "saving is missed."
    )
    highs_s = sum(seconds(lambda w=week: with_storage(year, 0, w)) for week in weeks) * 365 / 28
    ours_s = best_seconds(lambda: settle(plain), repeats=1) / len(plain.weather)
    print(
        f"HiGHS week by week takes {highs_s:.1f} s a year: {highs_s / ours_s:,.0f} times as long."
    )


def against_daily_plan(market: Market) -> float:
    """The time that storage in equilibrium takes, over that of release 2's daily plan."""
    daily_s, cold_s = (best_seconds(lambda f=f: f(market), repeats=2) for f in (simulate, settle))
    dearer = replace(
        market, fuel_prices={**market.fuel_prices, "gas": 1.3 * market.fuel_prices["gas"]}
    )
    first = settle(market)
    warm_s = seconds(lambda: settle(dearer, first))
    print(
        f"Daily plan {daily_s:.2f} s. Equilibrium {cold_s / daily_s:.1f} times that, in "
        f"{first.rounds.mean():.0f} rounds; from there with 30% dearer gas, {warm_s / daily_s:.1f}."
    )
    return cold_s / daily_s


def whole_simulation(assumptions: Assumptions) -> None:
    study = Study(assumptions, cache=False)
    for scenario in SCENARIOS:
        outcome(study, scenario)


def main() -> int:
    defaults = Assumptions.defaults()
    study = Study(defaults, cache=False)
    market = priced_market(study, setup_of(study, "adequate"))
    years = len(market.weather)
    print(f"Threads: {thread_count()}. {len(market.bids)} bids, {years} weather years.")
    ratio = against_highs(market)
    against_highs(doubled(market))
    against_highs_with_storage(market)
    of_daily_plan = against_daily_plan(market)
    for name, run in {
        "Weather": lambda: weather(Study(defaults, cache=False)),
        "Weather, outages and meeting the standards": lambda: scenario_system(
            Study(defaults, cache=False), "adequate"
        ),
    }.items():
        print(f"{name}: {seconds(run):.2f} s")
    for count in (years // 2, years):
        inputs = defaults.with_values({"weather_years": count})
        print(
            f"All that and four scenarios, {count} years: "
            f"{seconds(lambda i=inputs: whole_simulation(i)):.2f} s, "
            f"{allocated_peak_mb(lambda i=inputs: whole_simulation(i)):.0f} MB"
        )
    is_met = ratio >= TARGET and of_daily_plan <= MOST_OF_DAILY_PLAN
    targets = f"{TARGET} times HiGHS and {MOST_OF_DAILY_PLAN} daily plans"
    print(f"Targets of {targets}: {'met' if is_met else 'MISSED'}")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
