"""Each scenario's fleet: the entered one, the stored steps, and what keeps it on its standard.

None of this depends on fuel prices. The costly steps take all that they need of the fleet as
arguments, so that a change of a cost or a rate does not repeat them.
"""

import math
from dataclasses import replace

import numpy as np

from pyxl.chapters.basis.entrants import Entrant
from pyxl.chapters.basis.sampling import Sampling
from pyxl.chapters.market.fleet_changes import changed_system, stored_changes
from pyxl.chapters.market.fleet_inputs import FleetStep
from pyxl.chapters.market.fleet_units import (
    entered_system,
    is_in_equilibrium,
    new_name,
    new_units,
    top_up_candidates,
    top_up_unit,
)
from pyxl.chapters.market.large_sample import exact_balance
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.chapters.market.simulation_weather import weather, year_numbers
from pyxl.chapters.market.zone_inputs import ZoneRow, in_order
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.market.plants import Plant
from pyxl.market.simulation.adequacy import Balance, Standard
from pyxl.market.simulation.market import Market
from pyxl.market.simulation.outages import InService, in_service
from pyxl.market.simulation.search import (
    ADD,
    ADEQUATE,
    BASE,
    CHANGES,
    TOP_UP,
    Fleet,
    Move,
    apply_moves,
)
from pyxl.market.simulation.system import System, without_costs
from pyxl.market.simulation.units import Reliability, Unit


@step
def outages(study: Study, reliability: Reliability, years: tuple[int, ...]) -> InService:
    seed = study.read_one(Sampling, "seed")
    return in_service(reliability, years=max(years) + 1, seed=seed)[list(years)]


def market_of(study: Study, system: System) -> Market:
    """Any system, on the study's weather and outages."""
    working = [outages(study, unit.reliability, year_numbers(study)) for unit in system.fleet]
    return Market(system=system, weather=weather(study), in_service=working)


@step
def balance(
    study: Study,
    system: System,
    standards: tuple[Standard, ...],
    start_mw: tuple[float, ...] | None = None,
) -> Balance:
    from pyxl.market.simulation.standard import meet_standards

    study.progress("Bringing the zones to their reliability standards")
    start = None if start_mw is None else np.array(start_mw)
    firm_mw, adequacy = meet_standards(market_of(study, system), standards, start)
    return Balance(tuple(firm_mw.tolist()), adequacy)


def standards_h(study: Study) -> list[float | None]:
    """Of each zone."""
    abroad = [zone.standard_lole_h for zone in in_order(study.rows(ZoneRow))[1:]]
    return [study.read_one(SearchRules, "adequate_lole_h"), *abroad]


def stored_top_ups_mw(study: Study) -> tuple[float, ...]:
    """Of each zone, as the last search left them. One that has lost its standard has none."""
    steps = study.rows(FleetStep)
    found = {folded(each.zone): each.capacity_mw for each in steps if each.action == TOP_UP}
    zones = zip(entered_system(study).zones, standards_h(study), strict=True)
    return tuple((found.get(folded(name)) or 0.0) * (h is not None) for name, h in zones)


def is_kept_on_standard(study: Study) -> bool:
    return study.read_one(SearchRules, "keep_on_standard")


@step
def starting_system(study: Study) -> System:
    """Where the search starts: the neighbours are on their standard when the home zone is."""
    system = entered_system(study)
    if not is_kept_on_standard(study) or len(system.zones) == 1:
        return system
    return topped_up(study, system, (0.0, *_first_balance(study).firm_mw[1:]))


@step
def scenario_system(study: Study, stage: str) -> System:
    """The system of the `base` or the `adequate` fleet."""
    if is_in_equilibrium(study):
        system = changed_system(study, stored_changes(study, stage))
        return topped_up(study, system, top_ups_mw(study, stage))
    if stage == ADEQUATE and is_kept_on_standard(study):
        system, found = adequate_balance(study)
        return topped_up(study, system, found.firm_mw)
    moves = _moves(study, BASE) + (_moves(study, ADEQUATE) if stage == ADEQUATE else [])
    return _after(study, starting_system(study), moves)


def top_ups_mw(study: Study, stage: str) -> tuple[float, ...]:
    """In a market in equilibrium. The base scenario has none at home."""
    home_mw, *abroad_mw = stage_balance(study, ADEQUATE)[1].firm_mw
    return (home_mw * (stage == ADEQUATE), *abroad_mw)


@step
def stage_balance(study: Study, stage: str) -> tuple[System, Balance]:
    """In a market in equilibrium: the fleet without costs and top-ups, and then its top-ups."""
    changed = changed_system(study, stored_changes(study, stage))
    if stage == ADEQUATE:
        standards = zone_standards(study, changed)
        # The top-up's potential may have fallen since the search.
        most_mw = {each.zone: each.most_mw for each in standards}
        stored_mw = enumerate(stored_top_ups_mw(study))
        start_mw = tuple(min(mw, most_mw.get(zone, 0.0)) for zone, mw in stored_mw)
    else:
        start_mw = top_ups_mw(study, stage)
    if not (stage == ADEQUATE and is_kept_on_standard(study)):
        standards = (Standard(0, 0.0, start_mw[0], start_mw[0]),)
    system = without_costs(changed)
    return system, exact_balance(study, system, standards, start_mw)


