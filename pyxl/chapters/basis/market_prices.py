"""Fuel and CO₂ prices in the electricity market, and which prices each result takes rents from."""

import dataclasses

from pyxl.engine.fields import choice, integer, number
from pyxl.engine.input_groups import scalars
from pyxl.engine.sheets import Sheet

MARKET_PRICES = Sheet(
    "Market prices",
    "Market",
    10,
    "Where rents come from, and the prices and contract terms that plants meet in the market.",
)

HOURLY_SOURCES = ("imported", "simulated")
SOURCES = ("published", *HOURLY_SOURCES)
_CHOICE = "published: Boudt's rents. imported: your price files. simulated: our model."
_FUEL = "EUR/MWh fuel"


@scalars("rent_sources", "Where rents come from", sheet=MARKET_PRICES, rank=10)
class RentSources:
    net_cone_rent_source: str = choice("Rents for net CONE", SOURCES, help=_CHOICE)
    intermediate_cap_rent_source: str = choice(
        "Rents for the intermediate cap", SOURCES, help=_CHOICE
    )
    returns_rent_source: str = choice("Rents for the simulated returns", SOURCES, help=_CHOICE)
    contract_rent_source: str = choice("Rents for the capacity contract", SOURCES, help=_CHOICE)
    viability_rent_source: str = choice(
        "Prices for market rents and viability",
        HOURLY_SOURCES,
        help="These need hourly prices, so published rents will not do.",
    )


SOURCE_NAMES = tuple(field.name for field in dataclasses.fields(RentSources))


@scalars("market_prices", "Fuel and CO₂ prices in the market", sheet=MARKET_PRICES, rank=20)
class MarketPrices:
    market_gas_price: float = number(
        "Gas price in the market",
        _FUEL,
        high=1000,
        help="Net calorific value. Used by the market simulation, and with imported electricity "
        "prices wherever no gas series is imported. Gross CONE has its own, on the Fuel sheet.",
    )
    market_co2_price: float = number(
        "CO₂ price in the market",
        "EUR/t",
        high=2000,
        help="Used like the gas price. Gross CONE has its own.",
    )
    market_coal_price: float = number("Coal price in the market", _FUEL, high=1000)
    market_oil_price: float = number(
        "Oil price in the market", _FUEL, high=1000, help="Kerosene or diesel for peak plants."
    )
    market_biomass_price: float = number("Biomass price in the market", _FUEL, high=1000)
    market_hydrogen_price: float = number(
        "Hydrogen price in the market",
        _FUEL,
        high=2000,
        help="Paid by plants that use hydrogen, and earned by electrolysers.",
    )
    market_price_base_year: int = integer(
        "Price base of the market",
        "year",
        low=1990,
        high=2100,
        help="The year whose euros these prices, simulated prices and imported prices without "
        "dates are in. Dated prices are in the euros of their own year.",
    )

    def by_fuel(self) -> dict[str, float]:
        """The prices, named as in `PriceYears.fuel_prices`."""
        return {
            "gas": self.market_gas_price,
            "coal": self.market_coal_price,
            "oil": self.market_oil_price,
            "biomass": self.market_biomass_price,
            "hydrogen": self.market_hydrogen_price,
            "co2": self.market_co2_price,
        }
