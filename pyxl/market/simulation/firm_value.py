"""De-rating as equivalent firm capacity: what never fails, and removes as much unserved energy.

The unserved energy is that of all zones, as far as the links reach.
"""

import numpy as np

from pyxl.market.plants import Plant
from pyxl.market.simulation.clearing import Indices
from pyxl.market.simulation.merit_order import Batch
from pyxl.market.simulation.supply import Store
from pyxl.market.simulation.tight_days import TightDays
from pyxl.market.simulation.weather import SERIES, Array
from pyxl.threads import thread_map

# A further plant is tried at this share of its zone's mean load: small, but well above rounding.
_SMALL = 0.002
_HALVINGS = 5


class Shortages:
    """The spells in which a market sheds load, with `firm_mw` added to each zone."""

    def __init__(self, tight: TightDays, firm_mw: Array) -> None:
        self._tight, self._firm_mw = tight, firm_mw
        self._runner, self._days = tight.runner, tight.shedding(firm_mw)
        self._batches = self._run(self._days, self._runner.stores)
        self._by_firm_mwh: dict[int, float] = {}

    def marginal_share(self, plant: Plant, zone: int = 0) -> float | None:
        """What the next MW of this plant is worth there. None if no capacity there would help."""
        weather, stores = self._runner.market.weather, self._runner.stores
        small_mw = _SMALL * weather.mean_load_mw[zone]

        def removed_mwh(added_mw: Array | float) -> float:
            after = self._run(self._days, stores, zone, added_mw)
            return _unserved_mwh(self._batches) - _unserved_mwh(after)

        if zone not in self._by_firm_mwh:
            self._by_firm_mwh[zone] = removed_mwh(small_mw)
        if (by_plant_mwh := self._by_firm_mwh[zone]) < small_mw / 2:
            return None
        if plant.profile:
            shares = weather.series[zone, SERIES.index(plant.profile)].reshape(-1, 24)
            by_plant_mwh = removed_mwh(small_mw * shares[self._days])
        elif plant.storage_h:
            power_mw = np.full(len(weather.calendar), small_mw)
            store = Store(zone, float(plant.storage_h), plant.round_trip_efficiency, 0.0, power_mw)
            by_plant_mwh = sum(batch.relief_mwh(store) for batch in self._batches)
        return plant.availability * min(max(by_plant_mwh / self._by_firm_mwh[zone], 0.0), 1.0)

    def in_place_of_storage_mw(self, zone: int = 0) -> float | None:
        """The firm capacity that could replace all of a zone's stores. None if no load is shed.

        That is more per MW than the next store is worth, since each leaves less for the next.
        """
        own_mw = sum(s.power_mw.max() for s in self._runner.stores if s.zone == zone)
        if not (own_mw and (wanted_mwh := _unserved_mwh(self._batches))):
            return None
        others = [store for store in self._runner.stores if store.zone != zone]
        days = self._tight.shedding_with(self._firm_mw, others)

        def miss_mwh(mw: float) -> float:
            return _unserved_mwh(self._run(days, others, zone, mw)) - wanted_mwh

        # Each trial is costly, so after a few halvings a straight line does the rest.
        ends_mw, misses = [0.0, float(own_mw)], dict[float, float]()
        for _ in range(_HALVINGS):
            middle_mw = sum(ends_mw) / 2
            misses[middle_mw] = miss_mwh(middle_mw)
            ends_mw[misses[middle_mw] <= 0] = middle_mw
        low, high = (misses[mw] if mw in misses else miss_mwh(mw) for mw in ends_mw)
        return float(np.interp(0, [high, low], ends_mw[::-1]))

    def _run(
        self, days: Indices, stores: list[Store], zone: int = 0, added_mw: Array | float = 0.0
    ) -> list[Batch]:
        by_hour_mw = np.broadcast_to(added_mw, (len(days), 24))

        def run(part: slice) -> Batch:
            batch = Batch(self._runner, days[part], False, self._firm_mw)
            batch.add(zone, by_hour_mw[part])
            batch.run_stores(stores)
            return batch

        return thread_map(run, self._runner.jobs(days))


def _unserved_mwh(batches: list[Batch]) -> float:
    return sum(batch.shortfalls.unserved_mwh() for batch in batches)
