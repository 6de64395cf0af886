"""Turns the whole-number decisions of a clearing into the accepted share of every lot.

A decision is the number of units taken of an indivisible lot, or whether a divisible lot is open.
"""

import math
from collections.abc import Sequence
from itertools import groupby

from pyxl.auction.bids import Lot
from pyxl.auction.curve import Curve

# Volumes that differ by less than a watt are the same.
SAME_MW = 1e-6


def shares_of(curve: Curve, lots: Sequence[Lot], decisions: Sequence[int]) -> list[float]:
    """The open divisible lots fill what is still wanted: cheapest first, and equals pro rata."""
    shares = [n / lot.units if lot.units else 0.0 for lot, n in zip(lots, decisions, strict=True)]
    bought_mw = volume_of(lots, shares)
    is_open = [i for i in merit_order(lots) if decisions[i] and not lots[i].units]
    for price, equals in groupby(is_open, lambda i: lots[i].mean_price):
        tied = list(equals)
        offered_mw = sum(lots[i].volume_mw for i in tied)
        wanted_mw = min(curve.volume_at(price) - bought_mw, offered_mw)
        if wanted_mw < min(SAME_MW, offered_mw):
            break
        bought_mw += wanted_mw
        for i in tied:
            shares[i] = wanted_mw / offered_mw
    return shares


def topped_up(curve: Curve, lots: Sequence[Lot], shares: Sequence[float]) -> list[float]:
    """Adds all that fits under the curve, and drops free units that are not wanted.

    Free units go from the last in rank. From nothing it gives the plain merit order.
    """
    shares, bought_mw, order = list(shares), volume_of(lots, shares), merit_order(lots)
    for i in reversed(order):
        if lots[i].units and lots[i].mean_price == 0:
            spare = _part(lots[i], bought_mw - curve.volume_at(0), shares[i])
            shares[i] = round((shares[i] - spare) * lots[i].units) / lots[i].units
            bought_mw -= spare * lots[i].volume_mw
    taken = groups_taken(lots, shares)
    for i in order:
        lot = lots[i]
        if shares[i] or taken.isdisjoint(lot.groups):
            more = _part(lot, curve.volume_at(lot.mean_price) - bought_mw, 1 - shares[i])
            shares[i] += more
            bought_mw += more * lot.volume_mw
            taken |= lot.groups if more else frozenset()
    return shares


def merit_order(lots: Sequence[Lot]) -> list[int]:
    return sorted(range(len(lots)), key=lambda i: lots[i].mean_price)


def groups_taken(lots: Sequence[Lot], shares: Sequence[float]) -> set[str]:
    return {g for lot, share in zip(lots, shares, strict=True) if share for g in lot.groups}


def volume_of(lots: Sequence[Lot], shares: Sequence[float]) -> float:
    return math.fsum(lot.volume_mw * share for lot, share in zip(lots, shares, strict=True))


def welfare_of(curve: Curve, lots: Sequence[Lot], shares: Sequence[float]) -> float:
    """The area under the curve, less what the accepted bids ask [kEUR/y]."""
    asked = sum(lot.volume_mw * lot.mean_price * s for lot, s in zip(lots, shares, strict=True))
    return curve.value_keur_per_y(volume_of(lots, shares)) - asked


def _part(lot: Lot, room_mw: float, most: float) -> float:
    """The largest share of the lot, up to `most`, that fits into that room."""
    if room_mw < SAME_MW:
        return 0.0
    if not lot.units:
        return min(room_mw / lot.volume_mw, most)
    fitting = (room_mw + SAME_MW) / lot.volume_mw * lot.units
    return math.floor(min(fitting, round(most * lot.units))) / lot.units
