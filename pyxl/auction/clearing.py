"""Clears an auction: who wins, and what each is paid."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pyxl.auction.allocation import SAME_MW, groups_taken, volume_of, welfare_of
from pyxl.auction.bids import Bid, Lot, lots_of
from pyxl.auction.curve import Curve, CurvePoint, demand_curve
from pyxl.auction.merit_order import merit_order_shares
from pyxl.auction.solver import best_shares
from pyxl.auction.ties import first_in_rank
from pyxl.errors import ModelError

if TYPE_CHECKING:
    import pandas as pd

WELFARE, MERIT_ORDER = "welfare", "merit order"


@dataclass(frozen=True)
class Clearing:
    """The outcome of an auction. The tuples follow the order of `bids`.

    price_eur_per_kw_y: the clearing price; None if nothing is bought.
    gap_keur_per_y: the most welfare that another choice of bids may add; 0 if this is the best,
        and by merit order, which does not look for the best.
    follows_tie_rule: False if the time ran out before ties were settled.
    """

    bids: tuple[Bid, ...]
    accepted_mw: tuple[float, ...]
    paid_eur_per_kw_y: tuple[float, ...]
    price_eur_per_kw_y: float | None
    welfare_keur_per_y: float
    gap_keur_per_y: float
    follows_tie_rule: bool = True

    @property
    def volume_mw(self) -> float:
        return math.fsum(self.accepted_mw)

    @property
    def cost_meur_per_y(self) -> float:
        """What consumers pay for the capacity, before any payback."""
        pairs = zip(self.accepted_mw, self.paid_eur_per_kw_y, strict=True)
        return sum(mw * price for mw, price in pairs) / 1000

    @property
    def mean_price_eur_per_kw_y(self) -> float | None:
        return 1000 * self.cost_meur_per_y / self.volume_mw if self.volume_mw else None

    def frame(self) -> "pd.DataFrame":
        """One row for each bid, indexed by its name. A loser is paid zero.

        >>> curve = demand_curve([CurvePoint("B", 1000, 50)])
        >>> clear(curve, [Bid("Old", 1000, 10), Bid("New", 300, 45)]).frame().T
        bid                    Old    New
        offered_mw          1000.0  300.0
        price_eur_per_kw_y    10.0   45.0
        accepted_mw         1000.0    0.0
        paid_eur_per_kw_y     10.0    0.0
        """
        import pandas as pd

        columns = {
            "offered_mw": [bid.volume_mw for bid in self.bids],
            "price_eur_per_kw_y": [bid.price_eur_per_kw_y for bid in self.bids],
            "accepted_mw": self.accepted_mw,
            "paid_eur_per_kw_y": self.paid_eur_per_kw_y,
        }
        names = pd.Index([bid.name for bid in self.bids], name="bid")
        return pd.DataFrame(columns, index=names, dtype=float)

    def with_price_foreseen(self, limits_eur_per_kw_y: Sequence[float]) -> "Clearing":
        """The same winners, each asking the lower of the clearing price and its own limit.

        Under pay as bid, that is what a bidder does who foresees the clearing price. Nobody is
        paid less than before, so nothing changes under pay as clear. Welfare stays at the bids.

        >>> curve = demand_curve([CurvePoint("B", 1000, 50)])
        >>> outcome = clear(curve, [Bid("Old", 700, 10), Bid("New", 300, 45)], pay_as_bid=True)
        >>> outcome.with_price_foreseen([20, 50]).paid_eur_per_kw_y
        (20.0, 45.0)
        """
        winners = zip(self.accepted_mw, self.paid_eur_per_kw_y, limits_eur_per_kw_y, strict=True)
        asked = (
            float(max(paid, min(self.price_eur_per_kw_y or 0, limit))) if mw else 0.0
            for mw, paid, limit in winners
        )
        return replace(self, paid_eur_per_kw_y=tuple(asked))


def clear(
    curve: Curve,
    bids: Iterable[Bid],
    *,
    pay_as_bid: bool = False,
    time_limit_s: float = 30.0,
    clearing_rule: str = WELFARE,
) -> Clearing:
    """Choose the winning bids, for the most welfare or by merit order.

    Welfare is the area under the curve, less what the winners ask. Of several best choices, the
    first bid in rank gets as much as it can, then the second, and so on. The rank is: lower price,
    indivisible, not new, larger volume, name. Divisible bids of one price share pro rata. Bids at a
    price of zero that are not needed are then dropped, from the last in rank. So the order of
    `bids` changes nothing.

    By merit order, bids win in the same rank, and none wins while a cheaper one loses that is free
    to win. A block that crosses the curve wins only if it adds welfare. Linked bids count at the
    price of the dearest, and the first winner of an exclusive group shuts the others out.

    Parameters
    ----------
    curve : Curve
        From `demand_curve`. A bid above its cap never wins, nor does one that is linked to it.
    bids : iterable of Bid
    pay_as_bid : bool
        Whether each winner is paid its own price, and not the clearing price.
    time_limit_s : float
        After this time the best choice so far is returned, with its gap. [s]
    clearing_rule : {"welfare", "merit order"}
        The merit order needs no search, and so no time limit.

    Returns
    -------
    Clearing
        The clearing price is that of the dearest winner. For the most welfare, linked bids count
        at their mean; and where the curve would pay more for a further MW, the price rises to the
        curve, but not past a bid that was free to win and lost.

    References
    ----------
    Belgium maximises welfare over indivisible, linked and mutually exclusive bids [unverified].
    Britain's descending clock follows the merit order, with that test of the last bid [unverified].

    Examples
    --------
    >>> from pyxl.auction import CurvePoint, demand_curve
    >>> curve = demand_curve([CurvePoint("A", 900, 75), CurvePoint("B", 1000, 50)])
    >>> bids = [Bid("Old", 700, 10), Bid("CCGT", 800, 30), Bid("OCGT", 300, 45)]
    >>> outcome = clear(curve, bids)
    >>> outcome.accepted_mw, outcome.price_eur_per_kw_y, outcome.cost_meur_per_y
    ((700.0, 0.0, 300.0), 45.0, 45.0)
    >>> clear(curve, bids, clearing_rule="merit order").accepted_mw
    (700.0, 0.0, 0.0)
    """
    offered = tuple(bids)
    lots = _within_cap(curve, lots_of(offered, at_dearest=clearing_rule == MERIT_ORDER))
    if clearing_rule == MERIT_ORDER:
        shares, gap, is_settled = merit_order_shares(curve, lots), 0.0, True
        winning = (lot.highest_price for lot, share in zip(lots, shares, strict=True) if share)
        price = max(map(float, winning), default=None)
    elif clearing_rule == WELFARE:
        shares, gap, is_settled = _most_welfare(curve, lots, time.monotonic() + time_limit_s)
        price = _clearing_price(curve, lots, shares)
    else:
        raise ModelError(f'clearing_rule is "{clearing_rule}". Choose {WELFARE} or {MERIT_ORDER}.')
    accepted, paid = [0.0] * len(offered), [0.0] * len(offered)
    for lot, share in zip(lots, shares, strict=True):
        for member in lot.members if share else ():
            accepted[member] = share * offered[member].volume_mw
            paid[member] = float(offered[member].price_eur_per_kw_y if pay_as_bid else price or 0)
    asked = math.fsum(mw * b.price_eur_per_kw_y for mw, b in zip(accepted, offered, strict=True))
    welfare = curve.value_keur_per_y(math.fsum(accepted)) - asked
    return Clearing(offered, tuple(accepted), tuple(paid), price, welfare, gap, is_settled)


def _most_welfare(
    curve: Curve, lots: Sequence[Lot], deadline: float
) -> tuple[list[float], float, bool]:
    """The shares, their gap, and whether there was time to settle the ties."""
    best, gap = best_shares(curve, lots, deadline)
    has_choices = any(lot.units or lot.groups for lot in lots)
    settled = first_in_rank(curve, lots, best, deadline) if has_choices else best
    return best if settled is None else settled, gap, settled is not None


def winnable_mw(curve: Curve, bids: Sequence[Bid], *, time_limit_s: float) -> float:
    """The most that can win together, whatever the other prices are.

    It leaves out what is above the cap or linked to such a bid, a block that costs more than the
    curve would pay for it alone, and all but the largest choice from the exclusive groups.
    """
    lots = [
        replace(lot, mean_price=0.0)
        for lot in _within_cap(curve, lots_of(bids))
        if not lot.units or welfare_of(curve, [lot], [1 / lot.units]) > -SAME_MW
    ]
    # A buyer who pays the same for any volume takes the most of lots that are free.
    any_volume = demand_curve([CurvePoint("All", sum(lot.volume_mw for lot in lots), 1.0)])
    return volume_of(lots, best_shares(any_volume, lots, time.monotonic() + time_limit_s)[0])


def _within_cap(curve: Curve, lots: Sequence[Lot]) -> list[Lot]:
    return [lot for lot in lots if lot.highest_price <= curve.cap_eur_per_kw_y]


def _clearing_price(curve: Curve, lots: Sequence[Lot], shares: Sequence[float]) -> float | None:
    pairs = list(zip(lots, shares, strict=True))
    if not (winning := [lot.mean_price for lot, share in pairs if share]):
        return None
    taken = groups_taken(lots, shares)
    losing = [
        lot.mean_price
        for lot, share in pairs
        if share < 1 - 1e-9 and (share or taken.isdisjoint(lot.groups))
    ]
    volume_mw = volume_of(lots, shares)
    # At a vertical step this is its foot; on a slope it is the price at the volume, less dust.
    further = curve.price_at(volume_mw + SAME_MW)
    return float(max(*winning, min([further, *losing])))
