"""Holds each auction in turn: its volume, its curve, its bids and their clearing.

Auctions for the same delivery year follow each other: what an earlier one buys is deducted from a
later one, and does not bid again.
"""

from collections import defaultdict
from dataclasses import dataclass

from pyxl.auction import Bid, Clearing, Curve, clear
from pyxl.chapters.auction.auction_inputs import PAY_AS_BID, Auction, AuctionSettings
from pyxl.chapters.auction.curves import curve_around
from pyxl.chapters.auction.offers import Offer, offers
from pyxl.chapters.auction.point_rules import has_target
from pyxl.chapters.auction.terms import auctions, clearing_rule, delivery_year, typed_target_mw
from pyxl.chapters.auction.volumes import Line, volume_lines
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step


@dataclass(frozen=True)
class Held:
    """The clearing's bids are in the order of `offers`."""

    offers: list[Offer]
    clearing: Clearing

    @property
    def upper_bound(self) -> Clearing:
        """What is paid if each winner asks the lower of the clearing price and its cap."""
        return self.clearing.with_price_foreseen([each.most_eur_per_kw_y for each in self.offers])


@step
def volume(study: Study, auction: Auction) -> list[Line]:
    """The last line is the target. There is none if the auction has no target."""
    if not has_target(study, auction):
        return []
    is_typed = typed_target_mw(study, auction) is not None or auction.contracted_mw is not None
    earlier = [] if is_typed else _earlier(study, auction)
    bought_mw = {each.auction: held(study, each).clearing.volume_mw for each in earlier}
    return volume_lines(study, auction, bought_mw)


def target_mw(study: Study, auction: Auction) -> float | None:
    lines = volume(study, auction)
    return lines[-1].mw if lines else None


@step
def curve(study: Study, auction: Auction) -> Curve:
    return curve_around(study, auction, target_mw(study, auction) or 0.0)


@step
def held(study: Study, auction: Auction) -> Held:
    won_mw: dict[str, float] = defaultdict(float)
    for each in _earlier(study, auction):
        clearing = held(study, each).clearing
        for bid, mw in zip(clearing.bids, clearing.accepted_mw, strict=True):
            won_mw[folded(bid.name)] += mw
    demand = curve(study, auction)
    offered = offers(study, auction, demand, won_mw)
    bids = tuple(offer.bid for offer in offered)
    rule = clearing_rule(auction)
    return Held(offered, _cleared(study, demand, bids, auction.pricing == PAY_AS_BID, rule))


@step
def _cleared(
    study: Study, demand: Curve, bids: tuple[Bid, ...], pay_as_bid: bool, rule: str
) -> Clearing:
    """A step of its own, so that a case which leaves curve and bids alone is not cleared again."""
    limit_s = study.read_one(AuctionSettings, "clearing_time_limit_s")
    return clear(demand, bids, pay_as_bid=pay_as_bid, time_limit_s=limit_s, clearing_rule=rule)


def _earlier(study: Study, auction: Auction) -> list[Auction]:
    return [
        each
        for each in auctions(study)
        if each.lead_years > auction.lead_years
        and delivery_year(study, each) == delivery_year(study, auction)
    ]
