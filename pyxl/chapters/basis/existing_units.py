"""The rows of Existing units, each joined with its technology."""

from dataclasses import dataclass

from pyxl.chapters.basis.existing_inputs import ExistingTechnology, ExistingUnit
from pyxl.chapters.basis.generators import DEMAND_RESPONSE, THERMAL, Generator
from pyxl.chapters.basis.money import cost_year, money_factor
from pyxl.cone.existing import scaled_fixed_om
from pyxl.engine.records import record
from pyxl.engine.result_tables import text_column
from pyxl.engine.study import Study, step

UNIT = text_column("unit", "Unit", 26)


@dataclass(frozen=True, kw_only=True)
class Incumbent(Generator):
    row: ExistingUnit
    technology: ExistingTechnology
    capacity_mw: float
    derating: float


@step
def incumbents(study: Study) -> tuple[Incumbent, ...]:
    """In the order of the Existing units sheet."""
    kinds = {kind.technology: kind for kind in study.rows(ExistingTechnology)}
    return tuple(
        record(
            Incumbent,
            unit,
            kinds[unit.technology],
            name=unit.unit,
            kind=DEMAND_RESPONSE if unit.fuel == "none" else THERMAL,
            price_year=cost_year(study, unit.price_year),
            start_eur_per_mw=_start_cost(study, unit, kinds[unit.technology]),
            row=unit,
            technology=kinds[unit.technology],
        )
        for unit in study.rows(ExistingUnit)
    )


def _start_cost(study: Study, unit: ExistingUnit, kind: ExistingTechnology) -> float | None:
    """Its technology's, in the unit's own money."""
    if kind.start_eur_per_mw is None:
        return None
    years = cost_year(study), cost_year(study, unit.price_year)
    return kind.start_eur_per_mw * money_factor(study, *years)


def estimated_fixed_om(unit: Incumbent) -> float:
    """[kEUR/y] by its technology's curve, in the money of the costs."""
    kind = unit.technology
    assert kind.fixed_om_at_1_mw_keur_per_y is not None
    assert kind.fixed_om_exponent is not None
    return scaled_fixed_om(
        unit.capacity_mw,
        at_1_mw_keur_per_y=kind.fixed_om_at_1_mw_keur_per_y,
        exponent=kind.fixed_om_exponent,
    )


def fixed_om(study: Study, unit: Incumbent, year: int) -> float:
    """The unit's own fixed O&M [kEUR/y] or else the estimate, in that year's money."""
    if unit.row.fixed_om_keur_per_y is not None:
        return unit.row.fixed_om_keur_per_y * money_factor(study, unit.price_year, year)
    return estimated_fixed_om(unit) * money_factor(study, cost_year(study), year)
