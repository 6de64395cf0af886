"""Chooses between allocations of equal welfare, by the rank of the lots.

The search gives each lot in turn the most that still leaves the best welfare within reach, and goes
back where that proves wrong. So the first allocation that it completes is the one that the rule
names. What is within reach is told by prices: at any one price, welfare is at most the buyer's
surplus plus that of the sellers. A long search also asks what the later blocks can add up to.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from pyxl.auction.allocation import shares_of, topped_up, volume_of, welfare_of
from pyxl.auction.bids import Lot
from pyxl.auction.curve import Curve
from pyxl.auction.reach import Reach

_ByPrice = NDArray[np.float64]
# Welfares that differ by less than this share differ only by rounding.
_SAME_WELFARE = 1e-11
# More trial prices give a closer bound, but make each step of the search slower.
_TRIAL_PRICES = 64
# A search that goes back fewer steps than this ends before the sums of the blocks are worked out.
_SHORT_SEARCH = 1000
# For all lots together, which limits the time and the memory that those sums take.
_MOST_RANGES = 1_000_000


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
    prices = _trial_prices(curve, lots, best)
    runs = _Search(curve, lots, prices, least).runs_of_alike()
    search = _Search(curve, [_as_one([lots[i] for i in run]) for run in runs], prices, least)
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
        if len(cheapest) > len(runs) + _SHORT_SEARCH and not search.can_add_up(choice):
            continue
        if position < len(runs):
            pending.append(search.following(choice))
            continue
        shares = shares_of(curve, lots, _of_each_lot(lots, runs, choice.decisions))
        if welfare_of(curve, lots, shares) >= least:
            return topped_up(curve, lots, shares)
    return None


def _as_one(run: Sequence[Lot]) -> Lot:
    volume_mw = math.fsum(lot.volume_mw for lot in run)
    return replace(run[0], volume_mw=volume_mw, units=sum(lot.units for lot in run))


def _of_each_lot(lots: Sequence[Lot], runs: list[list[int]], counts: Sequence[int]) -> list[int]:
    """The units that a run wins go to its first lots."""
    decisions = [0] * len(lots)
    for run, count in zip(runs, counts, strict=True):
        left = count
        for i in run:
            decisions[i] = min(left, lots[i].units or 1)
            left -= decisions[i]
    return decisions


class _Search:
    """For a welfare of `least` or more.

    A lot of several groups counts in its first only, which can only raise the bound.
    """

    def __init__(self, curve: Curve, lots: Sequence[Lot], prices: _ByPrice, least: float) -> None:
        self._lots, self._prices, self._least = lots, prices, least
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
        # The price of the closest bound, and the welfare that may be lost against that bound.
        self.margin, self._spare = float(prices[bounds.argmin()]), float(bounds.min()) - least

    def runs_of_alike(self) -> list[list[int]]:
        """The positions of the lots that can win. Neighbours with equal units form one run."""
        lots = self._lots

        def kind(i: int) -> object:
            lot = lots[i]
            return (lot.mean_price, lot.volume_mw / lot.units) if _is_plain_block(lot) else i

        hopeful = (
            i for i, lot in enumerate(lots) if lot.mean_price < self.margin or self._is_open(lot)
        )
        return [list(run) for _, run in groupby(hopeful, kind)]

    def _is_open(self, lot: Lot) -> bool:
        """Whether its price is so near the margin that a unit of it may either win or lose."""
        unit_mw = lot.volume_mw / lot.units if lot.units else 0.0
        return unit_mw * abs(lot.mean_price - self.margin) <= self._spare

    def can_add_up(self, choice: _Choice) -> bool:
        """False if no choice of the later blocks, taken whole, gives enough welfare."""
        reach, overrated = self._later_blocks[len(choice.decisions)]
        lacking, gain = self._least - choice.bounds + overrated, self._prices - self.margin
        # Each loss narrows the volumes that will do, and the sums left in them may lose more.
        loss = 0.0
        while loss <= -lacking[gain == 0].max():
            if (found := reach.least_loss(*_enough(lacking + loss, gain))) <= loss:
                return True
            loss = found
        return False

    @cached_property
    def _later_blocks(self) -> list[tuple[Reach, _ByPrice]]:
        """For the blocks from each position on, of which those below the margin win by default.

        The reach is that of departures from this default. With it comes what the bounds count
        beyond the default, at each price.
        """
        later = [(Reach(), np.zeros(len(self._prices)))]
        most_ranges = _MOST_RANGES // max(sum(map(self._is_open, self._lots)), 50)
        for lot, (added, _, _) in zip(reversed(self._lots), reversed(self._steps), strict=True):
            reach, overrated = later[-1]
            if _is_plain_block(lot):
                wins = lot.mean_price < self.margin
                unit_mw = lot.volume_mw / lot.units * (-1 if wins else 1)
                loss = unit_mw * (lot.mean_price - self.margin)
                reach = reach.with_units(
                    lot.units, unit_mw, loss, most_loss=self._spare, most_ranges=most_ranges
                )
                surplus = wins * lot.volume_mw * (self._prices - lot.mean_price)
                overrated = overrated + added - surplus
            later.append((reach, overrated))
        return later[::-1]

    def following(self, choice: _Choice) -> Iterator[_Choice]:
        """The decisions on the next lot that may still give enough welfare, the largest first."""
        position, least = len(choice.decisions), self._least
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


def _is_plain_block(lot: Lot) -> bool:
    return bool(lot.units) and not lot.groups


def _enough(lacking: _ByPrice, gain: _ByPrice) -> tuple[float, float]:
    """The least and the greatest multiple of `gain` that makes up what lacks at every price."""
    low = np.max(lacking[gain > 0] / gain[gain > 0], initial=-math.inf)
    return low, np.min(lacking[gain < 0] / gain[gain < 0], initial=math.inf)


def _counts(lacking: _ByPrice, gain: _ByPrice, units: int) -> range:
    """From high to low, the numbers of units whose gain may make up what lacks at every price."""
    fewest, most = _enough(lacking, gain)
    return range(math.ceil(min(most, units)), math.floor(max(fewest, 1)) - 1, -1)


def _buyers_surplus(curve: Curve, price: float) -> float:
    volume_mw = min(curve.volume_at(price), curve.points[-1].volume_mw)
    return curve.value_keur_per_y(volume_mw) - price * volume_mw


def _trial_prices(curve: Curve, lots: Sequence[Lot], best: Sequence[float]) -> _ByPrice:
    """Any prices from the floor upwards give a true bound. Those near the margin give the best."""
    floor, cap = curve.floor_eur_per_kw_y, curve.cap_eur_per_kw_y
    asked = np.unique(np.clip([floor, cap, *(lot.mean_price for lot in lots)], floor, cap))
    spread = np.append(asked[:: math.ceil(len(asked) / _TRIAL_PRICES)], cap)
    margin = _Search(curve, lots, spread, 0.0).margin
    nearest = asked[np.argsort(abs(asked - margin))[: 2 * max(_TRIAL_PRICES, len(asked) // 50)]]
    steps = cap / 2.0 ** np.arange(1, 21)
    on_curve = curve.price_at(volume_of(lots, best)) + np.concatenate([-steps, [0], steps])
    return np.unique(np.clip(np.concatenate([spread, nearest, on_curve]), floor, cap))
