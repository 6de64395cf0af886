"""Worksheet functions for the cost of new entry and the auction's caps."""

from pyxl.chapters.basis.cost_inputs import CarbonPrice, EmissionLimits, Emissions, FuelPrices
from pyxl.chapters.basis.existing_inputs import ExistingUnit
from pyxl.chapters.basis.technologies import Technology
from pyxl.chapters.calibration.auction_inputs import PriceBase
from pyxl.chapters.calibration.auction_rents import new_entrant_rents
from pyxl.chapters.calibration.existing_fleet import intermediate_cap
from pyxl.chapters.calibration.net_cone_tables import best_new_entrant
from pyxl.chapters.cost_study.finance_udfs import WACC_CASE
from pyxl.chapters.cost_study.gross_cone_tables import gross_cone_of, wacc
from pyxl.cone.cost_of_capital import CASES
from pyxl.cone.emissions import HOURS_PER_YEAR, emission_test, specific_emissions
from pyxl.cone.net_cone import Rent, net_cone
from pyxl.cone.variable_cost import Generator, variable_cost
from pyxl.engine.grid import folded
from pyxl.engine.study import Study
from pyxl.engine.udf_arguments import one_of, overridden
from pyxl.engine.udfs import udf
from pyxl.errors import CrmError, ModelError

_TECHNOLOGY = "A name on the Technologies sheet."
_GENERATOR = "A name on the Technologies or Existing units sheet."
_STORED_RENTS = "Rents from hourly prices are those of the last recalculation."
_EXAMPLE = {"technology": "OCGT large (200 MW)"}


def _technology(study: Study, name: str) -> Technology:
    rows = {row.technology: row for row in study.rows(Technology)}
    return rows[one_of("technology", name, list(rows))]


def _generator(study: Study, name: str) -> Generator:
    """A new technology or, if none has that name, an existing unit."""
    rows: dict[str, Generator] = {row.technology: row for row in study.rows(Technology)}
    if folded(name) not in map(folded, rows):
        rows |= {row.unit: row for row in study.rows(ExistingUnit)}
    return rows[one_of("technology", name, list(rows))]


@udf(
    "CRM_GROSS_CONE",
    "Gross cost of new entry of a technology, in EUR per installed kW and year.",
    args={
        "technology": _TECHNOLOGY,
        "real_wacc": "Real after-tax WACC, such as 5%. Leave it out for the base case.",
    },
    example=_EXAMPLE,
)
def crm_gross_cone(study: Study, technology: str, real_wacc: float | None = None) -> float:
    if real_wacc is None:
        real_wacc = wacc(study).real
    elif not -1 < real_wacc <= 1:
        raise ModelError(f"real_wacc is {real_wacc:g}. Enter a rate such as 4.41% or 0.0441.")
    cone = gross_cone_of(study, _technology(study, technology), real_wacc=real_wacc)
    return cone.total_eur_per_kw_y


@udf(
    "CRM_VARIABLE_COST",
    "Fuel, CO2 and variable O&M less any CHP credit, in EUR per MWh of electricity.",
    args={
        "technology": _GENERATOR,
        "fuel_price": "EUR per MWh of its fuel. Leave it out for the Fuel sheet's.",
        "co2_price": "EUR per tonne. Leave it out for the CO2 sheet's.",
    },
    example=_EXAMPLE,
)
def crm_variable_cost(
    study: Study, technology: str, fuel_price: float | None = None, co2_price: float | None = None
) -> float:
    generator, prices = _generator(study, technology), study.read(FuelPrices)
    if generator.fuel != "none":
        prices = overridden(prices, **{f"{generator.fuel}_price": fuel_price})
    carbon = overridden(study.read(CarbonPrice), co2_price=co2_price)
    return variable_cost(generator, prices, carbon, study.read(Emissions)).total


@udf(
    "CRM_NET_CONE",
    f"Net CONE in EUR per de-rated kW and year. {_STORED_RENTS}",
    args={
        "technology": f"{_TECHNOLOGY} Leave it out for the best new entrant.",
        "rent": "Your own rent for that technology, in EUR/kW/y in the price base of the results.",
        "wacc_case": WACC_CASE,
    },
)
def crm_net_cone(
    study: Study, technology: str | None = None, rent: float | None = None, wacc_case: str = "base"
) -> float | None:
    case = one_of("wacc_case", wacc_case, CASES)
    if technology is None:
        if rent is not None:
            raise CrmError("name the technology that earns this rent.")
        return best_new_entrant(study, case).net_cone_eur_per_kw_y
    row = _technology(study, technology)
    if rent is None:
        earned = new_entrant_rents(study)[study.rows(Technology).index(row)]
    else:
        earned = Rent(rent, "Given as an argument")
    if earned.eur_per_kw_y is None:
        raise ModelError(f"{row.technology} has no net CONE. {earned.origin}.")
    cone = gross_cone_of(study, row, real_wacc=wacc(study, case).real)
    return net_cone(cone, earned, study.read(PriceBase)).eur_per_kw_y


@udf(
    "CRM_GLOBAL_CAP",
    f"The auction's global price cap, in EUR per de-rated kW and year. {_STORED_RENTS}",
    args={"wacc_case": WACC_CASE},
)
def crm_global_cap(study: Study, wacc_case: str = "base") -> float:
    return best_new_entrant(study, one_of("wacc_case", wacc_case, CASES)).global_cap_eur_per_kw_y


@udf(
    "CRM_INTERMEDIATE_CAP",
    f"The price cap for existing capacity, in EUR per de-rated kW and year. {_STORED_RENTS}",
)
def crm_intermediate_cap(study: Study) -> float:
    return intermediate_cap(study)[0]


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
)
def crm_emission_test(
    study: Study,
    technology: str | None = None,
    running_hours: float | None = None,
    g_per_kwh: float | None = None,
) -> bool:
    if technology is not None and g_per_kwh is None:
        g_per_kwh = specific_emissions(_generator(study, technology), study.read(Emissions))
    elif technology is not None or g_per_kwh is None:
        raise CrmError("give either a technology or g_per_kwh.")
    if g_per_kwh < 0 or not 0 <= (running_hours or 0) <= HOURS_PER_YEAR + 24:
        raise ModelError("emissions cannot be negative, and running hours must fit in a year.")
    test = emission_test(g_per_kwh, study.read(EmissionLimits))
    if running_hours is None:
        return test.below_specific_limit
    return test.below_specific_limit or running_hours <= test.allowed_hours
