"""Bids, and the lots into which their links join them."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

from pyxl.errors import ModelError


@dataclass(frozen=True)
class Bid:
    """An offer of capacity.

    Parameters
    ----------
    name : str
        Unique in its auction.
    volume_mw : float
        De-rated, above zero. [MW]
    price_eur_per_kw_y : float
        Per de-rated kW, zero or more. [EUR/kW/y]
    divisible : bool
        Whether any part of it may be accepted.
    units : int
        The number of equal, whole parts of a bid that is not divisible.
    linked_to : str, optional
        The name of another bid. Both are accepted together, in the same share, or not at all.
    exclusive_group : str, optional
        At most one bid of a group wins. Bids that are linked count as one.
    is_new : bool
        Whether the plant is yet to be built. It then loses a tie to one that exists.

    Examples
    --------
    >>> Bid("Steam turbine", 250, 40, linked_to="Gas turbine", exclusive_group="Site A").units
    1
    """

    name: str
    volume_mw: float
    price_eur_per_kw_y: float
    _: KW_ONLY
    divisible: bool = False
    units: int = 1
    linked_to: str | None = None
    exclusive_group: str | None = None
    is_new: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.volume_mw < math.inf:
            raise ModelError(f"The volume of {self.name} must be above 0, not {self.volume_mw:g}.")
        if not 0 <= (price := self.price_eur_per_kw_y) < math.inf:
            raise ModelError(f"The price of {self.name} must be 0 or more, not {price:g}.")
        if not 1 <= self.units == int(self.units):
            raise ModelError(f"{self.name} needs a whole number of units, not {self.units:g}.")


@dataclass(frozen=True)
class Lot:
    """Bids that stand or fall together, by their positions. `units` is 0 if it is divisible."""

    members: tuple[int, ...]
    volume_mw: float
    mean_price: float
    highest_price: float
    units: int
    groups: frozenset[str]


def lots_of(bids: Sequence[Bid], *, at_dearest: bool = False) -> list[Lot]:
    """In order of rank, which the order of the bids has no bearing on.

    `at_dearest`: every part of a lot counts at the price of the dearest, which is then the mean.
    """
    positions = {bid.name: position for position, bid in enumerate(bids)}
    joined = [[position] for position in range(len(bids))]
    for position, bid in enumerate(bids):
        if positions[bid.name] != position:
            raise ModelError(f"Two bids are named {bid.name}. Rename one.")
        if bid.linked_to is None:
            continue
        if bid.linked_to not in positions:
            raise ModelError(f"{bid.name} is linked to {bid.linked_to}, which is not a bid.")
        own, other = joined[position], joined[positions[bid.linked_to]]
        if own is not other:
            other += own
            for member in own:
                joined[member] = other
    distinct = {id(members): members for members in joined}.values()
    lots = (_lot(bids, tuple(sorted(each, key=lambda m: _by_name(bids[m])))) for each in distinct)
    if at_dearest:
        lots = (replace(lot, mean_price=lot.highest_price) for lot in lots)
    return sorted(lots, key=lambda lot: rank_of_bid(_as_one_bid(bids, lot)))


def rank_of_bid(bid: Bid) -> tuple[float, bool, bool, float, tuple[str, str]]:
    """Cheap before dear, blocks before divisible, existing before new, large before small."""
    volume_mw = round(bid.volume_mw, 6)
    return bid.price_eur_per_kw_y, bid.divisible, bid.is_new, -volume_mw, _by_name(bid)


def _as_one_bid(bids: Sequence[Bid], lot: Lot) -> Bid:
    is_new = any(bids[member].is_new for member in lot.members)
    name = bids[lot.members[0]].name
    return Bid(name, lot.volume_mw, lot.mean_price, divisible=not lot.units, is_new=is_new)


def _by_name(bid: Bid) -> tuple[str, str]:
    return bid.name.casefold(), bid.name


def _lot(bids: Sequence[Bid], members: tuple[int, ...]) -> Lot:
    own = [bids[member] for member in members]
    volume_mw = sum(bid.volume_mw for bid in own)
    prices = {bid.price_eur_per_kw_y for bid in own}
    mean_price = sum(bid.volume_mw * bid.price_eur_per_kw_y for bid in own) / volume_mw
    return Lot(
        members,
        volume_mw,
        # An error in the last digit must not undo a tie.
        mean_price=round(mean_price, 10) if len(prices) > 1 else max(prices),
        highest_price=max(prices),
        units=math.gcd(*(0 if bid.divisible else int(bid.units) for bid in own)),
        groups=frozenset(bid.exclusive_group for bid in own if bid.exclusive_group),
    )
