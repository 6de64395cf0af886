"""Worksheet functions for a technology's costs and emissions."""

from pyxl.chapters.basis.costs import after_tax_costs, ancillary_income, entrant_costs
from pyxl.chapters.basis.entrants import entrant_position, entrants
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.existing_units import incumbents
from pyxl.chapters.basis.finance_udfs import implausible_rate, plausible_rate
from pyxl.chapters.basis.fuel import CarbonPrice, FuelPrices, fuel_prices, tested
from pyxl.chapters.basis.generators import Generator, fuel_use_of, variable_cost_of
from pyxl.chapters.basis.money import PriceBase
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.earners import entrant_deratings
from pyxl.chapters.calibration.net_cones import NetCone
from pyxl.chapters.calibration.rent_tables import Rent, new_entrant_rents
from pyxl.chapters.calibration.stored_results import stored
from pyxl.chapters.cost_study.cost_lines import variable_cost_table
from pyxl.chapters.cost_study.existing_costs import existing_costs
from pyxl.cone.emissions import HOURS_PER_YEAR
from pyxl.cone.variable_cost import variable_cost
from pyxl.engine.grid import folded
from pyxl.engine.input_groups import group_of
from pyxl.engine.lambdas import UNKNOWN, WRONG, Twin, given, given_or, let, unless
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import one_of, overridden
from pyxl.engine.udfs import udf
from pyxl.errors import CrmError, ModelError

TECHNOLOGY_NAME = "A name on the Technologies sheet."
_GENERATOR = "A name on the Technologies or Existing units sheet."
_EXAMPLE = {"technology": "OCGT large (200 MW)"}


def _generator(study: Study, name: str) -> Generator:
    """A new technology or, if none has that name, an existing unit."""
    rows: dict[str, Generator] = {each.name: each for each in entrants(study)}
    name = group_of(Technology).row_meant(name, rows)
    if folded(name) not in map(folded, rows) and study.has(ExistingUnit):
        rows |= {each.name: each for each in incumbents(study)}
    return rows[one_of("technology", name, list(rows))]


def named_net_cone(
    study: Study, technology: str, rent: float | None = None, case: str = "base"
) -> NetCone:
    """For a name that was typed in a formula, on the workbook's rent unless one is given."""
    index = entrant_position(study, technology)
    costs = entrant_costs(study, case)[index]
    earned = new_entrant_rents(study)[index] if rent is None else Rent(rent, "An argument")
    if earned.eur_per_kw_y is None:
        raise ModelError(f"{costs.entrant.name} has no net CONE. {earned.origin}.")
    derating = entrant_deratings(study)[index]
    return NetCone(costs, earned, ancillary_income(study, costs.entrant), derating)


def _stored_for_generator(study: Study, new: str, existing: str) -> str:
    """A column of either table of costs, in the order of `_generator`."""
    unit = stored(study, existing_costs, existing, unit="<technology>")
    return stored(study, variable_cost_table, new, missing=unit, technology="<technology>")


def _emission_formula(study: Study) -> str:
    column = "emissions_g_per_kwh"
    own = f'IF(CRM.CHANGED()<>"",{UNKNOWN},{_stored_for_generator(study, column, column)})'
    allowed = f"MIN(1000*yearly_emission_limit/<emitted>,{HOURS_PER_YEAR})"
    passes = (
        "IF(<emitted><specific_emission_limit,TRUE,"
        f"IF({given('running_hours')},<running_hours><={allowed},FALSE))"
    )
    is_ambiguous = f"IF({given('technology')},{given('g_per_kwh')},NOT({given('g_per_kwh')}))"
    return unless([is_ambiguous], WRONG, let({"emitted": given_or("g_per_kwh", own)}, passes))


