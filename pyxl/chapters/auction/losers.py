"""Tells a bid why it lost, where its price alone does not explain that."""

from pyxl.auction import Clearing, Curve
from pyxl.auction.allocation import SAME_MW
from pyxl.auction.bids import Lot, lots_of
from pyxl.auction.clearing import MERIT_ORDER


def why_lost(curve: Curve, clearing: Clearing, rule: str) -> dict[str, str]:
    """By the name of the bid."""
    bids, reasons = clearing.bids, {}
    won = [bid for bid, mw in zip(bids, clearing.accepted_mw, strict=True) if mw]
    winners, winning_prices = {bid.name for bid in won}, {bid.price_eur_per_kw_y for bid in won}
    group_winners = {bid.exclusive_group: bid.name for bid in won if bid.exclusive_group}
    bought_mw, is_merit_order = clearing.volume_mw, rule == MERIT_ORDER
    first_loser: Lot | None = None
    for lot in lots_of(bids, at_dearest=is_merit_order):
        has_room = bought_mw <= curve.volume_at(lot.mean_price) - SAME_MW
        for bid in (bids[member] for member in lot.members):
            price = bid.price_eur_per_kw_y
            if bid.name in winners or price > curve.cap_eur_per_kw_y:
                continue
            if lot.highest_price > curve.cap_eur_per_kw_y:
                reasons[bid.name] = "Linked to a bid above the price cap"
            elif taken := sorted(lot.groups.intersection(group_winners)):
                reasons[bid.name] = f"Excluded by {group_winners[taken[0]]}, which wins"
            elif is_merit_order and has_room:
                first_loser = first_loser or lot
                reasons[bid.name] = (
                    "Too large: it would cost more than it is worth"
                    if lot.mean_price == first_loser.mean_price
                    else f"Dearer than {bids[first_loser.members[0]].name}, which loses"
                )
            elif lot.mean_price < (clearing.price_eur_per_kw_y or 0):
                is_displaced = not has_room and _has_larger_dearer_winner(clearing, lot)
                reasons[bid.name] = (
                    "Not needed beside a larger, dearer block"
                    if is_displaced
                    else "Loses by its size"
                )
            elif price < lot.mean_price:
                reasons[bid.name] = "Linked to a dearer bid"
            elif lot.mean_price in winning_prices:
                reasons[bid.name] = "Loses to a bid of the same price"
    return reasons


def _has_larger_dearer_winner(clearing: Clearing, lot: Lot) -> bool:
    least_mw = lot.volume_mw / lot.units if lot.units else 0.0
    results = zip(clearing.bids, clearing.accepted_mw, strict=True)
    return any(mw > least_mw and bid.price_eur_per_kw_y > lot.mean_price for bid, mw in results)
