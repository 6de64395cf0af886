"""Rules that span several cells of the LCOE assumptions."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from pyxl.chapters.lcoe.lcoe_inputs import (
    BOILER,
    LcoeBattery,
    LcoeCo2,
    LcoeMarket,
    LcoeSettings,
    LcoeTechnology,
)
from pyxl.engine.assumptions import Assumptions
from pyxl.engine.input_groups import check, group_of
from pyxl.errors import Problem

# For each column, the columns without which a value in it would be ignored.
_NEEDS = {
    "hours_low": ("hours_high",),
    "hours_high": ("hours_low",),
    "fuel": ("efficiency_2024",),
    "efficiency_2024": ("fuel",),
    "efficiency_2035": ("fuel",),
    "efficiency_2045": ("fuel",),
    "fuel_price_fixed": ("fuel",),
    "heat_efficiency": ("fuel",),
    "own_heat_share": ("heat_efficiency",),
    "heat_credit": ("heat_efficiency",),
    "conversion_year": ("fuel", "conversion_fuel"),
    "conversion_fuel": ("conversion_year",),
    "conversion_capex_share": ("conversion_year",),
    "battery": ("battery_kwh_per_kw",),
    "battery_kwh_per_kw": ("battery",),
    "market": ("learning_rate",),
    "learning_rate": ("market",),
    "learning_rate_step": ("learning_rate",),
}


@check(LcoeTechnology)
def _technologies_are_complete(inputs: Assumptions) -> Iterator[Problem]:
    label = {field.name: field.label for field in group_of(LcoeTechnology).fields}
    for row in inputs.rows(LcoeTechnology):
        missing = {
            needed: given
            for given in reversed(_NEEDS)
            if getattr(row, given)
            for needed in _NEEDS[given]
            if getattr(row, needed) is None
        }
        for needed, given in missing.items():
            message = f'"{label[given]}" is filled in, which needs "{label[needed]}".'
            yield inputs.problem(row, needed, message, f'Fill it in, or clear "{label[given]}".')
        if row.wacc is None and None in (row.debt_share, row.debt_rate, row.equity_return):
            remedy = "Enter it, or the debt share, the interest on debt and the return on equity."
            yield inputs.problem(row, "wacc", "There is no WACC.", remedy)


@check(LcoeTechnology)
def _technologies_are_possible(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(LcoeTechnology):
        if bool(row.sites) == bool(row.hours_low or row.hours_high):
            message = "The hours are given twice." if row.sites else "There are no hours."
            remedy = "Give either a site group or the fewest and the most hours."
            yield inputs.problem(row, "sites", message, remedy)
        pairs = [("capex_low_eur_per_kw", "capex_high_eur_per_kw"), ("hours_low", "hours_high")]
        yield from _in_order(inputs, row, pairs)
        best = max(row.efficiency_2024 or 0, row.efficiency_2035 or 0, row.efficiency_2045 or 0)
        if round(best + (row.heat_efficiency or 0), 9) > 1:
            message = "Electricity and heat together exceed the fuel."
            remedy = f"Enter at most {1 - best:.1%}."
            yield inputs.problem(row, "heat_efficiency", message, remedy)


@check(LcoeBattery)
def _battery_bounds_are_in_order(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(LcoeBattery):
        yield from _in_order(inputs, row, _low_high_pairs(LcoeBattery))


@check(LcoeCo2)
def _co2_bounds_are_in_order(inputs: Assumptions) -> Iterator[Problem]:
    yield from _in_order(inputs, inputs.read(LcoeCo2), _low_high_pairs(LcoeCo2))


@check(LcoeSettings)
def _boiler_has_a_fuel(inputs: Assumptions) -> Iterator[Problem]:
    settings = inputs.read(LcoeSettings)
    if settings.lcoe_heat_valuation == BOILER and not settings.lcoe_boiler_fuel:
        message = "Heat is valued by a boiler, which needs a fuel."
        yield inputs.problem(settings, "lcoe_boiler_fuel", message, "Pick one from the list.")


@check(LcoeMarket)
def _markets_span_the_forecast(inputs: Assumptions) -> Iterator[Problem]:
    for row in inputs.rows(LcoeMarket):
        if others := [name for name in row.capacity_gw if not re.fullmatch("[12][0-9]{3}", name)]:
            for name in others:
                remedy = "Head it with a year, such as 2030, or remove its numbers."
                yield inputs.problem(LcoeMarket, name, "This column is not a year.", remedy)
            continue
        years = sorted(row.capacity_gw)
        if not years or int(years[0]) > 2024 or int(years[-1]) < 2045:
            message = "This scenario does not span 2024 to 2045."
            yield inputs.problem(row, "name", message, "Give it a capacity for both years.")
        for earlier, later in pairwise(years):
            if row.capacity_gw[later] < row.capacity_gw[earlier]:
                remedy = f"Enter at least the {row.capacity_gw[earlier]:g} GW of {earlier}."
                yield inputs.problem(row, later, "Cumulative capacity cannot fall.", remedy)


def _low_high_pairs(cls: type) -> list[tuple[str, str]]:
    names = [field.name for field in group_of(cls).fields if "_low" in field.name]
    return [(name, name.replace("_low", "_high")) for name in names]


def _in_order(
    inputs: Assumptions, item: object, pairs: Iterable[tuple[str, str]]
) -> Iterator[Problem]:
    for low_name, high_name in pairs:
        low, high = getattr(item, low_name), getattr(item, high_name)
        if low is not None and high is not None and low > high:
            field = group_of(type(item)).field(high_name)
            message = f'It is above "{field.label}", which is {field.shown(high)}.'
            yield inputs.problem(item, low_name, message, "Lower this one or raise the other.")
