"""The Clearing sheet: supply against demand, who wins, and what consumers pay."""

from collections import defaultdict
from collections.abc import Iterator

from pyxl.auction import Bid
from pyxl.auction.bids import rank_of_bid
from pyxl.auction.clearing import MERIT_ORDER, WELFARE, winnable_mw
from pyxl.chapters.auction import rounds
from pyxl.chapters.auction.auction_inputs import (
    AUCTIONS,
    PASTED,
    PAY_AS_BID,
    Auction,
    AuctionSettings,
    RealAuction,
)
from pyxl.chapters.auction.auction_tables import NAME, PRICE, VOLUME, curve_basis
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.losers import why_lost
from pyxl.chapters.auction.offers import NEW
from pyxl.chapters.auction.point_rules import has_price_rules
from pyxl.chapters.auction.terms import WHOLE_ZONE, auctions, clearing_rule, has_rows
from pyxl.chapters.basis.checks import Finding, result_check
from pyxl.chapters.basis.market_prices import AUCTION_RULES
from pyxl.chapters.basis.money import currency, money_factor, result_year, typed_price
from pyxl.engine.input_groups import Picker, group_of
from pyxl.engine.places import SOURCE
from pyxl.engine.result_tables import (
    Chart,
    Row,
    headline,
    number_column,
    result_table,
    text_column,
)
from pyxl.engine.sheets import Sheet
from pyxl.engine.study import Study

CLEARING = Sheet(
    "Clearing", "Auction", 60, "Supply against demand, who wins, and the cost to consumers."
)
_CHARTED = Picker("clearing_auction", "Auction to chart", CLEARING, Auction)
_BOUGHT = number_column("bought_mw", "Bought", "MW", 0)
_MEAN = number_column("mean_price_eur_per_kw_y", "Mean price paid", "EUR/kW/y")
_UPPER = number_column("upper_mean_price_eur_per_kw_y", "Mean price, upper bound", "EUR/kW/y")
_BOUNDS = (
    "Under pay as bid, our price paid is a lower bound: calculated bids are at cost. In the upper "
    "bound each of them asks the lower of the clearing price and its cap."
)
_MADE_UP = "(illustrative)"
_NO_BIDS = "There are no bids to clear."
_ILLUSTRATIVE_BIDS = "Bids marked illustrative are made up, so the outcome is no forecast."
_NO_STRATEGY = "Calculated bids are costs: they hold no strategy, and are not a forecast."
_TIE_RULE = (
    "Ties are settled in this order: lower price, indivisible, existing, larger, name. Bids of "
    "zero that are not needed lose from the last."
)
# A sloping curve or a large block may leave a little of the target unbought by design.
_LEAST_BOUGHT = 0.95


def _basis(study: Study) -> str:
    if not study.rows(Auction):
        return "No auction is listed."
    origins = {o.origin for each in study.rows(Auction) for o in rounds.held(study, each).offers}
    made_up = any(_has_illustrative_bids(study, each) for each in study.rows(Auction))
    return curve_basis(study, with_new_plants=NEW in origins) + f" {_ILLUSTRATIVE_BIDS}" * made_up


def _has_illustrative_bids(study: Study, auction: Auction) -> bool:
    """A preset's made-up bids say so in their names."""
    return any(_MADE_UP in each.bid.name for each in rounds.held(study, auction).offers)


def notice_bids_typed_over_ours(study: Study) -> None:
    """Three columns pasted over a preset's made-up bids take on the rest of those rows."""
    if not (study.has(PastedBid) and has_rows(study, Auction) and has_rows(study, PastedBid)):
        return
    records = study.assumptions.records(group_of(PastedBid))
    for row, record in zip(study.rows(PastedBid), records, strict=True):
        is_our_row = (record[SOURCE] or "").startswith("Illustrative: our own")
        if is_our_row and _MADE_UP not in row.bid and (row.divisible or row.price_taker):
            message = "This row still has Divisible, Price taker and Source of our made-up bid."
            remedy = "Clear those three columns, or fill them for your own bids."
            study.notice(str(study.error(row, "bid", message, remedy).problems[0]))
            return


