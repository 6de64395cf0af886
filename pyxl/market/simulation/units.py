"""The capacity that a simulated market is made of."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pyxl.market.plants import Plant
from pyxl.market.simulation.weather import DAYS, MONTH_OF_DAY, Array

THERMAL, MUST_RUN, STORAGE, DEMAND_RESPONSE = "thermal", "must-run", "storage", "demand response"
NUCLEAR, RESERVOIR, FLEXIBLE_DEMAND = "nuclear", "reservoir", "flexible demand"
IMPORT, EXPORT = "import", "export"
PROFILE_OF_KIND = {
    "solar": "solar",
    "onshore wind": "onshore_wind",
    "offshore wind": "offshore_wind",
}
KINDS = (
    *(THERMAL, MUST_RUN, *PROFILE_OF_KIND, STORAGE, DEMAND_RESPONSE, IMPORT, EXPORT),
    *(NUCLEAR, RESERVOIR, FLEXIBLE_DEMAND),
)
BUYERS = (EXPORT, FLEXIBLE_DEMAND)
# The number of a row's units that work on a day is held in one byte.
MAX_UNITS = 250

# The extra day of a leap year is put at its end.
IS_SUMMER_DAY = np.append(np.isin(MONTH_OF_DAY + 1, range(4, 10)), False)


class Reliability(NamedTuple):
    """All that a row's forced outages depend on."""

    name: str
    units: int
    outage_rate: float
    repair_days: float


@dataclass(frozen=True, kw_only=True)
class Unit:
    """One or several alike plants in one zone.

    plant: its name, costs and storage. The outages below take the place of its availability.
    kind: one of `KINDS`, which decides how it bids.
    zone: its number in the system; 0 is the home zone.
    units, unit_mw: how many, and of which size [MW]. Each fails on its own.
    outage_rate, repair_days: the share of days on which a unit is out, and for how long on average.
    summer_share: what is left of it from April to September.
    tight_share: what is left of an import or export when the zone is fully tight.
    fuel_spread: for a whole fleet of plants, the fuel use of the worst over that of `plant`.
    max_units: how many the fleet search may build; None if it leaves the row alone.
    """

    plant: Plant
    kind: str
    units: int
    unit_mw: float
    zone: int = 0
    outage_rate: float = 0.0
    repair_days: float = 1.0
    summer_share: float = 1.0
    tight_share: float = 1.0
    fuel_spread: float = 1.0
    max_units: int | None = None

    @property
    def name(self) -> str:
        return self.plant.name

    @property
    def capacity_mw(self) -> float:
        return self.units * self.unit_mw

    @property
    def reliability(self) -> Reliability:
        return Reliability(self.name, self.units, self.outage_rate, self.repair_days)

    @property
    def is_trade(self) -> bool:
        return self.kind in (IMPORT, EXPORT)

    @property
    def supplies(self) -> bool:
        return self.capacity_mw > 0 and self.kind not in (STORAGE, *BUYERS)

    def seasonal_share(self, days: int = DAYS) -> Array:
        """The share of a working unit that is available, by day of the year."""
        return np.where(summer_days(days), self.summer_share, 1.0)

    def closed_by(self, mw: float) -> "Unit":
        """With that much less capacity. Of a whole fleet of plants, the least efficient go."""
        left = max(1 - mw / self.capacity_mw, 0.0) if self.capacity_mw else 0.0
        return replace(
            self, unit_mw=self.unit_mw * left, fuel_spread=1 + (self.fuel_spread - 1) * left
        )

    def dearest_plant(self) -> Plant:
        """As `price_taker`, for the least efficient of a whole fleet."""
        plant, spread = self.price_taker(), self.fuel_spread
        burnt = {
            name: spread * getattr(plant, name) for name in ("fuel_mwh_per_mwh", "co2_t_per_mwh")
        }
        return replace(plant, **burnt)

    def price_taker(self) -> Plant:
        """The plant whose rent is this unit's.

        Maintenance falls in summer, away from the dear hours, so only plants that earn in all
        hours lose rent to it.
        """
        availability = 1 - self.outage_rate
        if self.kind in (MUST_RUN, NUCLEAR, *PROFILE_OF_KIND):
            availability *= float(self.seasonal_share().mean())
        return replace(self.plant, availability=availability)


def summer_days(days: int) -> np.ndarray:
    """April to September."""
    return IS_SUMMER_DAY[:days]
