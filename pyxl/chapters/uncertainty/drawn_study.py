"""The calibration's own steps, run once on arrays of draws.

That works for the inputs which leave hourly prices and dispatch as they are.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from pyxl.chapters.basis.blanks import nearest_first
from pyxl.chapters.basis.costs import ancillary_income, entrant_costs
from pyxl.chapters.basis.entrants import entrant_position, entrants
from pyxl.chapters.basis.finance import CostOfCapital
from pyxl.chapters.basis.generators import CHP, THERMAL
from pyxl.chapters.basis.market_prices import RentSources
from pyxl.chapters.basis.row_costs import CostShares
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.cap_inputs import AuctionRules
from pyxl.chapters.calibration.earners import (
    PUBLISHED,
    new_earner,
    new_incomes,
    published_incomes,
    reference_remuneration,
)
from pyxl.chapters.calibration.in_force import value_in_force
from pyxl.chapters.calibration.net_cones import NetCone, net_cones
from pyxl.chapters.calibration.new_capacity import market_room_mw, needed_mw
from pyxl.chapters.calibration.rent_doubts import RentDoubts, rent_errors
from pyxl.chapters.calibration.rent_tables import Rent, published_rent
from pyxl.chapters.uncertainty.designed_runs import Shift
from pyxl.chapters.uncertainty.drawn_inputs import Drawn, Uncertain
from pyxl.chapters.uncertainty.shared_effects import rests_on_simulation
from pyxl.cone.life_rents import Holder
from pyxl.engine.study import Study
from pyxl.finance.draws import Floats
from pyxl.finance.elementwise import Values

T = TypeVar("T")

_ARRAY_GROUPS = (CostOfCapital, CostShares, RentDoubts)
_ARRAY_SCALARS = (
    "depreciation_years",
    "new_capacity_need_mw",
    "cap_correction_factor",
    "cap_floor_share",
)
# They size the plants that the simulation builds.
_FLEET_COLUMNS = ("potential_mw", "capacity_mw")
# Every other number on Technologies is a cost, a rate or a typed income.
_DISPATCH_COLUMNS = (
    "price_year",
    "efficiency",
    "variable_om_eur_per_mwh",
    "storage_h",
    "availability",
    "total_efficiency",
    "boiler_efficiency",
    "start_eur_per_mw",
)


class DrawnStudy(Study):
    """Reads arrays in place of some numbers. It calculates its steps anew."""

    def __init__(self, study: Study, values: Mapping[Uncertain, Floats]) -> None:
        super().__init__(study.assumptions)
        self._of = study
        # A calculated need rests on the simulation, which must not run again here.
        need = {"new_capacity_need_mw": needed_mw(study)}
        self._drawn: dict[tuple[type, str], dict[str, Any]] = {(AuctionRules, ""): need}
        for each, draws in values.items():
            key = (each.address.group.cls, each.technology)
            self._drawn.setdefault(key, {})[each.field.name] = draws

    def read(self, cls: type[T]) -> T:
        return self._with_draws(super().read(cls), "")

    def read_one(self, cls: type, name: str) -> Any:
        return getattr(self.read(cls), name)

    def rows(self, cls: type[T]) -> tuple[T, ...]:
        return tuple(
            self._with_draws(row, row.technology) if isinstance(row, Technology) else row
            for row in super().rows(cls)
        )

    def _run(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        # Which plant is nearest cannot differ from draw to draw, so it stays as it was.
        if function is inspect.unwrap(nearest_first):
            return nearest_first(self._of, *args)
        return super()._run(function, *args, **kwargs)

    def _with_draws(self, item: Any, row_name: str) -> Any:
        draws = self._drawn.get((type(item), row_name))
        return replace(item, **draws) if draws else item


def needs_runs(study: Study, each: Uncertain) -> bool:
    """Whether it can move hourly prices or dispatch, or is otherwise beyond arrays."""
    name = each.field.name
    if not each.technology:
        return each.address.group.cls not in _ARRAY_GROUPS and name not in _ARRAY_SCALARS
    if name in _FLEET_COLUMNS:
        return rests_on_simulation(study)
    is_hourly = study.read(RentSources).net_cone_rent_source != PUBLISHED
    if name == "derating" and (is_hourly or rests_on_simulation(study)):
        # A blank availability follows the de-rating, and scales the rent.
        entrant = entrants(study)[entrant_position(study, each.technology)]
        return entrant.row.availability is None and entrant.kind in (THERMAL, CHP)
    return name in _DISPATCH_COLUMNS


def takes_arrays(study: Study, each: Uncertain) -> bool:
    """A potential does so besides any runs, since it also decides who sets net CONE."""
    return bool(each.technology and each.field.name in _FLEET_COLUMNS) or not needs_runs(
        study, each
    )


def typed_values(study: Study, inputs: Sequence[Drawn]) -> dict[Uncertain, Floats]:
    """What each draw would have in each cell.

    A spread in shares around a calculated cost, life or rate scales what the same draw calculates.
    Otherwise it would hide the draws of the inputs behind that figure.
    """
    values = {drawn.of: drawn.values for drawn in inputs}
    scaled = [each for each in values if _scales_a_result(study, each)]
    others = DrawnStudy(study, {each: values[each] for each in values if each not in scaled})
    for each in scaled:
        values[each] = values[each] * (value_in_force(others, each.name) / each.in_force)
    return values


def drawn_cones(
    study: Study, drawn: DrawnStudy, shifts: Sequence[Shift]
) -> tuple[list[NetCone], list[NetCone]]:
    """Each technology on the study's own prices, moved by what the designed runs found.

    The stop-loss is solved again in each draw. The second list has the same on published rents.
    """
    costs, earners, added = [], [], []
    for own, base, shift in zip(entrant_costs(drawn), net_cones(study), shifts, strict=True):
        typed = own.entrant.row.derating
        # Gross CONE moves one for one with fixed O&M.
        costs.append(replace(own, fixed_om_eur_per_kw_y=own.fixed_om_eur_per_kw_y + shift.gross))
        derating = (base.derating if typed is None else typed) + shift.derating
        earner = new_earner(drawn, costs[-1], derating)
        added.append(_on_drawn_path(study, earner.holder, shift.rent))
        uncovered = earner.holder.uncovered_eur_per_kw_y - added[-1] - shift.ancillary
        earners.append(
            replace(earner, holder=replace(earner.holder, uncovered_eur_per_kw_y=uncovered))
        )
    source = study.read(RentSources).net_cone_rent_source
    incomes = (
        published_incomes(drawn, earners) if source == PUBLISHED else new_incomes(study, source)
    )
    limit, cones = reference_remuneration(drawn, [each.holder for each in earners], incomes), []
    for own, earner, income, shift, more in zip(
        costs, earners, incomes, shifts, added, strict=True
    ):
        rent = income.rent(earner.holder, limit)
        level = Rent(rent.eur_per_kw_y + more if rent else None, income.origin)
        ancillary = ancillary_income(drawn, own.entrant) + shift.ancillary
        room_mw = market_room_mw(study, own.entrant)
        cones.append(NetCone(own, level, ancillary, earner.holder.derating, room_mw))
    if source == PUBLISHED:
        return cones, cones
    pairs = zip(cones, earners, strict=True)
    return cones, [replace(cone, rent=published_rent(drawn, earner)) for cone, earner in pairs]


def _on_drawn_path(study: Study, holder: Holder, rent_eur_per_kw_y: Values) -> Values:
    """What the designed runs add to a rent, moved from the study's path to that of each draw."""
    if not (np.any(rent_eur_per_kw_y) and np.ndim(holder.errors.growth)):
        return rent_eur_per_kw_y
    as_run = replace(holder, errors=rent_errors(study)).path_factor
    return rent_eur_per_kw_y * holder.path_factor / np.where(as_run, as_run, 1.0)


def _scales_a_result(study: Study, each: Uncertain) -> bool:
    row = each.row
    if not (each.technology and each.in_force) or each.field.name == "derating":
        return False
    typed = getattr(entrants(study)[entrant_position(study, each.technology)].row, each.field.name)
    return typed is None and (row.low, row.high, row.most_likely) == (None, None, None)