@udf(
    "CRM_GROSS_CONE",
    "Gross cost of new entry of a technology, in $currency per installed $kw_or_mw and $period: "
    "after tax and in the money of the costs, as in Fichtner (2020), unless you ask for the "
    "calibrated figure.",
    args={
        "technology": TECHNOLOGY_NAME,
        "real_wacc": "Real after-tax WACC, such as 5%. Leave it out for the base case.",
        "calibrated": "TRUE for the figure behind net CONE: at the technology's own rate, by the "
        "convention on the Finance sheet and in the money of the results.",
    },
    example=_EXAMPLE,
    twin=Twin(
        let(
            {"plant": "CRM.PLANT(<technology>)"},
            f'IF(<calibrated>,IF({given("real_wacc")},{WRONG},CRM.GROSS(<plant>,"base")),'
            f"CRM.AFTER_TAX(<plant>,{given_or('real_wacc', 'CRM_WACC()')}))",
        ),
        refuses=[implausible_rate("real_wacc")],
        limits="A new row gives #N/A until you recalculate.",
    ),
    gives_a_price=True,
)
def crm_gross_cone(
    study: Study, technology: str, real_wacc: float | None = None, calibrated: bool = False
) -> float:
    index = entrant_position(study, technology)
    if calibrated:
        if real_wacc is not None:
            raise CrmError("the calibrated figure has its own rate. Leave real_wacc out.")
        return entrant_costs(study)[index].gross_cone_eur_per_kw_y
    rate = plausible_rate("real_wacc", real_wacc)
    return after_tax_costs(study, entrants(study)[index], rate).gross_cone_eur_per_kw_y


@udf(
    "CRM_VARIABLE_COST",
    "Fuel, CO2 and variable O&M less any CHP credit, in $currency per MWh of electricity.",
    args={
        "technology": _GENERATOR,
        "fuel_price": "$currency per MWh of its fuel. Leave it out for the Fuel sheet's.",
        "co2_price": "$currency per tonne. Leave it out for the Fuel sheet's.",
    },
    example=_EXAMPLE,
    twin=Twin(
        lambda study: _stored_for_generator(
            study, "total_eur_per_mwh", "variable_cost_eur_per_mwh"
        ),
        limits="#N/A for a price of your own.",
        is_stored=True,
    ),
)
def crm_variable_cost(
    study: Study, technology: str, fuel_price: float | None = None, co2_price: float | None = None
) -> float:
    generator = _generator(study, technology)
    prices = fuel_prices(study, study.read(PriceBase).cost_price_year)
    # Called for the bounds of the cells that these arguments stand in for.
    overridden(study.read(CarbonPrice), co2_price=co2_price)
    if generator.fuel != "none":
        overridden(study.read(FuelPrices), **{f"{generator.fuel}_price": fuel_price})
    return variable_cost(
        fuel_use_of(study, generator),
        fuel_eur_per_mwh=prices[generator.fuel] if fuel_price is None else fuel_price,
        co2_eur_per_t=prices["co2"] if co2_price is None else co2_price,
        variable_om_eur_per_mwh=variable_cost_of(study, generator).variable_om,
    ).total


@udf(
    "CRM_EMISSION_TEST",
    "TRUE if a plant is below the CO2 limit per kWh, or keeps the yearly limit per kW in the "
    "running hours given.",
    args={
        "technology": f"{_GENERATOR} Leave it out to give the emissions instead.",
        "running_hours": "Full-load hours per year. Leave it out to test the limit per kWh only.",
        "g_per_kwh": "CO2 per kWh of electricity, for a plant that is on neither sheet.",
    },
    example={"running_hours": 500, "g_per_kwh": 665},
    twin=Twin(
        _emission_formula,
        refuses=[
            "N(<g_per_kwh>)<0",
            "N(<running_hours>)<0",
            f"N(<running_hours>)>{HOURS_PER_YEAR + 24}",
        ],
        limits="For a named plant it is a look-up.",
    ),
)
def crm_emission_test(
    study: Study,
    technology: str | None = None,
    running_hours: float | None = None,
    g_per_kwh: float | None = None,
) -> bool:
    if technology is not None and g_per_kwh is None:
        g_per_kwh = fuel_use_of(study, _generator(study, technology)).g_per_kwh
    elif technology is not None or g_per_kwh is None:
        raise CrmError("give either a technology or g_per_kwh.")
    if g_per_kwh < 0 or not 0 <= (running_hours or 0) <= HOURS_PER_YEAR + 24:
        raise ModelError("emissions cannot be negative, and running hours must fit in a year.")
    test = tested(study, g_per_kwh)
    if running_hours is None:
        return test.below_specific_limit
    return test.below_specific_limit or running_hours <= test.allowed_hours