def zone_standards(study: Study, system: System) -> tuple[Standard, ...]:
    """Each with the top-up that it may take."""
    return _standards(study, 0.0, _room_at_home_mw(study, system))


@step
def adequate_balance(study: Study) -> tuple[System, Balance]:
    """The base fleet with as many of the search's further steps as are needed, and its top-up."""
    first, entered = _first_balance(study), entered_system(study)
    derated_mw = {
        unit.name: unit.unit_mw * first.adequacy.derating(unit.price_taker())
        for unit in (*entered.fleet, *new_units(study))
    }
    base, further = _moves(study, BASE), _moves(study, ADEQUATE)

    def gap_mw(moves: list[Move]) -> float:
        return first.firm_mw[0] - sum(CHANGES[action] * derated_mw[name] for action, name in moves)

    # De-rating is only an estimate of what a unit is worth, so the top-up is left some room.
    while further and gap_mw(base + further) < 0.1 * gap_mw(base):
        further.pop()
    while True:
        system = _after(study, entered, base + further)
        standards = zone_standards(study, system)
        found = balance(study, system, standards, (gap_mw(base + further), *first.firm_mw[1:]))
        if not further or found.firm_mw[0] > 0 or standards[0].most_mw == 0:
            return system, found
        further.pop()


@step
def top_up_technology(study: Study) -> tuple[Entrant, Plant] | None:
    """What closes the rest of a gap in any zone: the first candidate that could close the home's.

    So a potential matters only if it is too small for that. If all are, the first is taken.
    """
    if not (candidates := top_up_candidates(study)):
        return None
    if math.isinf(candidates[0][0].potential_mw):
        return candidates[0]
    gap_mw = _home_gap_mw(study)
    enough = (c for c in candidates if c[0].potential_mw * c[1].availability >= gap_mw)
    return next(enough, candidates[0])


def _home_gap_mw(study: Study) -> float:
    """The firm capacity that the home zone lacks before anything is topped up there."""
    if not is_in_equilibrium(study):
        return _first_balance(study).firm_mw[0]
    system = without_costs(changed_system(study, stored_changes(study, ADEQUATE)))
    unlimited = _standards(study, 0.0, math.inf)
    return exact_balance(study, system, unlimited, stored_top_ups_mw(study)).firm_mw[0]


def _first_balance(study: Study) -> Balance:
    return balance(study, entered_system(study), _standards(study, -math.inf, math.inf))


def _standards(
    study: Study, least_at_home_mw: float, most_at_home_mw: float
) -> tuple[Standard, ...]:
    home_h, *abroad_h = standards_h(study)
    most_mw = math.inf if top_up_candidates(study) else 0.0
    return (
        Standard(0, home_h or 0.0, least_at_home_mw, most_at_home_mw),
        *(Standard(zone, h, 0.0, most_mw) for zone, h in enumerate(abroad_h, 1) if h is not None),
    )


def _room_at_home_mw(study: Study, system: System) -> float:
    """The firm capacity that is left of the potential of the top-up's technology."""
    if (technology := top_up_technology(study)) is None:
        return 0.0
    entrant, plant = technology
    built_mw = sum(unit.capacity_mw for unit in system.fleet if unit.name == new_name(entrant.name))
    if is_in_equilibrium(study):
        # Free entry adds only what is in service, and a potential is of installed capacity.
        built_mw /= plant.availability
    room_mw = max(entrant.potential_mw - built_mw, 0.0) * plant.availability
    # A limit that cannot bind must not change the path of the trials, and so their last digits.
    is_limited = math.isfinite(room_mw)
    if is_limited and is_in_equilibrium(study) and room_mw >= _home_gap_mw(study):
        return math.inf
    return room_mw


def topped_up(study: Study, system: System, firm_mw: tuple[float, ...]) -> System:
    if (technology := top_up_technology(study)) is None:
        return system
    added = [
        top_up_unit(technology[1], zone, name, mw)
        for zone, (name, mw) in enumerate(zip(system.zones, firm_mw, strict=True))
        if mw > 0
    ]
    return replace(system, fleet=(*system.fleet, *added))


def searchable(study: Study) -> dict[str, Unit]:
    """What a stored step may name, by folded name."""
    return {folded(unit.name): unit for unit in (*entered_system(study).fleet, *new_units(study))}


def _moves(study: Study, stage: str) -> list[Move]:
    """The stored steps of one stage, without those that a lower potential now rules out."""
    known, moves = searchable(study), []
    room = {unit.name: unit.max_units or 0 for unit in new_units(study)}
    steps = [
        each for each in study.rows(FleetStep) if each.action in CHANGES and not each.capacity_mw
    ]
    for each in sorted(steps, key=lambda each: each.step):
        unit = known.get(folded(each.unit))
        if unit is None or (each.action == ADD and room.get(unit.name) == 0):
            continue
        if unit.name in room:
            room[unit.name] -= CHANGES[each.action]
        if each.scenario == stage:
            moves.append((each.action, unit.name))
    return moves


def _after(study: Study, system: System, moves: list[Move]) -> System:
    built: Fleet = tuple(unit for unit in apply_moves(new_units(study), moves) if unit.units)
    return replace(system, fleet=(*apply_moves(system.fleet, moves), *built))
