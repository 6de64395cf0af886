"""Compiled: a store's best schedule for a year of prices, with a penalty on leaving its last one.

All amounts are per MW of the store's power. A schedule is the change of the stored energy in each
hour, from −1 (full discharge) to the efficiency (full charge).
"""

import numpy as np

from pyxl.compiling import helper, kernel
from pyxl.market.simulation.weather import Array
from pyxl.market.years import Series

_OPTIONS = {"fastmath": {"nnan", "nsz", "contract"}, "_nrt": False}
_inlined = helper(forceinline=True, **_OPTIONS)
# Unsigned positions spare numba its test for a negative index.
_ONE = np.uintp(1)
_BEYOND = 1e30
# Power [MW], energy [h at full power], round-trip efficiency, and cost per MWh discharged.
Store = tuple[float, float, float, float]


def room_for(hours: int) -> tuple[Array, Array]:
    """What `reschedule` works in, for a year of so many hours."""
    return np.empty((8 * hours + 16, 2)), np.empty((hours, 2))


@kernel(**_OPTIONS)
def reschedule(
    store: Store,
    prices: Series,
    penalties: Series,
    schedule: Series,
    output_mw: Array,
    bends: Array,
    limits: Array,
) -> None:
    """Replace `schedule`, and add the store's net output to `output_mw`. The store starts empty.

    A penalty is the gain in price [EUR/MWh] for which an hour moves by the store's whole power.

    The result is exact. Given a value of stored energy, each hour's best change is known, and so
    the content after it is a rising, piecewise linear function of that value. A pass forwards
    keeps the function's `bends` in order, as (value, change of slope), and notes in `limits` at
    which values the store would be empty and full. A pass backwards starts from a value of zero,
    which changes only where it meets such a limit.
    """
    power_mw, energy, efficiency, cost = store
    first = np.uintp(len(bends) // 2)
    last = first - _ONE
    most = 0.0
    for hour in range(len(prices)):
        sell, buy = _worth(prices[hour], efficiency, cost)
        penalty = np.float64(penalties[hour])
        slope, shift = 1 / penalty, penalty * schedule[hour]
        first, last = _add(bends, first, last, sell - shift - penalty, slope)
        first, last = _add(bends, first, last, sell - shift, -slope)
        first, last = _add(bends, first, last, buy - shift, slope)
        first, last = _add(bends, first, last, buy - shift + penalty * efficiency, -slope)

        # Cut off the part where the content would be below zero.
        content, value, rise = -1.0, bends[first, 0], 0.0
        while first < last:
            rise += bends[first, 1]
            after = content + rise * (bends[first + _ONE, 0] - value)
            if after >= 0:
                break
            first += _ONE
            content, value = after, bends[first, 0]
        limits[hour, 0] = bends[first, 0] = value - content / rise
        bends[first, 1] = rise

        # Likewise where it would be more than the store holds.
        most += efficiency
        limits[hour, 1] = _BEYOND
        if most > energy:
            content, value, rise = most, bends[last, 0], 0.0
            while first < last:
                rise -= bends[last, 1]
                before = content - rise * (value - bends[last - _ONE, 0])
                if before <= energy:
                    break
                last -= _ONE
                content, value = before, bends[last, 0]
            limits[hour, 1] = bends[last, 0] = value - (content - energy) / rise
            bends[last, 1] = -rise
            most = energy

    value = 0.0
    for hour in range(len(prices) - 1, -1, -1):
        value = min(max(value, limits[hour, 0]), limits[hour, 1])
        sell, buy = _worth(prices[hour], efficiency, cost)
        slope, was = 1 / np.float64(penalties[hour]), schedule[hour]
        discharge = min(max(was + (value - sell) * slope, -1.0), 0.0)
        charge = min(max(was + (value - buy) * slope, 0.0), efficiency)
        schedule[hour] = change = discharge + charge
        split = (efficiency - 1 - 2 * change) / (1 + efficiency)
        is_split = prices[hour] - cost > prices[hour] / efficiency
        output_mw[hour] += power_mw * (split if is_split else -discharge - charge / efficiency)


@kernel(**_OPTIONS)
def earned(store: Store, prices: Series, schedule: Series) -> float:
    """Sales less purchases and running costs [EUR/MW]."""
    _, _, efficiency, cost = store
    total = 0.0
    for hour in range(len(prices)):
        sell, buy = _worth(prices[hour], efficiency, cost)
        change = schedule[hour]
        # Counted from full discharge, which also holds in an hour that is split.
        total += prices[hour] - cost - sell * (1 + min(change, 0.0)) - buy * max(change, 0.0)
    return total


@_inlined
def _worth(price: float, efficiency: float, cost: float) -> tuple[float, float]:
    """What a stored MWh sells for, and what it costs to store one.

    At prices far below zero it pays to waste energy, so the hour is split between charging and
    discharging, as for the price taker of `pyxl.market.kernels`.
    """
    sell, buy = price - cost, price * (1 / efficiency)
    both = (price + sell) * (1 / (1 + efficiency))
    return (both, both) if sell > buy else (sell, buy)


@_inlined
def _add(
    bends: Array, first: np.uintp, last: np.uintp, value: float, slope: float
) -> tuple[np.uintp, np.uintp]:
    """Put a bend in its place by shifting the shorter side, and give the new ends."""
    if first <= last and bends[(first + last) >> _ONE, 0] > value:
        at = first = first - _ONE
        while bends[at + _ONE, 0] < value:
            bends[at, 0], bends[at, 1] = bends[at + _ONE, 0], bends[at + _ONE, 1]
            at += _ONE
    else:
        at = last = last + _ONE
        while at > first and bends[at - _ONE, 0] > value:
            bends[at, 0], bends[at, 1] = bends[at - _ONE, 0], bends[at - _ONE, 1]
            at -= _ONE
    bends[at, 0], bends[at, 1] = value, slope
    return first, last
