"""A project's output and costs, year by year.

Arrays have one row per installation year and one column per year of operation.
"""

import math

import numpy as np

from pyxl.lcoe.project import HOURS_PER_YEAR, Firing, Project
from pyxl.lcoe.year_paths import FIRST_YEAR, Floats


def full_load_hours(project: Project, installed: Floats, calendar: Floats) -> Floats:
    """Hours [h/y] before degradation, with the gain of a later installation year."""
    hours = project.hours.at(calendar)
    if not project.hours_gain:
        return hours
    gain = (1 + project.hours_gain) ** (installed[:, None] - FIRST_YEAR)
    return np.minimum(hours * gain, HOURS_PER_YEAR)


def output_mwh_per_kw(project: Project, hours: Floats, age: Floats) -> Floats:
    """Electricity delivered [MWh/kW/y], after degradation and battery losses."""
    generated = hours * (1 - project.degradation) ** age if project.degradation else hours
    if battery := project.battery:
        stored = np.minimum(battery.kwh_per_kw * battery.cycles_per_y, generated)
        generated = generated - stored * (1 - battery.efficiency)
    return generated / 1000


def firing_costs(
    firing: Firing, installed: Floats, calendar: Floats
) -> tuple[Floats, Floats, Floats]:
    """Fuel cost, CO₂ cost and heat credit (negative) [EUR/MWh electric] in calendar years."""
    priced_in = installed[:, None] if firing.price_fixed_at_installation else calendar
    price = firing.fuel.price_eur_per_mwh.at(priced_in)
    emission: Floats | float = firing.fuel.emission_t_per_mwh
    if conversion := firing.conversion:
        converted = calendar >= conversion.year
        price = np.where(converted, conversion.fuel.price_eur_per_mwh.at(priced_in), price)
        emission = np.where(converted, conversion.fuel.emission_t_per_mwh, emission)
    efficiency = firing.efficiency.at(calendar)
    fuel = price / efficiency
    co2 = emission * firing.co2_eur_per_t.at(calendar) / efficiency
    heat_sold = firing.heat_efficiency * (1 - firing.own_heat_share)
    if boiler := firing.boiler:
        heat_value = boiler.price_eur_per_mwh.at(calendar) / boiler.efficiency
        credit = heat_value * heat_sold / efficiency
    else:
        credit = (fuel + co2) * heat_sold / (efficiency + heat_sold)
    # Not -credit, which would show a plant without heat as −0.
    return fuel, co2, 0 - credit


def investment_eur_per_kw(project: Project, installed: Floats, capex: Floats) -> Floats:
    """Present value [EUR/kW] of the plant, its conversion, its battery and the replacements."""
    total = capex
    if project.firing and (conversion := project.firing.conversion):
        wait = np.maximum(conversion.year - installed, 0)
        discount = np.where(wait < project.lifetime_y, (1 + project.wacc) ** -wait, 0)
        total = total + conversion.capex_share * capex * discount
    if battery := project.battery:
        replaced_at = range(battery.lifetime_y, math.ceil(project.lifetime_y), battery.lifetime_y)
        replacements = sum((1 + project.wacc) ** -age for age in replaced_at)
        price = battery.kwh_per_kw * battery.price_eur_per_kwh.at(installed)
        total = total + price * (1 + battery.replacement_share * replacements)
    return total


def fixed_om_eur_per_kw_y(project: Project, installed: Floats, capex: Floats) -> Floats:
    """Fixed operating cost [EUR/kW/y] of the plant and its battery."""
    total = project.fixed_om_eur_per_kw_y + project.fixed_om_share * capex
    if battery := project.battery:
        price = battery.kwh_per_kw * battery.price_eur_per_kwh.at(installed)
        total = total + battery.fixed_om_share * price
    return total
