"""Clears coupled zones hour by hour. For one zone this is Boudt (2022), sections 4.1.2–4.1.3."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pyxl.market.simulation import clearing
from pyxl.market.simulation.bids import (
    DRIVERS,
    REFERENCE_CCGT,
    Bid,
    mark_up,
    start_weights,
)
from pyxl.market.simulation.clearing import TERM, Indices
from pyxl.market.simulation.market import Hours, Market
from pyxl.market.simulation.shortfall import SAFE_MW, Shortfalls
from pyxl.market.simulation.system import export_limits, membership
from pyxl.market.simulation.units import STORAGE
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
    """A market laid out for the compiled kernels, to be run on any of its days."""

    def __init__(self, market: Market) -> None:
        system, weather, offers = market.system, market.weather, market.bids
        self.market = market
        self.limits = export_limits(len(system.zones), system.links)
        self.tightness = system.tightness_weights(weather)
        terms = [(bid, driver) for bid in offers for driver in np.flatnonzero(bid.drivers)]
        self.knots, self.spans = _knots([bid for bid, _ in terms], system.rules.price_cap)
        self.columns = np.array([DRIVERS * bid.zone + driver for bid, driver in terms], np.int64)
        self.buys = np.array([bid.buys for bid, _ in terms], np.float64)
        self.unit_mw = np.empty((weather.days, len(terms)))
        for column, (bid, driver) in enumerate(terms):
            self.unit_mw[:, column] = bid.mw * bid.drivers[driver]
        # The outside is one more row, whose one unit never fails.
        outside = np.ones((len(weather), weather.days), np.uint8)
        self.in_service = np.stack([*market.in_service, outside], axis=-1).reshape(outside.size, -1)
        self.rows = np.array([-1 if bid.row is None else bid.row for bid, _ in terms])
        # The longest store goes first, since it shaves the broadest peaks.
        self.stores = sorted(
            (pair for pair in enumerate(system.fleet) if pair[1].kind == STORAGE and pair[1].units),
            key=lambda pair: (-pair[1].plant.storage_h, pair[1].name),
        )

    def run(self, days: Indices, *, priced: bool, firm_mw: Array | None = None) -> Hours:
        """`days` rise. `firm_mw` is capacity that never fails and is added to each zone.

        Prices are without the cost of starting. Unless `priced`, there are no prices or net
        exports at all, and storage takes every day for a tight one.
        """
        zones = len(self.market.system.zones)
        prices, net_exports, deficit, shortfall = (
            np.empty((zones, len(days) * wanted, 24), np.float32)
            for wanted in (priced, priced, True, True)
        )
        out = Hours(days, prices, net_exports, deficit, shortfall)

        def run_part(part: slice) -> None:
            batch = _Batch(
                self, days[part], priced, np.zeros(zones) if firm_mw is None else firm_mw
            )
            batch.run_stores()
            deficit[:, part] = batch.deficit
            for zone in range(zones):
                np.minimum(
                    batch.shortfalls.lack(zone), batch.deficit[zone], out=shortfall[zone, part]
                )
            if priced:
                prices[:, part], net_exports[:, part], _ = batch.cleared(every_h=1)

        thread_map(run_part, self._jobs(days))
        return out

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
        self._in_service, self._day_of_year = runner.in_service[days], days % weather.days
        if priced:
            periods = self._day_of_year % len(runner.knots)
            self._knots = runner.knots[periods]
            spans = runner.spans[periods] if len(runner.spans) > 1 else runner.spans
        else:
            # All bids as one step.
            self._knots = np.zeros((len(days), 3))
            spans = np.tile(np.arange(2, dtype=np.int64), (1, len(runner.rows), 1))
        mw = self._in_service.take(runner.rows, axis=1) * runner.unit_mw[self._day_of_year]
        curves = np.zeros((len(days), self._knots.shape[1] - 1, zones * DRIVERS))
        clearing.stack_bids(mw, runner.columns, runner.buys, self._knots, spans, curves)
        drivers = np.empty((len(days), 24, zones, DRIVERS))
        self._demand = np.repeat(-firm_mw, 24 * len(days)).reshape(zones, -1, 24)
        self.deficit = np.empty(self._demand.shape, np.float32)
        series = weather.series.reshape(*weather.series.shape[:2], -1)
        totals = curves[:, -1].reshape(-1, zones, DRIVERS).copy()
        clearing.read_weather(
            series, days, runner.tightness, totals, drivers, self._demand, self.deficit
        )
        self._supply = curves.ravel().view(TERM), drivers.ravel().view(TERM), self._knots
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
        is_full = (np.diff(self._days, prepend=-2) > 1) | (self._day_of_year == 0)
        is_full[1:] |= foresees[1:] & ~foresees[:-1]
        areas, exports_mw = self._price_areas()
        areas[:, foresees] = 0
        scratch = np.zeros((3, clearing.LEVELS), np.float32), np.zeros(25)
        for row, unit in self._runner.stores:
            unit_mw = unit.unit_mw * unit.seasonal_share(market.weather.days)[self._day_of_year]
            power_mw = self._in_service[:, row] * unit_mw
            plant, zone = unit.plant, unit.zone
            figures = plant.storage_h, plant.round_trip_efficiency, plant.variable_cost_eur_per_mwh
            clearing.run_store(
                (float(figures[0]), float(figures[1]), float(figures[2])),
                power_mw,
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


def _knots(offers: Sequence[Bid], price_cap: float) -> tuple[Array, Indices]:
    """Each period's prices in rising order, and where among them each bid starts and ends.

    A start comes before an end at the same price, which leaves a flat segment for a flat bid.
    """
    periods = max(np.size(price) for bid in offers for price in (bid.low, bid.high))
    columns: dict[tuple[int, bytes], int] = {}
    places = np.empty((len(offers), 2), np.int64)
    for end in range(2):
        for index, bid in enumerate(offers):
            prices = np.full(periods, bid.high if end else bid.low, dtype=np.float64)
            places[index, end] = columns.setdefault((end, prices.tobytes()), len(columns))
    table = np.column_stack([np.frombuffer(prices) for _, prices in columns])
    order = table.argsort(axis=1, kind="stable")
    knots = np.column_stack([np.take_along_axis(table, order, 1), np.full(periods, price_cap)])
    return knots, np.ascontiguousarray(order.argsort(axis=1)[:, places], dtype=np.int64)
