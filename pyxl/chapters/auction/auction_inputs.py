"""The auctions, the points of their demand curves, and the real auctions to compare them with."""

from collections.abc import Iterator
from typing import Any

from pyxl.auction.clearing import MERIT_ORDER, WELFARE
from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.basis.money import price_year
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, fraction, integer, number, text
from pyxl.engine.input_groups import check, group_of, scalars, table
from pyxl.engine.price_units import PER_DERATED
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem

AUCTIONS = Sheet(
    "Auctions and bids",
    "Auction",
    10,
    "Each auction, its demand curve and any bids. A blank price or volume is calculated.",
    former_name="Auctions",
)
MW, SHARE, OFFSET, HOURS = "MW", "share of target", "offset in MW", "multiple of hours"
PRICE_WEIGHTS = ("net_share", "gross_share", "cap_share", "floor_share")
PAY_AS_BID = "pay as bid"
CALCULATED, PASTED, BOTH = "calculated", "pasted", "both"
# Wide enough for any currency. A price that looks like another unit's gets a notice instead.
HIGHEST_TYPED_PRICE = 10_000_000
_HIGHEST_SHARE = 5


def _price(label: str, help: str, *, low: float = 0) -> Any:
    help = f"De-rated, in the money of the results. {help}"
    return number(
        label, "EUR/kW/y", low=low, high=10_000, optional=True, is_capacity_price=True, help=help
    )


def _volume(label: str, help: str, *, low: float = 0) -> Any:
    return number(label, "MW", low=low, high=10_000_000, decimals=0, optional=True, help=help)


def _weight(label: str, help: str, *, low: float = -10) -> Any:
    return number(label, "-", low=low, high=10, decimals=3, optional=True, help=help)


@scalars("demand_volume", "Overrides for the first auction", sheet=AUCTION_RULES, rank=45)
class DemandVolume:
    target_volume_mw: float | None = number(
        "Target volume",
        "MW",
        above=0,
        high=10_000_000,
        decimals=0,
        optional=True,
        help="De-rated. Blank takes it from the first auction or, with none listed, "
        "from the whole zone's need in the simulation.",
    )
    point_a_share: float | None = fraction(
        "Volume at point A",
        optional=True,
        help="As a share of the target volume. Blank leaves it to the auction's curve.",
    )


@scalars("auction_settings", "All auctions", sheet=AUCTION_RULES, rank=40)
class AuctionSettings:
    delivery_first_month: int = integer(
        "First month of the delivery year",
        "month",
        low=1,
        high=12,
        absent=11,
        help="It tells whether a delivery year holds a 29 February.",
    )
    reserved_running_h: float = number(
        "Reserve capacity that runs less than",
        "h/y",
        high=8760,
        decimals=0,
        absent=200.0,
        help="That much is left for the auction one year ahead. 0 reserves nothing.",
    )
    load_growth: float = fraction(
        "Yearly growth of the load",
        low=-0.2,
        high=0.2,
        decimals=1,
        absent=0.0,
        help="It moves the simulated load in scarcity hours to each auction's delivery year.",
    )
    clearing_time_limit_s: float = number(
        "Longest time for a clearing",
        "s",
        low=0.1,
        high=3600,
        decimals=0,
        absent=30.0,
        help="For clearing by welfare. The best choice of bids found by then is shown.",
    )


@table(
    "curve_points",
    "Demand curves, point by point from the left",
    sheet=AUCTIONS,
    unique=("curve", "point"),
    min_rows=0,
    rank=20,
    absent="defaults",
)
class PointRule:
    curve: str = text("Curve", help="Rows with the same name make one curve.")
    point: str = text("Point", help="Any name. The curve is flat up to its first point.")
    volume_rule: str = choice(
        "Volume is",
        (MW, SHARE, OFFSET, HOURS),
        help=f"{MW}: de-rated, as typed in the next cell. {HOURS}: the target, moved by the change "
        "in the simulated need when the loss of load is that multiple of the standard.",
    )
    volume_figure: float | None = number(
        "MW, share, offset or multiple",
        "-",
        low=-10_000_000,
        high=10_000_000,
        decimals=3,
        optional=True,
        help="A share of 99% is 0.99. Blank: the target itself; for hours, the correction factor.",
    )
    price_eur_per_kw_y: float | None = number(
        "Price",
        "EUR/kW/y",
        high=HIGHEST_TYPED_PRICE,
        optional=True,
        is_capacity_price=True,
        name_fits_any_unit=True,
        help="De-rated, in the money of the results. Blank: by the rule in the cells on the right, "
        "or zero if they are blank too.",
    )
    net_share: float | None = _weight("Times net CONE", "The price is the sum of the three parts.")
    gross_share: float | None = _weight("Times gross CONE", "Gross CONE is per de-rated kW.")
    cap_share: float | None = _weight("Times the cap", "The auction's global price cap.", low=0)
    floor_share: float | None = _weight(
        "At least, times gross CONE", "A floor under this point's price.", low=0
    )


