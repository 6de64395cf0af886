"""Worksheet functions for the levelised cost of electricity."""

from dataclasses import replace

from pyxl.chapters.calibration.stored_results import stored
from pyxl.chapters.lcoe.lcoe_catalogue import lcoe_catalogue
from pyxl.chapters.lcoe.lcoe_forecast import forecast_table, regions_table
from pyxl.chapters.lcoe.lcoe_inputs import LcoeTechnology
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import group_of
from pyxl.engine.lambdas import (
    UNKNOWN,
    Twin,
    given_or,
    let,
    none_of,
    outside,
    outside_cells,
)
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import overridden
from pyxl.engine.udfs import udf
from pyxl.errors import ModelError
from pyxl.lcoe import learning_curve, levelised_cost
from pyxl.lcoe.levelise import CT_PER_KWH, LONGEST_LIFETIME_Y, METHODS, lcoe_ct_per_kwh
from pyxl.lcoe.project import HOURS_PER_YEAR

# A rate given to a function is tried in this row, so that it meets the rules of the input cell.
_ANY_ROW = LcoeTechnology(name="", capex_low_eur_per_kw=0, capex_high_eur_per_kw=0, lifetime_y=1)
_LOWEST_LEARNING_RATE = -0.5
_METHODS = '"npv", "annuity" or "simple annuity".'


def _forecast_formula(study: Study) -> str:
    keys = {"technology": "<technology>", "year": given_or("year", "lcoe_year")}

    def at(bound: str) -> str:
        column = f"{bound}_ct_per_kwh"
        abroad = stored(study, regions_table, column, missing=UNKNOWN, **keys)
        return stored(study, forecast_table, column, missing=abroad, **keys)

    return f'IF(<bound>="low",{at("low")},IF(<bound>="high",{at("high")},{UNKNOWN}))'


# As `levelise`: weighted costs over weighted output, with the weights of each method.
_CUSTOM_FORMULA = let(
    {
        "elapsed": "SEQUENCE(ROUNDUP(<lifetime>,0))-1",
        "age": '<elapsed>+IF(AND(<at_year_start>,<method>="npv"),0,1)',
        "share": "IF(<lifetime>-<elapsed><1,<lifetime>-<elapsed>,1)",
        "once": 'IF(<method>="npv",1,CRM.ANNUITY(<wacc>,<lifetime>))',
        "weights": 'IF(<method>="simple annuity",1*(<elapsed>=0),<once>*<share>/(1+<wacc>)^<age>)',
        "output": "<hours>*(1-<degradation>)^<age>/1000",
        "delivered": 'SUM(<output>*IF(<method>="annuity",<share>/<lifetime>,<weights>))',
    },
    f"{CT_PER_KWH}*((<investment>+<end_of_life>/(1+<wacc>)^<lifetime>)*<once>"
    "+SUM(<weights>*(<fixed_cost>+<variable_cost>*<output>)))/<delivered>",
)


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
    twin=Twin(
        _forecast_formula,
        limits='For "low" or "high" in a year of the forecast. #N/A for any further argument.',
        is_stored=True,
    ),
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
        "investment": "In $currency/kW.",
        "hours": "Full-load hours a year.",
        "lifetime": "In years.",
        "wacc": "Real discount rate, such as 5%.",
        "fixed_cost": "In $currency/kW a year. Default: 0.",
        "variable_cost": "O&M, fuel and CO₂ in $currency/MWh of electricity. Default: 0.",
        "degradation": "Output lost each year, such as 0.25%. Default: 0.",
        "end_of_life": "Decommissioning less residual value, in $currency/kW. Default: 0.",
        "method": f"{_METHODS} Default: npv.",
        "at_year_start": "TRUE puts the npv method's flows at the start of each year.",
    },
    example={"investment": 700, "hours": 1280, "lifetime": 30, "wacc": 0.035, "fixed_cost": 13.3},
    twin=Twin(
        _CUSTOM_FORMULA,
        refuses=[
            *outside_cells(LcoeTechnology, "wacc", "degradation"),
            "<investment><0",
            "<hours><1",
            f"<hours>>{HOURS_PER_YEAR + 24}",
            "<lifetime><1",
            f"<lifetime>>{LONGEST_LIFETIME_Y}",
            none_of("method", METHODS),
        ],
    ),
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
    twin=Twin(
        "<cost>*(<capacity>/<base_capacity>)^(LN(1-<learning_rate>)/LN(2))",
        refuses=[
            outside(
                "<learning_rate>",
                replace(group_of(LcoeTechnology).field("learning_rate"), low=_LOWEST_LEARNING_RATE),
            ),
            "<base_capacity><=0",
            "<capacity><<base_capacity>",
        ],
    ),
)
def learned_cost(cost: float, base_capacity: float, capacity: float, learning_rate: float) -> float:
    # Unlike the cell, the function also takes a moderate negative rate: costs can rise.
    if not _LOWEST_LEARNING_RATE <= learning_rate < 0:
        overridden(_ANY_ROW, learning_rate=learning_rate)
    if capacity < base_capacity:
        raise ModelError(
            f"capacity is {capacity:g}, below base_capacity of {base_capacity:g}. Cumulative "
            "capacity cannot fall: give the earlier one first."
        )
    return learning_curve(
        cost=cost, base_capacity=base_capacity, capacity=capacity, learning_rate=learning_rate
    )
