"""The bids in an auction: calculated from the calibration, pasted, or both."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pyxl.auction import Bid, Curve
from pyxl.auction.allocation import SAME_MW
from pyxl.chapters.auction.auction_inputs import CALCULATED, PASTED, Auction
from pyxl.chapters.auction.bid_inputs import PastedBid
from pyxl.chapters.auction.terms import (
    auctions,
    days_of_delivery,
    existing_cap,
    has_existing_cap,
    has_rows,
)
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.money import typed_price
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.existing_fleet import missing_money_of_units
from pyxl.chapters.calibration.net_cones import eligible_net_cones
from pyxl.engine.grid import folded
from pyxl.engine.shown import price_text
from pyxl.engine.study import Study

EXISTING, NEW = "existing", "new"


@dataclass(frozen=True)
class Offer:
    """`origin` is existing, new or pasted. `note` says why the bid is not what was asked.

    `most_eur_per_kw_y` is the most that its bidder could ask. For a calculated bid, which is a
    cost, that is its cap. A pasted bid is what was really asked, so it has its own price.
    """

    bid: Bid
    origin: str
    most_eur_per_kw_y: float
    note: str = ""


def offers(
    study: Study, auction: Auction, curve: Curve, won_mw: Mapping[str, float]
) -> list[Offer]:
    """`won_mw` is what has a contract for this delivery year already, by folded name."""
    first, rows = auctions(study)[0].auction, pasted_bids(study, auction)
    source = auction.bids or (PASTED if rows else CALCULATED)
    found: list[Offer] = []
    if source != PASTED:
        found += _existing(study, auction, curve, won_mw)
        found += _new(study, auction, curve, won_mw)
    if source != CALCULATED:
        if len(auctions(study)) > 1 and not all(row.auction for row in rows):
            study.notice(
                f'Pasted bids that name no auction are in "{first}", because it is listed first. '
                "Name their auction, so that sorting the auctions cannot move them."
            )
        found += _pasted(study, auction, curve, rows)
    elif rows:
        study.notice(
            f'"{auction.auction}" is set to calculated bids, so its pasted ones are unused.'
        )
    return list({folded(offer.bid.name): offer for offer in found}.values())


def pasted_bids(study: Study, auction: Auction) -> list[PastedBid]:
    first = auctions(study)[0].auction
    return [row for row in study.rows(PastedBid) if (row.auction or first) == auction.auction]


def _existing(
    study: Study, auction: Auction, curve: Curve, won_mw: Mapping[str, float]
) -> Iterator[Offer]:
    """Each unit bids its missing money as one block, up to its cap."""
    if not has_rows(study, ExistingUnit):
        return
    limit = min(existing_cap(study, auction), curve.cap_eur_per_kw_y)
    for unit in missing_money_of_units(study):
        volume_mw = unit.capacity_mw * (unit.technology.derating or 0.0)
        volume_mw -= won_mw.get(folded(unit.name), 0.0)
        asked, note = unit.derated_eur_per_kw_y, ""
        if asked is None:
            asked, note = limit, "No rent is known, so it bids its cap"
        elif asked > limit + 1e-9:
            note = _cut_from(study, auction, asked)
        if volume_mw > SAME_MW:
            yield Offer(Bid(unit.name, volume_mw, min(asked, limit)), EXISTING, limit, note)


def _cut_from(study: Study, auction: Auction, asked_eur_per_kw_y: float) -> str:
    return f"Cut to its cap from {price_text(study, asked_eur_per_kw_y, auction.auction)}"


def _new(
    study: Study, auction: Auction, curve: Curve, won_mw: Mapping[str, float]
) -> Iterator[Offer]:
    """Each technology that can be built in time, and for the cap, bids net CONE in whole units."""
    if not has_rows(study, Technology):
        return
    units = study.rows(ExistingUnit) if has_rows(study, ExistingUnit) else ()
    taken = {folded(row.unit) for row in units}
    for cone in eligible_net_cones(study):
        entrant = cone.costs.entrant
        if cone.eur_per_kw_y is None or cone.eur_per_kw_y > curve.cap_eur_per_kw_y:
            continue
        if (entrant.row.construction_months or 0) > 12 * auction.lead_years:
            continue
        name = f"{cone.name} (new)" if folded(cone.name) in taken else cone.name
        left_mw = cone.derated_potential_mw - won_mw.get(folded(name), 0.0)
        if left_mw > SAME_MW:
            unit_mw = min(entrant.capacity_mw * cone.derating, left_mw)
            # With no limit to its potential, it offers enough to fill the curve alone.
            enough = max(math.ceil(curve.points[-1].volume_mw / unit_mw), 1)
            count = math.floor(min((left_mw + SAME_MW) / unit_mw, enough))
            price = max(cone.eur_per_kw_y, 0.0)
            bid = Bid(name, count * unit_mw, price, units=count, is_new=True)
            yield Offer(bid, NEW, curve.cap_eur_per_kw_y)


def _pasted(study: Study, auction: Auction, curve: Curve, rows: list[PastedBid]) -> Iterator[Offer]:
    names = {folded(row.bid): row.bid for row in rows}
    has_limit = any(row.price_taker for row in rows) and has_existing_cap(study, auction)
    limit = existing_cap(study, auction) if has_limit else math.inf
    days = days_of_delivery(study, auction)
    changed = []
    for row in rows:
        price, note = typed_price(study, row.price_eur_per_kw_y, days), ""
        if row.price_taker and price > limit:
            price, note = limit, _cut_from(study, auction, price)
        if price > curve.cap_eur_per_kw_y:
            note = "Above the price cap, so it cannot win"
        if note:
            changed.append(row)
        bid = Bid(
            row.bid,
            row.volume_mw,
            price,
            divisible=bool(row.divisible),
            linked_to=row.linked_to and names[folded(row.linked_to)],
            exclusive_group=row.exclusive_group and folded(row.exclusive_group),
        )
        yield Offer(bid, PASTED, price, note)
    if changed:
        [where] = study.error(changed[0], "price_eur_per_kw_y", "", "").problems
        study.notice(
            f'Pasted bids above their cap in "{auction.auction}": {len(changed)}, the first at '
            f"{where.sheet}!{where.cell}. A price taker is cut to its cap; any other cannot win."
        )
