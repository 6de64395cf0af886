"""Prices at which storage is in equilibrium: no store could earn more by running otherwise."""

import numpy as np

from pyxl.market.simulation.market import Market, Settlement, StoreKind
from pyxl.threads import thread_map


def settle(
    market: Market, start: Settlement | None = None, *, strictness: float = 1.0
) -> Settlement:
    """The market with every store on its best schedule for the year, which it starts empty.

    `start` is a market like it, in the same years, which saves most of the rounds. `strictness`
    divides the tolerances, and multiplies the most rounds.
    """
    from pyxl.market.simulation.merit_order import Runner
    from pyxl.market.simulation.rounds import Rounds

    runner, years = Runner(market, to_the_limits=True), len(market.weather)
    stores = tuple(StoreKind(*store[:4]) for store in runner.stores)
    by_hour = (years, 24 * market.weather.days)
    prices, net_exports_mw, storage_mw = np.zeros((3, len(market.system.zones), *by_hour), "f4")
    found = Settlement(
        prices=prices,
        net_exports_mw=net_exports_mw,
        storage_mw=storage_mw,
        stores=stores,
        schedules=np.zeros((len(stores), *by_hour), np.float32),
        start_shares=np.zeros(by_hour, np.float32),
        reference_cost=float(market.reference_cost.mean()),
        earned_eur_per_kw=np.zeros((len(stores), years)),
        best_eur_per_kw=np.zeros((len(stores), years)),
        rounds=np.zeros(years, np.int64),
    )
    thread_map(lambda year: Rounds(runner, found, year).run(start, strictness), range(years))
    return found
