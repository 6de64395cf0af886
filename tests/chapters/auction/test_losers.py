"""A bid that loses although it is cheap enough is told why."""

import pytest

from pyxl.auction import Bid, CurvePoint, clear, demand_curve
from pyxl.chapters.auction.losers import why_lost

CURVE = demand_curve([CurvePoint("A", 900, 75), CurvePoint("B", 1000, 50)])
WINNERS = [Bid("Old", 700, 0), Bid("New", 400, 40, exclusive_group="site", is_new=True)]


@pytest.mark.parametrize(
    ("losers", "reason"),
    [
        ([Bid("It", 50, 0)], "Not needed beside a larger, dearer block"),
        ([Bid("It", 50, 0.01)], "Not needed beside a larger, dearer block"),
        ([Bid("It", 3000, 30)], "Loses by its size"),
        ([Bid("It", 10, 5, exclusive_group="site")], "Excluded by New, which wins"),
        (
            [Bid("It", 300, 40, linked_to="Dear"), Bid("Dear", 1, 80)],
            "Linked to a bid above the price cap",
        ),
        ([Bid("It", 10, 5, linked_to="Dear"), Bid("Dear", 390, 70)], "Linked to a dearer bid"),
        ([Bid("It", 450, 40)], "Loses to a bid of the same price"),
        ([Bid("It", 400, 60)], None),
    ],
)
def test_the_reason_is_the_true_one(losers, reason):
    clearing = clear(CURVE, [*WINNERS, *losers])
    assert clearing.volume_mw == 1100
    assert why_lost(CURVE, clearing, "welfare") == ({"It": reason} if reason else {})


def test_a_block_that_stops_the_merit_order_is_named():
    clearing = clear(CURVE, [*WINNERS, Bid("Huge", 3000, 30)], clearing_rule="merit order")
    assert why_lost(CURVE, clearing, "merit order") == {
        "Huge": "Too large: it would cost more than it is worth",
        "New": "Dearer than Huge, which loses",
    }
