"""The rounds in which the market and its stores settle on one year's prices.

They take turns, as in the alternating direction method of multipliers. Each store takes its best
schedule at the last prices, less a penalty on leaving its last one. The market then clears with
those schedules, and expects the stores to answer a move of the price as far as the penalty lets
them. So storage can set the price. Once nothing moves, the penalty plays no part: the constants
below decide how soon the rounds end, and not where.
"""

import numpy as np

from pyxl.market import compiled
from pyxl.market.kernels import RENT, SUMS
from pyxl.market.simulation.bids import PEAKER_MULTIPLE, mark_up, start_shares, without_mark_up
from pyxl.market.simulation.market import Settlement
from pyxl.market.simulation.merit_order import Batch, Runner
from pyxl.market.simulation.schedules import earned, reschedule, room_for
from pyxl.market.simulation.weather import Array
from pyxl.market.years import Series

# A year is settled when a round moves its prices by less than this share of their level, and each
# store misses less than this share of what it could earn, plus the level for so many hours.
_MOVE, _MISSED_SHARE, _MISSED_H = 0.002, 0.008, 0.06
_MOST_ROUNDS = 80
# The level of prices is their mean size, each counted up to the second of these shares of the cap.
# No constant is an amount of money, so that another year's money gives the same rounds.
_LOWEST_LEVEL, _HIGHEST_LEVEL = 1 / 600, 1 / 6
# The cost of starting follows the stores by this share in each round. More makes it swing.
_START_COST_STEP = np.float32(0.25)
# The penalty of a scarcity price that keeps drifting one way grows by this factor, up to a limit.
_HASTE, _MOST_HASTE = np.float32(1.5), np.float32(30)


