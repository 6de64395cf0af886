"""Brings zones to their reliability standards with capacity that never fails.

Only the tight days are simulated, and no fuel price plays a part, so this takes less time than a
run of the market.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pyxl.market.simulation.adequacy import Adequacy, Standard, assess_adequacy
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.merit_order import Runner
from pyxl.market.simulation.shortfall import SAFE_MW
from pyxl.market.simulation.weather import Array

# Loss of load counts as on its standard from this share of it upwards.
_NEAR = 0.94
# At first, loss of load is taken to fall by a factor e for this share of the zone's mean load.
_FIRST_SCALE = 0.03
_TRIALS = 30


def meet_standards(
    market: Market, standards: Sequence[Standard], start_mw: Array | None = None
) -> tuple[Array, Adequacy]:
    """The firm capacity [MW] to add to each zone, and the adequacy that results.

    Each zone in `standards` ends on its standard or just within it, unless it
    reaches one of its limits first. Zones help each other, so all move together: each in proportion
    to the logarithm of its miss, and by less once it has overshot.
    """
    rules = replace(market.system.rules, foresight=True)
    market = replace(market, system=replace(market.system, rules=rules))
    trials, zones = _Trials(market), [each.zone for each in standards]
    target_h, least, most = np.array(
        [(each.lole_h, each.least_mw, each.most_mw) for each in standards]
    ).T
    # Keeps the logarithm finite where no load is shed, or none may be.
    offset_h = 0.05 * target_h + 0.2 / len(market.weather)
    firm_mw = np.zeros(len(market.system.zones)) if start_mw is None else start_mw.copy()
    firm_mw[zones] = firm_mw[zones].clip(least, most)
    scale_mw, before = _FIRST_SCALE * market.weather.mean_load_mw[zones], np.zeros(len(zones))
    best: tuple[float, Array] | None = None
    for trial in range(3 * _TRIALS):
        lole_h, now = trials.lole_h(firm_mw)[zones], firm_mw[zones]
        miss = np.log((lole_h + offset_h) / ((1 + _NEAR) / 2 * target_h + offset_h))
        miss[((now >= most) & (miss > 0)) | ((now <= least) & (miss < 0))] = 0
        # With a standard of no loss at all, only a step down tells whether less would do.
        miss[(lole_h == 0) & (target_h == 0) & (now > least)] = -1
        if ((lole_h <= target_h) | (now >= most)).all():
            excess = -min(miss.min(), 0.0)
            if best is None or excess <= best[0]:
                best = excess, firm_mw.copy()
        if best and (best[0] <= (1 - _NEAR) / 2 or trial >= _TRIALS):
            break
        if trial >= _TRIALS:
            miss = np.where(lole_h > target_h, np.maximum(miss, 0.1), 0.0)
        scale_mw *= np.where(miss * before < 0, 0.5, np.where(miss * before > 0, 1.3, 1.0))
        firm_mw[zones] = (now + scale_mw * miss.clip(-2, 2)).clip(least, most)
        before = miss
    firm_mw = best[1] if best else firm_mw
    return firm_mw, trials.adequacy(firm_mw)


class _Trials:
    """Runs a market with other firm capacities, on the days that may then be tight."""

    def __init__(self, market: Market) -> None:
        self._market, self._runner = market, Runner(market)
        self._firm_mw = np.zeros(len(market.system.zones))
        # For each day, a shortfall that it cannot exceed with `_firm_mw`.
        self._bound_mw = np.full(len(market.weather) * market.weather.days, np.inf)

    def lole_h(self, firm_mw: Array) -> Array:
        found = self._runner.run(self._tight_days(firm_mw), priced=False, firm_mw=firm_mw)
        return np.count_nonzero(found.shortfall_mw > 0, axis=(1, 2)) / len(self._market.weather)

    def adequacy(self, firm_mw: Array) -> Adequacy:
        days = self._tight_days(firm_mw)
        if not days.size:
            days = np.arange(len(self._bound_mw))
        return assess_adequacy(self._market, self._runner.run(days, priced=True, firm_mw=firm_mw))

    def _tight_days(self, firm_mw: Array) -> np.ndarray:
        self._bound_mw += np.maximum(self._firm_mw - firm_mw, 0).sum()
        self._firm_mw = firm_mw.copy()
        doubtful = np.flatnonzero(self._bound_mw > SAFE_MW)
        self._bound_mw[doubtful] = self._runner.worst_mw(doubtful, firm_mw)
        return np.flatnonzero(self._bound_mw > SAFE_MW)
