"""Small markets for tests."""

import numpy as np

from pyxl.chapters.market.fleet_inputs import Unit
from pyxl.chapters.market.simulation_inputs import MarketRules
from pyxl.market.simulation.merit_order import Market
from pyxl.market.simulation.outages import in_service
from pyxl.market.simulation.weather import HOURS, Weather

RULES = MarketRules(
    market_price_cap=3000, surplus_price=-50, tightness_start=0.7, tightness_full=1.2
)
FUEL_PRICES = {"gas": 35.0, "co2": 80.0}


def unit(name, mw, cost=None, *, kind="thermal", units=1, **more):
    return Unit(
        name=name, kind=kind, units=units, unit_mw=mw, variable_cost_eur_per_mwh=cost, **more
    )


def repeating(load_mw, *, years=1, **profiles):
    """Weather that repeats the given hours all year."""
    series = {"load_mw": load_mw, "solar": 0, "onshore_wind": 0, "offshore_wind": 0} | profiles
    return Weather(
        **{name: np.tile(np.resize(hours, HOURS), (years, 1)) for name, hours in series.items()},
        labels=("year",) * years,
        provenance="a test",
    )


def market(fleet, weather, *, rules=RULES, seed=1):
    outages = [in_service(u.reliability, years=len(weather), seed=seed) for u in fleet]
    return Market(
        fleet=fleet, in_service=outages, weather=weather, fuel_prices=FUEL_PRICES, rules=rules
    )
