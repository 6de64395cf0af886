"""Search fleet: builds and closes capacity in every zone until no margin is left, and stores it."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyxl.chapters.calibration.margins import Margin, Option, margins, options, zone_earnings
from pyxl.chapters.market import large_sample
from pyxl.chapters.market.fleet_changes import Change, changed_system, stored_changes
from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.chapters.market.fleet_scenarios import (
    stored_top_ups_mw,
    top_up_technology,
    topped_up,
    zone_standards,
)
from pyxl.chapters.market.fleet_search import search_unit_by_unit
from pyxl.chapters.market.fleet_units import entered_system, is_in_equilibrium, new_name
from pyxl.chapters.market.market_runs import priced_market, setup_of
from pyxl.chapters.market.simulation_inputs import SearchLimits
from pyxl.chapters.market.simulation_steps import price_years_of
from pyxl.chapters.market.simulation_weather import mean_loads_mw
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.study import Study
from pyxl.market.earnings import Earnings
from pyxl.market.plants import Plant
from pyxl.market.simulation.adequacy import Balance, Standard
from pyxl.market.simulation.free_entry import free_entry
from pyxl.market.simulation.search import (
    ADD,
    ADEQUATE,
    BASE,
    CONVERGED,
    NOT_CONVERGED,
    RETIRE,
    ROUND,
    TOP_UP,
)
from pyxl.market.simulation.settling import Settlement, settle
from pyxl.market.simulation.system import without_costs

# The search ends with every margin within this [EUR/kW/y]. A recalculation settles storage
# afresh, which moves margins a little, so the Summary's check allows more.
_SETTLED_WITHIN = 0.8


def search_fleets(study: Study) -> Assumptions:
    """The study's assumptions, with the result of a fresh search on the Fleet sheet."""
    if not is_in_equilibrium(study):
        return search_unit_by_unit(study)
    # It starts from the last result, and chooses the top-up's technology afresh.
    kept = [replace(s, unit=None) if s.action == TOP_UP else s for s in study.rows(FleetStep)]
    search = _Search(study.derive(study.assumptions.with_rows(FleetStep, kept)))
    steps = [*search.stage(ADEQUATE), *search.stage(BASE)]
    return study.assumptions.with_rows(FleetStep, steps)


class _Search:
    """Holds the latest trial, from which the next one starts."""

    def __init__(self, study: Study) -> None:
        self._study, self._zones = study, entered_system(study).zones
        self._top_ups_mw, self._abroad = stored_top_ups_mw(study), list[Change]()
        self._settlement: Settlement | None = None
        self._round = 0

    def stage(self, stage: str) -> Iterator[FleetStep]:
        """The adequate scenario comes first. The base scenario keeps its neighbours."""
        study, limits = self._study, self._study.read(SearchLimits)
        deadline = time.monotonic() + limits.search_time_limit_s
        free = self._free(
            stage, options(study, stored_changes(study, stage), lambda plant, zone: 1.0)
        )
        trials = free_entry(
            [each.choice for each in free],
            lambda mw: self._try(stage, _changes(free, mw)),
            mean_load_mw=np.array(mean_loads_mw(study)),
            start_mw=np.array([each.mw for each in free]),
        )
        best: tuple[float, list[Change], FleetStep, tuple[float, ...]] | None = None
        ending = NOT_CONVERGED, "It ran out of steps: raise search_max_steps, or search again."
        for _, (mw, imbalances) in zip(range(limits.search_max_steps), trials, strict=False):
            worst = float(np.abs(imbalances).max(initial=0.0))
            yield (row := self._round_row(stage, worst))
            if best is None or worst < best[0]:
                best = worst, _changes(free, mw), row, self._top_ups_mw
            if worst <= _SETTLED_WITHIN:
                ending = CONVERGED, "The last MW of everything breaks even, or meets a limit."
                break
            if time.monotonic() > deadline:
                ending = (
                    NOT_CONVERGED,
                    "It ran out of time: raise search_time_limit_s, or search again.",
                )
                break
        assert best is not None
        _, changes, row, self._top_ups_mw = best
        if stage == ADEQUATE:
            self._abroad = [each for each in changes if each.zone]
        yield from self._result_rows(stage, changes)
        yield replace(row, step=self._round, action=ending[0], remark=ending[1])

    def _free(self, stage: str, choices: Sequence[Option]) -> list[Option]:
        return [each for each in choices if stage == ADEQUATE or each.choice.zone == 0]

    def _try(self, stage: str, changes: list[Change]) -> np.ndarray:
        study, changes = self._study, sorted([*changes, *self._abroad])
        system = changed_system(study, changes)
        standards = (
            zone_standards(study, system) if stage == ADEQUATE else (Standard(0, 0.0, 0.0, 0.0),)
        )
        self._found, tight = large_sample.meet(
            study, without_costs(system), standards, self._top_ups_mw, once=True
        )
        self._top_ups_mw = self._found.firm_mw
        setup = setup_of(study, stage, topped_up(study, system, self._top_ups_mw))
        self._settlement = settled = settle(priced_market(study, setup), self._settlement)

        def earned_in(zone: int, plants: tuple[Plant, ...]) -> Sequence[Earnings | None]:
            years = price_years_of(study, settled.prices, dict(setup.fuel_prices), stage, zone)
            return zone_earnings(study, years, plants)

        # Without support de-rating earns nothing, so it need not be found.
        derating = (
            large_sample.deratings_of(tight, self._found) if stage == ADEQUATE else lambda *_: 1.0
        )
        free = self._free(stage, options(study, changes, derating))
        found: list[Margin] = margins(
            study, free, earned_in, self._found, is_supported=stage == ADEQUATE
        )
        return np.array([each.drives_entry_eur_per_kw_y for each in found])

    def _round_row(self, stage: str, worst_eur_per_kw_y: float) -> FleetStep:
        assert self._settlement is not None
        self._round += 1
        found: Balance = self._found
        remark = f"Largest margin: {worst_eur_per_kw_y:.1f} per kW and year"
        self._study.progress(f"Fleet search, {stage}, round {self._round}. {remark}")
        return FleetStep(
            step=self._round,
            scenario=stage,
            action=ROUND,
            lole_h=round(float(found.adequacy.lole_h[0]), 3),
            mean_price=round(float(self._settlement.prices[0].mean(dtype=float)), 2),
            remark=remark,
        )

    def _result_rows(self, stage: str, changes: list[Change]) -> Iterator[FleetStep]:
        def row(action: str, unit: str, zone: int, mw: float) -> FleetStep:
            return FleetStep(
                step=self._round,
                scenario=stage,
                action=action,
                unit=unit,
                zone=self._zones[zone],
                capacity_mw=mw,
            )

        for zone, name, mw in changes:
            yield row(ADD, new_name(name), zone, mw) if mw > 0 else row(RETIRE, name, zone, -mw)
        if stage == ADEQUATE and (technology := top_up_technology(self._study)):
            for zone, mw in enumerate(self._top_ups_mw):
                if mw > 0 or not zone:
                    yield row(TOP_UP, new_name(technology[0].name), zone, round(mw, 1))


def _changes(free: Sequence[Option], capacities_mw: np.ndarray) -> list[Change]:
    """To a tenth of a MW, away from zero, so that a limit which is reached stays reached."""
    pairs = zip(free, capacities_mw.tolist(), strict=True)
    return [
        Change(
            option.choice.zone,
            option.name,
            math.copysign(math.ceil(round(10 * abs(mw), 6)) / 10, mw),
        )
        for option, mw in pairs
        if mw
    ]
