"""The one set of fuel and CO₂ prices, emission factors and limits."""

from collections.abc import Callable
from typing import Any

from pyxl.chapters.basis.money import Inputs, PriceBase, money_factor, price_year
from pyxl.cone.emissions import EmissionTest, emission_test
from pyxl.engine.fields import choice, number
from pyxl.engine.input_groups import in_force, scalars
from pyxl.engine.sheets import Sheet
from pyxl.series.units import GROSS_TO_NET

FUEL = Sheet(
    "Fuel",
    "Calibration",
    14,
    "Fuel and CO₂ prices and the emission rules. A MWh of fuel is of its net calorific value.",
)
FUELS = ("gas", "diesel", "coal", "biomass", "hydrogen", "none")
# The market calls diesel and kerosene oil.
MARKET_NAMES = {name: name for name in (*FUELS[:-1], "co2")} | {"diesel": "oil"}
NET, GROSS = "net", "gross"


def gross_over_net(fuel: str) -> float | None:
    """The ratio of a fuel's two calorific values, if it has a usual one."""
    return GROSS_TO_NET.get(MARKET_NAMES.get(fuel, ""))


def _per_net_mwh(fuel: str) -> str:
    words = "Per MWh of fuel, net calorific value."
    ratio = gross_over_net(fuel)
    return f"{words} Multiply a figure on the gross value by {ratio}." if ratio else words


def _price(
    label: str, fuel: str, *, high: float = 1000, absent: float | None = None, help: str = ""
) -> Any:
    return number(
        label, "EUR/MWh", high=high, absent=absent, help=f"{_per_net_mwh(fuel)} {help}".strip()
    )


@scalars("fuel_prices", "Fuel prices in the delivery year", sheet=FUEL, rank=10)
class FuelPrices:
    gas_price: float = _price("Natural gas price", "gas", help="Exchanges quote the gross one.")
    diesel_price: float = _price("Diesel price", "diesel", help="Also for kerosene and oil.")
    coal_price: float = _price("Coal price", "coal", absent=9.56)
    biomass_price: float = _price("Biomass price", "biomass", absent=19.6)
    hydrogen_price: float = _price(
        "Hydrogen price", "hydrogen", high=2000, absent=49.56, help="Electrolysers earn it."
    )
    fuel_price_year: int | None = price_year(
        "Price base of fuel and CO₂", "Blank: that of the costs, on the Money sheet.", optional=True
    )


@scalars("carbon_price", "CO₂ price in the delivery year", sheet=FUEL, rank=20)
class CarbonPrice:
    co2_price: float = number("CO₂ price", "EUR/t", high=2000, help="Per tonne emitted.")


@scalars("emission_factors", "Emissions", sheet=FUEL, rank=30)
class Emissions:
    gas_emission_factor: float = number(
        "Emission factor of gas", "kg/MWh", high=1000, decimals=0, help=_per_net_mwh("gas")
    )
    diesel_emission_factor: float = number(
        "Emission factor of diesel", "kg/MWh", high=1000, decimals=0, help=_per_net_mwh("diesel")
    )
    coal_emission_factor: float = number(
        "Emission factor of coal",
        "kg/MWh",
        high=1000,
        decimals=0,
        absent=340.0,
        help=f"{_per_net_mwh('coal')} Biomass and hydrogen count as zero.",
    )
    chp_credit: str = choice(
        "CO₂ part of the CHP credit",
        ("published", "consistent"),
        help="published repeats the study's error, which credits the boiler's CO₂ for 1 MWh of "
        "heat only; consistent credits it for all the heat.",
    )


@scalars("emission_limits", "Emission limits", sheet=FUEL, rank=40)
class EmissionLimits:
    specific_emission_limit: float = number(
        "Limit per kWh",
        "g/kWh",
        above=0,
        high=5000,
        decimals=0,
        help="A new plant that emits more than this is not eligible.",
    )
    yearly_emission_limit: float = number(
        "Limit per year",
        "kg/kW/y",
        high=50_000,
        decimals=0,
        help="An older plant above the limit per kWh must keep its running hours within this.",
    )


def _override(label: str, *, unit: str = "EUR/MWh fuel", high: float = 1000) -> Any:
    help = "Blank takes the price above. A price here replaces it in rents and in the simulation."
    return number(f"{label} price in the market", unit, high=high, optional=True, help=help)


@scalars("market_prices", "Overrides for the market alone", sheet=FUEL, rank=50)
class MarketPrices:
    market_gas_price: float | None = _override("Gas")
    market_co2_price: float | None = _override("CO₂", unit="EUR/t", high=2000)
    market_coal_price: float | None = _override("Coal")
    market_oil_price: float | None = _override("Oil")
    market_biomass_price: float | None = _override("Biomass")
    market_hydrogen_price: float | None = _override("Hydrogen", high=2000)
    market_price_base_year: int = price_year(
        "Price base of the market",
        "Of these overrides, the strike price, the simulation and imported prices without dates. "
        "Dated prices are in the money of their own year.",
    )


def market_year(inputs: Inputs) -> int:
    """The year whose money the market's prices are in."""
    return inputs.read(MarketPrices).market_price_base_year


def fuel_prices(inputs: Inputs, year: int) -> dict[str, float]:
    """By name in FUELS and "co2", in that year's money and without the market's overrides."""
    fuels = inputs.read(FuelPrices)
    typed = vars(fuels) | vars(inputs.read(CarbonPrice))
    own_year = fuels.fuel_price_year or inputs.read(PriceBase).cost_price_year
    factor = money_factor(inputs, own_year, year)
    return {name: typed[f"{name}_price"] * factor for name in MARKET_NAMES} | {"none": 0.0}


def market_fuel_prices(inputs: Inputs) -> dict[str, float]:
    """The prices in force in the market and in its money, named as in `PriceYears.fuel_prices`."""
    overrides, prices = vars(inputs.read(MarketPrices)), fuel_prices(inputs, market_year(inputs))
    return {
        name: prices[own] if (typed := overrides[f"market_{name}_price"]) is None else typed
        for own, name in MARKET_NAMES.items()
    }


def emission_factor(inputs: Inputs, fuel: str) -> float:
    """CO₂ [kg/MWh of fuel], which equals g/kWh."""
    return getattr(inputs.read(Emissions), f"{fuel}_emission_factor", 0.0)


def tested(inputs: Inputs, g_per_kwh: float) -> EmissionTest:
    limits = inputs.read(EmissionLimits)
    return emission_test(
        g_per_kwh,
        limit_g_per_kwh=limits.specific_emission_limit,
        limit_kg_per_kw_y=limits.yearly_emission_limit,
    )


def _price_in_force(name: str) -> Callable[[Inputs], float]:
    return lambda inputs: market_fuel_prices(inputs)[name]


for _name in MARKET_NAMES.values():
    in_force(MarketPrices, f"market_{_name}_price", _price_in_force(_name))
