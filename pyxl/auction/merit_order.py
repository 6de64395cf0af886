"""Chooses the winners as a descending clock does: from the cheapest up, and without a gap."""

import math
from collections.abc import Sequence
from itertools import groupby

from pyxl.auction.allocation import SAME_MW
from pyxl.auction.bids import Lot
from pyxl.auction.curve import Curve

# A gain in welfare below this is a rounding error.
_NO_GAIN_KEUR_PER_Y = 1e-6


def merit_order_shares(curve: Curve, lots: Sequence[Lot]) -> list[float]:
    """The accepted share of each lot. The lots are in order of rank, and within the cap."""
    shares, bought_mw, taken = [0.0] * len(lots), 0.0, set[str]()
    for price, equals in groupby(range(len(lots)), lambda i: lots[i].mean_price):
        tied = list(equals)
        divisible = []
        for i in tied:
            lot = lots[i]
            if not taken.isdisjoint(lot.groups):
                continue
            if lot.units:
                shares[i] = _units_wanted(curve, lot, bought_mw) / lot.units
                bought_mw += shares[i] * lot.volume_mw
            elif curve.volume_at(price) - bought_mw >= SAME_MW:
                divisible.append(i)
            if shares[i] or divisible[-1:] == [i]:
                taken |= lot.groups
        offered_mw = math.fsum(lots[i].volume_mw for i in divisible)
        room_mw = curve.volume_at(price) - bought_mw
        for i in divisible:
            shares[i] = 1.0 if room_mw + SAME_MW >= offered_mw else room_mw / offered_mw
            bought_mw += shares[i] * lots[i].volume_mw
        # Once a lot that was free to win has lost, in whole or in part, no dearer one may win.
        if any(shares[i] < 1 and (shares[i] or taken.isdisjoint(lots[i].groups)) for i in tied):
            break
    return shares


def _units_wanted(curve: Curve, lot: Lot, bought_mw: float) -> int:
    """Those that fit under the curve, and the one that crosses it if that adds welfare."""
    unit_mw = lot.volume_mw / lot.units
    room_mw = max(curve.volume_at(lot.mean_price) - bought_mw, 0.0)
    fitting = math.floor(min((room_mw + SAME_MW) / unit_mw, lot.units))
    if fitting == lot.units:
        return fitting
    start_mw = bought_mw + fitting * unit_mw
    value = curve.value_keur_per_y(start_mw + unit_mw) - curve.value_keur_per_y(start_mw)
    return fitting + (value - unit_mw * lot.mean_price > _NO_GAIN_KEUR_PER_Y)
