"""Anything that earns a rent from electricity prices, described per MW."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from pyxl.errors import ModelError
from pyxl.finance.percentages import takes_fractions
from pyxl.market.years import CO2, PROFILES

Kind = Literal["thermal", "must_run", "renewable", "demand_response", "storage", "flexible_demand"]


@takes_fractions
@dataclass(frozen=True, kw_only=True)
class Plant:
    """A price taker. Per MWh of electricity, its marginal cost is

        variable_cost_eur_per_mwh + fuel_mwh_per_mwh × fuel price + co2_t_per_mwh × CO₂ price

    with the fuel and CO₂ prices of the hour. Enter a CHP unit net of its heat credit, and a fuel
    that has no market price as part of the variable cost.

    thermal: runs when the price is above its marginal cost. If it has a minimum load and a start
        cost, it takes the best on/off schedule. A start costs, per MW, `start_eur_per_mw` +
        `start_fuel_h` × its marginal cost.
    must_run: runs in every hour, also at a loss.
    renewable: follows `profile`, and is curtailed unless the price is above its marginal cost.
    demand_response: as thermal without starts; the variable cost is its activation price.
    storage: holds `storage_h` hours of discharge at full power and charges at that same power.
        The variable cost is per MWh discharged.
    flexible_demand: consumes when the price is below its willingness to pay less its marginal
        cost.

    `availability` is the share of capacity that is in service, alike in all hours. The name plays
    no part in the result: plants that differ only by name are dispatched once.
    """

    name: str
    kind: Kind
    availability: float = 1.0
    variable_cost_eur_per_mwh: float = 0.0
    fuel: str | None = None  # one of years.FUELS
    fuel_mwh_per_mwh: float = 0.0
    co2_t_per_mwh: float = 0.0
    profile: str | None = None  # one of years.PROFILES
    storage_h: float = 0.0
    round_trip_efficiency: float = 1.0
    willingness_to_pay_eur_per_mwh: float = 0.0
    minimum_load_share: float = 0.0
    start_eur_per_mw: float = 0.0
    start_fuel_h: float = 0.0

    def __post_init__(self) -> None:
        numbers = [value for value in vars(self).values() if isinstance(value, float)]
        stores = self.kind == "storage"
        burns = bool(self.fuel_mwh_per_mwh or self.co2_t_per_mwh)
        for holds, need in (
            (self.kind in get_args(Kind), f"a known kind, not {self.kind!r}"),
            (all(map(math.isfinite, numbers)), "finite numbers"),
            (0 <= self.availability <= 1, "an availability from 0 to 100 %"),
            (self.fuel is not None or not self.fuel_mwh_per_mwh, "the name of its fuel"),
            (self.kind != "renewable" or self.profile is not None, "a wind or solar profile"),
            (not stores or self.storage_h > 0, "an energy content above zero"),
            (0 < self.round_trip_efficiency <= 1, "an efficiency above 0 and up to 100 %"),
            (not stores or self.variable_cost_eur_per_mwh >= 0, "a variable cost of 0 or more"),
            (not (stores and burns), "to store electricity without fuel or CO₂"),
            (0 <= self.minimum_load_share <= 1, "a minimum load from 0 to 100 %"),
            (min(self.start_eur_per_mw, self.start_fuel_h) >= 0, "a start cost of 0 or more"),
            (self.kind == "thermal" or not self.has_starts, "to be thermal to have starts"),
            (
                self.has_starts or not (self.start_eur_per_mw or self.start_fuel_h),
                "a minimum load with its start cost, or it would idle for free and never stop",
            ),
        ):
            if not holds:
                raise ModelError(f"{self.name} needs {need}.")

    @property
    def has_starts(self) -> bool:
        """Whether one hour's decision bears on the next."""
        return bool(self.minimum_load_share and (self.start_eur_per_mw or self.start_fuel_h))

    @property
    def priced_inputs(self) -> dict[str, float]:
        """What it uses per MWh of electricity, by name in `PriceYears.fuel_prices`."""
        amounts = {self.fuel or "": self.fuel_mwh_per_mwh, CO2: self.co2_t_per_mwh}
        return {name: amount for name, amount in amounts.items() if amount}

    def marginal_cost(self, prices: Mapping[str, float]) -> float:
        """[EUR/MWh] at these prices of fuel [EUR/MWh] and CO₂ [EUR/t]."""
        bought = sum(amount * prices[name] for name, amount in self.priced_inputs.items())
        return self.variable_cost_eur_per_mwh + bought


