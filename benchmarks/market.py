"""The market simulation against HiGHS, and the time that each of its parts takes.

Run from the checkout: python -m benchmarks.market
"""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.market_lp import linear_programme, solve
from benchmarks.timing import allocated_peak_mb, best_seconds, seconds
from pyxl.chapters.market.fleet_inputs import STORAGE
from pyxl.chapters.market.simulation_steps import SCENARIOS, adequacy, outcome, weather
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.market.simulation.merit_order import Market, simulate
from pyxl.market.simulation.outages import in_service
from pyxl.threads import thread_count

TARGET = 100
YEAR = 0


def against_highs(title: str, market: Market) -> float:
    programme = linear_programme(market, YEAR)
    highs_s = min(seconds(lambda: solve(programme)) for _ in range(2))
    ours_s = best_seconds(lambda: simulate(market), repeats=5) / len(market.weather)
    duals, prices = solve(programme)[0], simulate(market).prices[YEAR]
    print(
        f"{title}: {ours_s * 1e3:.3f} ms a year, HiGHS {highs_s * 1e3:,.0f} ms, "
        f"{highs_s / ours_s:,.0f} times faster. Prices differ from its duals by "
        f"{np.abs(prices - duals).mean():.2g} EUR/MWh on average."
    )
    return highs_s / ours_s


def whole_simulation(assumptions: Assumptions) -> Callable[[], object]:
    def run() -> object:
        study = Study(assumptions)
        return [adequacy(study, scenario) for scenario in SCENARIOS]

    return run


def main() -> int:
    defaults = Assumptions.defaults()
    market = outcome(Study(defaults), "base").market
    years = len(market.weather)
    print(f"Threads: {thread_count()}. {len(market.fleet)} fleet rows, {years} weather years.")
    kept = [index for index, unit in enumerate(market.fleet) if unit.kind != STORAGE]
    plain = replace(
        market,
        fleet=[market.fleet[index] for index in kept],
        in_service=[market.in_service[index] for index in kept],
    )
    ratio = min(against_highs("Without storage", plain), against_highs("With storage", market))
    parts = {
        "Weather": lambda: weather(Study(defaults)),
        "Outages": lambda: [in_service(u.reliability, years=years, seed=1) for u in market.fleet],
        "One scenario": lambda: simulate(market),
    }
    for name, run in parts.items():
        print(f"{name}: {best_seconds(run, repeats=5):.3f} s")
    for count in (20, 200, 1000):
        run = whole_simulation(defaults.with_values({"weather_years": count}))
        print(
            f"Weather, outages and four scenarios, {count} years: "
            f"{best_seconds(run, repeats=3):.3f} s, {allocated_peak_mb(run):.0f} MB"
        )
    print(f"Target of {TARGET} times HiGHS: {'met' if ratio >= TARGET else 'MISSED'}")
    return int(ratio < TARGET)


if __name__ == "__main__":
    sys.exit(main())
