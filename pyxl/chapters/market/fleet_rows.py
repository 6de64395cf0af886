"""The rows of Fleet, with what those that name an existing unit take from Existing units."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyxl.chapters.basis.existing_inputs import EXISTING_UNITS, ExistingUnit
from pyxl.chapters.basis.existing_units import Incumbent, fixed_om, incumbents
from pyxl.chapters.basis.fuel import MARKET_NAMES
from pyxl.chapters.basis.generators import market_plant, some_of
from pyxl.chapters.market.fleet_inputs import FLEET, FleetRow
from pyxl.chapters.market.simulation_inputs import SearchRules
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import group_of, in_force
from pyxl.engine.study import Study, step
from pyxl.market.simulation.units import MAX_UNITS

# The simulation cannot draw more outages than this. A unit with more counts as a smaller one.
MOST_OUTAGES = 0.5
# A smaller unit that the simulation lacks is not worth a notice.
_NOTABLE_MW = 1.0
_TAKEN = (
    *("units", "unit_mw", "fuel", "efficiency", "co2_t_per_mwh_fuel"),
    *("variable_cost_eur_per_mwh", "outage_rate", "fixed_om_eur_per_kw_y"),
)


@step
def existing_units_of(study: Study) -> dict[str, tuple[Incumbent, ...]]:
    """By name on Fleet, the existing units that the row stands for."""
    rows = [row for row in study.rows(FleetRow) if row.existing]
    if rows and not study.has(ExistingUnit):
        message = f"This workbook has no sheet {EXISTING_UNITS.name}."
        raise study.error(rows[0], "existing", message, "Clear this cell, and complete the row.")
    units = {folded(unit.name): unit for unit in (incumbents(study) if rows else ())}
    named, found = {folded(row.existing) for row in rows}, {}
    for place, row in enumerate(rows):
        name = folded(row.existing)
        if name in (folded(other.existing) for other in rows[:place]):
            message = "Another row stands for it already."
            raise study.error(row, "existing", message, "Clear this cell, or delete the row.")
        of_kind = (
            u for key, u in units.items() if key not in named and folded(u.row.technology) == name
        )
        own = [units[name]] if name in units else sorted(of_kind, key=lambda unit: unit.name)
        if not own:
            study.notice(
                f'"{row.existing}" is not on {EXISTING_UNITS.name}, so the row {row.name} of '
                f"{FLEET.name} is not in the simulation. Name the unit there, or delete the row."
            )
        found[row.name] = tuple(own)
    simulated = {unit.name for own in found.values() for unit in own}
    unnamed = (
        u for u in units.values() if u.name not in simulated and u.capacity_mw >= _NOTABLE_MW
    )
    if names := some_of(sorted(unit.name for unit in unnamed)):
        study.notice(
            f"No row of {FLEET.name} names these of {EXISTING_UNITS.name}: {names}. They bid, but "
            "the simulation takes them to be part of its other rows. For a further plant, add a "
            f'row to {FLEET.name} and name the unit under "On Existing units".'
        )
    return found


@step
def fleet_rows(study: Study) -> tuple[FleetRow, ...]:
    """Each has a number of units and a size."""
    linked, rows = existing_units_of(study), []
    for row in study.rows(FleetRow):
        if row.name not in linked:
            rows.append(row)
        elif linked[row.name]:
            cells = _cells(study, linked[row.name])
            _notice_differences(study, row, cells)
            rows.append(replace(row, **{n: cells[n] for n in cells if getattr(row, n) is None}))
    return tuple(rows)


def _cells(study: Study, units: Sequence[Incumbent]) -> dict[str, Any]:
    """Several units count as alike, at their mean."""
    total_mw, plants = (
        sum(unit.capacity_mw for unit in units),
        [market_plant(study, u) for u in units],
    )

    def mean(figures: Sequence[float]) -> float:
        return sum(f * u.capacity_mw for f, u in zip(figures, units, strict=True)) / total_mw

    count, availability = min(len(units), MAX_UNITS), mean([unit.availability for unit in units])
    outage_rate, cost_year = (
        min(1 - availability, MOST_OUTAGES),
        study.read_one(SearchRules, "fleet_cost_price_year"),
    )
    cells: dict[str, Any] = {
        "units": count,
        "unit_mw": total_mw / count * min(availability / (1 - MOST_OUTAGES), 1),
        "variable_cost_eur_per_mwh": mean([plant.variable_cost_eur_per_mwh for plant in plants]),
        "outage_rate": outage_rate,
        "fixed_om_eur_per_kw_y": sum(fixed_om(study, u, cost_year) for u in units) / total_mw,
    }
    # Net of a CHP unit's heat, which cannot save more fuel than the unit burns.
    if fuel := MARKET_NAMES.get(max(units, key=lambda unit: unit.capacity_mw).fuel):
        fuel_mwh = max(mean([plant.fuel_mwh_per_mwh for plant in plants]), 1.0)
        co2_t = max(mean([plant.co2_t_per_mwh for plant in plants]), 0.0)
        cells |= {"fuel": fuel, "efficiency": 1 / fuel_mwh, "co2_t_per_mwh_fuel": co2_t / fuel_mwh}
    return cells


def _notice_differences(study: Study, row: FleetRow, cells: dict[str, Any]) -> None:
    def differs(typed: Any, taken: Any) -> bool:
        return (
            typed != taken
            if isinstance(typed, str)
            else not math.isclose(typed, taken, rel_tol=1e-3)
        )

    typed = {name: getattr(row, name) for name in cells if getattr(row, name) is not None}
    if labels := [group_of(FleetRow).field(n).label for n in typed if differs(typed[n], cells[n])]:
        study.notice(
            f"{row.name} has its own {', '.join(labels)} on {FLEET.name}, so the simulation and "
            f"the auction disagree about it. Clear that, and edit it on {EXISTING_UNITS.name}."
        )


def _in_force(name: str) -> None:
    def rule(inputs: Any, row_name: str) -> Any:
        rows = {folded(row.name): row for row in fleet_rows(Study(inputs, cache=False))}
        return getattr(rows.get(folded(row_name)), name, None)

    in_force(FleetRow, name, rule)


for _name in _TAKEN:
    _in_force(_name)
