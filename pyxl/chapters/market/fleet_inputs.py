"""The fleet of the market simulation, and the stored steps that turn it into each scenario's."""

from collections.abc import Iterator

from pyxl.chapters.market.zone_inputs import ZoneLink, ZoneRow, network, zone_number
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import choice, fraction, integer, number, text
from pyxl.engine.input_groups import check, table
from pyxl.engine.sheets import Sheet
from pyxl.errors import Problem
from pyxl.market.simulation.search import (
    ADD,
    ADEQUATE,
    BASE,
    CONVERGED,
    NOT_CONVERGED,
    RETIRE,
    ROUND,
    START,
    TOP_UP,
)
from pyxl.market.simulation.system import unreached
from pyxl.market.simulation.units import (
    BUYERS,
    DEMAND_RESPONSE,
    EXPORT,
    IMPORT,
    KINDS,
    MAX_UNITS,
    NUCLEAR,
    RESERVOIR,
    STORAGE,
    THERMAL,
)

FLEET = Sheet(
    "Fleet",
    "Market simulation",
    33,
    "The capacity of each zone in the delivery year, and below it what the fleet search changed.",
)

MAX_SEARCH_STEPS = 200


@table("fleet", "Fleet", sheet=FLEET, unique=("name",))
class FleetRow:
    """One or several alike units. A blank cell has no effect."""

    name: str = text("Name")
    zone: str | None = text(
        "Zone", refers_to=ZoneRow, optional=True, help="On Market model. Blank: the home zone."
    )
    kind: str = choice(
        "Kind",
        KINDS,
        help="Must-run plants produce whatever the price. An export and flexible demand buy up to "
        "their price. Nuclear and reservoirs bid as Market model says.",
    )
    existing: str | None = text(
        "On Existing units",
        optional=True,
        help="A unit there, or a technology for those of its units that no other row names. It "
        "gives the blank cells here: number, size, fuel, costs, and outages from its availability.",
    )
    units: int | None = integer(
        "Units",
        "number",
        high=MAX_UNITS,
        optional=True,
        help="Each fails on its own. 0 for one not yet built.",
    )
    unit_mw: float | None = number("Size of a unit", "MW", high=500_000, decimals=0, optional=True)
    fuel: str | None = choice(
        "Fuel",
        ("gas", "coal", "oil", "biomass", "hydrogen", "lignite"),
        optional=True,
        help="Priced on the Fuel sheet; enter the cost of lignite under Other variable cost. For "
        "trade and flexible demand, the fuel that it replaces.",
    )
    efficiency: float | None = fraction(
        "Efficiency",
        above=0,
        decimals=1,
        optional=True,
        help="Electricity over fuel (net calorific value); for storage, the round trip.",
    )
    worst_efficiency: float | None = fraction(
        "Worst efficiency",
        above=0,
        decimals=1,
        optional=True,
        help="For a whole fleet of plants: bids rise evenly from the efficiency on the left to "
        "this one, and a share of gas and coal must run.",
    )
    co2_t_per_mwh_fuel: float | None = number(
        "CO₂ of the fuel", "t/MWh", high=2, decimals=3, optional=True
    )
    variable_cost_eur_per_mwh: float | None = number(
        "Other variable cost",
        "EUR/MWh",
        low=-1000,
        high=100_000,
        decimals=1,
        optional=True,
        help="On top of fuel and CO₂. For demand response, the activation price.",
    )
    outage_rate: float | None = fraction(
        "Forced outages",
        high=0.5,
        decimals=1,
        optional=True,
        help="The share of days on which a unit is out of service.",
    )
    repair_days: float | None = number(
        "Repair time", "days", low=1, high=365, decimals=0, optional=True, help="On average."
    )
    summer_share: float | None = fraction(
        "Available in summer",
        decimals=0,
        optional=True,
        help="From April to September, after maintenance or with less demand for heat.",
    )
    storage_h: float | None = number(
        "Storage", "h", above=0, high=1000, decimals=1, optional=True, help="At full output."
    )
    tight_share: float | None = fraction(
        "Available when tight",
        decimals=0,
        optional=True,
        help="What is left of an import or export when its zone is fully tight.",
    )
    max_units: int | None = integer(
        "Most units",
        "number",
        high=MAX_UNITS,
        optional=True,
        help="Only without the equilibrium: the search may retire these units, or add up to this "
        "many. Blank: left alone.",
    )
    capex_eur_per_kw: float | None = number(
        "Capital cost", "EUR/kW", high=100_000, decimals=0, optional=True, help="For the search."
    )
    fixed_om_eur_per_kw_y: float | None = number(
        "Fixed O&M",
        "EUR/kW/y",
        high=10_000,
        decimals=0,
        optional=True,
        help="The search closes a plant that does not earn this. Blank: it stays.",
    )
    lifetime_years: int | None = integer(
        "Horizon", "years", low=1, high=100, optional=True, help="Of the decision to stay or build."
    )
    hurdle_rate: float | None = fraction(
        "Hurdle rate",
        decimals=1,
        optional=True,
        help="Real. A unit is viable if its expected return reaches this.",
    )

    @property
    def supplies(self) -> bool:
        is_built = self.units != 0 and self.unit_mw != 0
        return is_built and self.kind not in (STORAGE, *BUYERS)


