"""Loss of load, and what each kind of capacity contributes while it lasts.

De-rating follows Fichtner (2020), section 3.2.2.3: the mean available capacity in the hours that
decide adequacy, over the installed capacity.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pyxl.chapters.market.fleet_inputs import EXPORT, PROFILE_OF_KIND, Unit
from pyxl.market.simulation.units import faded_share, seasonal_share
from pyxl.market.simulation.weather import DAYS, HOURS, SERIES

if TYPE_CHECKING:
    from pyxl.market.simulation.merit_order import Outcome


@dataclass(frozen=True)
class Estimate:
    """A mean over independent years; a single year has no standard error (NaN)."""

    mean: float
    standard_error: float

    @classmethod
    def of(cls, yearly: NDArray[np.number]) -> "Estimate":
        sample = yearly.astype(np.float64)
        error = sample.std(ddof=1) / math.sqrt(len(sample)) if len(sample) > 1 else math.nan
        return cls(float(sample.mean()), float(error))


class Adequacy:
    """The scarcity hours of a simulation. Where no load is shed, each year's tightest hour."""

    def __init__(self, outcome: "Outcome") -> None:
        self._market, self._shortfall_mw = outcome.market, outcome.shortfall_mw
        years = len(self._shortfall_mw)
        hours = np.flatnonzero(self._shortfall_mw > 0)
        shed_gwh = self._shortfall_mw.ravel()[hours] / 1000
        self.yearly_lost_h = np.bincount(hours // HOURS, minlength=years)
        self.lole_h = Estimate.of(self.yearly_lost_h)
        self.unserved_gwh = Estimate.of(np.bincount(hours // HOURS, shed_gwh, years))
        if not hours.size:
            hours = self._shortfall_mw.argmax(axis=1) + HOURS * np.arange(years)
        self._hours, self._days = hours, hours // 24

    def derating_factors(self) -> dict[str, float]:
        """By name, for all but exports. A unit not yet built has its expected availability."""
        market, factors = self._market, {}
        for unit, in_service in zip(market.fleet, market.in_service, strict=True):
            if unit.kind != EXPORT:
                working = (
                    in_service.ravel()[self._days] / unit.units
                    if unit.units
                    else 1 - (unit.outage_rate or 0.0)
                )
                factors[unit.name] = float(np.mean(working * self._available_share(unit)))
        return factors

    def firm_gap_mw(self, target_h: float) -> float:
        """Capacity that never fails and would bring the loss of load to `target_h` [h/y].

        Negative if that much could go. Storage is taken to run as it did.
        """
        shortfalls = self._shortfall_mw.ravel()
        rank = max(shortfalls.size - 1 - int(target_h * len(self._shortfall_mw)), 0)
        return float(np.partition(shortfalls, rank)[rank])

    def _available_share(self, unit: Unit) -> NDArray[np.float64]:
        share = seasonal_share(unit)[self._days % DAYS]
        if unit.kind in PROFILE_OF_KIND:
            return share * self._series(PROFILE_OF_KIND[unit.kind])
        if unit.storage_h:
            # One full charge a day, spread over that day's scarcity hours.
            return share * np.minimum(unit.storage_h / np.bincount(self._days)[self._days], 1)
        if unit.is_trade:
            constant, *weights = self._market.tightness_weights()
            tightness = constant + np.dot(weights, [self._series(name) for name in SERIES])
            return share * (1 - faded_share(unit) * tightness.clip(0, 1))
        return share

    def _series(self, name: str) -> NDArray[np.float32]:
        return getattr(self._market.weather, name).ravel()[self._hours]
