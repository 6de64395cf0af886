"""The value that an assumption has, also where its cell is blank and the figure is calculated."""

from typing import Any

from pyxl.chapters.basis.costs import entrant_costs, pays_tax
from pyxl.chapters.basis.entrants import entrant_position
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.basis.technologies import Technology, technology_address
from pyxl.chapters.calibration.earners import entrant_deratings
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.engine import edits
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.grid import is_blank
from pyxl.engine.input_groups import in_force
from pyxl.engine.study import Study


def value_in_force(study: Study, name: str) -> Any:
    """What could be typed at that address without changing a result; None if nothing could."""
    if (address := edits.resolve(name)).field.name == "new_capacity_need_mw":
        return needed_mw(study)
    typed = study.assumptions.get(name)
    if address.group.cls is not Technology:
        return typed
    if typed is not None and not is_blank(study.assumptions.cell(name).value):
        return typed
    return _calculated(study, entrant_position(study, address.row_name), address.field.name)


def _calculated(study: Study, index: int, column: str) -> Any:
    costs = entrant_costs(study)[index]
    fixed_om = costs.fixed_om_eur_per_kw_y - costs.network_charge_eur_per_kw_y
    amounts = {"capex_eur_per_kw": costs.capex_eur_per_kw, "fixed_om_eur_per_kw_y": fixed_om}
    if column in amounts:
        return amounts[column] / money_factor(study, costs.entrant.price_year)
    if column == "derating":
        return entrant_deratings(study)[index]
    # A typed rate is before tax, so it cannot stand for one after tax.
    if column == "hurdle_rate" and not pays_tax(study, costs.entrant):
        return costs.rate
    if column == "own_period_years":
        return costs.entrant.life_years
    return getattr(costs.entrant.row, column)


def _overnight_with_interest(inputs: Assumptions, technology: str) -> float | None:
    """So that a program which scales an all-in cost also works on a row with an overnight cost."""
    if inputs.get(technology_address(technology, "overnight_eur_per_kw")) is None:
        return None
    study = Study(inputs)
    return _calculated(study, entrant_position(study, technology), "capex_eur_per_kw")


in_force(Technology, "capex_eur_per_kw", _overnight_with_interest)