@table(
    "fleet_steps",
    "Steps of the fleet search",
    sheet=FLEET,
    rank=60,
    min_rows=0,
    max_rows=10 * MAX_SEARCH_STEPS,
    has_source=False,
)
class FleetStep:
    step: int = integer("Step", "number", high=10_000)
    scenario: str = choice(
        "Scenario",
        (BASE, ADEQUATE),
        help="base: without support at home. adequate: with a capacity price in each zone.",
    )
    action: str = choice(
        "Action",
        (START, ROUND, ADD, RETIRE, TOP_UP, CONVERGED, NOT_CONVERGED),
        formerly={"settled": CONVERGED, "not settled": NOT_CONVERGED},
        help="Add and retire change the scenario's fleet by a capacity, or else by one unit.",
    )
    unit: str | None = text(
        "Unit", optional=True, help='A name on the Fleet sheet, or "New" and a technology.'
    )
    zone: str | None = text("Zone", optional=True, help="Where it is built. Blank: at home.")
    capacity_mw: float | None = number(
        "Capacity", "MW", high=10_000_000, decimals=0, optional=True, help="A top-up is de-rated."
    )
    lole_h: float | None = number(
        "Loss of load", "h/y", high=8760, optional=True, help="After this step."
    )
    mean_price: float | None = number(
        "Mean price", "EUR/MWh", low=-10_000, high=100_000, optional=True, help="After this step."
    )
    expected_return: float | None = fraction(
        "Expected return",
        low=-1,
        high=1000,
        decimals=1,
        optional=True,
        help="Of the unit, while it is in the fleet.",
    )
    remark: str | None = text("Remark", optional=True)
    inputs_code: str | None = text(
        "Code of the inputs",
        optional=True,
        help="Tells whether the assumptions are still those that the search ran on.",
    )


@check(FleetRow)
def _rows_are_complete(inputs: Assumptions) -> Iterator[Problem]:
    for unit in inputs.rows(FleetRow):
        is_abroad = zone_number(inputs.rows(ZoneRow), unit.zone) > 0
        for field, message, remedy in (*_missing(unit), *_misplaced(unit, is_abroad)):
            yield inputs.problem(unit, field, message, remedy)


@check(FleetRow)
def _something_supplies(inputs: Assumptions) -> Iterator[Problem]:
    fleet = inputs.rows(FleetRow)
    if not any(unit.supplies for unit in fleet):
        message = "The fleet has nothing that supplies electricity."
        yield inputs.problem(fleet[0], "units", message, "Give a plant units and a size above 0.")
        return
    zones = inputs.rows(ZoneRow)
    links, borders = network(zones, inputs.rows(ZoneLink))
    supplied = {zone_number(zones, unit.zone) for unit in fleet if unit.supplies}
    for zone in unreached(len(zones), supplied, links, borders):
        message = "This zone has no plants, and no link brings it electricity."
        remedy = f"Give it a row on {FLEET.name}, link it to a zone that has one, or delete it."
        yield inputs.problem(zones[zone], "zone", message, remedy)


def _missing(unit: FleetRow) -> Iterator[tuple[str, str, str]]:
    searched, is_own = unit.max_units is not None, unit.existing is None
    for field, is_needed, by in (
        ("units", is_own, "A row that is not on Existing units"),
        ("unit_mw", is_own, "A row that is not on Existing units"),
        (
            "efficiency",
            is_own and (unit.fuel or unit.kind == STORAGE),
            "A unit that burns fuel or stores",
        ),
        ("co2_t_per_mwh_fuel", is_own and unit.fuel, "A unit that burns fuel"),
        ("variable_cost_eur_per_mwh", is_own and unit.kind == DEMAND_RESPONSE, "Demand response"),
        ("repair_days", unit.outage_rate or not is_own, "A unit with forced outages"),
        ("storage_h", unit.kind == STORAGE, "Storage"),
        ("lifetime_years", searched, "A unit that the search may add or retire"),
        ("hurdle_rate", searched, "A unit that the search may add or retire"),
    ):
        if is_needed and getattr(unit, field) is None:
            yield field, f"{by} needs this.", "Enter a value."
    if searched and is_own and not (unit.capex_eur_per_kw or unit.fixed_om_eur_per_kw_y):
        message = "A unit without any fixed cost has no rate of return."
        yield "fixed_om_eur_per_kw_y", message, "Enter a cost, or clear Most units."


def _misplaced(unit: FleetRow, is_abroad: bool) -> Iterator[tuple[str, str, str]]:
    stores, trades = unit.kind == STORAGE, unit.kind in (IMPORT, EXPORT)
    burns = unit.fuel or unit.existing
    for field, applies, to in (
        ("fuel", unit.kind not in (STORAGE, NUCLEAR, RESERVOIR), "units that bid their cost"),
        ("worst_efficiency", burns, "units with a fuel"),
        ("efficiency", burns or stores, "storage and units with a fuel"),
        ("co2_t_per_mwh_fuel", burns, "units with a fuel"),
        ("storage_h", stores, "storage"),
        (
            "existing",
            unit.kind in (THERMAL, DEMAND_RESPONSE) and not is_abroad,
            "thermal plants and demand response in the home zone",
        ),
        ("tight_share", trades, "imports and exports"),
        ("max_units", not (trades or is_abroad or unit.kind in BUYERS), "plants in the home zone"),
    ):
        if not applies and getattr(unit, field) is not None:
            yield field, f"This applies only to {to}.", "Clear it, or complete the row."
    if (unit.worst_efficiency or 0) > (unit.efficiency or 1):
        yield "worst_efficiency", "This is above the efficiency.", "Enter a lower one, or clear it."
    if stores and (unit.variable_cost_eur_per_mwh or 0) < 0:
        yield "variable_cost_eur_per_mwh", "Storage cannot earn by cycling.", "Enter 0 or more."
