"""Clears one zone hour by hour: Boudt (2022), sections 4.1.2 and 4.1.3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pyxl.chapters.market.fleet_inputs import EXPORT, MUST_RUN, PROFILE_OF_KIND, STORAGE, Unit
from pyxl.chapters.market.simulation_inputs import MarketRules
from pyxl.errors import ModelError
from pyxl.market.simulation import clearing
from pyxl.market.simulation.climate import Array
from pyxl.market.simulation.outages import InService
from pyxl.market.simulation.units import faded_share, marginal_cost, seasonal_share
from pyxl.market.simulation.weather import DAYS, Weather
from pyxl.market.years import PROFILES, Series
from pyxl.threads import run_in_chunks


@dataclass(frozen=True, eq=False, kw_only=True)
class Market:
    """Everything that sets prices. `in_service` has each unit's [year, day] counts, in order."""

    fleet: Sequence[Unit]
    in_service: Sequence[InService]
    weather: Weather
    fuel_prices: Mapping[str, float]
    rules: MarketRules

    def __post_init__(self) -> None:
        for unit, counts in zip(self.fleet, self.in_service, strict=True):
            if not (unit.units >= 0 and 0 <= unit.unit_mw < np.inf):
                raise ModelError(f"{unit.name} needs a capacity of 0 MW or more.")
            if counts.shape != (len(self.weather), DAYS):
                raise ModelError(f"The outages of {unit.name} are not for the weather's years.")
        if not any(u.capacity_mw for u in self.fleet if u.kind not in (STORAGE, EXPORT)):
            raise ModelError("The fleet has nothing that supplies electricity. Add a plant.")

    def bid(self, unit: Unit) -> float:
        """[EUR/MWh] Marginal cost within the price limits; must-run plants take any price."""
        cost = -np.inf if unit.kind == MUST_RUN else marginal_cost(unit, self.fuel_prices)
        return min(max(cost, self.rules.surplus_price), self.rules.market_price_cap)

    def tightness_weights(self) -> Array:
        """Of 1, load and the three profiles; their sum, held to 0–1, is an hour's tightness.

        Neighbours share our weather, so they have least to spare when our own load less wind
        and solar is high.
        """
        installed = [
            sum(u.capacity_mw for u in self.fleet if PROFILE_OF_KIND.get(u.kind) == profile)
            for profile in PROFILES
        ]
        start, full = self.rules.tightness_start, self.rules.tightness_full
        residual = np.array([1, *np.negative(installed)]) / self.weather.mean_load_mw
        return np.array([-start, *residual]) / (full - start)


@dataclass(frozen=True, eq=False)
class Outcome:
    """By [year, hour]: prices [EUR/MWh], and load shed [MW], which below zero is spare capacity."""

    market: Market
    prices: Series
    shortfall_mw: Series


def simulate(market: Market) -> Outcome:
    """Each hour's price is the bid of the last step needed, or the cap if all are not enough."""
    built = [pair for pair in zip(market.fleet, market.in_service, strict=True) if pair[0].units]
    units, in_service = zip(*sorted(built, key=lambda pair: _place(market, pair[0])), strict=True)
    steps = [unit for unit in units if unit.kind != STORAGE]
    stores = [
        (unit.storage_h, unit.efficiency, marginal_cost(unit, market.fuel_prices))
        for unit in units[len(steps) :]
    ]
    weather = market.weather
    prices, shortfall_mw = np.empty_like(weather.load_mw), np.empty_like(weather.load_mw)
    arguments = (
        weather.load_mw,
        weather.solar,
        weather.onshore_wind,
        weather.offshore_wind,
        market.tightness_weights(),
        np.stack(in_service),
        np.array([unit.unit_mw * seasonal_share(unit) for unit in units]),
        np.array([_driver_weights(unit) for unit in steps]),
        np.array([unit.kind == EXPORT for unit in steps]),
        np.array([*map(market.bid, steps), market.rules.market_price_cap], dtype=np.float64),
        np.array(stores, dtype=np.float64).reshape(-1, 3),
        prices,
        shortfall_mw,
    )
    run_in_chunks(lambda *years: clearing.clear_years(*arguments, *years), len(weather), chunk=10)
    return Outcome(market, prices, shortfall_mw)


def _place(market: Market, unit: Unit) -> tuple[bool, float, str]:
    """Steps by rising bid, then stores from the longest, which shaves the broadest peaks."""
    if unit.kind == STORAGE:
        return True, -(unit.storage_h or 0), unit.name
    return False, market.bid(unit), unit.name


def _driver_weights(unit: Unit) -> Array:
    weights = np.zeros(clearing.DRIVERS)
    if unit.kind in PROFILE_OF_KIND:
        weights[clearing.SOLAR + PROFILES.index(PROFILE_OF_KIND[unit.kind])] = 1
    else:
        weights[[clearing.FLAT, clearing.TIGHTNESS]] = 1, -faded_share(unit)
    return weights
