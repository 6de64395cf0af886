"""The existing fleet, by technology and by unit (Fichtner 2020, section 4)."""

from collections.abc import Iterator

from pyxl.chapters.basis import generators
from pyxl.chapters.basis.fuel import FUELS
from pyxl.chapters.basis.money import price_year
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, flag, fraction, number, text
from pyxl.engine.input_groups import check, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem

EXISTING_UNITS = Sheet(
    "Existing units",
    "Calibration",
    24,
    "Existing technologies, and the units whose missing money sets the intermediate cap.",
)
_INCOME_MONEY = "In the money of income_price_year."


@table(
    "existing_technologies",
    "Existing technologies",
    sheet=EXISTING_UNITS,
    rank=10,
    unique=("technology",),
)
class ExistingTechnology:
    technology: str = text("Technology", help="The units below refer to this name.")
    installed_mw: float = number(
        "Installed", "MW", high=1_000_000, decimals=0, help="Shown beside the results only."
    )
    may_set_cap: bool = flag("May set the cap", help="no leaves it out of the intermediate cap.")
    derating: float | None = fraction(
        "De-rating",
        above=0,
        decimals=1,
        optional=True,
        help="Share that counts towards security of supply. Needed if it has units.",
    )
    availability: float | None = fraction(
        "Availability",
        decimals=1,
        optional=True,
        help="Share in service, which scales rents from hourly prices. Needed if it has units.",
    )
    ancillary_eur_per_kw_y: float = generators.ancillary_income(_INCOME_MONEY)
    published_rent_eur_per_kw_y: float | None = generators.published_rent(_INCOME_MONEY)
    fixed_om_at_1_mw_keur_per_y: float | None = number(
        "Fixed O&M at 1 MW",
        "kEUR/y",
        high=10_000,
        decimals=1,
        optional=True,
        help="A unit with no fixed O&M of its own gets this × MW ^ exponent.",
    )
    fixed_om_exponent: float | None = number(
        "Fixed O&M exponent",
        "-",
        high=2,
        decimals=3,
        optional=True,
        help="Below 1, a larger unit costs less per kW.",
    )
    recurring_investment_eur_per_kw_y: float | None = number(
        "Recurring investment",
        "EUR/kW/y",
        high=10_000,
        decimals=1,
        optional=True,
        help="Overhauls that fixed O&M leaves out, as a yearly amount in the money of the costs.",
    )
    test_cost_eur_per_kw_y: float | None = number(
        "Cost of tests",
        "EUR/kW/y",
        high=10_000,
        decimals=1,
        optional=True,
        help="Of the availability tests that a contract brings, in the money of the costs.",
    )
    start_eur_per_mw: float | None = generators.start_cost("in the money of the costs")


@table("existing_units", "Existing units", sheet=EXISTING_UNITS, unique=("unit",), max_rows=3000)
class ExistingUnit:
    unit: str = text("Unit", help="Any name.")
    technology: str = text(
        "Technology", refers_to=ExistingTechnology, help="A row of the table above."
    )
    capacity_mw: float = generators.capacity()
    fuel: str = choice("Fuel", FUELS, help="The fuel that the unit is costed on.")
    efficiency: float = fraction(
        "Efficiency", low=0.01, decimals=1, help="Electricity per unit of fuel."
    )
    variable_om_eur_per_mwh: float = generators.variable_om()
    fixed_om_keur_per_y: float | None = number(
        "Fixed O&M",
        "kEUR/y",
        high=10_000_000,
        decimals=1,
        optional=True,
        help="Blank estimates it from the unit's size, by its technology's curve.",
    )
    total_efficiency: float | None = generators.total_efficiency()
    boiler_efficiency: float | None = generators.boiler_efficiency()
    price_year: int | None = price_year(
        "Price base",
        "The year whose money this row's costs are in. Blank: that of the costs, on Money.",
        optional=True,
    )


@check(ExistingUnit)
def _units_can_be_costed(inputs: Assumptions) -> Iterator[Problem]:
    kinds = {kind.technology: kind for kind in inputs.rows(ExistingTechnology)}
    units = inputs.rows(ExistingUnit)
    for kind in map(kinds.__getitem__, dict.fromkeys(unit.technology for unit in units)):
        for field in ("derating", "availability"):
            if getattr(kind, field) is None:
                message = f"{kind.technology} has existing units, which need this."
                yield inputs.problem(kind, field, message, "Enter a percentage.")
    for unit in units:
        yield from generators.chp_problems(inputs, unit)
        kind = kinds[unit.technology]
        curve = (kind.fixed_om_at_1_mw_keur_per_y, kind.fixed_om_exponent)
        if unit.fixed_om_keur_per_y is None and None in curve:
            message = f"{kind.technology} has no curve from which to estimate fixed O&M."
            remedy = "Enter it here, or both fixed O&M cells of its existing technology."
            yield inputs.problem(unit, "fixed_om_keur_per_y", message, remedy)
