"""The new technologies whose cost of entry is calculated, one row each."""

from collections.abc import Iterator

from pyxl.chapters.basis import generators
from pyxl.chapters.basis.cost_inputs import FUELS
from pyxl.chapters.basis.longlist import LonglistEntry
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, flag, fraction, integer, number, text
from pyxl.engine.input_groups import check, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem

TECHNOLOGIES = Sheet(
    "Technologies",
    "Cost of new entry",
    16,
    "New plants, one row each. Add, remove, rename or reorder rows here and nowhere else.",
)


@table("technologies", "New technologies", sheet=TECHNOLOGIES, unique=("technology",))
class Technology:
    technology: str = text("Technology", help="Any name. Results follow the order of the rows.")
    capacity_mw: float = generators.capacity()
    fuel: str = choice("Fuel", FUELS, help="none suits storage and demand response.")
    efficiency: float = fraction(
        "Efficiency",
        low=0.01,
        decimals=1,
        help="Electricity per unit of fuel; for storage, the round trip.",
    )
    variable_om_eur_per_mwh: float = generators.variable_om()
    plant_price_eur_per_kw: float = number(
        "Plant price",
        "EUR/kW",
        high=100_000,
        decimals=1,
        help="Of the main equipment, or of the whole EPC contract: see the next column.",
    )
    price_scope: str = choice(
        "Price covers",
        ("equipment", "turnkey"),
        help="equipment: construction and engineering are added. turnkey: they are included, "
        "and their shares only split the price into eligible and other cost.",
    )
    heat_recovery_eur_per_kw: float = number(
        "Heat recovery",
        "EUR/kW",
        high=100_000,
        decimals=0,
        help="Added to the plant price, for a CHP unit's steam generator or heat exchanger.",
    )
    construction_share: float = fraction("Construction", decimals=1, help="Share of procurement.")
    construction_months: int = integer(
        "Construction period", "months", high=240, help="Interest accrues over this time."
    )
    land_m2_per_kw: float = number(
        "Land", "m²/kW", high=1000, help="0 for a unit inside an existing building."
    )
    connection_share: float = fraction(
        "Grid connections", decimals=1, help="Share of the EPC price: electricity, gas and water."
    )
    tank_filling_share: float = fraction(
        "Filling of tanks", decimals=1, help="Share of the EPC price, for the first fuel."
    )
    commissioning_share: float = fraction(
        "Commissioning", decimals=1, help="Share of the EPC price."
    )
    spare_parts_share: float = fraction("Spare parts", help="Share of the EPC price.")
    operating_share: float = fraction(
        "Fixed operating cost",
        help="Share of the EPC price, every year: staff, administration and network charges.",
    )
    maintenance_share: float = fraction(
        "Fixed maintenance", help="Share of the EPC price, every year, with major overhauls."
    )
    derating: float = fraction(
        "De-rating",
        above=0,
        decimals=1,
        help="Share of the capacity that counts towards security of supply.",
    )
    availability: float = fraction(
        "Availability",
        decimals=1,
        help="Share of the capacity in service. It scales rents from hourly prices.",
    )
    ancillary_eur_per_kw_y: float = generators.ancillary_income()
    published_rent_eur_per_kw_y: float | None = generators.published_rent()
    candidate: bool = flag(
        "Candidate", help="no keeps its costs in view, but it cannot be the best new entrant."
    )
    longlist_entry: str | None = text(
        "Screened as",
        refers_to=LonglistEntry,
        optional=True,
        help="A row of the Longlist sheet. If that is excluded, so is this. Blank: not screened.",
    )
    total_efficiency: float | None = generators.total_efficiency()
    boiler_efficiency: float | None = generators.boiler_efficiency()
    storage_h: float | None = number(
        "Storage duration",
        "h",
        low=0.1,
        high=1000,
        decimals=1,
        optional=True,
        help="Hours of discharge at full power. Blank unless it stores electricity.",
    )
    own_period_years: float | None = number(
        "Own investment period",
        "y",
        low=1,
        high=100,
        decimals=0,
        optional=True,
        help="Blank takes the investment period on the Finance sheet.",
    )


@check(Technology)
def _is_one_kind_of_plant(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(Technology):
        yield from generators.chp_problems(inputs, row)
        if row.storage_h is not None and row.fuel != "none":
            message = "A technology with a storage duration burns no fuel."
            yield inputs.problem(row, "fuel", message, "Enter none, or clear the duration.")
