"""The settings of the market simulation."""

from collections.abc import Iterator

from pyxl.chapters.market.fleet_inputs import MAX_SEARCH_STEPS
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import fraction, integer, number
from pyxl.engine.input_groups import check, scalars
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem

MARKET_MODEL = Sheet(
    "Market model",
    "Market",
    30,
    "Demand, weather, price limits and scenarios of the illustrative single-zone simulation.",
)


@scalars("market_weather", "Demand and weather", sheet=MARKET_MODEL, rank=20)
class WeatherSettings:
    market_demand_twh: float = number(
        "Demand in an average year",
        "TWh",
        low=0.001,
        high=5000,
        decimals=1,
        help="Not used once you import your own load.",
    )
    weather_years: int = integer(
        "Weather years",
        "years",
        low=1,
        high=1000,
        help="Synthetic years drawn from the seed. Your own load years take their place.",
    )


@scalars("market_rules", "Price limits and trade", sheet=MARKET_MODEL, rank=30)
class MarketRules:
    market_price_cap: float = number(
        "Price cap",
        "EUR/MWh",
        above=0,
        high=100_000,
        decimals=0,
        help="The price while load is shed. Dearer units bid this.",
    )
    surplus_price: float = number(
        "Price at a surplus",
        "EUR/MWh",
        low=-10_000,
        high=0,
        decimals=0,
        help="The price when must-run plants alone produce more than can be used.",
    )
    tightness_start: float = fraction(
        "Trade starts to shrink at",
        low=-5,
        high=5,
        decimals=0,
        help="Load less wind and solar, as a share of the mean load.",
    )
    tightness_full: float = fraction(
        "The system is fully tight at",
        low=-5,
        high=5,
        decimals=0,
        help="From here on, each import and export is down to its share on the Fleet sheet.",
    )


@scalars("market_high_gas", "High gas prices", sheet=MARKET_MODEL, rank=40)
class HighGas:
    high_gas_factor: float = number(
        "Gas price in the high-gas scenarios",
        "× market gas price",
        low=1,
        high=20,
        help="They keep the fleets of the other two scenarios: the shock comes after investment.",
    )


@scalars("market_search", "Fleet search", sheet=MARKET_MODEL, rank=50)
class SearchRules:
    adequate_lole_h: float = number(
        "Loss of load in the adequate scenario",
        "h/y",
        high=1000,
        decimals=1,
        help="The fleet search adds capacity until the expected loss of load is down to this.",
    )
    fleet_cost_price_year: int = integer(
        "Price base of the fleet's fixed costs",
        "year",
        low=1990,
        high=2100,
        help="Capital cost and fixed O&M on the Fleet sheet; rents are deflated to this year.",
    )


@scalars("market_search_limits", "Limits of the fleet search", sheet=MARKET_MODEL, rank=60)
class SearchLimits:
    search_max_steps: int = integer(
        "Most steps for each scenario",
        "steps",
        low=1,
        high=MAX_SEARCH_STEPS,
        help="A step adds or retires one unit.",
    )
    search_time_limit_s: float = number(
        "Longest time for each scenario", "s", low=1, high=3600, decimals=0
    )


@check(MarketRules)
def _tightness_rises(inputs: Assumptions) -> Iterator[Problem]:
    rules = inputs.read(MarketRules)
    if rules.tightness_full < rules.tightness_start + 0.001:
        message = f"Trade only starts to shrink at {rules.tightness_start:.0%}."
        yield inputs.problem(rules, "tightness_full", message, "Enter a higher share.")
