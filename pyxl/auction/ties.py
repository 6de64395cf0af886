"""Chooses between allocations of equal welfare, by the rank of the lots.

The search gives each lot in turn the most that still leaves the best welfare within reach, and goes
back where that proves wrong. So the first allocation that it completes is the one that the rule
names. What is within reach is told by prices: at any one price, welfare is at most the buyer's
surplus plus that of the sellers.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyxl.auction.allocation import shares_of, topped_up, volume_of, welfare_of
from pyxl.auction.bids import Lot
from pyxl.auction.curve import Curve

_ByPrice = NDArray[np.float64]
# Welfares that differ by less than this share differ only by rounding.
_SAME_WELFARE = 1e-11
# More trial prices give a closer bound, but make each step of the search slower.
_TRIAL_PRICES = 64


@dataclass(frozen=True, slots=True)
class _Choice:
    """The decisions for the first lots, and the bound on welfare [kEUR/y] at each trial price.

    Volume and cost are those of the blocks. `opened` are the divisible lots that hold a group.
    """

    decisions: tuple[int, ...]
    bounds: _ByPrice
    volume_mw: float = 0.0
    cost_keur_per_y: float = 0.0
    groups: frozenset[str] = frozenset()
    opened: tuple[int, ...] = ()


def first_in_rank(
    curve: Curve, lots: Sequence[Lot], best: Sequence[float], deadline: float
) -> list[float] | None:
    """The shares that the tie rule picks of all that are as good as `best`.

    The lots are in order of rank. None if `time.monotonic()` passes the deadline first.
    """
    welfare = welfare_of(curve, lots, best)
    least = welfare - _SAME_WELFARE * max(curve.value_keur_per_y(volume_of(lots, best)), 1)
    search = _Search(curve, lots, _trial_prices(curve, lots, best))
    pending: list[Iterator[_Choice]] = [iter([search.start])]
    cheapest: dict[object, float] = {}
    while pending and time.monotonic() < deadline:
        if (choice := next(pending[-1], None)) is None:
            pending.pop()
            continue
        # If an earlier choice left the same to be decided and failed, a dearer one must fail too.
        position = len(choice.decisions)
        state = (position, round(choice.volume_mw, 9), choice.groups, choice.opened)
        if cheapest.get(state, math.inf) <= choice.cost_keur_per_y:
            continue
        cheapest[state] = choice.cost_keur_per_y
        if position < len(lots):
            pending.append(search.following(choice, least))
        elif welfare_of(curve, lots, shares := shares_of(curve, lots, choice.decisions)) >= least:
            return topped_up(curve, lots, shares)
    return None


class _Search:
    """A lot of several groups counts in its first only, which can only raise the bound."""

    def __init__(self, curve: Curve, lots: Sequence[Lot], prices: _ByPrice) -> None:
        self._lots, self._prices = lots, prices
        # For each lot: what it adds to the surplus of the later lots, what it takes from them by
        # winning, and the groups in which they still compete.
        self._steps: list[tuple[_ByPrice, _ByPrice | int, frozenset[str]]] = []
        of_group: dict[str, _ByPrice] = defaultdict(lambda: np.zeros(len(prices)))
        bounds = np.array([_buyers_surplus(curve, price) for price in prices.tolist()], float)
        contested = frozenset[str]()
        for lot in reversed(lots):
            added = lot.volume_mw * np.maximum(prices - lot.mean_price, 0)
            excluded = sum(of_group[group] for group in sorted(lot.groups))
            if lot.groups:
                added = np.maximum(added - of_group[min(lot.groups)], 0)
                of_group[min(lot.groups)] += added
            self._steps.append((added, excluded, contested))
            bounds += added
            contested = contested | lot.groups if lot.groups else contested
        self._steps.reverse()
        self.start = _Choice((), bounds)

    def following(self, choice: _Choice, least: float) -> Iterator[_Choice]:
        """The decisions on the next lot that may still reach that welfare, the largest first."""
        position = len(choice.decisions)
        lot, (added, excluded, contested) = self._lots[position], self._steps[position]
        is_counted = not lot.groups or min(lot.groups) not in choice.groups
        without = choice.bounds - added if is_counted else choice.bounds
        if choice.groups.isdisjoint(lot.groups):
            unit_mw = lot.volume_mw / (lot.units or 1)
            gain = unit_mw * (self._prices - lot.mean_price)
            gain = gain if lot.units else np.maximum(gain, 0)
            rest = without - excluded if lot.groups else without
            for count in _counts(least - rest, gain, lot.units) if lot.units > 1 else (1,):
                if (bounds := rest + count * gain).min() >= least:
                    mw = count * unit_mw if lot.units else 0.0
                    yield _Choice(
                        (*choice.decisions, count),
                        bounds,
                        choice.volume_mw + mw,
                        choice.cost_keur_per_y + mw * lot.mean_price,
                        (choice.groups | lot.groups) & contested,
                        choice.opened + (position,) * bool(lot.groups and not lot.units),
                    )
        # A divisible lot that excludes no other is always open.
        if (lot.units or lot.groups) and without.min() >= least:
            yield _Choice(
                (*choice.decisions, 0),
                without,
                choice.volume_mw,
                choice.cost_keur_per_y,
                choice.groups & contested,
                choice.opened,
            )


def _counts(lacking: _ByPrice, gain: _ByPrice, units: int) -> range:
    """From high to low, the numbers of units whose gain may make up what lacks at every price."""
    most = np.min(lacking[gain < 0] / gain[gain < 0], initial=units)
    fewest = np.max(lacking[gain > 0] / gain[gain > 0], initial=1)
    return range(math.ceil(most), math.floor(fewest) - 1, -1)


def _buyers_surplus(curve: Curve, price: float) -> float:
    volume_mw = min(curve.volume_at(price), curve.points[-1].volume_mw)
    return curve.value_keur_per_y(volume_mw) - price * volume_mw


def _trial_prices(curve: Curve, lots: Sequence[Lot], best: Sequence[float]) -> _ByPrice:
    """Any prices from the floor upwards give a true bound. Those near the margin give the best."""
    floor, cap = curve.floor_eur_per_kw_y, curve.cap_eur_per_kw_y
    asked = np.unique(np.clip([floor, cap, *(lot.mean_price for lot in lots)], floor, cap))
    spread = np.append(asked[:: math.ceil(len(asked) / _TRIAL_PRICES)], cap)
    margin = spread[_Search(curve, lots, spread).start.bounds.argmin()]
    nearest = asked[np.argsort(abs(asked - margin))[: 2 * max(_TRIAL_PRICES, len(asked) // 50)]]
    steps = cap / 2.0 ** np.arange(1, 16)
    on_curve = curve.price_at(volume_of(lots, best)) + np.concatenate([-steps, [0], steps])
    return np.unique(np.clip(np.concatenate([spread, nearest, on_curve]), floor, cap))
