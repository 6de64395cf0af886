"""Small markets for tests."""

import numpy as np

from pyxl.market.plants import plant_of
from pyxl.market.simulation.bids import Bidding
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.system import Rules, System
from pyxl.market.simulation.units import PROFILE_OF_KIND, Unit
from pyxl.market.simulation.weather import HOURS, SERIES, Weather

RULES = Rules(price_cap=3000, surplus_price=-50, tightness_start=0.7, tightness_full=1.2)
# At these prices the reference CCGT costs 100 EUR/MWh.
FUEL_PRICES = {"gas": 33.66, "co2": 100.0}
_OF_THE_PLANT = ("fuel", "efficiency", "emission_t_per_mwh_fuel", "storage_h")


def unit(name, mw, cost=None, *, kind="thermal", units=1, **more):
    plant = plant_of(
        name,
        kind if kind in ("storage", *PROFILE_OF_KIND) else "thermal",
        variable_cost_eur_per_mwh=cost,
        **{key: more.pop(key) for key in _OF_THE_PLANT if key in more},
    )
    return Unit(plant=plant, kind=kind, units=units, unit_mw=mw, **more)


def store(mw, hours, efficiency=0.8, name="store", cost=None, **more):
    return unit(name, mw, cost, kind="storage", storage_h=hours, efficiency=efficiency, **more)


def repeating(*loads_mw, years=1, **profiles):
    """Weather that repeats the given hours all year, with a load for each zone."""
    series = [
        [
            np.tile(np.resize(hours, HOURS), (years, 1))
            for hours in (load, *(profiles.get(n, 0) for n in SERIES[1:]))
        ]
        for load in loads_mw
    ]
    return Weather(series=np.array(series), labels=("year",) * years, provenance="a test")


def market(fleet, weather, *, rules=RULES, seed=1, bidding=None, **network):
    zones = tuple("ABCDEFGH"[: len(weather.series)])
    return Market(
        system=System(fleet=tuple(fleet), rules=rules, zones=zones, **network),
        weather=weather,
        in_service=[in_service(u.reliability, years=len(weather), seed=seed) for u in fleet],
        fuel_prices=FUEL_PRICES,
        bidding=bidding or Bidding(),
    )