@table(
    "auctions", "Auctions", sheet=AUCTIONS, unique=("auction",), min_rows=0, rank=10, absent="empty"
)
class Auction:
    auction: str = text("Auction", help="Any name. The first row is the one on the Summary.")
    delivery_year: int | None = price_year(
        "Delivery starts", "Blank: the delivery year on Mechanism rules.", optional=True
    )
    lead_years: float = number(
        "Held ahead",
        "y",
        high=20,
        decimals=0,
        help="A technology that takes longer to build does not bid. From more than one year "
        "ahead, a volume is reserved for a later auction.",
    )
    curve: str = text("Curve", refers_to=PointRule, help="A name in the table below.")
    pricing: str = choice(
        "Winners are paid", (PAY_AS_BID, "pay as clear"), help="Their own bid, or one price."
    )
    clearing_rule: str | None = choice(
        "Winners are chosen by",
        (WELFARE, MERIT_ORDER),
        optional=True,
        absent=WELFARE,
        help=f"{WELFARE}, or blank: the bids worth the most together. {MERIT_ORDER}: from the "
        "cheapest up, as in a descending clock, and the dearest winner sets the price.",
    )
    bids: str | None = choice(
        "Bids",
        (CALCULATED, PASTED, BOTH),
        optional=True,
        help="both: a pasted bid replaces the calculated one of its name. Blank: pasted if the "
        "table of bids below has any for this auction, otherwise calculated.",
    )
    net_cone_eur_per_kw_y: float | None = _price(
        "Net CONE", "Blank: the reference technology's.", low=-10_000
    )
    gross_cone_eur_per_kw_y: float | None = _price(
        f"Gross CONE {PER_DERATED}", "Blank: the reference technology's."
    )
    cap_eur_per_kw_y: float | None = _price(
        "Price cap", "It also cuts the whole curve. Blank: by the correction factor."
    )
    floor_eur_per_kw_y: float | None = _price(
        "Price floor", "The curve never falls below it, at any volume. Blank: none."
    )
    price_taker_eur_per_kw_y: float | None = _price(
        "Price-taker threshold",
        "The most that an existing plant bids. Blank: the intermediate cap.",
    )
    target_mw: float | None = _volume("Target volume", "Blank adds up the columns on the right.")
    load_mw: float | None = _volume("Load in scarcity hours", "Its mean. Blank: simulated.")
    balancing_mw: float | None = _volume("Balancing reserve", "Upward; it is added. Blank: none.")
    unserved_mw: float | None = _volume(
        "Unserved load", "Its mean in scarcity hours. Blank: simulated."
    )
    cross_border_mw: float | None = _volume(
        "Cross-border", "Mean net import in scarcity hours. Blank: simulated.", low=-10_000_000
    )
    non_eligible_mw: float | None = _volume(
        "Not eligible or not bidding",
        "De-rated. Blank: the simulation's existing fleet, less the Existing units, which bid.",
    )
    contracted_mw: float | None = _volume(
        "Earlier contracts",
        "De-rated, and not in the column before. Blank: what the earlier auctions in this table "
        "buy for the same delivery year.",
    )
    opted_out_mw: float | None = _volume(
        "Opt-outs", "De-rated, and in neither column before. Blank: none."
    )
    reserved_mw: float | None = _volume(
        "Reserved for later", "Blank: from the simulated load and the hours on Mechanism rules."
    )


@table(
    "real_auctions",
    "Real auctions, for comparison only",
    sheet=AUCTION_RULES,
    unique=("auction",),
    min_rows=0,
    absent="empty",
)
class RealAuction:
    auction: str = text("Real auction", help="Any name.")
    held_year: int = price_year("Held in", "Its price is taken to be in this year's money.")
    volume_mw: float = number("Bought", "MW", high=10_000_000, decimals=0, help="De-rated.")
    mean_price_eur_per_kw_y: float | None = number(
        "Mean price",
        "EUR/kW/y",
        high=10_000,
        optional=True,
        is_capacity_price=True,
        help="As published.",
    )


@check(PointRule)
def _volumes_make_sense(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(PointRule):
        if (figure := row.volume_figure) is None and row.volume_rule == MW:
            message = f"Point {row.point} is given in {MW}, but has no volume."
            yield inputs.problem(row, "volume_figure", message, "Enter its de-rated MW.")
        if figure is None or row.volume_rule == OFFSET:
            continue
        if figure < 0:
            message = (
                f"A {'volume' if row.volume_rule == MW else row.volume_rule} cannot be negative."
            )
            remedy = f"Enter zero or more, or choose {OFFSET}."
            yield inputs.problem(row, "volume_figure", message, remedy)
        elif row.volume_rule == SHARE and figure > _HIGHEST_SHARE:
            message = f"That is {figure:,.0%} of the target volume."
            remedy = f"Enter a share up to {_HIGHEST_SHARE}, such as 0.99 for 99%, or choose {MW}."
            yield inputs.problem(row, "volume_figure", message, remedy)


@check(PointRule)
def _each_point_has_one_price(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(PointRule):
        used = [group_of(PointRule).field(n).label for n in PRICE_WEIGHTS if getattr(row, n)]
        if used and row.price_eur_per_kw_y is not None:
            message = f"Point {row.point} has both a typed price and a rule for its price."
            remedy = "Clear this cell, or clear " + " and ".join(f'"{each}"' for each in used) + "."
            yield inputs.problem(row, "price_eur_per_kw_y", message, remedy)


@check(Auction)
def _prices_are_in_order(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Auction):
        for lower, upper, label in (
            ("floor_eur_per_kw_y", row.cap_eur_per_kw_y, "the price cap"),
            ("net_cone_eur_per_kw_y", row.gross_cone_eur_per_kw_y, "gross CONE"),
        ):
            if upper is not None and (getattr(row, lower) or 0) > upper:
                message = f"It is above {label} of this auction."
                yield inputs.problem(row, lower, message, f"Enter {upper:g} or less.")