class Rounds:
    """Fills one year of `found`."""

    def __init__(self, runner: Runner, found: Settlement, year: int) -> None:
        self._market, self._found, self._year = runner.market, found, year
        days, zones = runner.market.weather.days, len(found.prices)
        self._batch = Batch(runner, year * days + np.arange(days), True, np.zeros(zones))
        self._load_mw = self._batch.demand.reshape(zones, -1).copy()
        self._residual_mw = self._batch.deficit.sum(axis=0).reshape(1, -1)
        self._storage_mw, self._schedules = np.zeros_like(self._load_mw), found.schedules[:, year]
        self._shares = found.start_shares[year]
        self._stores, self._room = runner.stores, room_for(24 * days)
        # Outages and maintenance lower a store's power evenly over the year, as in its rent.
        self._power_mw = np.array([max(store.power_mw.mean(), 1e-6) for store in runner.stores])
        # A small store hardly moves the price, so it may take longer steps.
        self._caution = (4 * self._power_mw / self._power_mw.sum()) ** 0.3
        efficiencies = [store.efficiency for store in found.stores]
        self._answer_mw = self._by_zone(self._power_mw / self._caution / efficiencies)[:, None]

    def run(self, start: Settlement | None, strictness: float) -> None:
        prices = self._from_daily_plan() if start is None else self._from_another(start)
        cap = self._market.system.rules.price_cap
        level = float(np.abs(prices).clip(0, _HIGHEST_LEVEL * cap).mean())
        level = max(level, min(_LOWEST_LEVEL * cap, self._found.reference_cost))
        usual, ahead = _usual_penalties(prices, level), prices
        haste, last_move = np.ones_like(prices), np.zeros_like(prices)
        for _ in range(round(_MOST_ROUNDS * strictness)):
            self._found.rounds[self._year] += 1
            penalties, before_mw = usual * haste, self._storage_mw
            self._reschedule(ahead, penalties)
            slopes = self._answer_mw / penalties
            move = (cleared := self._clear_around(prices, slopes)) - prices
            # The stores look one move ahead, since the market has counted on their answer to it.
            prices, ahead = cleared, cleared + move
            if np.abs(move).mean() < _MOVE * level / strictness:
                missed, best = self._missed(prices)
                if (missed <= (_MISSED_SHARE * best + _MISSED_H * level / 1000) / strictness).all():
                    break
            is_unanswered = (np.abs(move) - level / 150) * slopes > 2 * np.abs(
                self._storage_mw - before_mw
            )
            drifts = is_unanswered & (prices > 2 * level) & (move * last_move > 0.6 * last_move**2)
            haste = np.where(drifts, haste * _HASTE, haste / _HASTE**0.5).clip(1, _MOST_HASTE)
            usual, last_move = (usual + _usual_penalties(prices, level)) / 2, move
        else:
            self._missed(prices)
        self._found.prices[:, self._year] = prices
        self._found.storage_mw[:, self._year] = self._storage_mw

    def _from_daily_plan(self) -> Series:
        self._batch.run_stores(self._stores)
        self._storage_mw = self._load_mw - self._batch.demand.reshape(self._load_mw.shape)
        total_mw = self._by_zone(self._power_mw)
        for store, schedule in zip(self._found.stores, self._schedules, strict=True):
            output = self._storage_mw[store.zone] / total_mw[store.zone]
            schedule[:] = np.where(output > 0, -output, -output * store.efficiency)
        self._shares[:] = self._start_shares()
        return self._cleared()

    def _from_another(self, start: Settlement) -> Series:
        """Each store takes the schedule of the most alike one in its zone."""
        for store, schedule in zip(self._found.stores, self._schedules, strict=True):
            distances = {
                index: abs(other.hours - store.hours) + abs(other.efficiency - store.efficiency)
                for index, other in enumerate(start.stores)
                if other.zone == store.zone
            }
            if distances:
                schedule[:] = start.schedules[min(distances, key=distances.__getitem__), self._year]
        self._shares[:] = start.start_shares[self._year]
        prices = start.prices[:, self._year]
        set_by_fuel = prices.clip(0, PEAKER_MULTIPLE * start.reference_cost)
        return prices + (self._found.reference_cost / start.reference_cost - 1) * set_by_fuel

    def _reschedule(self, prices: Series, penalties: Series) -> None:
        self._storage_mw = np.zeros_like(self._load_mw)
        for index, (zone, *figures) in enumerate(self._found.stores):
            reschedule(
                (self._power_mw[index], *figures),
                prices[zone],
                penalties[zone] * np.float32(self._caution[index]),
                self._schedules[index],
                self._storage_mw[zone],
                *self._room,
            )

    def _clear_around(self, prices: Series, slopes: Array) -> Series:
        """With the stores' output, and `slopes` more [MW] for each EUR/MWh above `prices`."""
        self._shares += _START_COST_STEP * (self._start_shares() - self._shares)
        bids, steepness = without_mark_up(prices, self._shares, self._market.reference_cost)
        slopes, batch = slopes * steepness, self._batch
        demand_mw = self._load_mw - self._storage_mw + slopes * bids
        batch.demand[:] = demand_mw.reshape(batch.demand.shape)
        batch.slopes[:] = slopes.T.reshape(batch.slopes.shape)
        return self._cleared()

    def _cleared(self) -> Series:
        prices, net_exports_mw, _ = self._batch.cleared(1).reshape(3, *self._load_mw.shape)
        self._found.net_exports_mw[:, self._year] = net_exports_mw
        market = self._market
        mark_up(prices, self._shares, market.reference_cost, market.system.rules.price_cap)
        return prices

    def _start_shares(self) -> Series:
        market, stored_mw = self._market, self._storage_mw.sum(axis=0).astype(np.float32)
        mean_load_mw = float(market.weather.mean_load_mw.sum())
        residual_mw = self._residual_mw - stored_mw
        return start_shares(residual_mw, mean_load_mw, market.bidding, market.reference_cost)[0]

    def _missed(self, prices: Series) -> tuple[Array, Array]:
        """What each store earns less than a price taker, and what that one earns [EUR/kW]."""
        own = self._found.earned_eur_per_kw[:, self._year]
        best, sums = self._found.best_eur_per_kw[:, self._year], np.empty((1, SUMS))
        for index, (zone, *figures) in enumerate(self._found.stores):
            compiled.run_storage(prices[zone][None], np.inf, *figures, np.arange(1), sums)
            best[index] = sums[0, RENT] / 1000
            own[index] = earned((1.0, *figures), prices[zone], self._schedules[index]) / 1000
        return best - own, best

    def _by_zone(self, of_stores: Array) -> Array:
        zones = np.array([store.zone for store in self._found.stores], int)
        return np.bincount(zones, of_stores, len(self._load_mw)).astype(float)


def _usual_penalties(prices: Series, level: float) -> Series:
    """The supply curve is steep at high prices, so there a store must move with more care."""
    steepness = np.maximum(prices / (PEAKER_MULTIPLE * level), 1)
    is_steep = steepness > 1
    # A power in single precision differs in its last bit between Windows and Linux, and the rounds
    # would carry that into the fifth digit of a rent. One in double precision rounds to the same.
    steepness[is_steep] = steepness[is_steep].astype(float) ** 1.3
    return 0.9 * level * steepness
