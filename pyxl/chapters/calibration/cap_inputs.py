"""The rules that turn net CONE and missing money into price caps."""

from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.engine.fields import choice, fraction, integer, number
from pyxl.engine.input_groups import scalars


@scalars("auction_rules", "Price caps", sheet=AUCTION_RULES, rank=30)
class AuctionRules:
    new_capacity_need_mw: float | None = number(
        "New capacity needed",
        "MW",
        high=10_000_000,
        decimals=0,
        optional=True,
        absent=0.0,
        help="De-rated. The cheapest technologies are counted up to their potential, and the one "
        "that completes this sets net CONE. Blank: what the auction furthest ahead needs beyond "
        "the existing units.",
    )
    cap_correction_factor: float = number(
        "Correction factor",
        "-",
        low=1,
        high=10,
        help="The global cap is this times net CONE. A point of the curve may lie at this "
        "times the standard's hours.",
    )
    cap_floor_share: float = fraction(
        "Floor of the global cap",
        high=2,
        decimals=0,
        absent=0.0,
        help="As a share of de-rated gross CONE. It keeps the auction open when rents are high.",
    )
    longest_contract_years: int = integer(
        "Longest contract",
        "years",
        low=1,
        high=100,
        absent=15,
        help="Over which a new plant's capacity payment is shown in nominal terms.",
    )
    intermediate_cap_basis: str = choice(
        "Intermediate cap set by",
        ("technology", "unit"),
        help="technology: the worst capacity-weighted mean of a technology's units. "
        "unit: the worst single unit.",
    )
    existing_risk_premium: float = fraction(
        "Risk premium of existing plants",
        decimals=1,
        absent=0.0,
        help="A mark-up on their fixed O&M and recurring investment, in the intermediate cap.",
    )
    value_of_lost_load: float | None = number(
        "Value of lost load",
        "EUR/MWh",
        above=0,
        high=1_000_000,
        decimals=0,
        optional=True,
        help="In the money of the results. It sets the reliability standard. Blank: none is "
        "calculated.",
    )
