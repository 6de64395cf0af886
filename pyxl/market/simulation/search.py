"""The economic viability loop: which units stay, leave or are built.

Boudt (2022), section 4.1.2: at the tipping point every unit in the market is viable, and one more
of any kind would not be. A unit is viable if its expected return reaches its hurdle rate.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from pyxl.chapters.market.fleet_inputs import (
    ADD,
    ADEQUATE,
    BASE,
    MAX_UNITS,
    NOT_SETTLED,
    RETIRE,
    SETTLED,
    START,
    FleetStep,
    Unit,
)
from pyxl.chapters.market.simulation_inputs import SearchLimits
from pyxl.engine.grid import folded

Fleet = tuple[Unit, ...]
_CHANGES = {ADD: 1, RETIRE: -1}
_HIGHEST_STORED_RETURN = 1000.0
_LEAST_DERATING = 0.01


@dataclass(frozen=True)
class Appraisal:
    """`missing_money` [EUR/kW/y] is the level rent that earns the hurdle rate, less the mean."""

    expected_return: float
    is_viable: bool
    missing_money: float
    derating: float


@dataclass(frozen=True)
class Assessment:
    """A simulated fleet; `appraisals` has, by name, the units that the search may change."""

    lole_h: float
    mean_price: float
    firm_gap_mw: float
    appraisals: Mapping[str, Appraisal]


Assess = Callable[[Fleet], Assessment]
# The next action and the name of its unit, or the closing action and why.
_Move = tuple[str, str]


def search(
    fleet: Fleet, assess: Assess, *, target_h: float, limits: SearchLimits
) -> Iterator[FleetStep]:
    """The steps to the tipping point (`base`), and from there to `target_h` (`adequate`)."""
    assess = cache(assess)
    number = 0
    for scenario, choose in (
        (BASE, lambda fleet: _toward_tipping_point(fleet, assess)),
        (ADEQUATE, lambda fleet: _toward_adequacy(fleet, assess(fleet), target_h)),
    ):
        for action, subject, after in _walk(fleet, choose, limits):
            number += action in _CHANGES
            # A unit is appraised while it is in the market: after entry, or before it leaves.
            present = assess(after if action == ADD else fleet)
            yield _step(number, scenario, (action, subject), assess(after), present)
            fleet = after


def apply_steps(fleet: Fleet, steps: Iterable[FleetStep]) -> Fleet:
    """The fleet after `steps`; those for a name that it lacks have no effect."""
    changes = dict.fromkeys((folded(unit.name) for unit in fleet), 0)
    for step in steps:
        if (name := folded(step.unit or "")) in changes:
            changes[name] += _CHANGES.get(step.action, 0)
    return tuple(
        replace(unit, units=min(max(unit.units + change, 0), MAX_UNITS)) if change else unit
        for unit, change in zip(fleet, changes.values(), strict=True)
    )


def _walk(
    fleet: Fleet, choose: Callable[[Fleet], _Move], limits: SearchLimits
) -> Iterator[tuple[str, str, Fleet]]:
    deadline = time.monotonic() + limits.search_time_limit_s
    visited = {fleet}
    yield START, "", fleet
    while True:
        action, subject = choose(fleet)
        if action not in _CHANGES:
            break
        after = _changed(fleet, subject, action)
        if after in visited:
            action, subject = NOT_SETTLED, f"It goes round in a circle, through {subject}."
        elif len(visited) > limits.search_max_steps:
            action, subject = NOT_SETTLED, "It ran out of steps: raise search_max_steps."
        elif time.monotonic() > deadline:
            action, subject = NOT_SETTLED, "It ran out of time: raise search_time_limit_s."
        if action == NOT_SETTLED:
            break
        visited.add(fleet := after)
        yield action, subject, fleet
    yield action, subject, fleet


def _toward_tipping_point(fleet: Fleet, assess: Assess) -> _Move:
    """Retire the unit that lacks most; failing that, add the best that is viable once built."""
    appraisals = assess(fleet).appraisals
    ranked = sorted(
        (unit for unit in fleet if unit.name in appraisals),
        key=lambda unit: (appraisals[unit.name].missing_money, unit.name),
    )
    for unit in reversed(ranked):
        if unit.units and not appraisals[unit.name].is_viable:
            return RETIRE, unit.name
    for unit in filter(_has_room, ranked):
        if (
            appraisals[unit.name].is_viable
            and assess(_changed(fleet, unit.name, ADD)).appraisals[unit.name].is_viable
        ):
            return ADD, unit.name
    return SETTLED, "Every unit is viable, and one more would not be."


def _toward_adequacy(fleet: Fleet, now: Assessment, target_h: float) -> _Move:
    """Add the unit that needs least support per de-rated kW, among those that fit the gap."""
    if now.lole_h <= target_h:
        return SETTLED, f"Loss of load is within {target_h:g} h."
    offers = [(unit, now.appraisals[unit.name]) for unit in filter(_has_room, fleet)]
    offers = [(unit, found) for unit, found in offers if found.derating > _LEAST_DERATING]
    if not offers:
        return NOT_SETTLED, "Nothing is left to add: raise Most units on the Fleet sheet."
    largest_mw = max(now.firm_gap_mw, min(unit.unit_mw for unit, _ in offers))
    return ADD, min(
        (found.missing_money / found.derating, unit.name)
        for unit, found in offers
        if unit.unit_mw <= largest_mw
    )[1]


def _has_room(unit: Unit) -> bool:
    return unit.units < (unit.max_units or 0) and unit.unit_mw > 0


def _changed(fleet: Fleet, name: str, action: str) -> Fleet:
    return tuple(
        replace(unit, units=unit.units + _CHANGES[action]) if unit.name == name else unit
        for unit in fleet
    )


def _step(
    number: int, scenario: str, move: _Move, after: Assessment, present: Assessment
) -> FleetStep:
    action, subject = move
    step = FleetStep(
        step=number,
        scenario=scenario,
        action=action,
        lole_h=round(after.lole_h, 3),
        mean_price=round(after.mean_price, 2),
    )
    if action not in _CHANGES:
        return replace(step, remark=subject or None)
    expected_return = min(present.appraisals[subject].expected_return, _HIGHEST_STORED_RETURN)
    return replace(step, unit=subject, expected_return=round(expected_return, 4))
