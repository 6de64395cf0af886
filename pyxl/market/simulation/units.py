"""What a row of the fleet offers to the market, and at which price."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pyxl.chapters.market.fleet_inputs import (
    DEMAND_RESPONSE,
    MUST_RUN,
    PROFILE_OF_KIND,
    STORAGE,
    Unit,
)
from pyxl.market.plants import Kind, Plant
from pyxl.market.simulation.weather import MONTH_OF_DAY
from pyxl.market.years import CO2

IS_SUMMER_DAY = np.isin(MONTH_OF_DAY + 1, range(4, 10))

_PLANT_KINDS: dict[str, Kind] = {
    MUST_RUN: "must_run",
    STORAGE: "storage",
    DEMAND_RESPONSE: "demand_response",
    **dict.fromkeys(PROFILE_OF_KIND, "renewable"),
}


def marginal_cost(unit: Unit, fuel_prices: Mapping[str, float]) -> float:
    """[EUR/MWh] from the prices of fuel [EUR/MWh] and CO₂ [EUR/t]."""
    cost = unit.variable_cost_eur_per_mwh or 0.0
    if unit.fuel and unit.efficiency:
        emissions = (unit.co2_t_per_mwh_fuel or 0.0) * fuel_prices[CO2]
        cost += (fuel_prices[unit.fuel] + emissions) / unit.efficiency
    return cost


def seasonal_share(unit: Unit) -> NDArray[np.float64]:
    """The share of a working unit that is available, by day of the year."""
    return np.where(IS_SUMMER_DAY, 1.0 if unit.summer_share is None else unit.summer_share, 1.0)


def faded_share(unit: Unit) -> float:
    """The share of an import or export that is lost when the system is fully tight."""
    return 0.0 if unit.tight_share is None else 1 - unit.tight_share


def as_plant(unit: Unit) -> Plant:
    """The unit as a price taker.

    Maintenance falls in summer, away from the dear hours, so only must-run plants and wind and
    solar, which earn in all hours, lose rent to it.
    """
    availability = 1 - (unit.outage_rate or 0.0)
    if unit.kind == MUST_RUN or unit.kind in PROFILE_OF_KIND:
        availability *= float(seasonal_share(unit).mean())
    efficiency = unit.efficiency or 1.0
    return Plant(
        name=unit.name,
        kind=_PLANT_KINDS.get(unit.kind, "thermal"),
        availability=availability,
        variable_cost_eur_per_mwh=unit.variable_cost_eur_per_mwh or 0.0,
        fuel=unit.fuel,
        fuel_mwh_per_mwh=1 / efficiency if unit.fuel else 0.0,
        co2_t_per_mwh=(unit.co2_t_per_mwh_fuel or 0.0) / efficiency,
        profile=PROFILE_OF_KIND.get(unit.kind),
        storage_h=unit.storage_h or 0.0,
        round_trip_efficiency=efficiency if unit.kind == STORAGE else 1.0,
    )
