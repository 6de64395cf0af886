"""The settings of the market simulation."""

from collections.abc import Iterator
from typing import Any

from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.market.fleet_inputs import MAX_SEARCH_STEPS
from pyxl.chapters.market.zone_inputs import MARKET_MODEL
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import flag, fraction, integer, number
from pyxl.engine.input_groups import check, scalars
from pyxl.errors import Problem


@scalars("market_method", "Method", sheet=MARKET_MODEL, rank=10)
class MarketMethod:
    market_equilibrium: bool = flag(
        "Market in equilibrium",
        absent=False,
        help="yes: storage answers to the prices that it makes, plants enter and leave in every "
        "zone, and adequacy rests on many years. no: the method of releases 1 and 2, which gives "
        "too high rents. Search the fleet after a change.",
    )
    adequacy_years: int | None = integer(
        "Years for adequacy",
        "years",
        low=200,
        high=10_000,
        optional=True,
        help="Of weather and outages, for the standards, the volume and de-rating. Blank: 100 for "
        "each weather year, from 200 to 3,000.",
    )


@scalars("market_weather", "Demand and weather", sheet=MARKET_MODEL, rank=20)
class WeatherSettings:
    market_demand_twh: float = number(
        "Home demand in an average year",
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
        help="The years that get hourly prices, drawn from the seed. If you import load, they "
        "are your own years.",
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
        help="The lowest bid: the price when must-run plants alone produce more than can be used.",
    )
    tightness_start: float = fraction(
        "Trade starts to shrink at",
        low=-5,
        high=5,
        decimals=0,
        help="A zone's load less wind and solar, as a share of its mean load. It concerns trade "
        "with the outside, not between zones.",
    )
    tightness_full: float = fraction(
        "The system is fully tight at",
        low=-5,
        high=5,
        decimals=0,
        help='From here on, that trade is down to its "Available when tight".',
    )


_MULTIPLE = "× CCGT cost"


def _share(label: str, help: str) -> Any:
    return fraction(label, decimals=0, absent=0.0, help=help)


def _multiple(label: str, help: str, absent: float = 1.0) -> Any:
    return number(label, _MULTIPLE, high=10, absent=absent, help=help)


@scalars("market_bidding", "Bidding", sheet=MARKET_MODEL, rank=35)
class BiddingRules:
    """They move prices, and never the loss of load."""

    gas_must_run_share: float = _share(
        "Gas plants that must run",
        "Of rows with a worst efficiency; a third more in winter. They bid below zero.",
    )
    coal_must_run_share: float = _share("Coal plants that must run", "Likewise, all year round.")
    supported_share: float = _share(
        "Wind and solar that bid below zero", "They are paid whatever the price, or not controlled."
    )
    nuclear_flexible_share: float = _share(
        "Nuclear that follows the price",
        "It saves fuel for dearer hours. The rest bids below zero.",
    )
    nuclear_top_bid: float = _multiple(
        "Highest bid of nuclear",
        "Bids rise from zero. The CCGT is 56% efficient, at market fuel prices.",
    )
    reservoir_top_bid: float = _multiple("Highest bid of reservoirs", "Bids rise from zero.", 2.0)
    held_back_share: float = _share(
        "Thermal capacity held back",
        "For reserves and ramps. It is offered from 1.5 times the CCGT's cost upwards.",
    )
    held_back_premium: float = number(
        "Rise in the bids held back",
        "EUR/MWh",
        high=100_000,
        decimals=0,
        absent=0.0,
        help="From its first MW to its last.",
    )
    start_fuel_h: float = number(
        "Fuel for a start",
        "h of running",
        high=24,
        absent=0.0,
        help="With the wear, it raises bids for short runs and lowers them for short stops.",
    )
    start_wear: float = number(
        "Wear of a start", "EUR/MW", high=1000, decimals=1, absent=0.0, help="On top of the fuel."
    )
    outside_loose_price: float = _multiple(
        "Price outside, when not tight", "At which a zone trades nothing with the outside."
    )
    outside_tight_price: float = _multiple("Price outside, when fully tight", "Likewise.")
    import_spread: float = _multiple(
        "Rise outside at full import", "Added to the price outside.", 0.0
    )
    export_spread: float = _multiple(
        "Fall outside at full export", "Taken off the price outside.", 0.0
    )
    reference_variable_om: float = number(
        "Variable O&M of that CCGT",
        "EUR/MWh",
        above=0,
        high=100_000,
        decimals=1,
        absent=4.0,
        help="In the money of the market, like all amounts on this sheet.",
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


# On a sheet of the calibration, since a workbook without the simulation has a standard too.
@scalars("market_search", "Standard and fleet search", sheet=AUCTION_RULES, rank=50)
class SearchRules:
    adequate_lole_h: float = number(
        "Legal reliability standard",
        "h/y",
        high=1000,
        decimals=1,
        help="The accepted loss of load, which Caps and curve compares with the calculated one. "
        "A simulation's adequate scenario meets it, and takes the auction's volume from it.",
    )
    keep_on_standard: bool = flag(
        "Keep each zone on its standard",
        absent=False,
        help="yes: every recalculation adds or leaves out new capacity until each zone with a "
        "standard is on it. no: only the fleet search changes the fleet.",
    )
    build_technologies: bool = flag(
        "The search builds from Technologies",
        absent=False,
        help="yes: each candidate there, within its potential. no: only the top-up, or without "
        "the equilibrium also rows on the Fleet sheet that have Most units.",
    )
    fleet_cost_price_year: int = integer(
        "Price base of the fleet's fixed costs",
        "year",
        low=1990,
        high=2100,
        absent=2022,
        help="Capital cost and fixed O&M on the Fleet sheet; rents are deflated to this year.",
    )


@scalars("market_search_limits", "Limits of the fleet search", sheet=MARKET_MODEL, rank=60)
class SearchLimits:
    search_max_steps: int = integer(
        "Most steps for each scenario",
        "steps",
        low=1,
        high=MAX_SEARCH_STEPS,
        help="A step is one round of entry and exit, or without the equilibrium one unit.",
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
