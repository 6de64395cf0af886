"""Runs a market with other firm capacities, on those days alone on which it may shed load.

No fuel price plays a part, so hundreds of years take less time than a few years of prices.
"""

from dataclasses import replace

import numpy as np

from pyxl.market.simulation.adequacy import Adequacy, assess_adequacy
from pyxl.market.simulation.clearing import Indices
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.merit_order import Runner
from pyxl.market.simulation.shortfall import SAFE_MW
from pyxl.market.simulation.supply import Store
from pyxl.market.simulation.weather import Array

# A spell is passed over while it sheds no load with this share of each zone's mean load less.
_MARGIN = 0.015


class TightDays:
    """A day is tight if it would shed load without storage, and a spell is a run of such days.

    With `skips_safe_spells`, those that storage bridges with room to spare are run only once.
    """

    def __init__(self, market: Market, *, skips_safe_spells: bool = False) -> None:
        rules = replace(market.system.rules, foresight=True)
        self.market = replace(market, system=replace(market.system, rules=rules))
        self.runner, self._skips_safe_spells = Runner(self.market), skips_safe_spells
        self._firm_mw = np.zeros(len(market.system.zones))
        # For each day, a shortfall that it cannot exceed with `_firm_mw`.
        self._bound_mw = np.full(len(market.weather.calendar), np.inf)
        # The days of the spells that shed load with `_floor_mw`. No others do with more.
        self._floor_mw, self._unsafe = np.full_like(self._firm_mw, np.inf), np.arange(0)
        self._lost_h: dict[bytes, Indices] = {}

    def lost_h(self, firm_mw: Array) -> Indices:
        """By [zone, year], with this firm capacity added to each zone."""
        if (key := firm_mw.tobytes()) not in self._lost_h:
            self._lost_h[key] = self._counted(firm_mw)
        return self._lost_h[key]

    def _counted(self, firm_mw: Array) -> Indices:
        found = self.runner.run(self._days(firm_mw), priced=False, firm_mw=firm_mw)
        weather = self.market.weather
        years, year = len(weather), weather.calendar[found.days] // weather.days
        by_day = np.count_nonzero(found.shortfall_mw > 0, axis=2)
        return np.array([np.bincount(year, hours, years) for hours in by_day]).astype(np.int64)

    def adequacy(self, firm_mw: Array) -> Adequacy:
        days = self._days(firm_mw)
        if self._skips_safe_spells and not self.lost_h(firm_mw)[0].any():
            days = self.tight(firm_mw)
        if not days.size:
            days = np.arange(len(self._bound_mw))
        return assess_adequacy(self.market, self.runner.run(days, priced=True, firm_mw=firm_mw))

    def shedding(self, firm_mw: Array) -> Indices:
        """The days of the spells in which some zone sheds load."""
        return self._shedding_among(self._days(firm_mw), firm_mw)

    def shedding_with(self, firm_mw: Array, stores: list[Store]) -> Indices:
        """The same, if these were the only stores."""
        return self._shedding_among(self.tight(firm_mw), firm_mw, stores)

    def tight(self, firm_mw: Array) -> Indices:
        self._bound_mw += np.maximum(self._firm_mw - firm_mw, 0).sum()
        self._firm_mw = firm_mw.copy()
        doubtful = np.flatnonzero(self._bound_mw > SAFE_MW)
        self._bound_mw[doubtful] = self.runner.worst_mw(doubtful, firm_mw)
        return np.flatnonzero(self._bound_mw > SAFE_MW)

    def _days(self, firm_mw: Array) -> Indices:
        if not self._skips_safe_spells:
            return self.tight(firm_mw)
        margin_mw = _MARGIN * self.market.weather.mean_load_mw
        above_mw = firm_mw - self._floor_mw
        if (above_mw < 0).any() or above_mw.sum() > 3 * margin_mw.sum():
            self._floor_mw = firm_mw - margin_mw
            self._unsafe = self._shedding_among(self.tight(self._floor_mw), self._floor_mw)
        return self._unsafe[self.runner.worst_mw(self._unsafe, firm_mw) > SAFE_MW]

    def _shedding_among(
        self, days: Indices, firm_mw: Array, stores: list[Store] | None = None
    ) -> Indices:
        found = self.runner.run(days, priced=False, firm_mw=firm_mw, stores=stores)
        spells = (np.diff(self.market.weather.calendar[days], prepend=-2) > 1).cumsum()
        return days[np.isin(spells, spells[(found.shortfall_mw > 0).any(axis=(0, 2))])]
