"""Fuel, CO₂ and O&M per MWh, with the credit for heat (Fichtner 2020, section 3.3.4)."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FuelUse:
    """Quantities per MWh of electricity. The boiler is the one that a CHP unit's heat replaces."""

    fuel_mwh: float = 0.0
    co2_t: float = 0.0
    heat_mwh: float = 0.0
    boiler_fuel_mwh: float = 0.0
    boiler_co2_t: float = 0.0
    credited_co2_t: float = 0.0

    @property
    def g_per_kwh(self) -> float:
        """CO₂ per kWh of electricity, net of the boiler's."""
        return max(1000 * (self.co2_t - self.boiler_co2_t), 0.0)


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


def fuel_use(
    *,
    efficiency: float,
    co2_t_per_mwh_fuel: float,
    total_efficiency: float | None = None,
    boiler_efficiency: float | None = None,
    as_published: bool = False,
) -> FuelUse:
    """What a plant burns and emits, and what its heat saves in a boiler on the same fuel.

    The study credits the boiler's CO₂ for 1 MWh of heat only, whatever the plant delivers.
    `as_published` repeats that error.
    """
    fuel_mwh = 1 / efficiency
    if total_efficiency is None or boiler_efficiency is None:
        return FuelUse(fuel_mwh=fuel_mwh, co2_t=fuel_mwh * co2_t_per_mwh_fuel)
    heat_mwh = total_efficiency / efficiency - 1
    boiler_co2_t_per_mwh_heat = co2_t_per_mwh_fuel / boiler_efficiency
    return FuelUse(
        fuel_mwh=fuel_mwh,
        co2_t=fuel_mwh * co2_t_per_mwh_fuel,
        heat_mwh=heat_mwh,
        boiler_fuel_mwh=heat_mwh / boiler_efficiency,
        boiler_co2_t=heat_mwh * boiler_co2_t_per_mwh_heat,
        credited_co2_t=(1.0 if as_published else heat_mwh) * boiler_co2_t_per_mwh_heat,
    )


def variable_cost(
    use: FuelUse, *, fuel_eur_per_mwh: float, co2_eur_per_t: float, variable_om_eur_per_mwh: float
) -> VariableCost:
    return VariableCost(
        fuel=use.fuel_mwh * fuel_eur_per_mwh,
        co2=use.co2_t * co2_eur_per_t,
        variable_om=variable_om_eur_per_mwh,
        heat_credit=use.boiler_fuel_mwh * fuel_eur_per_mwh + use.credited_co2_t * co2_eur_per_t,
    )
