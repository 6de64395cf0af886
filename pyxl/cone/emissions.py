"""The two CO₂ limits on capacity mechanisms (Fichtner 2020, section 3.2.2.4)."""

from dataclasses import dataclass

from pyxl.chapters.basis.cost_inputs import EmissionLimits, Emissions
from pyxl.cone.variable_cost import Generator, fuel_use

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class EmissionTest:
    """A plant below the specific limit may run freely; any other only for `allowed_hours`."""

    g_per_kwh: float
    below_specific_limit: bool
    allowed_hours: float

    @property
    def verdict(self) -> str:
        if self.below_specific_limit:
            return "Complies"
        return f"At most {int(self.allowed_hours):,} h/y"


def emission_test(g_per_kwh: float, limits: EmissionLimits) -> EmissionTest:
    """Test against the limit per kWh and, failing that, the yearly limit per installed kW."""
    if g_per_kwh < limits.specific_emission_limit:
        return EmissionTest(g_per_kwh, True, HOURS_PER_YEAR)
    hours = 1000 * limits.yearly_emission_limit / g_per_kwh
    return EmissionTest(g_per_kwh, False, min(hours, HOURS_PER_YEAR))


def specific_emissions(generator: Generator, emissions: Emissions) -> float:
    """CO₂ [g/kWh of electricity], for a CHP unit net of the boiler that its heat replaces."""
    use = fuel_use(generator, emissions)
    return max(1000 * (use.co2_t - use.boiler_co2_t), 0.0)
