"""The value that an assumption has, also where its cell is blank and the figure is calculated."""

from typing import Any

from pyxl.chapters.basis.costs import entrant_costs, pays_tax
from pyxl.chapters.basis.entrants import entrant_position
from pyxl.chapters.basis.money import money_factor
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.earners import entrant_deratings
from pyxl.chapters.calibration.new_capacity import needed_mw
from pyxl.engine import edits
from pyxl.engine.study import Study


def value_in_force(study: Study, name: str) -> Any:
    """What could be typed at that address without changing a result; None if nothing could."""
    if (address := edits.resolve(name)).field.name == "new_capacity_need_mw":
        return needed_mw(study)
    typed = study.assumptions.get(name)
    if typed is not None or address.group.cls is not Technology:
        return typed
    index, column = entrant_position(study, address.row_name), address.field.name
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
