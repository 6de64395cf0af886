"""Which prices the rents come from, what is paid back, and how rents move over a plant's life."""

import dataclasses
import math
from collections.abc import Iterator

from pyxl.chapters.basis.fuel import emission_factor, market_fuel_prices
from pyxl.chapters.basis.money import Inputs
from pyxl.chapters.basis.technologies import Technology
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, flag, fraction, integer, number, text
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import check, scalars, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.market.earnings import Strike
from pyxl.market.plants import plant_of

AUCTION_RULES = Sheet(
    "Mechanism rules",
    "Calibration",
    18,
    "Where rents come from, the strike price, and the way from net CONE to the caps.",
    former_name="Auction rules",
)

HOURLY_SOURCES = ("imported", "simulated", "rescaled")
SOURCES = ("published", *HOURLY_SOURCES)
_CHOICE = (
    "published: the typed rents. imported: your price files. simulated: our model. rescaled: your "
    "imported history at the delivery year's fuel prices."
)
# By the word that the analyst types, the kinds of plant that it covers.
_EXEMPTIBLE = {
    "thermal": "thermal",
    "storage": "storage",
    "demand response": "demand_response",
    "renewable": "renewable",
}


@scalars("rent_sources", "Where rents come from", sheet=AUCTION_RULES, rank=10)
class RentSources:
    net_cone_rent_source: str = choice("Rents of new plants", SOURCES, help=_CHOICE)
    intermediate_cap_rent_source: str = choice(
        "Rents for the intermediate cap", SOURCES, help=_CHOICE
    )
    returns_rent_source: str = choice(
        "Rents for Boudt's simulated returns", SOURCES, absent="published", help=_CHOICE
    )
    contract_rent_source: str = choice(
        "Rents for Boudt's capacity contract", SOURCES, absent="published", help=_CHOICE
    )
    viability_rent_source: str = choice(
        "Prices for market rents and viability",
        HOURLY_SOURCES,
        absent="simulated",
        help="These need hourly prices, so published rents will not do.",
    )


SOURCE_NAMES = tuple(field.name for field in dataclasses.fields(RentSources))


@scalars("market_year", "Delivery year", sheet=AUCTION_RULES, rank=15)
class MarketYear:
    market_target_year: int = integer(
        "Year that the market describes",
        "year",
        low=1990,
        high=2100,
        help="A new plant's first year, from which imported target years are counted. Change "
        "the simulation's demand and fleet with it.",
    )


@scalars("auction_rents", "Rents from hourly prices", sheet=AUCTION_RULES, rank=20)
class RentRules:
    auction_scenario: str = choice(
        "Simulated scenario",
        ("adequate", "base", "adequate_high_gas", "high_gas"),
        help="The simulated market in which rents are earned. Imported prices have no scenarios.",
    )
    minimum_load_share: float = fraction(
        "Minimum load",
        decimals=0,
        absent=0.0,
        help="Of thermal and CHP plants. In cheap hours they run at this load, or stop and pay for "
        "a start. 0: rents bear no cost of starts.",
    )
    auction_strike_price: float | None = number(
        "Strike price",
        "EUR/MWh",
        above=0,
        high=100_000,
        decimals=0,
        optional=True,
        help="The price above it is paid back on the de-rated capacity. In the money of the "
        "market, on the Fuel sheet. Blank: no payback.",
    )
    strike_price_basis: str = choice(
        "The strike price is",
        ("fixed", "indexed", "fuel"),
        absent="fixed",
        help="indexed: the figure above plus each month's mean price. fuel: the figure above plus "
        "what a gas plant pays for gas and CO₂ on the day, as in Germany.",
    )
    strike_efficiency: float = fraction(
        "Efficiency of that gas plant",
        low=0.05,
        decimals=1,
        absent=0.37,
        help="Only for fuel. On the net calorific value, like the gas price on Fuel, so a rule's "
        "factor from gross to net (Germany: 0.903) is not needed. The emission factor is on Fuel.",
    )
    payback_stop_loss: bool = flag(
        "Stop-loss",
        absent=False,
        help="yes: a year's payback never exceeds the remuneration. The simulated returns on New "
        "plants count on that.",
    )
    stop_loss_in_caps: bool = flag(
        "The caps count on the stop-loss",
        absent=True,
        help="no: net CONE, missing money and both caps lose all rent above the strike price. yes: "
        "with a stop-loss, no plant pays back more than the best new entrant's net CONE.",
    )
    payback_exempt_kinds: str | None = text(
        "Exempt from payback",
        optional=True,
        help=f"Any of {', '.join(_EXEMPTIBLE)}, with commas between them.",
    )

    @property
    def caps_have_stop_loss(self) -> bool:
        return self.payback_stop_loss and self.stop_loss_in_caps

    @property
    def only_returns_have_stop_loss(self) -> bool:
        return self.payback_stop_loss and not self.stop_loss_in_caps

    @property
    def exempt_words(self) -> list[str]:
        words = map(folded, (self.payback_exempt_kinds or "").replace(";", ",").split(","))
        return [word for word in words if word]


