"""The two CO₂ limits on capacity mechanisms (Fichtner 2020, section 3.2.2.4)."""

from dataclasses import dataclass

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


def emission_test(
    g_per_kwh: float, *, limit_g_per_kwh: float, limit_kg_per_kw_y: float
) -> EmissionTest:
    """Test against the limit per kWh and, failing that, the yearly limit per installed kW."""
    if g_per_kwh < limit_g_per_kwh:
        return EmissionTest(g_per_kwh, True, HOURS_PER_YEAR)
    hours = 1000 * limit_kg_per_kw_y / g_per_kwh
    return EmissionTest(g_per_kwh, False, min(hours, HOURS_PER_YEAR))
