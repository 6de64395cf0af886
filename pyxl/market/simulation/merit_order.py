"""Clears coupled zones hour by hour. For one zone this is Boudt (2022), sections 4.1.2–4.1.3."""

from itertools import pairwise

import numpy as np

from pyxl.market.simulation import clearing
from pyxl.market.simulation.bids import REFERENCE_CCGT, mark_up, start_weights
from pyxl.market.simulation.clearing import VARYING, Indices
from pyxl.market.simulation.market import Hours, Market
from pyxl.market.simulation.shortfall import SAFE_MW, Shortfalls
from pyxl.market.simulation.supply import Supply, stores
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
    found = Runner(market).run(np.arange(years * market.weather.days), priced=True)
    if market.bidding.start_fuel_h or market.bidding.start_wear:
        daily = REFERENCE_CCGT.marginal_cost(market.prices_in_force)
        reference = np.repeat(daily, 24) if np.ndim(daily) else daily
        mean_load_mw = float(market.weather.mean_load_mw.sum())
        by_year = (len(market.system.zones), years, -1)
        prices, deficit_mw = found.prices.reshape(by_year), found.deficit_mw.reshape(by_year)

        def mark(start: int, stop: int) -> None:
            residual_mw = deficit_mw[:, start:stop].sum(axis=0)
            weights, cap = start_weights(residual_mw, mean_load_mw), market.system.rules.price_cap
            mark_up(prices[:, start:stop], weights, market.bidding, reference, cap)

        run_in_chunks(mark, years, chunk=_YEARS_PER_JOB)
    return found


class Runner:
    """A market that is ready to be run on any of its days, which count on from year to year.

    `firm_mw` is capacity that never fails and is added to each zone.
    """

    def __init__(self, market: Market) -> None:
        self.market, self.supply, self.stores = market, Supply(market), stores(market)
        self.limits = export_limits(len(market.system.zones), market.system.links)
        self.tightness = market.system.tightness_weights(market.weather)

    def run(self, days: Indices, *, priced: bool, firm_mw: Array | None = None) -> Hours:
        """`days` rise. Prices are without the cost of starting.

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
            batch = _Batch(self, days[part], priced, added_mw)
            batch.run_stores()
            deficit[:, part] = batch.deficit
            for zone, own in enumerate(batch.deficit):
                np.minimum(batch.shortfalls.lack(zone), own, out=shortfall[zone, part])
            if priced:
                prices[:, part], net_exports[:, part], _ = batch.cleared(every_h=1)

        thread_map(run_part, self._jobs(days))
        return Hours(days, prices, net_exports, deficit, shortfall)

    def worst_mw(self, days: Indices, firm_mw: Array) -> Array:
        """On each day, the largest shortfall of any set of zones before storage acts."""
        parts = thread_map(
            lambda part: _Batch(self, days[part], False, firm_mw).worst_mw, self._jobs(days)
        )
        return np.concatenate([np.empty(0), *parts])

    def _jobs(self, days: Indices) -> list[slice]:
        """Storage carries energy from day to day, so a job holds whole years."""
        year_days = self.market.weather.days
        firsts = np.searchsorted(days, days[::_DAYS_PER_JOB] // year_days * year_days)
        return [slice(*edges) for edges in pairwise([*dict.fromkeys(firsts.tolist()), len(days)])]


class _Batch:
    """The supply and demand of some days. A day is tight if it would shed load without storage."""

    def __init__(self, runner: Runner, days: Indices, priced: bool, firm_mw: Array) -> None:
        weather, zones = runner.market.weather, len(firm_mw)
        self._runner, self._days, self._priced = runner, days, priced
        stack = runner.supply.stack(days, priced)
        drivers = np.empty((len(days), 24, zones, stack.weights.shape[-1]))
        self._demand = np.repeat(-firm_mw, 24 * len(days)).reshape(zones, -1, 24)
        self.deficit = np.empty(self._demand.shape, np.float32)
        series = weather.series.reshape(*weather.series.shape[:2], -1)
        totals = stack.flat[:, -1].copy(), stack.weights[:, -1].copy()
        clearing.read_weather(
            series, days, runner.tightness, *totals, drivers, self._demand, self.deficit
        )
        varying = stack.weights.ravel().view(VARYING), drivers.ravel().view(VARYING)
        self._supply = (stack.flat.ravel(), *varying), stack.knots
        self.shortfalls = Shortfalls(self.deficit, runner.limits)
        self.worst_mw = self.shortfalls.worst_by_day()

    def cleared(self, every_h: int) -> Series:
        """[prices, net exports or price group; zone, day, hour], for every so many hours."""
        limits, out = self._runner.limits, np.empty((3, *self._demand.shape), np.float32)
        scratch = np.zeros((4, len(limits)), np.int64), np.zeros(len(limits))
        clearing.clear_zones(*self._supply, self._demand, limits, every_h, out, *scratch)
        return out[..., every_h // 4 :: every_h]

    def run_stores(self) -> None:
        """Each store in turn follows the prices of its zone's area, as the earlier ones left them.

        On a tight day with foresight, it follows the shortfall that it can relieve.
        """
        if not self._runner.stores:
            return
        market, is_tight = self._runner.market, self.worst_mw > SAFE_MW
        foresees = (is_tight & market.system.rules.foresight) | (not self._priced)
        is_full = (np.diff(self._days, prepend=-2) > 1) | (self._days % market.weather.days == 0)
        is_full[1:] |= foresees[1:] & ~foresees[:-1]
        areas, exports_mw = self._price_areas()
        areas[:, foresees] = 0
        scratch = np.zeros((3, clearing.LEVELS), np.float32), np.zeros(25)
        for store in self._runner.stores:
            zone = store.zone
            clearing.run_store(
                (
                    store.hours,
                    store.efficiency,
                    store.cost_eur_per_mwh,
                    self._runner.limits[1 << zone],
                ),
                store.power_mw[self._days],
                is_full,
                areas[zone],
                exports_mw,
                self.shortfalls.lack(zone),
                *self._supply,
                self._demand,
                self.deficit,
                zone,
                *scratch,
            )
            self.shortfalls.update(zone)

    def _price_areas(self) -> tuple[Indices, Array]:
        """By [zone, day]: the zones that have its price half of the time, and its mean export."""
        zones, days = self.deficit.shape[:2]
        if zones == 1 or not self._priced:
            return np.ones((zones, days), np.int64), np.zeros((zones, days))
        _, exports_mw, groups = self.cleared(_FORECAST_EVERY_H)
        together = membership(zones)[groups.astype(np.intp).transpose(2, 0, 1)].mean(axis=0) >= 0.5
        return together @ (1 << np.arange(zones, dtype=np.int64)), exports_mw.mean(-1, np.float64)
