"""Clears coupled zones hour by hour. For one zone this is Boudt (2022), sections 4.1.2–4.1.3."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pyxl.market.simulation import clearing
from pyxl.market.simulation.bids import mark_up, start_shares
from pyxl.market.simulation.clearing import VARYING, Indices
from pyxl.market.simulation.market import Hours, Market
from pyxl.market.simulation.shortfall import SAFE_MW, Shortfalls
from pyxl.market.simulation.supply import Store, Supply, stores
from pyxl.market.simulation.system import export_limits, membership
from pyxl.market.simulation.weather import Array
from pyxl.market.years import Series
from pyxl.threads import run_in_chunks, thread_map

_DAYS_PER_JOB = 365
_YEARS_PER_JOB = 4
# Storage learns which zones will share its price from a clearing of every sixth hour without it.
_FORECAST_EVERY_H = 6


def simulate(market: Market) -> Hours:
    """The prices and trade that serve the load of all days at the least cost of the bids."""
    years = len(market.weather)
    found = Runner(market).run(np.arange(len(market.weather.calendar)), priced=True)
    if market.bidding.start_fuel_h or market.bidding.start_wear:
        reference = market.reference_cost
        mean_load_mw = float(market.weather.mean_load_mw.sum())
        by_year = (len(market.system.zones), years, -1)
        prices, deficit_mw = found.prices.reshape(by_year), found.deficit_mw.reshape(by_year)

        def mark(start: int, stop: int) -> None:
            residual_mw = deficit_mw[:, start:stop].sum(axis=0)
            shares = start_shares(residual_mw, mean_load_mw, market.bidding, reference)
            mark_up(prices[:, start:stop], shares, reference, market.system.rules.price_cap)

        run_in_chunks(mark, years, chunk=_YEARS_PER_JOB)
    return found


class Runner:
    """A market that is ready to be run on any of its days, by their place in its calendar.

    `firm_mw` is capacity that never fails and is added to each zone.
    """

    def __init__(self, market: Market, *, to_the_limits: bool = False) -> None:
        self.market, self.stores = market, stores(market)
        self.supply = Supply(market, to_the_limits=to_the_limits)
        self.limits = export_limits(len(market.system.zones), market.system.links)
        self.tightness = market.system.tightness_weights(market.weather)

    def run(
        self,
        days: Indices,
        *,
        priced: bool,
        firm_mw: Array | None = None,
        stores: Sequence[Store] | None = None,
    ) -> Hours:
        """`days` rise. Prices are without the cost of starting. `stores` replace the market's.

        Unless `priced`, there are no prices or net exports at all, and storage takes every day
        for a tight one.
        """
        zones = len(self.market.system.zones)
        added_mw = np.zeros(zones) if firm_mw is None else firm_mw
        prices, net_exports, deficit, shortfall = (
            np.empty((zones, len(days) * wanted, 24), np.float32)
            for wanted in (priced, priced, True, True)
        )

        def run_part(part: slice) -> None:
            batch = Batch(self, days[part], priced, added_mw)
            batch.run_stores(self.stores if stores is None else stores)
            deficit[:, part] = batch.deficit
            for zone, own in enumerate(batch.deficit):
                np.minimum(batch.shortfalls.lack(zone), own, out=shortfall[zone, part])
            if priced:
                prices[:, part], net_exports[:, part], _ = batch.cleared(every_h=1)

        thread_map(run_part, self.jobs(days))
        return Hours(days, prices, net_exports, deficit, shortfall)

    def worst_mw(self, days: Indices, firm_mw: Array) -> Array:
        """On each day, the largest shortfall of any set of zones before storage acts."""
        parts = thread_map(
            lambda part: Batch(self, days[part], False, firm_mw).worst_mw, self.jobs(days)
        )
        return np.concatenate([np.empty(0), *parts])

    def jobs(self, days: Indices) -> list[slice]:
        """Storage carries energy from day to day, so a job holds whole years."""
        years = self.market.weather.calendar[days] // self.market.weather.days
        firsts = np.searchsorted(years, years[::_DAYS_PER_JOB])
        return [slice(*edges) for edges in pairwise([*dict.fromkeys(firsts.tolist()), len(days)])]


class Batch:
    """The supply and demand of some days. A day is tight if it would shed load without storage.

    `demand` [zone, day, hour] is what the bids have to serve. `slopes` [day, hour, zone] is further
    supply in proportion to the price [MW per EUR/MWh].
    """

    def __init__(self, runner: Runner, days: Indices, priced: bool, firm_mw: Array) -> None:
        weather, zones = runner.market.weather, len(firm_mw)
        self._runner, self._days, self._priced = runner, days, priced
        stack = runner.supply.stack(days, priced)
        drivers = np.empty((len(days), 24, zones, stack.weights.shape[-1]))
        self.demand = np.repeat(-firm_mw, 24 * len(days)).reshape(zones, -1, 24)
        self.deficit = np.empty(self.demand.shape, np.float32)
        series = weather.series.reshape(*weather.series.shape[:2], -1)
        totals = stack.flat[:, -1].copy(), stack.weights[:, -1].copy()
        clearing.read_weather(
            series, days, runner.tightness, *totals, drivers, self.demand, self.deficit
        )
        varying = stack.weights.ravel().view(VARYING), drivers.ravel().view(VARYING)
        self.slopes = np.zeros(drivers.shape[:-1])
        curves = (stack.flat.ravel(), *varying, self.slopes.ravel(), stack.knots.ravel())
        self._supply = curves, stack.knots
        self.shortfalls = Shortfalls(self.deficit, runner.limits)
        self.worst_mw = self.shortfalls.worst_by_day()

    def cleared(self, every_h: int) -> Series:
        """[prices, net exports or price group; zone, day, hour], for every so many hours."""
        limits, out = self._runner.limits, np.empty((3, *self.demand.shape), np.float32)
        scratch = np.zeros((4, len(limits)), np.int64), np.zeros(len(limits))
        clearing.clear_zones(*self._supply, self.demand, limits, every_h, out, *scratch)
        return out[..., every_h // 4 :: every_h]

    def add(self, zone: int, mw: Array | float) -> None:
        """Give a zone more capacity: one figure, or one for each day and hour."""
        self.demand[zone] -= mw
        self.deficit[zone] -= mw
        self.shortfalls.update(zone)

    def run_stores(self, stores: Sequence[Store]) -> None:
        """Each store in turn follows the prices of its zone's area, as the earlier ones left them.

        On a tight day with foresight, it follows the shortfall that it can relieve.
        """
        if not stores:
            return
        plan = self._plan()
        for store in stores:
            self._run_store(store, *plan, self.demand, self.deficit)
            self.shortfalls.update(store.zone)

    def relief_mwh(self, store: Store) -> float:
        """The unserved energy that one more store would remove, after all the others."""
        deficit, lack_mw = self.deficit.copy(), self.shortfalls.lack(store.zone)
        self._run_store(store, *self._plan(), self.demand.copy(), deficit)
        output_mw = (self.deficit - deficit)[store.zone]
        return float((lack_mw.clip(0) - (lack_mw - output_mw).clip(0)).sum(dtype=np.float64))

    def _plan(self) -> tuple[np.ndarray, Indices, Array]:
        """By day whether stores start full, and what `_price_areas` gives unless it is tight."""
        market, is_tight = self._runner.market, self.worst_mw > SAFE_MW
        foresees = (is_tight & market.system.rules.foresight) | (not self._priced)
        dates = market.weather.calendar[self._days]
        is_full = (np.diff(dates, prepend=-2) > 1) | (dates % market.weather.days == 0)
        is_full[1:] |= foresees[1:] & ~foresees[:-1]
        areas, exports_mw = self._price_areas()
        areas[:, foresees] = 0
        return is_full, areas, exports_mw

    def _run_store(
        self,
        store: Store,
        is_full: np.ndarray,
        areas: Indices,
        exports_mw: Array,
        demand: Array,
        deficit: Series,
    ) -> None:
        zone, outlet_mw = store.zone, self._runner.limits[1 << store.zone]
        clearing.run_store(
            (store.hours, store.efficiency, store.cost_eur_per_mwh, outlet_mw),
            store.power_mw[self._days],
            is_full,
            areas[zone],
            exports_mw,
            self.shortfalls.lack(zone),
            *self._supply,
            demand,
            deficit,
            zone,
            np.zeros((3, clearing.LEVELS), np.float32),
            np.zeros(25),
        )

    def _price_areas(self) -> tuple[Indices, Array]:
        """By [zone, day]: the zones that have its price half of the time, and its mean export."""
        zones, days = self.deficit.shape[:2]
        if zones == 1 or not self._priced:
            return np.ones((zones, days), np.int64), np.zeros((zones, days))
        _, exports_mw, groups = self.cleared(_FORECAST_EVERY_H)
        together = membership(zones)[groups.astype(np.intp).transpose(2, 0, 1)].mean(axis=0) >= 0.5
        return together @ (1 << np.arange(zones, dtype=np.int64)), exports_mw.mean(-1, np.float64)
