"""The rows of Technologies, completed: what each is, and what a blank cell stands for."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyxl.chapters.basis.blanks import described, filled_rows
from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.fuel import FUEL, EmissionLimits
from pyxl.chapters.basis.generators import (
    CHP,
    DEMAND_RESPONSE,
    STORAGE,
    THERMAL,
    Generator,
    fuel_use_of,
    market_plant,
)
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.money import cost_year
from pyxl.chapters.basis.technologies import EFFICIENCIES, TECHNOLOGIES, Technology
from pyxl.engine.input_groups import group_of
from pyxl.engine.records import record
from pyxl.engine.result_tables import text_column
from pyxl.engine.study import Study, step
from pyxl.engine.udf_arguments import one_of
from pyxl.market.plants import Plant

TECHNOLOGY = text_column("technology", "Technology", 34)

# What stands in for a blank that the rent depends on, if it takes nothing from another plant.
_TYPICAL: dict[str, dict[str, Any]] = {
    THERMAL: {"fuel": "gas", "efficiency": 0.4},
    CHP: {"fuel": "gas", "efficiency": 0.37, "total_efficiency": 0.85, "boiler_efficiency": 0.98},
    STORAGE: {"storage_h": 4.0, "efficiency": 0.85},
    DEMAND_RESPONSE: {"variable_om_eur_per_mwh": 300.0},
}
_THERMAL_AVAILABILITY = 0.95


@dataclass(frozen=True, kw_only=True)
class Entrant(Generator):
    """A new plant. `capacity_mw` is the size of one unit.

    `row` is what the analyst typed, with what its blanks took from other plants. The
    efficiencies outside it are always on the net calorific value.
    """

    row: Technology
    life_years: float
    capacity_mw: float = 100.0
    potential_mw: float = math.inf
    candidate: bool = True


@step
def entrants(study: Study) -> tuple[Entrant, ...]:
    """In the order of the Technologies sheet."""
    found = tuple(_completed(study, each.row) for each in filled_rows(study).values())
    _notice_net_efficiencies(study, found)
    return found


def typed_row(study: Study, entrant: Entrant) -> Technology:
    """As it stands on the sheet, which is how an error finds its cell."""
    return study.rows(Technology)[entrant_position(study, entrant.name)]


def entrant_position(study: Study, name: str) -> int:
    """For a name that was typed in a formula."""
    names = [row.technology for row in study.rows(Technology)]
    return names.index(one_of("technology", group_of(Technology).row_meant(name, names), names))


@step
def entrant_plants(study: Study) -> tuple[Plant, ...]:
    """As the simulation builds them: in the money of the market, and without starts."""
    return tuple(market_plant(study, each) for each in entrants(study))


def barred(study: Study, entrant: Entrant) -> str:
    """Why a technology may not be built under a capacity contract, or "" if it may."""
    row, g_per_kwh = entrant.row, fuel_use_of(study, entrant).g_per_kwh
    limit = study.read(EmissionLimits).specific_emission_limit
    if not entrant.candidate:
        return "Not a candidate"
    if not np.any(entrant.potential_mw):
        return "No potential"
    # Regulation 2019/943, article 22(4): the yearly limit is an alternative for older plants only.
    if g_per_kwh > limit:
        return f"Emits {g_per_kwh:,.0f} g CO₂/kWh, above {limit:g}"
    capital = (row.capex_eur_per_kw, row.overnight_eur_per_kw, row.plant_price_eur_per_kw)
    costs = (*capital, row.fixed_om_eur_per_kw_y, row.network_charge_eur_per_kw_y)
    if all(cost is None or (isinstance(cost, float) and cost == 0) for cost in costs):
        study.notice(
            f"{entrant.name} costs nothing, so it cannot set net CONE. Enter its all-in cost or "
            f"fixed O&M on {TECHNOLOGIES.name}."
        )
        return "No cost is entered"
    return ""


def _completed(study: Study, row: Technology) -> Entrant:
    kind = row.kind_in_force
    typical = {} if kind == THERMAL and row.fuel == "none" else _TYPICAL.get(kind, {})
    assumed = {name: value for name, value in typical.items() if getattr(row, name) is None}
    if assumed:
        is_typed = study.read_one(RentSources, "net_cone_rent_source") == "published"
        affected = "variable cost and emissions rest" if is_typed else "rent rests"
        study.notice(
            f"{row.technology} has blank cells on {TECHNOLOGIES.name}, so its {affected} on "
            "typical values of ours: "
            f"{', '.join(described(study, *each) for each in assumed.items())}."
        )
    if row.availability is None and kind in (THERMAL, CHP):
        assumed["availability"] = _THERMAL_AVAILABILITY if row.derating is None else row.derating
    if row.overnight_eur_per_kw is not None:
        if row.capex_eur_per_kw is not None:
            study.notice(
                f"{row.technology} has an all-in cost on {TECHNOLOGIES.name}, so its overnight "
                "cost is not used. Clear one of the two."
            )
        if row.construction_months is None and row.spending_shares:
            row = replace(row, construction_months=12 * len(row.spending_shares))
    typed = {name: getattr(row, name) for name in EFFICIENCIES}
    net = {name: each * row.to_net_efficiency for name, each in typed.items() if each is not None}
    life_years = row.own_period_years
    return record(
        Entrant,
        row,
        name=row.technology,
        kind=kind,
        row=row,
        life_years=(
            study.read(CostOfCapital).investment_period_years if life_years is None else life_years
        ),
        price_year=cost_year(study, row.price_year),
        **assumed | net,
    )


def _notice_net_efficiencies(study: Study, plants: tuple[Entrant, ...]) -> None:
    converted = [
        f"{each.name}, {each.row.efficiency:.1%} × {factor} = {each.efficiency:.1%}"
        for each in plants
        # An array of draws has no one value, and its study's notices are not shown.
        if (factor := each.row.to_net_efficiency) != 1 and isinstance(each.row.efficiency, float)
    ]
    if converted:
        study.notice(
            f"The prices and emission factors on {FUEL.name} are per MWh of net calorific value, "
            f"so efficiencies on the gross value are converted: {'; '.join(converted)}."
        )
