"""Worksheet functions for the levelised cost of electricity."""

from pyxl.chapters.lcoe.lcoe_catalogue import lcoe_catalogue
from pyxl.chapters.lcoe.lcoe_inputs import LcoeTechnology
from pyxl.engine.grid import folded
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import overridden
from pyxl.engine.udfs import udf
from pyxl.errors import ModelError
from pyxl.lcoe import learning_curve, levelised_cost
from pyxl.lcoe.levelise import CT_PER_KWH, lcoe_ct_per_kwh

# A rate given to a function is tried in this row, so that it meets the rules of the input cell.
_ANY_ROW = LcoeTechnology(name="", capex_low_eur_per_kw=0, capex_high_eur_per_kw=0, lifetime_y=1)
_METHODS = '"npv", "annuity" or "simple annuity".'


@udf(
    "CRM_LCOE",
    "Levelised cost in ct/kWh (EUR of 2024) of a technology on the sheet LCOE technologies.",
    args={
        "technology": "Its name.",
        "year": "Installation year, 2024 to 2045. Default: the one on LCOE settings.",
        "bound": '"low", "high" or "mid" (the default), the middle of each input\'s range.',
        "site": "A site in its group on LCOE details. Default: the hours that go with the bound.",
        "heat_credit": "TRUE or FALSE. Default: as on the technology's row.",
        "method": f"{_METHODS} Default: the one on LCOE settings.",
    },
    example={"technology": "Wind onshore", "year": 2030, "bound": "low"},
)
def lcoe(
    study: Study,
    technology: str,
    year: int | None = None,
    bound: str = "mid",
    site: str | None = None,
    heat_credit: bool | None = None,
    method: str | None = None,
) -> float:
    catalogue = lcoe_catalogue(study)
    row, settings = catalogue.technology(technology), catalogue.settings
    return lcoe_ct_per_kwh(
        catalogue.project(row, folded(bound), site=site, heat=heat_credit),
        settings.lcoe_year if year is None else year,
        folded(method or settings.lcoe_method),
    )


@udf(
    "CRM_LCOE_CUSTOM",
    "Levelised cost in ct/kWh of any plant, from plain numbers.",
    args={
        "investment": "In EUR/kW.",
        "hours": "Full-load hours a year.",
        "lifetime": "In years.",
        "wacc": "Real discount rate, such as 5%.",
        "fixed_cost": "In EUR/kW a year. Default: 0.",
        "variable_cost": "O&M, fuel and CO₂ in EUR/MWh of electricity. Default: 0.",
        "degradation": "Output lost each year, such as 0.25%. Default: 0.",
        "end_of_life": "Decommissioning less residual value, in EUR/kW. Default: 0.",
        "method": f"{_METHODS} Default: npv.",
        "at_year_start": "TRUE puts the npv method's flows at the start of each year.",
    },
    example={"investment": 700, "hours": 1280, "lifetime": 30, "wacc": 0.035, "fixed_cost": 13.3},
)
def lcoe_custom(
    investment: float,
    hours: float,
    lifetime: float,
    wacc: float,
    fixed_cost: float = 0.0,
    variable_cost: float = 0.0,
    degradation: float = 0.0,
    end_of_life: float = 0.0,
    method: str = "npv",
    at_year_start: bool = False,
) -> float:
    overridden(_ANY_ROW, wacc=wacc, degradation=degradation)
    if investment < 0:
        raise ModelError(f"The investment is a cost: enter {-investment:g}, not {investment:g}.")
    if hours < 1 or lifetime < 1:
        raise ModelError(
            f"hours is {hours:g} and lifetime is {lifetime:g}. Enter at least 1 full-load hour a "
            "year (not a capacity factor) and 1 year, in the order investment, hours, lifetime."
        )
    return CT_PER_KWH * levelised_cost(
        capex_eur_per_kw=investment,
        full_load_h=hours,
        lifetime_y=lifetime,
        rate=wacc,
        fixed_om_eur_per_kw_y=fixed_cost,
        variable_cost_eur_per_mwh=variable_cost,
        degradation=degradation,
        end_of_life_eur_per_kw=end_of_life,
        method=folded(method),
        flows_at_start=at_year_start,
    )


@udf(
    "CRM_LEARNING_CURVE",
    "A unit cost after the market has grown, falling by the learning rate with each doubling.",
    args={
        "cost": "Unit cost at the base capacity, in any unit.",
        "base_capacity": "Cumulative capacity at that cost.",
        "capacity": "Cumulative capacity later on, in the same unit.",
        "learning_rate": "Fall in cost with each doubling, such as 15%.",
    },
    example={"cost": 700, "base_capacity": 1445, "capacity": 8896, "learning_rate": 0.15},
)
def learned_cost(cost: float, base_capacity: float, capacity: float, learning_rate: float) -> float:
    # Unlike the cell, the function also takes a moderate negative rate: costs can rise.
    if not -0.5 <= learning_rate < 0:
        overridden(_ANY_ROW, learning_rate=learning_rate)
    if capacity < base_capacity:
        raise ModelError(
            f"capacity is {capacity:g}, below base_capacity of {base_capacity:g}. Cumulative "
            "capacity cannot fall: give the earlier one first."
        )
    return learning_curve(
        cost=cost, base_capacity=base_capacity, capacity=capacity, learning_rate=learning_rate
    )
