"""What goes into a simulation and what comes out. Reading these records needs no compiler."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyxl.errors import ModelError
from pyxl.market.simulation.bids import REFERENCE_CCGT, Bid, Bidding, Daily, bids
from pyxl.market.simulation.system import System
from pyxl.market.simulation.weather import Array, SomeDays, Weather
from pyxl.market.years import Series


@dataclass(frozen=True, eq=False, kw_only=True)
class Market:
    """Everything that sets prices.

    in_service: for each row of the fleet, the number of its units that work, on each day of
        the weather.
    fuel_prices: by name, fuel [EUR/MWh] and CO₂ [EUR/t]: one number, or one for each day.
        Loss of load can be found without them.
    """

    system: System
    weather: Weather | SomeDays
    in_service: Sequence[np.ndarray]
    fuel_prices: Mapping[str, Daily] = field(default_factory=dict)
    bidding: Bidding = field(default_factory=Bidding)

    def __post_init__(self) -> None:
        if len(self.weather.series) != len(self.system.zones):
            raise ModelError("Supply the weather of each zone, and of no other.")
        for unit, counts in zip(self.system.fleet, self.in_service, strict=True):
            if counts.size != len(self.weather.calendar):
                raise ModelError(f"The outages of {unit.name} are not for the weather's years.")

    @cached_property
    def prices_in_force(self) -> dict[str, Any]:
        """A fuel without a price is free, as lignite is to the plant at its mine."""
        plants = [REFERENCE_CCGT, *(unit.plant for unit in self.system.fleet)]
        free = {name: 0.0 for plant in plants for name in plant.priced_inputs}
        return free | dict(self.fuel_prices)

    @cached_property
    def reference_cost(self) -> Series:
        """Of `REFERENCE_CCGT` [EUR/MWh]: one number, or one for each hour of the year."""
        daily = np.asarray(self.bidding.reference_cost(self.prices_in_force), np.float32)
        return np.repeat(daily, 24) if daily.ndim else daily

    @cached_property
    def bids(self) -> list[Bid]:
        """In order of name, so that sorting the fleet changes no sum in its last digit."""
        found = bids(self.system, self.bidding, self.prices_in_force, self.weather.days)
        fleet = self.system.fleet
        return sorted(found, key=lambda bid: "" if bid.row is None else fleet[bid.row].name)


class Hours(NamedTuple):
    """A run of the market over `days`, which are places in its weather's calendar.

    By [zone, day, hour]:
    prices: [EUR/MWh]
    net_exports_mw: over the links, without trade with the outside.
    deficit_mw: load less the zone's own capacity and the output of its storage.
    shortfall_mw: the firm capacity with which the zone would just shed no load; below zero, what
        it could lose.
    """

    days: NDArray[np.int64]
    prices: Series
    net_exports_mw: Series
    deficit_mw: Series
    shortfall_mw: Series


class StoreKind(NamedTuple):
    """The stores of one zone that run as one. The cost is per MWh discharged."""

    zone: int
    hours: float
    efficiency: float
    cost_eur_per_mwh: float


@dataclass(frozen=True, eq=False)
class Settlement:
    """A settled market, and all that another needs in order to start from it.

    By [zone, year, hour]: prices [EUR/MWh], net_exports_mw over the links, and storage_mw, the net
        output of all stores.
    schedules: [store, year, hour], the change of stored energy per MW of power.
    start_shares: [year, hour], what the cost of starting adds to the bids.
    reference_cost: of a CCGT, to which the level of prices is tied [EUR/MWh].
    By [store, year]: earned_eur_per_kw on its schedule, and best_eur_per_kw, which a price taker
        would earn at the same prices.
    rounds: [year], how many it took.
    """

    prices: Series
    net_exports_mw: Series
    storage_mw: Series
    stores: tuple[StoreKind, ...]
    schedules: Series
    start_shares: Series
    reference_cost: float
    earned_eur_per_kw: Array
    best_eur_per_kw: Array
    rounds: NDArray[np.int64]
