"""Turns the rows of Fleet, Zones and Technologies into the simulation's system."""

from dataclasses import replace

from pyxl.chapters.basis import generators
from pyxl.chapters.basis.costs import Costs, entrant_costs
from pyxl.chapters.basis.entrants import Entrant, barred, entrant_plants, entrants
from pyxl.chapters.market.fleet_inputs import FleetRow, FleetStep
from pyxl.chapters.market.fleet_rows import MOST_OUTAGES, fleet_rows
from pyxl.chapters.market.simulation_inputs import MarketMethod, MarketRules, SearchRules
from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow, in_order, network, zone_number
from pyxl.engine.grid import folded
from pyxl.engine.records import record
from pyxl.engine.study import Study, step
from pyxl.market.plants import Plant, plant_of
from pyxl.market.simulation import units
from pyxl.market.simulation.search import TOP_UP
from pyxl.market.simulation.system import Rules, System
from pyxl.market.simulation.units import Unit

# Smaller new plants are built in blocks of this size, or the search would take too many steps.
_SMALLEST_BLOCK_MW = 250.0
_NEW_PLANT_REPAIR_DAYS = 4.0
# The kinds that only the simulation tells apart, and how each earns its rent as a price taker.
_EARNS_AS = {units.NUCLEAR: units.MUST_RUN} | dict.fromkeys(
    (units.RESERVOIR, units.IMPORT, *units.BUYERS), units.THERMAL
)
_SIMULATED_AS = {generators.CHP: units.THERMAL, "wind": "onshore wind"}


def is_in_equilibrium(study: Study) -> bool:
    return study.read_one(MarketMethod, "market_equilibrium")


@step
def entered_system(study: Study) -> System:
    """The zones and their fleets as typed, with nothing built or retired."""
    zones, rules = in_order(study.rows(ZoneRow)), study.read(MarketRules)
    links, borders = network(zones, study.rows(ZoneLink))
    foresight = (
        bool(zones) or study.read_one(SearchRules, "keep_on_standard") or is_in_equilibrium(study)
    )
    return System(
        fleet=tuple(_unit(row, zone_number(zones, row.zone)) for row in fleet_rows(study)),
        rules=record(Rules, rules, price_cap=rules.market_price_cap, foresight=foresight),
        zones=tuple(zone.zone for zone in zones) or System.zones,
        links=links,
        borders=borders,
    )


def _unit(row: FleetRow, zone: int) -> Unit:
    plant = plant_of(
        row.name,
        _EARNS_AS.get(row.kind, row.kind),
        fuel=row.fuel,
        efficiency=row.efficiency,
        emission_t_per_mwh_fuel=row.co2_t_per_mwh_fuel,
        variable_cost_eur_per_mwh=row.variable_cost_eur_per_mwh,
        storage_h=row.storage_h,
    )
    spread = (row.efficiency or 1) / (row.worst_efficiency or row.efficiency or 1)
    return record(Unit, row, plant=plant, zone=zone, fuel_spread=spread)


def new_name(technology: str) -> str:
    return f"New {technology}"


@step
def new_units(study: Study) -> tuple[Unit, ...]:
    """The rows of Technologies that the search may build at home, none of them built yet."""
    if not study.read_one(SearchRules, "build_technologies"):
        return ()
    taken = {folded(row.name) for row in study.rows(FleetRow)}
    return tuple(
        _new_unit(entrant, plant)
        for entrant, plant in zip(entrants(study), entrant_plants(study), strict=True)
        if entrant.potential_mw and not barred(study, entrant)
        if folded(new_name(entrant.name)) not in taken
    )


def _new_unit(entrant: Entrant, plant: Plant) -> Unit:
    kind = _SIMULATED_AS.get(entrant.kind, entrant.kind)
    block_mw = max(entrant.capacity_mw, min(_SMALLEST_BLOCK_MW, entrant.potential_mw))
    # A unit with more outages than the simulation can draw counts as a smaller one.
    outage_rate = min(1 - plant.availability, MOST_OUTAGES)
    return Unit(
        plant=replace(plant, name=new_name(entrant.name)),
        kind=kind,
        units=0,
        unit_mw=block_mw * plant.availability / (1 - outage_rate),
        outage_rate=outage_rate,
        repair_days=_NEW_PLANT_REPAIR_DAYS,
        max_units=int(min(entrant.potential_mw / block_mw, units.MAX_UNITS)),
    )


def is_stored_top_up(study: Study, entrant: Entrant) -> bool:
    """Whether the last search topped up with this technology."""
    stored = (folded(each.unit) for each in study.rows(FleetStep) if each.action == TOP_UP)
    return folded(new_name(entrant.name)) in stored


@step
def top_up_candidates(study: Study) -> tuple[tuple[Entrant, Plant], ...]:
    """The thermal candidates: first the one that the last search stored, then by gross CONE.

    The stored one comes first so that a change of a cost leaves the market as it is.
    """

    def rank(offer: tuple[Costs, Plant]) -> tuple[bool, float, str]:
        costs, plant = offer
        per_available_kw = costs.gross_cone_eur_per_kw_y / plant.availability
        return (
            not is_stored_top_up(study, costs.entrant),
            per_available_kw,
            costs.entrant.name,
        )

    offers = [
        (costs, plant)
        for costs, plant in zip(entrant_costs(study), entrant_plants(study), strict=True)
        if costs.entrant.kind == generators.THERMAL and plant.availability
        if costs.entrant.potential_mw and not barred(study, costs.entrant)
    ]
    return tuple((costs.entrant, plant) for costs, plant in sorted(offers, key=rank))


def built_unit(entrant: Entrant, plant: Plant, zone: int, zone_name: str, mw: float) -> Unit:
    """Any amount of new capacity. What is in service of it is always there, as for a top-up."""
    name = f"{new_name(entrant.name)} in {zone_name}" if zone else new_name(entrant.name)
    return Unit(
        plant=replace(plant, name=name, availability=1.0),
        kind=_SIMULATED_AS.get(entrant.kind, entrant.kind),
        zone=zone,
        units=1,
        unit_mw=mw * plant.availability,
    )


def top_up_name(zone_name: str) -> str:
    return f"Top-up in {zone_name}"


def top_up_unit(plant: Plant, zone: int, zone_name: str, firm_mw: float) -> Unit:
    """De-rated capacity that is always there, as a fleet of many small plants nearly is."""
    plant = replace(plant, name=top_up_name(zone_name), availability=1.0)
    return Unit(plant=plant, kind=units.THERMAL, zone=zone, units=1, unit_mw=firm_mw)
