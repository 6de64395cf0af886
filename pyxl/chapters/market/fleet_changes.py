"""What free entry and exit have built and closed in each zone, and the fleets that this gives."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from pyxl.chapters.basis.entrants import Entrant, barred, entrant_plants, entrants
from pyxl.chapters.market.fleet_inputs import FLEET, FleetRow, FleetStep
from pyxl.chapters.market.fleet_rows import fleet_rows
from pyxl.chapters.market.fleet_units import built_unit, entered_system, new_name
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.chapters.market.simulation_weather import mean_loads_mw
from pyxl.engine.grid import folded
from pyxl.engine.study import Study, step
from pyxl.market.simulation.search import ADD, ADEQUATE, BASE, CHANGES
from pyxl.market.simulation.system import System

SEARCH_AGAIN = "Press Search fleet, or pass --search-fleet."


class Change(NamedTuple):
    """Installed capacity of a technology that is built, or below zero of a row of Fleet."""

    zone: int
    name: str
    mw: float


def potential_mw(study: Study, entrant: Entrant, zone: int) -> float:
    """A potential is typed for the home zone. A neighbour's is in proportion to its demand."""
    if not zone or entrant.row.potential_mw is None:
        return entrant.potential_mw
    return entrant.potential_mw * mean_loads_mw(study)[zone] / mean_loads_mw(study)[0]


@step
def stored_changes(study: Study, stage: str) -> tuple[Change, ...]:
    """Within today's potentials. The neighbours have their adequate fleets in both scenarios."""
    system, found = entered_system(study), []
    zones = {folded(name): zone for zone, name in enumerate(system.zones)} | {folded(None): 0}
    rows = {folded(unit.name): unit for unit in system.fleet}
    may_close = {row.name for row in fleet_rows(study) if row.fixed_om_eur_per_kw_y}
    new = {folded(new_name(entrant.name)): entrant for entrant in entrants(study)}
    for each in study.rows(FleetStep):
        if each.action not in CHANGES or each.capacity_mw is None:
            continue
        name, zone = folded(each.unit), zones.get(folded(each.zone))
        if each.action == ADD and name in new and zone is not None:
            may_build = study.read_one(SearchRules, "build_technologies") and not barred(
                study, new[name]
            )
            mw = min(each.capacity_mw, potential_mw(study, new[name], zone)) * may_build
            change = Change(zone, new[name].name, mw)
        elif each.action != ADD and name in rows:
            if (unit := rows[name]).name not in may_close:
                study.notice(
                    f"{unit.name} has no fixed O&M, so it stays, although the last search "
                    f"closed capacity of it. {SEARCH_AGAIN}"
                )
                continue
            change = Change(unit.zone, unit.name, -min(each.capacity_mw, unit.capacity_mw))
        else:
            study.notice(
                f'{FLEET.name} has the step "{each.action} {each.unit}" in '
                f"{each.zone or system.zones[0]}. There is no such plant or zone now, so it is "
                f"skipped. {SEARCH_AGAIN}"
            )
            continue
        if change.mw and each.scenario == (BASE if stage == BASE and not change.zone else ADEQUATE):
            found.append(change)
    return tuple(sorted(found))


def changed_system(study: Study, changes: Iterable[Change]) -> System:
    system, changes = entered_system(study), list(changes)
    added = {new_name(each.name) for each in changes if each.mw > 0 and not each.zone}
    for row in study.rows(FleetRow):
        if row.name in added:
            message = "The fleet search gives this name to the new capacity that it builds."
            raise study.error(row, "name", message, "Give the row another name.")
    closed_mw = {each.name: -each.mw for each in changes if each.mw < 0}
    kept = (u.closed_by(closed_mw[u.name]) if u.name in closed_mw else u for u in system.fleet)
    new = {e.name: (e, p) for e, p in zip(entrants(study), entrant_plants(study), strict=True)}
    built = (
        built_unit(*new[name], zone, system.zones[zone], mw) for zone, name, mw in changes if mw > 0
    )
    return replace(system, fleet=(*kept, *built))
