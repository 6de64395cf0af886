"""The columns and rules that new technologies and existing units share."""

from collections.abc import Iterator
from typing import Any

from pyxl.engine.assumptions import Assumptions
from pyxl.engine.fields import fraction, number
from pyxl.errors import Problem


def capacity() -> Any:
    return number(
        "Capacity", "MW", low=0.001, high=100_000, decimals=1, help="Installed, electrical."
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


def variable_om() -> Any:
    return number(
        "Variable O&M",
        "EUR/MWh",
        high=100_000,
        decimals=1,
        help="Without gas, diesel and CO₂. With the fuel none it is the whole variable cost, "
        "such as the activation price of demand response.",
    )


def ancillary_income() -> Any:
    return number(
        "Ancillary income",
        "EUR/kW/y",
        high=10_000,
        decimals=1,
        help="From balancing and reserves, in euros of income_price_year.",
    )


def published_rent() -> Any:
    return number(
        "Published rent",
        "EUR/kW/y",
        high=10_000,
        optional=True,
        help="Mean yearly rent in euros of income_price_year, used when the rent source is "
        "published. Blank means that there is none, which is not the same as zero.",
    )


def chp_problems(inputs: Assumptions, row: Any) -> Iterator[Problem]:
    """A CHP unit needs a fuel, some heat, and a boiler to compare that heat with."""
    if row.total_efficiency is None:
        if row.boiler_efficiency is not None:
            message = "A replaced boiler is given, so this is a CHP unit."
            remedy = "Enter its total efficiency, or clear the boiler."
            yield inputs.problem(row, "total_efficiency", message, remedy)
        return
    if row.boiler_efficiency is None:
        message = "A CHP unit's heat is valued at what a boiler would cost."
        remedy = "Enter that boiler's efficiency, or clear the CHP total efficiency."
        yield inputs.problem(row, "boiler_efficiency", message, remedy)
    if row.total_efficiency <= row.efficiency:
        message = "The total includes the electricity, so this leaves no heat."
        remedy = f"Enter more than {row.efficiency:.1%}, or clear both CHP cells."
        yield inputs.problem(row, "total_efficiency", message, remedy)
    if row.fuel == "none":
        message = "The credit for heat is the fuel that a boiler saves."
        yield inputs.problem(row, "fuel", message, "Pick a fuel, or clear both CHP cells.")
