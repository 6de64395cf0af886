"""Finds the lots that give the most welfare, with HiGHS.

The area under a sloping curve is quadratic, and HiGHS takes whole numbers only in linear problems.
So the area is bounded from above by its tangents. Each round adds tangents around the volume that
it found, until the bound meets the true welfare of the best allocation.
"""

import math
import time
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from pyxl.auction.allocation import shares_of, topped_up, volume_of, welfare_of
from pyxl.auction.bids import Lot
from pyxl.auction.curve import Curve

# Welfare counts as the best if it is proved to be within this share of it.
TOLERANCE = 1e-7
_TANGENTS_PER_SLOPE = 8
# Where tangents are added around a volume, as shares of the width of the sloping part.
_NEARBY = (0.0, *(side / 2**power for power in range(4, 11) for side in (-1, 1)))
# With few lots the search itself ends sooner than these ways of guessing a good choice.
_FEW_LOTS, _HEURISTICS = 40, ("feasibility_jump", "rins", "rens", "root_reduced_cost")


def best_shares(curve: Curve, lots: Sequence[Lot], deadline: float) -> tuple[list[float], float]:
    """The accepted share of each lot, and the most welfare [kEUR/y] that another choice may add.

    The search ends when `time.monotonic()` passes the deadline.
    """
    if not any(lot.units or lot.groups for lot in lots):
        return shares_of(curve, lots, [1] * len(lots)), 0.0
    best = topped_up(curve, lots, [0.0] * len(lots))
    welfare = welfare_of(curve, lots, best)
    # No allocation beats the one in which every lot is divisible and none excludes another.
    freed = [Lot(x.members, x.volume_mw, x.mean_price, 0, 0, frozenset()) for x in lots]
    relaxed = shares_of(curve, freed, [1] * len(lots))
    bound, volume_mw = welfare_of(curve, freed, relaxed), volume_of(freed, relaxed)
    programme = None
    while bound - welfare > TOLERANCE * max(bound, 1) and time.monotonic() < deadline:
        programme = programme or _Programme(curve, lots)
        if not programme.refine(volume_mw):
            break
        decisions, volume_mw, proved = programme.solve(deadline - time.monotonic())
        bound = min(bound, proved)
        if decisions is not None:
            shares = topped_up(curve, lots, shares_of(curve, lots, decisions))
            if (found := welfare_of(curve, lots, shares)) > welfare:
                best, welfare = shares, found
    return best, bound - welfare if bound - welfare > TOLERANCE * max(bound, 1) else 0.0


class _Programme:
    """Columns: a decision for each lot, the volume, its value, then each divisible lot's MW."""

    def __init__(self, curve: Curve, lots: Sequence[Lot]) -> None:
        import highspy

        self._curve, self._touched = curve, set[float]()
        self._volume, self._value = len(lots), len(lots) + 1
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", TOLERANCE / 4)
        highs.setOptionValue("mip_abs_gap", TOLERANCE / 4)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
        for heuristic in _HEURISTICS if len(lots) <= _FEW_LOTS else ():
            # An older HiGHS ignores an option that it does not know.
            highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for column, lot in enumerate(lots):
            unit_mw = lot.volume_mw / lot.units if lot.units else 0.0
            # A divisible lot that excludes no other is always open.
            self._column(-lot.mean_price * unit_mw, not (lot.units or lot.groups), lot.units or 1)
            highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        self._column(0, 0, sum(lot.volume_mw for lot in lots))
        self._column(1, 0, math.inf)
        supply, groups = {self._volume: -1.0}, dict[str, dict[int, float]]()
        for decision, lot in enumerate(lots):
            is_chosen = decision
            if not lot.units:
                taken = self._column(-lot.mean_price, 0, lot.volume_mw)
                self._row({taken: 1, decision: -lot.volume_mw}, 0)
                supply[taken] = 1.0
            else:
                supply[decision] = lot.volume_mw / lot.units
            if lot.units > 1 and lot.groups:
                is_chosen = self._column(0, 0, 1)
                highs.changeColIntegrality(is_chosen, highspy.HighsVarType.kInteger)
                self._row({decision: 1, is_chosen: -lot.units}, 0)
            for group in sorted(lot.groups):
                groups.setdefault(group, {})[is_chosen] = 1.0
        self._row(supply, 0, low=0)
        for members in groups.values():
            self._row(members, 1)
        self._sloping_mw = 0.0
        for left, right in pairwise(curve.points):
            if left.price_eur_per_kw_y == right.price_eur_per_kw_y:
                self._touch([(left.volume_mw + right.volume_mw) / 2])
            elif left.volume_mw < right.volume_mw:
                self._sloping_mw += right.volume_mw - left.volume_mw
                self._touch(np.linspace(left.volume_mw, right.volume_mw, _TANGENTS_PER_SLOPE))
        self._touch([curve.points[-1].volume_mw + 1])
        self._is_solved = False

    def refine(self, volume_mw: float) -> bool:
        """Adds tangents around a volume. False if solving again could tell nothing new."""
        is_new = round(volume_mw, 6) not in self._touched
        self._touch(volume_mw + share * self._sloping_mw for share in _NEARBY)
        return is_new or not self._is_solved

    def solve(self, seconds: float) -> tuple[list[int] | None, float, float]:
        """The decisions if any were found, their volume [MW], and a bound on welfare [kEUR/y]."""
        self._highs.setOptionValue("time_limit", max(seconds, 0.0))
        self._highs.run()
        self._is_solved = True
        solution = self._highs.getSolution()
        if not solution.value_valid:
            return None, 0.0, math.inf
        values = solution.col_value
        decisions = [round(value) for value in values[: self._volume]]
        return decisions, values[self._volume], self._highs.getInfo().mip_dual_bound

    def _touch(self, volumes_mw: Iterable[float]) -> None:
        for volume_mw in sorted({round(max(v, 0.0), 6) for v in volumes_mw} - self._touched):
            self._touched.add(volume_mw)
            slope = self._curve.price_at(volume_mw)
            at_zero = self._curve.value_keur_per_y(volume_mw) - slope * volume_mw
            self._row({self._value: 1, self._volume: -slope}, at_zero)

    def _column(self, gain: float, low: float, high: float) -> int:
        self._highs.addCol(gain, float(low), float(high), 0, [], [])
        return self._highs.getNumCol() - 1

    def _row(self, weights: dict[int, float], high: float, low: float = -math.inf) -> None:
        self._highs.addRow(low, high, len(weights), list(weights), list(weights.values()))