@takes_fractions
def plant_of(
    name: str,
    kind: str = "thermal",
    *,
    fuel: str | None = None,
    efficiency: float | None = None,
    emission_t_per_mwh_fuel: float | None = None,
    variable_cost_eur_per_mwh: float | None = None,
    availability: float = 1.0,
    storage_h: float | None = None,
    heat_credit_fuel_mwh: float = 0.0,
    heat_credit_co2_t: float = 0.0,
    minimum_load_share: float = 0.0,
    start_eur_per_mw: float = 0.0,
    start_fuel_h: float = 0.0,
) -> Plant:
    """A plant from the figures of a data sheet. What does not apply to its kind is ignored.

    Parameters
    ----------
    name : str
    kind : str
        thermal, CHP, must-run, storage, demand response, solar, wind (on land) or offshore wind.
    fuel : str, optional
        gas, coal, oil, biomass or hydrogen. Count any other fuel in the variable cost.
    efficiency : float, optional
        Electricity over fuel; for storage, the round trip. [-]
    emission_t_per_mwh_fuel : float, optional
        CO₂ of the fuel. [t/MWh of fuel]
    variable_cost_eur_per_mwh : float, optional
        Without fuel and CO₂; for demand response, the activation price. [EUR/MWh]
    availability : float
        Share of the capacity in service. [-]
    storage_h : float, optional
        Hours of discharge at full power. [h]
    heat_credit_fuel_mwh, heat_credit_co2_t : float
        What a CHP unit's heat saves in a boiler, per MWh of electricity. [MWh, t]
    minimum_load_share : float
        The lowest output of a thermal or CHP plant that is on. A start cost needs one. [-]
    start_eur_per_mw, start_fuel_h : float
        A start costs this amount, plus so many hours at the marginal cost. [EUR/MW, h]

    Returns
    -------
    Plant

    Examples
    --------
    >>> plant_of("CCGT", fuel="gas", efficiency=0.5, emission_t_per_mwh_fuel=0.2).co2_t_per_mwh
    0.4
    >>> plant_of("Battery", "storage", efficiency=0.85, storage_h=4).round_trip_efficiency
    0.85
    """
    key = kind.casefold().replace("-", "_").replace(" ", "_")
    key = {"chp": "thermal", "wind": "onshore_wind"}.get(key, key)
    if efficiency is not None and not 0 < efficiency <= 1:
        raise ModelError(f"{name} needs an efficiency above 0 and up to 100 %.")
    particulars: dict[str, Any] = {"kind": key}
    if key in PROFILES:
        particulars = {"kind": "renewable", "profile": key}
    if key == "thermal":
        particulars |= {
            "minimum_load_share": minimum_load_share,
            "start_eur_per_mw": start_eur_per_mw,
            "start_fuel_h": start_fuel_h,
        }
    if key == "storage":
        particulars |= {"storage_h": storage_h or 0.0, "round_trip_efficiency": efficiency or 1.0}
    elif fuel is not None or (emission_t_per_mwh_fuel and key in ("thermal", "must_run")):
        if efficiency is None:
            raise ModelError(f"{name} burns {fuel or 'fuel'}, so it needs an efficiency.")
        particulars |= {
            "fuel": fuel,
            "fuel_mwh_per_mwh": 1 / efficiency - heat_credit_fuel_mwh if fuel else 0.0,
            "co2_t_per_mwh": (emission_t_per_mwh_fuel or 0.0) / efficiency - heat_credit_co2_t,
        }
    return Plant(
        name=name,
        availability=availability,
        variable_cost_eur_per_mwh=variable_cost_eur_per_mwh or 0.0,
        **particulars,
    )
