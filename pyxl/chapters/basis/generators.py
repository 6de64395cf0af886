"""What new technologies and existing units share: columns, rules, and the way to a `Plant`."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pyxl.chapters.basis.fuel import (
    MARKET_NAMES,
    Emissions,
    emission_factor,
    fuel_prices,
    market_year,
)
from pyxl.chapters.basis.money import PriceBase, money_factor
from pyxl.cone.variable_cost import FuelUse, VariableCost, fuel_use, variable_cost
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import fraction, number
from pyxl.engine.study import Study
from pyxl.errors import Problem
from pyxl.market.plants import Plant, plant_of
from pyxl.series.errors import listed

THERMAL, CHP, STORAGE, DEMAND_RESPONSE = "thermal", "CHP", "storage", "demand response"


@dataclass(frozen=True, kw_only=True)
class Generator:
    """How a new or existing plant runs. Its costs are in the money of `price_year`."""

    name: str
    kind: str
    price_year: int
    fuel: str = "none"
    efficiency: float = 1.0
    total_efficiency: float | None = None
    boiler_efficiency: float | None = None
    variable_om_eur_per_mwh: float = 0.0
    storage_h: float | None = None
    availability: float = 1.0
    start_eur_per_mw: float | None = None


def fuel_use_of(study: Study, generator: Generator) -> FuelUse:
    if generator.fuel == "none":
        return FuelUse()
    return fuel_use(
        efficiency=generator.efficiency,
        co2_t_per_mwh_fuel=emission_factor(study, generator.fuel) / 1000,
        total_efficiency=generator.total_efficiency,
        boiler_efficiency=generator.boiler_efficiency,
        as_published=study.read(Emissions).chp_credit == "published",
    )


def variable_cost_of(study: Study, generator: Generator, year: int | None = None) -> VariableCost:
    """At the prices on the Fuel sheet, in the money of `year` or else in that of the costs."""
    year = year or study.read(PriceBase).cost_price_year
    prices, factor = fuel_prices(study, year), money_factor(study, generator.price_year, year)
    return variable_cost(
        fuel_use_of(study, generator),
        fuel_eur_per_mwh=prices[generator.fuel],
        co2_eur_per_t=prices["co2"],
        variable_om_eur_per_mwh=generator.variable_om_eur_per_mwh * factor,
    )


def some_of(names: Iterable[str]) -> str:
    """For a notice on plants. The names of a whole register would not fit in its cell."""
    return listed(list(names), 20, "; ")


def market_plant(study: Study, generator: Generator) -> Plant:
    """As a price taker, in the money of the market and net of any credit for heat.

    It has no starts, so that the simulation can take it: `starts.price_taker` adds them.
    """
    use = fuel_use_of(study, generator)
    factor = money_factor(study, generator.price_year, market_year(study))
    return plant_of(
        generator.name,
        generator.kind,
        fuel=MARKET_NAMES.get(generator.fuel),
        efficiency=generator.efficiency,
        emission_t_per_mwh_fuel=emission_factor(study, generator.fuel) / 1000,
        variable_cost_eur_per_mwh=generator.variable_om_eur_per_mwh * factor,
        availability=generator.availability,
        storage_h=generator.storage_h,
        heat_credit_fuel_mwh=use.boiler_fuel_mwh,
        heat_credit_co2_t=use.credited_co2_t,
    )


def capacity(*, optional: bool = False) -> Any:
    return number(
        "Capacity",
        "MW",
        low=0.001,
        high=100_000,
        decimals=1,
        optional=optional,
        help="Of one unit: installed, electrical.",
    )


def total_efficiency() -> Any:
    return fraction(
        "CHP total efficiency",
        low=0.01,
        high=1.1,
        decimals=1,
        optional=True,
        help="Electricity plus useful heat per unit of fuel. Blank unless it is a CHP unit.",
    )


def boiler_efficiency() -> Any:
    return fraction(
        "Replaced boiler",
        low=0.01,
        high=1.1,
        decimals=1,
        optional=True,
        help="Efficiency of the boiler that a CHP unit's heat replaces, on the same fuel.",
    )


def variable_om(*, optional: bool = False) -> Any:
    return number(
        "Variable O&M",
        "EUR/MWh",
        high=100_000,
        decimals=1,
        optional=optional,
        help="Without fuel and CO₂. For demand response, its activation price. For storage, its "
        "wear per MWh discharged, as far as fixed O&M and the life do not pay for that.",
    )


def start_cost(money: str, more: str = "") -> Any:
    return number(
        "Start cost",
        "EUR/MW",
        high=10_000,
        decimals=0,
        optional=True,
        help=f"Of one start of a thermal or CHP plant, fuel included, {money}. Blank: the start "
        f"cost on Market model, or none without that sheet. {more}".strip(),
    )


def ancillary_income(money: str, *, optional: bool = False) -> Any:
    return number(
        "Ancillary income",
        "EUR/kW/y",
        high=10_000,
        decimals=1,
        optional=optional,
        help=f"From balancing and reserves. {money}",
    )


def published_rent(money: str) -> Any:
    return number(
        "Published rent",
        "EUR/kW/y",
        high=10_000,
        optional=True,
        help="Mean yearly rent, used when the rent source is published. Blank means that there is "
        f"none, which is not the same as zero. {money}",
    )


def chp_problems(
    inputs: Assumptions, row: Any, *, may_lack_cells: bool = False
) -> Iterator[Problem]:
    """A CHP unit needs a fuel, some heat, and a boiler to compare that heat with."""
    if row.total_efficiency is None:
        if row.boiler_efficiency is not None and not may_lack_cells:
            message = "A replaced boiler is given, so this is a CHP unit."
            remedy = "Enter its total efficiency, or clear the boiler."
            yield inputs.problem(row, "total_efficiency", message, remedy)
        if not may_lack_cells:
            return
    if row.boiler_efficiency is None and not may_lack_cells:
        message = "A CHP unit's heat is valued at what a boiler would cost."
        remedy = "Enter that boiler's efficiency, or clear the CHP total efficiency."
        yield inputs.problem(row, "boiler_efficiency", message, remedy)
    if (row.total_efficiency or 2) <= (row.efficiency or 0):
        message = "The total includes the electricity, so this leaves no heat."
        remedy = f"Enter more than {row.efficiency:.1%}, or clear both CHP cells."
        yield inputs.problem(row, "total_efficiency", message, remedy)
    if row.fuel == "none":
        message = "The credit for heat is the fuel that a boiler saves."
        yield inputs.problem(row, "fuel", message, "Pick a fuel, or clear both CHP cells.")