def auction_strike(inputs: Inputs) -> Strike:
    """In the money of the market."""
    rules, reference = inputs.read(RentRules), None
    if rules.auction_strike_price and rules.strike_price_basis == "fuel":
        reference = plant_of(
            "The strike price",
            fuel="gas",
            efficiency=rules.strike_efficiency,
            emission_t_per_mwh_fuel=emission_factor(inputs, "gas") / 1000,
        )
    return Strike(
        price=rules.auction_strike_price or math.inf,
        is_indexed=rules.strike_price_basis == "indexed",
        reference=reference,
        exempt_kinds=frozenset(_EXEMPTIBLE[word] for word in rules.exempt_words),
    )


def strike_level(inputs: Inputs) -> float | None:
    """As one number [EUR/MWh]: at the prices on Fuel, and without any month's mean price."""
    if (strike := auction_strike(inputs)).reference:
        return float(strike.at(market_fuel_prices(inputs)))
    return inputs.read(RentRules).auction_strike_price


@table(
    "rent_path",
    "Rents over a plant's life",
    sheet=AUCTION_RULES,
    rank=10,
    unique=("year_of_life", "technology"),
    min_rows=0,
    absent="empty",
)
class RentPathPoint:
    year_of_life: int = integer(
        "Year of life",
        "year",
        low=1,
        high=100,
        help="Straight lines join the rows, from 100% in year 1 unless a row says otherwise. "
        "After the last row the rent stays as it is.",
    )
    rent_share: float = fraction(
        "Rent", high=10, decimals=0, help="As a share of the rent that the prices give."
    )
    technology: str | None = text(
        "Technology",
        refers_to=Technology,
        optional=True,
        help="Blank: every technology that has no rows of its own. With no such row, see "
        "blank_cells_take above.",
    )


@table(
    "year_weights",
    "Weights of years",
    sheet=AUCTION_RULES,
    rank=5,
    unique=("year",),
    min_rows=0,
    max_rows=1000,
    absent="empty",
)
class YearWeight:
    year: str = text(
        "Year",
        help='A year of imported or simulated prices, as "Rents by year" on Net CONE shows it: '
        "2022, or Weather year 17.",
    )
    weight: float = number(
        "Weight",
        "-",
        high=1000,
        help="A year with no row has 1. 0 leaves the year out, and 0.5 counts it half as often. It "
        "holds for every rent from hourly prices, but not for the simulation's adequacy and fleet.",
    )


@check(RentRules)
def _exemptions_are_known(inputs: Assumptions) -> Iterator[Problem]:
    rules = inputs.read(RentRules)
    if unknown := [word for word in rules.exempt_words if word not in _EXEMPTIBLE]:
        remedy = f"Enter any of {', '.join(_EXEMPTIBLE)}, with commas between them."
        message = f'"{unknown[0]}" is not a kind of plant.'
        yield inputs.problem(rules, "payback_exempt_kinds", message, remedy)
