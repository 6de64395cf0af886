"""Fuel, CO₂ and O&M per MWh, with the credit for heat (Fichtner 2020, section 3.3.4)."""

from dataclasses import dataclass
from typing import Protocol

from pyxl.chapters.basis.cost_inputs import CarbonPrice, Emissions, FuelPrices


class Generator(Protocol):
    """What new technologies and existing units have in common."""

    @property
    def fuel(self) -> str: ...
    @property
    def efficiency(self) -> float: ...
    @property
    def total_efficiency(self) -> float | None: ...
    @property
    def boiler_efficiency(self) -> float | None: ...
    @property
    def variable_om_eur_per_mwh(self) -> float: ...


@dataclass(frozen=True)
class FuelUse:
    """Quantities per MWh of electricity. The boiler is the one that a CHP unit's heat replaces."""

    fuel_mwh: float = 0.0
    co2_t: float = 0.0
    heat_mwh: float = 0.0
    boiler_fuel_mwh: float = 0.0
    boiler_co2_t: float = 0.0
    credited_co2_t: float = 0.0


@dataclass(frozen=True)
class VariableCost:
    """Short-term variable cost [EUR/MWh of electricity] (Table 12). The credit is positive."""

    fuel: float
    co2: float
    variable_om: float
    heat_credit: float

    @property
    def total(self) -> float:
        return self.fuel + self.co2 + self.variable_om - self.heat_credit


def fuel_price(fuel: str, prices: FuelPrices) -> float:
    """Price [EUR/MWh of fuel]."""
    return {"gas": prices.gas_price, "diesel": prices.diesel_price, "none": 0.0}[fuel]


def emission_factor(fuel: str, emissions: Emissions) -> float:
    """CO₂ [kg/MWh of fuel], which equals g/kWh."""
    factors = {"gas": emissions.gas_emission_factor, "diesel": emissions.diesel_emission_factor}
    return 0.0 if fuel == "none" else factors[fuel]


def fuel_use(generator: Generator, emissions: Emissions) -> FuelUse:
    """What a plant burns and emits, and what its heat saves in a boiler on the same fuel.

    The study divides the boiler's CO₂ by the heat-to-power ratio once too often; the "published"
    credit repeats that, the "consistent" one does not.
    """
    if generator.fuel == "none":
        return FuelUse()
    co2_t_per_mwh_fuel = emission_factor(generator.fuel, emissions) / 1000
    fuel_mwh = 1 / generator.efficiency
    if generator.total_efficiency is None or generator.boiler_efficiency is None:
        return FuelUse(fuel_mwh=fuel_mwh, co2_t=fuel_mwh * co2_t_per_mwh_fuel)
    heat_mwh = generator.total_efficiency / generator.efficiency - 1
    credited_heat_mwh = 1.0 if emissions.chp_credit == "published" else heat_mwh
    boiler_co2_t_per_mwh_heat = co2_t_per_mwh_fuel / generator.boiler_efficiency
    return FuelUse(
        fuel_mwh=fuel_mwh,
        co2_t=fuel_mwh * co2_t_per_mwh_fuel,
        heat_mwh=heat_mwh,
        boiler_fuel_mwh=heat_mwh / generator.boiler_efficiency,
        boiler_co2_t=heat_mwh * boiler_co2_t_per_mwh_heat,
        credited_co2_t=credited_heat_mwh * boiler_co2_t_per_mwh_heat,
    )


def variable_cost(
    generator: Generator, prices: FuelPrices, carbon: CarbonPrice, emissions: Emissions
) -> VariableCost:
    """Short-term variable cost at the cost study's fuel and CO₂ prices."""
    use = fuel_use(generator, emissions)
    price = fuel_price(generator.fuel, prices)
    return VariableCost(
        fuel=use.fuel_mwh * price,
        co2=use.co2_t * carbon.co2_price,
        variable_om=generator.variable_om_eur_per_mwh,
        heat_credit=use.boiler_fuel_mwh * price + use.credited_co2_t * carbon.co2_price,
    )
