"""What turns costs and rents into auction parameters."""

from pyxl.engine.fields import choice, fraction, integer, number
from pyxl.engine.input_groups import scalars
from pyxl.engine.sheets import Sheet

AUCTION_RULES = Sheet(
    "Auction rules",
    "Auction",
    10,
    "Illustrative: the usual Belgian construction, not checked against the legal texts.",
)


@scalars("price_base", "Price base", sheet=AUCTION_RULES, rank=10)
class PriceBase:
    auction_price_year: int = integer(
        "Price base of the results",
        "year",
        low=1990,
        high=2100,
        help="Net CONE, missing money and the caps are in euros of this year.",
    )
    cost_price_year: int = integer(
        "Price base of the costs",
        "year",
        low=1990,
        high=2100,
        help="The euros in which plant, O&M, fuel and CO₂ prices of the cost study are entered.",
    )
    income_price_year: int = integer(
        "Price base of published income",
        "year",
        low=1990,
        high=2100,
        help="The euros of the published rents and ancillary income, new and existing.",
    )
    price_base_inflation: float = fraction(
        "Inflation between price bases",
        low=-0.05,
        high=0.3,
        help="Yearly rate at which costs and rents are moved to the price base of the results.",
    )


@scalars("auction_rents", "Rents from hourly prices", sheet=AUCTION_RULES, rank=20)
class RentRules:
    auction_scenario: str = choice(
        "Simulated scenario",
        ("adequate", "base", "adequate_high_gas", "high_gas"),
        help="The simulated market in which rents are earned. Imported prices have no scenarios.",
    )
    auction_strike_price: float | None = number(
        "Strike price",
        "EUR/MWh",
        above=0,
        high=100_000,
        decimals=0,
        optional=True,
        help="Revenue above it is paid back, in the euros of the hourly prices. Blank: none.",
    )


@scalars("auction_rules", "Caps and reliability standard", sheet=AUCTION_RULES, rank=30)
class AuctionRules:
    cap_correction_factor: float = number(
        "Correction factor", "-", low=1, high=10, help="The global cap is this times net CONE."
    )
    intermediate_cap_basis: str = choice(
        "Intermediate cap set by",
        ("technology", "unit"),
        help="technology: the worst capacity-weighted mean of a technology's units. "
        "unit: the worst single unit.",
    )
    value_of_lost_load: float = number(
        "Value of lost load",
        "EUR/MWh",
        above=0,
        high=1_000_000,
        decimals=0,
        help="In the price base of the results. It sets the reliability standard.",
    )


@scalars("demand_volume", "Demand curve", sheet=AUCTION_RULES, rank=40)
class DemandVolume:
    target_volume_mw: float | None = number(
        "Target volume",
        "MW",
        above=0,
        high=10_000_000,
        decimals=0,
        optional=True,
        help="De-rated capacity at point B. Blank takes it from the simulated adequate scenario.",
    )
    point_a_share: float = fraction(
        "Volume at point A", help="Share of the target volume up to which the global cap is paid."
    )
