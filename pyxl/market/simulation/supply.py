"""Lays a market's bids and stores out as the arrays that the compiled kernels take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyxl.market.simulation.bids import DRIVERS, FLAT, Bid
from pyxl.market.simulation.clearing import Indices, stack_bids
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.units import STORAGE
from pyxl.market.simulation.weather import Array


class Stack(NamedTuple):
    """The supply curves of some days, which `clearing` describes.

    knots: [day, knot]. flat: [day, knot, zone]. weights: [day or all days, knot, zone, driver].
    """

    knots: Array
    flat: Array
    weights: Array


class Store(NamedTuple):
    """`power_mw` is for each day of the weather."""

    zone: int
    hours: float
    efficiency: float
    cost_eur_per_mwh: float
    power_mw: Array


class Supply:
    """A term is the part of a bid that goes with one driver.

    With `to_the_limits` the curves run from the lowest price to the cap, also where no bid does.
    """

    def __init__(self, market: Market, *, to_the_limits: bool = False) -> None:
        self._zones, year_days = len(market.system.zones), market.weather.days
        self._day_of_year = market.weather.calendar % year_days
        limits = (market.system.rules.surplus_price, market.system.rules.price_cap) * to_the_limits
        bids = [*market.bids, *(Bid(None, 0, 0.0, np.eye(DRIVERS)[FLAT], p, p) for p in limits)]
        terms = [(bid, driver) for bid in bids for driver in np.flatnonzero(bid.drivers)]
        self._knots, self._spans = _knots([bid for bid, _ in terms], market.system.rules.price_cap)
        self._is_flat = np.array([driver == FLAT for _, driver in terms])
        self._columns = np.array(
            [
                b.zone if driver == FLAT else (DRIVERS - 1) * b.zone + driver - 1
                for b, driver in terms
            ],
            np.int64,
        )
        self._buys = np.array([bid.buys for bid, _ in terms], np.float64)
        self._unit_mw = np.empty((year_days, len(terms)))
        for column, (bid, driver) in enumerate(terms):
            self._unit_mw[:, column] = bid.mw * bid.drivers[driver]
        # The outside is one more row, whose one unit never fails.
        outside = np.ones(len(self._day_of_year), np.uint8)
        self._in_service = np.stack([*map(np.ravel, market.in_service), outside])
        self._rows = np.array([-1 if bid.row is None else bid.row for bid, _ in terms])

    def stack(self, days: Indices, priced: bool) -> Stack:
        """Unless `priced`, all bids make one step, which is enough to know the capacity."""
        day_of_year = self._day_of_year[days]
        mw = (
            self._in_service.take(days, axis=1).T.take(self._rows, axis=1)
            * self._unit_mw[day_of_year]
        )
        if not priced:
            knots, spans = np.zeros((len(days), 3)), np.tile(np.arange(2), (1, len(self._rows), 1))
        elif len(self._knots) == 1:
            knots, spans = self._knots.repeat(len(days), axis=0), self._spans
        else:
            knots, spans = self._knots[day_of_year], self._spans[day_of_year]

        def stacked(terms: np.ndarray, count: int, columns: int) -> Array:
            curves = np.zeros((count, knots.shape[1] - 1, self._zones * columns))
            own_mw, own_spans = mw.compress(terms, axis=1), spans.compress(terms, axis=1)
            stack_bids(own_mw, self._columns[terms], self._buys[terms], knots, own_spans, curves)
            return curves

        # Wind, solar and trade seldom change by day. Their weights are then stacked only once.
        varying = ~self._is_flat
        is_steady = len(spans) == 1 and (mw[:, varying] == mw[0, varying]).all()
        weights = stacked(varying, 1 if is_steady else len(days), DRIVERS - 1)
        shape = (*weights.shape[:2], self._zones, DRIVERS - 1)
        return Stack(knots, stacked(self._is_flat, len(days), 1), weights.reshape(shape))


def stores(market: Market) -> list[Store]:
    """In the order in which they run: the longest first, since it shaves the broadest peaks."""
    rows = zip(market.system.fleet, market.in_service, strict=True)
    built = [(unit, working) for unit, working in rows if unit.kind == STORAGE and unit.capacity_mw]
    found: dict[object, Store] = {}
    day_of_year = market.weather.calendar % (days := market.weather.days)
    for unit, working in sorted(built, key=lambda row: (-row[0].plant.storage_h, row[0].name)):
        plant = unit.plant
        figures = plant.storage_h, plant.round_trip_efficiency, plant.variable_cost_eur_per_mwh
        power_mw = working.ravel() * (unit.unit_mw * unit.seasonal_share(days))[day_of_year]
        # With foresight, a zone's alike stores run as one.
        key = (unit.zone, *figures) if market.system.rules.foresight else len(found)
        power_mw += found[key].power_mw if key in found else 0
        found[key] = Store(
            unit.zone, float(figures[0]), float(figures[1]), float(figures[2]), power_mw
        )
    return list(found.values())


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