@result_table(
    "clearing",
    "Outcome",
    sheet=CLEARING,
    order=10,
    picker=_CHARTED,
    caption=lambda study: f"De-rated, and before any payback. {_BOUNDS} {_basis(study)}",
    columns=[
        NAME,
        _BOUGHT,
        number_column("clearing_price_eur_per_kw_y", "Clearing price", "EUR/kW/y"),
        _MEAN,
        _UPPER,
        number_column("cost_meur_per_y", "Cost to consumers", "MEUR/y"),
        number_column("upper_cost_meur_per_y", "Cost, upper bound", "MEUR/y"),
        number_column("target_mw", "Target", "MW", 0),
        number_column("offered_mw", "Offered", "MW", 0),
        number_column("new_mw", "New plants bought", "MW", 0),
        text_column("pricing", "Winners are paid", 14),
        number_column("gap_keur_per_y", "Welfare possibly missed", "kEUR/y"),
        text_column("clearing_rule", "Winners are chosen by", 14),
    ],
)
def clearing_table(study: Study) -> Iterator[Row]:
    for auction in study.rows(Auction):
        held, rule = rounds.held(study, auction), clearing_rule(auction)
        clearing, origins = held.clearing, [offer.origin for offer in held.offers]
        new_mw = sum(mw for o, mw in zip(origins, clearing.accepted_mw, strict=True) if o == NEW)
        row = {
            "auction": auction.auction,
            _BOUGHT.name: clearing.volume_mw,
            "clearing_price_eur_per_kw_y": clearing.price_eur_per_kw_y,
            _MEAN.name: clearing.mean_price_eur_per_kw_y,
            _UPPER.name: held.upper_bound.mean_price_eur_per_kw_y,
            "cost_meur_per_y": clearing.cost_meur_per_y,
            "upper_cost_meur_per_y": held.upper_bound.cost_meur_per_y,
            "target_mw": rounds.target_mw(study, auction),
            "offered_mw": sum(bid.volume_mw for bid in clearing.bids),
            # A pasted bid does not say whether it is new.
            "new_mw": None if PASTED in origins else new_mw,
            "pricing": auction.pricing,
            "gap_keur_per_y": clearing.gap_keur_per_y if rule == WELFARE else None,
            "clearing_rule": rule,
        }
        # Until there are bids, what is bought is not known, which is not the same as zero.
        unknown = (_BOUGHT.name, "cost_meur_per_y", "upper_cost_meur_per_y", "new_mw")
        yield row if held.offers else row | dict.fromkeys(unknown)


@result_table(
    "cleared_bids",
    "Who wins",
    sheet=CLEARING,
    order=20,
    caption=f"By price. {_NO_STRATEGY} A technology whose net CONE is above the cap, or that "
    f"cannot be built in time, does not bid. {_TIE_RULE}",
    columns=[
        NAME,
        text_column("bid", "Bid", 30),
        text_column("origin", "Origin", 10),
        number_column("offered_mw", "Offered", "MW"),
        PRICE,
        number_column("accepted_mw", "Accepted", "MW"),
        number_column("paid_eur_per_kw_y", "Paid", "EUR/kW/y"),
        number_column("upper_paid_eur_per_kw_y", "Paid, upper bound", "EUR/kW/y"),
        text_column("note", "Note", 36),
    ],
)
def cleared_bids(study: Study) -> Iterator[Row]:
    for auction in study.rows(Auction):
        held = rounds.held(study, auction)
        clearing = held.clearing
        bounds = clearing.paid_eur_per_kw_y, held.upper_bound.paid_eur_per_kw_y
        results = zip(held.offers, clearing.accepted_mw, *bounds, strict=True)
        reasons = why_lost(rounds.curve(study, auction), clearing, clearing_rule(auction))
        for offer, mw, paid, upper in sorted(results, key=lambda each: rank_of_bid(each[0].bid)):
            bid = offer.bid
            yield {
                "auction": auction.auction,
                "bid": bid.name,
                "origin": offer.origin,
                "offered_mw": bid.volume_mw,
                PRICE.name: bid.price_eur_per_kw_y,
                "accepted_mw": mw,
                "paid_eur_per_kw_y": paid if mw else None,
                "upper_paid_eur_per_kw_y": upper if mw else None,
                "note": ". ".join(filter(None, [offer.note, reasons.get(bid.name)])),
            }


