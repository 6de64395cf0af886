"""Bids that the analyst types or pastes."""

from collections.abc import Iterator

from pyxl.chapters.auction.auction_inputs import AUCTIONS, HIGHEST_TYPED_PRICE, Auction
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import flag, number, text
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import check, table
from pyxl.errors import Problem


@table(
    "bids",
    "Your own bids: three cells make one. With none, they are calculated",
    sheet=AUCTIONS,
    rank=90,
    unique=("bid", "auction"),
    min_rows=0,
    max_rows=5000,
    keeps_own_columns=True,
    absent="empty",
)
class PastedBid:
    bid: str = text("Bid", help="Any name.")
    volume_mw: float = number("Volume", "MW", above=0, high=1_000_000, help="De-rated.")
    price_eur_per_kw_y: float = number(
        "Price",
        "EUR/kW/y",
        high=HIGHEST_TYPED_PRICE,
        is_capacity_price=True,
        help="De-rated, in the money of the results.",
    )
    divisible: bool | None = flag(
        "Divisible", optional=True, help="yes: any part may win. Blank: all of it or nothing."
    )
    price_taker: bool | None = flag(
        "Price taker",
        optional=True,
        help="yes: a price above the intermediate cap, or the auction's threshold, is cut to it.",
    )
    linked_to: str | None = text(
        "Linked to", optional=True, help="Another bid of its auction. Both win, or neither."
    )
    exclusive_group: str | None = text(
        "Exclusive group",
        optional=True,
        help="Any name. At most one bid of a group wins; linked bids count as one.",
    )
    auction: str | None = text(
        "Auction", refers_to=Auction, optional=True, help="Blank: the first one listed."
    )


@check(PastedBid)
def _bids_fit_together(inputs: Assumptions) -> Iterator[Problem]:
    rows, auctions = inputs.rows(PastedBid), [each.auction for each in inputs.rows(Auction)]
    if not auctions:
        for row in rows[:1]:
            remedy = f"Add one to the first table on {inputs.sheet_name(AUCTIONS)}."
            yield inputs.problem(row, "auction", "There is no auction to bid in.", remedy)
        return
    named = {(row.auction or auctions[0], folded(row.bid)): row for row in rows}
    for row in rows:
        auction = row.auction or auctions[0]
        if named[auction, folded(row.bid)] is not row:
            message = f"{auction} has another bid of this name."
            yield inputs.problem(row, "bid", message, "Rename or remove one.")
        if row.linked_to is not None and named.get((auction, folded(row.linked_to)), row) is row:
            message = f'No other bid in the auction "{auction}" has that name.'
            remedy = "Enter the name of another bid in this table, or clear the cell."
            yield inputs.problem(row, "linked_to", message, remedy)
