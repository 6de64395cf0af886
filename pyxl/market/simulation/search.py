"""The economic viability loop: which units stay, leave or are built.

Boudt (2022), section 4.1.2: at the tipping point every unit in the market is viable, and one more
of any kind would not be. A unit is viable if its expected return reaches its hurdle rate.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from pyxl.market.simulation.units import MAX_UNITS, Unit

BASE, ADEQUATE = "base", "adequate"
START, ADD, RETIRE = "start", "add", "retire"
CONVERGED, NOT_CONVERGED = "converged", "not converged"
# No step, but a record of which technology closes what is left of each zone's gap.
TOP_UP = "top up with"
# A round of the search for free entry and exit, which has no single steps.
ROUND = "round"

Fleet = tuple[Unit, ...]
CHANGES = {ADD: 1, RETIRE: -1}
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


@dataclass(frozen=True, kw_only=True)
class Step:
    """What the search did to the unit of that name, and the market after it."""

    step: int
    scenario: str
    action: str
    lole_h: float
    mean_price: float
    unit: str | None = None
    expected_return: float | None = None
    remark: str | None = None


Assess = Callable[[Fleet], Assessment]
# The next action and the name of its unit, or the closing action and why.
Move = tuple[str, str]


def search(
    fleet: Fleet, assess: Assess, *, target_h: float, max_steps: int, time_limit_s: float
) -> Iterator[Step]:
    """The steps to the tipping point (`base`), and from there to `target_h` (`adequate`).

    The limits hold for each of the two.
    """
    assess = cache(assess)
    number = 0
    for scenario, choose in (
        (BASE, lambda fleet: _toward_tipping_point(fleet, assess)),
        (ADEQUATE, lambda fleet: _toward_adequacy(fleet, assess(fleet), target_h)),
    ):
        for action, subject, after in _walk(fleet, choose, max_steps, time_limit_s):
            number += action in CHANGES
            # A unit is appraised while it is in the market: after entry, or before it leaves.
            present = assess(after if action == ADD else fleet)
            yield _step(number, scenario, (action, subject), assess(after), present)
            fleet = after


def apply_moves(fleet: Fleet, moves: Iterable[Move]) -> Fleet:
    """The fleet after these actions; those for a name that it lacks have no effect."""
    changes: Counter[str] = Counter()
    for action, name in moves:
        changes[name] += CHANGES.get(action, 0)
    return tuple(
        replace(unit, units=min(max(unit.units + changes[unit.name], 0), MAX_UNITS))
        for unit in fleet
    )


def _walk(
    fleet: Fleet, choose: Callable[[Fleet], Move], max_steps: int, time_limit_s: float
) -> Iterator[tuple[str, str, Fleet]]:
    deadline = time.monotonic() + time_limit_s
    visited = {fleet}
    yield START, "", fleet
    while True:
        action, subject = choose(fleet)
        if action not in CHANGES:
            break
        after = apply_moves(fleet, [(action, subject)])
        if after in visited:
            action, subject = NOT_CONVERGED, f"It goes round in a circle, through {subject}."
        elif len(visited) > max_steps:
            action, subject = NOT_CONVERGED, "It ran out of steps: raise search_max_steps."
        elif time.monotonic() > deadline:
            action, subject = NOT_CONVERGED, "It ran out of time: raise search_time_limit_s."
        if action == NOT_CONVERGED:
            break
        visited.add(fleet := after)
        yield action, subject, fleet
    yield action, subject, fleet


def _toward_tipping_point(fleet: Fleet, assess: Assess) -> Move:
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
            and assess(apply_moves(fleet, [(ADD, unit.name)])).appraisals[unit.name].is_viable
        ):
            return ADD, unit.name
    return CONVERGED, "Every unit is viable, and one more would not be."


def _toward_adequacy(fleet: Fleet, now: Assessment, target_h: float) -> Move:
    """Add the unit that needs least support per de-rated kW, among those that fit the gap."""
    if now.lole_h <= target_h:
        return CONVERGED, f"Loss of load is within {target_h:g} h."
    offers = [(unit, now.appraisals[unit.name]) for unit in filter(_has_room, fleet)]
    offers = [(unit, found) for unit, found in offers if found.derating > _LEAST_DERATING]
    if not offers:
        return NOT_CONVERGED, "Nothing is left to add: raise a potential, or Most units on Fleet."
    largest_mw = max(now.firm_gap_mw, min(unit.unit_mw for unit, _ in offers))
    return ADD, min(
        (found.missing_money / found.derating, unit.name)
        for unit, found in offers
        if unit.unit_mw <= largest_mw
    )[1]


def _has_room(unit: Unit) -> bool:
    return unit.units < (unit.max_units or 0) and unit.unit_mw > 0


def _step(number: int, scenario: str, move: Move, after: Assessment, present: Assessment) -> Step:
    action, subject = move
    step = Step(
        step=number,
        scenario=scenario,
        action=action,
        lole_h=round(after.lole_h, 3),
        mean_price=round(after.mean_price, 2),
    )
    if action not in CHANGES:
        return replace(step, remark=subject or None)
    expected_return = min(present.appraisals[subject].expected_return, _HIGHEST_STORED_RETURN)
    return replace(step, unit=subject, expected_return=round(expected_return, 4))