@result_table(
    "supply_and_demand",
    "Supply and demand",
    sheet=CLEARING,
    order=25,
    caption=lambda study: (
        f"The corners of each line; supply is cut off beyond the demand. {_basis(study)}"
    ),
    columns=[
        NAME,
        VOLUME,
        number_column("demand_eur_per_kw_y", "Demand", "EUR/kW/y"),
        number_column("supply_eur_per_kw_y", "Supply", "EUR/kW/y"),
    ],
    charts=[
        Chart(
            "scatter",
            lambda study: f"Supply and demand: {study.pick(_CHARTED) or 'no auction'}",
            x=VOLUME.name,
            series=["demand_eur_per_kw_y", "supply_eur_per_kw_y"],
            where=lambda study, row: row["auction"] == study.pick(_CHARTED),
        )
    ],
)
def supply_and_demand(study: Study) -> Iterator[Row]:
    for auction in study.rows(Auction):
        curve, clearing = rounds.curve(study, auction), rounds.held(study, auction).clearing
        demand = [(point.volume_mw, point.price_eur_per_kw_y) for point in curve.points]
        end_mw, floor = 1.25 * max(demand[-1][0], clearing.volume_mw), curve.floor_eur_per_kw_y
        lines = {
            "demand": [*demand, (demand[-1][0], floor), (end_mw, floor)] if floor else demand,
            "supply": _steps(clearing.bids, end_mw),
        }
        for line, corners in lines.items():
            for mw, price in corners:
                yield {"auction": auction.auction, VOLUME.name: mw, f"{line}_eur_per_kw_y": price}


def _steps(bids: tuple[Bid, ...], end_mw: float) -> list[tuple[float, float]]:
    """The corners of a merit order, with one step for each price."""
    at_price: dict[float, float] = defaultdict(float)
    for bid in bids:
        at_price[bid.price_eur_per_kw_y] += bid.volume_mw
    corners, start_mw = [], 0.0
    for price, mw in sorted(at_price.items()):
        if start_mw < end_mw:
            corners += [(start_mw, price), (min(start_mw + mw, end_mw), price)]
        start_mw += mw
    return corners


@result_table(
    "auction_outcomes",
    "Ours beside real auctions",
    sheet=CLEARING,
    order=30,
    caption=lambda study: (
        f"Real prices are moved from the year of the auction to {result_year(study)}. They met "
        f"other fleets and rules, so this is no test. {_BOUNDS} {_basis(study)}"
    ),
    columns=[
        text_column("auction", "Auction", 34),
        _BOUGHT,
        _MEAN,
        _UPPER,
        number_column("published_eur_per_kw_y", "As published", "EUR/kW/y"),
    ],
    charts=[
        Chart(
            "bar",
            "Mean price paid, ours and real",
            x="auction",
            series=[_MEAN.name, _UPPER.name],
            where=lambda _, row: row[_MEAN.name] is not None,
            on_summary=True,
        )
    ],
)
def auction_outcomes(study: Study) -> Iterator[Row]:
    made_up = {each.auction for each in study.rows(Auction) if _has_illustrative_bids(study, each)}
    for row in study.table(clearing_table):
        mark = " (illustrative)" * (row["auction"] in made_up)
        figures = {name: row[name] for name in (_BOUGHT.name, _MEAN.name, _UPPER.name)}
        yield {"auction": f"Ours: {row['auction']}{mark}"} | figures
    for real in study.rows(RealAuction):
        # Its delivery year is not known, and counts 365 days.
        price = typed_price(study, real.mean_price_eur_per_kw_y, 365)
        yield {
            "auction": real.auction,
            _BOUGHT.name: real.volume_mw,
            _MEAN.name: price and price * money_factor(study, real.held_year),
            "published_eur_per_kw_y": price,
        }


@headline("clearing_price", "Clearing price", PRICE.unit, table=clearing_table, order=20)
def clearing_price(study: Study) -> tuple[float | None, str]:
    auction = auctions(study)[0]
    if auction == WHOLE_ZONE:
        return (
            None,
            f"No auction is listed. Add a row on {study.sheet_name(AUCTIONS)} to clear one.",
        )
    held = rounds.held(study, auction)
    if not held.offers:
        return None, f"There are no bids. Paste some on {study.sheet_name(AUCTIONS)}."
    is_pasted = all(offer.origin == PASTED for offer in held.offers)
    bids = "The bids are pasted." if is_pasted else _NO_STRATEGY
    rule = f", by {MERIT_ORDER}" if auction.clearing_rule == MERIT_ORDER else ""
    costs = dict.fromkeys(f"{e.cost_meur_per_y:,.0f}" for e in (held.clearing, held.upper_bound))
    return held.clearing.price_eur_per_kw_y, (
        f"{auction.auction}: {held.clearing.volume_mw:,.0f} MW are bought for "
        f"{' to '.join(costs)} M{currency(study)}/y, {auction.pricing}{rule}. "
        f"{_ILLUSTRATIVE_BIDS if _has_illustrative_bids(study, auction) else bids}"
    )


@headline("mean_price_paid", "Mean price paid", PRICE.unit, table=auction_outcomes, order=30)
def mean_price_paid(study: Study) -> tuple[float | None, str]:
    auction = auctions(study)[0]
    bound = "" if _why_no_range(study, auction) else " A lower bound: calculated bids are at cost."
    basis = f"{auction.auction}: weighted by the volume that each winner sells.{bound}"
    return rounds.held(study, auction).clearing.mean_price_eur_per_kw_y, basis


