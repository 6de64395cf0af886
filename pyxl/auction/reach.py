"""The volumes that whole blocks can add up to.

Where many blocks ask the marginal price, prices alone cannot tell that no choice of them makes up
the volume that is still wanted. The sums of their volumes can.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pyxl.auction.allocation import SAME_MW

Floats = NDArray[np.float64]
# Volumes are counted in these parts of a MW, to find their common measure.
_PARTS_OF_A_MW = 10**9


@dataclass(frozen=True, slots=True)
class Reach:
    """Rising ranges that hold every sum, each with the least welfare [kEUR/y] lost in it.

    Each sum is also a multiple of `measure`, give or take `dust_mw`. A range may hold volumes that
    are no sum, so only a volume outside them all is certain: it cannot be reached.
    """

    starts_mw: Floats = field(default_factory=lambda: np.zeros(1))
    ends_mw: Floats = field(default_factory=lambda: np.zeros(1))
    losses: Floats = field(default_factory=lambda: np.zeros(1))
    measure: int = 0
    dust_mw: float = SAME_MW

    def with_units(
        self, count: int, unit_mw: float, unit_loss: float, *, most_loss: float, most_ranges: int
    ) -> "Reach":
        """With any number of further units up to `count`. A negative volume takes them away."""
        if unit_loss * count > most_loss:
            count = math.floor(most_loss / unit_loss) if most_loss > 0 else 0
        if not count:
            return self
        measure = math.gcd(self.measure, round(unit_mw * _PARTS_OF_A_MW))
        dust_mw = self.dust_mw + count / _PARTS_OF_A_MW
        ranges, batch = np.array([self.starts_mw, self.ends_mw, self.losses]), 1
        # Batches of 1, 2, 4 and so on make up any number.
        while batch := min(batch, count):
            moved = ranges + batch * np.array([[unit_mw], [unit_mw], [unit_loss]])
            ranges = _joined(np.hstack([ranges, moved[:, moved[2] <= most_loss]]), most_ranges)
            count, batch = count - batch, 2 * batch
        return Reach(ranges[0], ranges[1], ranges[2], measure, dust_mw)

    def least_loss(self, low_mw: float, high_mw: float) -> float:
        """Of the sums between two volumes; infinite if there is none.

        >>> reach = Reach().with_units(3, 10, 1, most_loss=2, most_ranges=9)
        >>> reach.least_loss(5, 25), reach.least_loss(11, 19), reach.least_loss(25, 35)
        (1.0, inf, inf)
        """
        low_mw, high_mw = low_mw - self.dust_mw, high_mw + self.dust_mw
        step_mw = (self.measure or 1) / _PARTS_OF_A_MW
        if np.ceil(low_mw / step_mw) > np.floor(high_mw / step_mw):
            return math.inf
        first, last = self.ends_mw.searchsorted(low_mw), self.starts_mw.searchsorted(high_mw)
        return float(self.losses[first:last].min(initial=math.inf))


def _joined(ranges: Floats, most: int) -> Floats:
    """Joins ranges that touch, and then others until few enough are left."""
    starts, ends, losses = ranges[:, ranges[0].argsort(kind="stable")]
    ends = np.maximum.accumulate(ends)
    gaps = starts[1:] - ends[:-1]
    kept = np.flatnonzero(gaps > SAME_MW)
    if len(kept) > most:
        # Sums are sparse near the least and the greatest, so the gaps there tell the most.
        inwards = np.minimum(starts[kept + 1] - starts[0], ends[-1] - ends[kept])
        kept = np.sort(kept[np.argpartition(inwards / gaps[kept], most)[:most]])
    first = np.append(0, kept + 1)
    return np.array([starts[first], ends[np.append(kept, -1)], np.minimum.reduceat(losses, first)])