@headline("upper_mean_price_paid", _UPPER.label, PRICE.unit, table=auction_outcomes, order=31)
def upper_mean_price_paid(study: Study) -> tuple[float | None, str]:
    auction = auctions(study)[0]
    held = rounds.held(study, auction)
    basis = "If each winner asks the lower of the clearing price and its cap."
    if any(offer.origin == PASTED for offer in held.offers):
        basis += " Pasted bids stay as they are."
    return held.upper_bound.mean_price_eur_per_kw_y, _why_no_range(study, auction) or basis


def _why_no_range(study: Study, auction: Auction) -> str:
    """Why the two bounds of the price paid cannot differ, or "" if they can."""
    if not (offers := rounds.held(study, auction).offers):
        return _NO_BIDS
    if auction.pricing != PAY_AS_BID:
        return "The same as the mean price paid: every winner gets the clearing price."
    if all(offer.origin == PASTED for offer in offers):
        return "The same as the mean price paid: pasted bids are what was really asked."
    return ""


@result_check("The bids cover the target", table=clearing_table, order=42)
def _bids_cover_the_target(study: Study) -> Finding:
    if not any(rounds.held(study, auction).offers for auction in auctions(study)):
        return None, _NO_BIDS
    findings = [_cover(study, auction) for auction in auctions(study)]
    failures = [text for passes, text in findings if not passes]
    return not failures, " ".join(failures or [text for _, text in findings])


def _cover(study: Study, auction: Auction) -> tuple[bool, str]:
    held, curve = rounds.held(study, auction), rounds.curve(study, auction)
    if (target_mw := rounds.target_mw(study, auction)) is None:
        at_cap = (p for p in curve.points if p.price_eur_per_kw_y == curve.cap_eur_per_kw_y)
        target_mw = max(point.volume_mw for point in at_cap)
        wanted = f"for a demand of {target_mw:,.0f} MW at the price cap"
    else:
        wanted = f"for a target of {target_mw:,.0f} MW"
    limit_s = study.read_one(AuctionSettings, "clearing_time_limit_s")
    most_mw = winnable_mw(curve, held.clearing.bids, time_limit_s=limit_s)
    bought_mw = held.clearing.volume_mw
    text = (
        f'In "{auction.auction}", {most_mw:,.0f} MW can win and {bought_mw:,.0f} MW are bought, '
        f"{wanted}."
    )
    if target_mw - most_mw >= 0.5:
        text += f" The bids are {target_mw - most_mw:,.0f} MW short."
        if sum(bid.volume_mw for bid in held.clearing.bids) - most_mw >= 0.5:
            text += " The others are above the cap, too large, or ruled out by a link or group."
        is_ours = auction.net_cone_eur_per_kw_y is None and has_price_rules(study, auction)
        if is_ours and any(offer.origin == NEW for offer in held.offers):
            text += (
                f" Raise the new capacity needed on {study.sheet_name(AUCTION_RULES)}, so that "
                "a technology with enough potential sets net CONE."
            )
        return False, text
    if bought_mw < _LEAST_BOUGHT * target_mw:
        return False, (
            f"{text} That is under {_LEAST_BOUGHT:.0%} of it: the other bids are too dear or too "
            "large for the demand curve."
        )
    return True, text


@result_check("The clearing is the best possible", table=clearing_table, order=45)
def _no_gap_is_left(study: Study) -> Finding:
    rows = [row for row in study.table(clearing_table) if row["offered_mw"]]
    if not rows:
        return None, _NO_BIDS
    if not (rows := [row for row in rows if row["clearing_rule"] == WELFARE]):
        return None, f"The winners follow the {MERIT_ORDER}, which needs no search."
    worst = max(rows, key=lambda row: row["gap_keur_per_y"])
    if not worst["gap_keur_per_y"]:
        for auction in auctions(study):
            if not rounds.held(study, auction).clearing.follows_tie_rule:
                return False, (
                    f'The time ran out in "{auction.auction}" before the tie rule had chosen '
                    f"between equally good bids. Allow more time on "
                    f"{study.sheet_name(AUCTION_RULES)}."
                )
        return True, "No other choice of bids gives more welfare."
    return False, (
        f'The time ran out in "{worst["auction"]}": other bids may give up to '
        f"{worst['gap_keur_per_y']:,.1f} k{currency(study)}/y more welfare. Allow more "
        f"time on {study.sheet_name(AUCTION_RULES)}."
    )
